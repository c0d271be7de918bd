import { InputError, listNames, quote } from "./errors";

export interface NumberRule {
  readonly min?: number;
  readonly max?: number;
  /** The value must exceed this one. */
  readonly above?: number;
  readonly integer?: boolean;
}

function describe(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (typeof value === "object" && value !== null) return "an object";
  return typeof value === "string" ? quote(value) : String(value);
}

/** Returns the value, or says which option broke which rule. */
export function checkNumber(name: string, value: unknown, rule: NumberRule = {}): number {
  const { min = -Infinity, max = Infinity, above = -Infinity, integer = false } = rule;
  const isNumber = typeof value === "number" && Number.isFinite(value);
  if (isNumber && value >= min && value <= max && value > above) {
    if (!integer || Number.isInteger(value)) return value;
  }
  const demands = [
    rule.above !== undefined && `above ${above}`,
    rule.min !== undefined && `at least ${min}`,
    rule.max !== undefined && `at most ${max}`,
  ].filter(Boolean);
  const kind = integer ? "a whole number" : "a finite number";
  const wanted = demands.length > 0 ? `${kind}, ${demands.join(" and ")}` : kind;
  throw new InputError(`${name} is ${describe(value)}, but it must be ${wanted}.`);
}

export function checkChoice<T extends string>(
  name: string,
  value: unknown,
  choices: readonly T[],
): T {
  const choice = choices.find((each) => each === value);
  if (choice !== undefined) return choice;
  throw new InputError(`${name} is ${describe(value)}. Choose one of: ${listNames(choices)}.`);
}

export function checkFlag(name: string, value: unknown): void {
  if (value === undefined || typeof value === "boolean") return;
  throw new InputError(`${name} is ${describe(value)}, but it must be true or false.`);
}

export function checkColumnName(name: string, value: unknown): void {
  if (value === undefined || typeof value === "string") return;
  throw new InputError(`${name} is ${describe(value)}, but it must be the name of a column.`);
}

function isRecord(value: unknown): boolean {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function checkRecord(name: string, value: unknown, example: string): void {
  if (value === undefined || isRecord(value)) return;
  throw new InputError(`${name} is ${describe(value)}, but it must be an object: ${example}.`);
}

/** Refuses keys that mean nothing, so that a typo cannot pass silently. */
export function checkKeys(place: string, value: object, known: readonly string[]): void {
  if (!isRecord(value)) {
    const wanted = known.length > 0 ? `with keys among: ${listNames(known, 24)}` : "with no keys";
    throw new InputError(`Found ${describe(value)} for ${place}. Give an object ${wanted}.`);
  }
  const stray = Object.keys(value).find((key) => !known.includes(key));
  if (stray === undefined) return;
  const choices = known.length > 0 ? `Choose from: ${listNames(known, 24)}.` : "There are none.";
  throw new InputError(`${quote(stray)} is not among ${place}. ${choices}`);
}

export function checkSeed(seed: unknown = 0): number {
  return checkNumber("seed", seed, { integer: true, min: 0 });
}
