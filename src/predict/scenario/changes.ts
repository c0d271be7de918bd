/** Changes to named numbers, as users write them. */
import { brief, InputError, listNames, quote } from "../../support/errors";
import { checkNumber, checkRecord } from "../../support/options";
import type { Changes } from "../prediction";

export interface Edit {
  readonly times: number;
  readonly plus: number;
}

export interface Edits {
  /** By the full name of what is changed. */
  readonly byName: ReadonlyMap<string, Edit>;
  readonly descriptions: readonly string[];
}

export function edited(value: number, edit: Edit | undefined): number {
  return edit ? edit.times * value + edit.plus : value;
}

const stemOf = (name: string): string => name.split("[")[0];

/** Whether `key` is the name, or leaves out some of its last members: `Q`, `Q[a]` or `Q[a,b]`. */
export function covers(key: string, name: string): boolean {
  return name === key || name.startsWith(key.endsWith("]") ? `${key.slice(0, -1)},` : `${key}[`);
}

function describe(key: string, { times, plus }: Edit): string {
  if (times === 0) return `${key} = ${brief(plus)}`;
  const added = plus === 0 ? "" : ` ${plus < 0 ? "−" : "+"} ${brief(Math.abs(plus))}`;
  return key + (times === 1 && added ? "" : ` × ${brief(times)}`) + added;
}

function flattened(key: string, change: unknown): [string, Edit][] {
  const place = `The change of ${key}`;
  if (typeof change !== "object" || change === null || Array.isArray(change))
    return [[key, { times: 0, plus: checkNumber(place, change) }]];
  const entries = Object.entries(change);
  if (entries.every(([part]) => part === "times" || part === "plus")) {
    const { times = 1, plus = 0 } = change as Partial<Edit>;
    const edit = {
      times: checkNumber(`${place}: times`, times),
      plus: checkNumber(`${place}: plus`, plus),
    };
    return [[key, edit]];
  }
  const opened = key.endsWith("]") ? `${key.slice(0, -1)},` : `${key}[`;
  return entries.flatMap(([member, own]) => flattened(`${opened}${member}]`, own));
}

/** `part` is the option's name, and `names` are the model's. A later change replaces an earlier one. */
export function readChanges(part: string, changes: Changes = {}, names: readonly string[]): Edits {
  checkRecord(part, changes, "{ price: 2 } or { price: { times: 1.1 } }");
  const list = Object.entries(changes).flatMap(([key, change]) => flattened(key, change));
  const known = new Set(names);
  const byName = new Map<string, Edit>();
  for (const [key, edit] of list) {
    const covered = known.has(key) ? [key] : names.filter((name) => covers(key, name));
    for (const name of covered) byName.set(name, edit);
    if (covered.length > 0) continue;
    const members = names.filter((name) => stemOf(name) === stemOf(key));
    const choices = members.length > 0 ? members : [...new Set(names.map(stemOf))];
    throw new InputError(
      `${quote(key)} is not among the model's ${part}. ` +
        (choices.length > 0 ? `Choose from: ${listNames(choices, 24)}.` : "It has none."),
    );
  }
  return { byName, descriptions: list.map((each) => describe(...each)) };
}
