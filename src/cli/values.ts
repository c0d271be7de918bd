/** The values of flags. Commander puts the flag and the value in front of these messages. */
import { InvalidArgumentError } from "commander";
import type { Values } from "../model/spec";

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function number(text: string): number {
  const plain = text.trim().replace("−", "-");
  if (NUMBER.test(plain)) return Number(plain);
  throw new InvalidArgumentError(`${JSON.stringify(text)} is not a number, such as 3 or 0.25.`);
}

export function count(text: string): number {
  if (/^\d+$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 1.");
}

/** A comma inside brackets belongs to a name, such as Q[a,b]. */
const BETWEEN_NAMES = /,(?![^[\]]*\])/;

export function names(text: string): string[] {
  return text.split(BETWEEN_NAMES).map((name) => name.trim());
}

export function repeated(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

/** "a=1,b=2", added to what the flag gave earlier. A name may itself hold an equals sign. */
export function assignments(text: string, earlier: Values = {}): Values {
  const entries = new Map(Object.entries(earlier));
  for (const part of text.split(BETWEEN_NAMES)) {
    const at = part.lastIndexOf("=");
    const name = part.slice(0, Math.max(0, at)).trim().normalize("NFC");
    if (name === "") {
      throw new InvalidArgumentError(
        "Write NAME=VALUE, with a decimal point; commas part the pairs.",
      );
    }
    if (entries.has(name)) throw new InvalidArgumentError(`${name} is given twice. Give it once.`);
    entries.set(name, number(part.slice(at + 1)));
  }
  return Object.fromEntries(entries);
}

/** "name=any text", added to what the flag gave earlier. */
export function parameter(
  text: string,
  earlier?: ReadonlyMap<string, string>,
): Map<string, string> {
  const at = text.indexOf("=");
  const name = text.slice(0, Math.max(0, at)).trim();
  if (name === "") throw new InvalidArgumentError("Write NAME=VALUE, such as rows=200.");
  if (earlier?.has(name)) throw new InvalidArgumentError(`${name} is given twice. Give it once.`);
  return new Map(earlier).set(name, text.slice(at + 1));
}

/** A header may hold commas and equals signs, so each flag gives one pair. */
export function mapping(
  text: string,
  earlier: Record<string, string> = {},
): Record<string, string> {
  const [, name, header] = /^\s*([^=]*[^=\s])\s*=\s*(\S.*)$/s.exec(text.normalize("NFC")) ?? [];
  if (!name) throw new InvalidArgumentError('Write NAME=HEADER, such as x1="How much of x1?".');
  if (Object.hasOwn(earlier, name))
    throw new InvalidArgumentError(`${name} is given twice. Give it once.`);
  return { ...earlier, [name]: header };
}

export function weights(text: string): number[] | Values {
  return text.includes("=") ? assignments(text) : text.split(",").map(number);
}

export function numbers(text: string): number[] {
  return text.split(",").map(number);
}

export function range(text: string): { min: number; max: number } {
  const [min, max, ...rest] = numbers(text);
  if (max !== undefined && rest.length === 0) return { min, max };
  throw new InvalidArgumentError("Write MIN,MAX, such as 0.5,2.");
}

export function knownReturns(text: string): string[] | Values {
  return text.includes("=") ? assignments(text) : names(text);
}

export function caps(text: string): number | Values {
  return text.includes("=") ? assignments(text) : number(text);
}

export function start(text: string): string | Values {
  return text.includes("=") ? assignments(text) : text;
}

export function sheet(text: string): string | number {
  // No workbook has a thousand sheets, but many have one named 2024.
  return /^\d{1,3}$/.test(text) ? Number(text) : text;
}

export interface ShardPlace {
  readonly shard: number;
  readonly shards: number;
}

export function shard(text: string): ShardPlace {
  const [index, total] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= total) return { shard: index, shards: total };
  throw new InvalidArgumentError("Write I/N, such as 2/8, with I from 1 to N.");
}
