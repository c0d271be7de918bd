/** What the names of a model stand for. */
import { InputError, quote } from "../../support/errors";
import { type Expression, FUNCTION_NAMES } from "../expression";
import { NAME } from "./syntax";

/** A value, or one for each member; with two indices, for each member of each member. */
export type Entries<T> = T | ReadonlyMap<string, Entries<T>>;

export interface Indexed<T> {
  /** How many indices it takes. */
  readonly rank: number;
  readonly entries: Entries<T>;
}

export type Members = readonly string[];

export type Kind = "set" | "constant" | "variable" | "unknown" | "input" | "family";

export function isMap<T>(entries: Entries<T>): entries is ReadonlyMap<string, Entries<T>> {
  return entries instanceof Map;
}

/** Entries from a list in which each comes with its members. */
export function indexed<T>(rank: number, list: readonly (readonly [Members, T])[]): Indexed<T> {
  if (rank === 0) return { rank, entries: list[0][1] };
  const entries = new Map<string, Entries<T>>();
  for (const [members, value] of list) {
    let level = entries;
    for (const member of members.slice(0, -1)) {
      if (!level.has(member)) level.set(member, new Map());
      level = level.get(member) as typeof entries;
    }
    level.set(members[rank - 1], value);
  }
  return { rank, entries };
}

export function isName(text: string): boolean {
  return NAME.test(text) && ![...FUNCTION_NAMES, "__proto__"].includes(text);
}

export function withArticle(kind: Kind): string {
  return `${/^[iu]/.test(kind) ? "an" : "a"} ${kind}`;
}

export class Scope {
  readonly sets = new Map<string, Indexed<Members>>();
  readonly values = new Map<string, Indexed<Expression>>();
  readonly kinds = new Map<string, Kind>();
  private members: ReadonlySet<string> | undefined;

  /** Whether any set has this member. It is asked only once all sets are declared. */
  isMember(text: string): boolean {
    const within = (entries: Entries<Members>): Members =>
      isMap(entries) ? [...entries.values()].flatMap(within) : entries;
    this.members ??= new Set([...this.sets.values()].flatMap(({ entries }) => within(entries)));
    return this.members.has(text);
  }

  /** Refuses a name that is ill-formed or taken. */
  claim(name: string, kind: Kind): void {
    if (!isName(name)) {
      const isChosen = kind === "variable" || kind === "unknown";
      throw new InputError(
        `${quote(name)} cannot name ${isChosen ? "a variable or an unknown" : withArticle(kind)}. ` +
          "Use letters, digits and underscores, start with a letter, and avoid exp, log, sqrt " +
          "and __proto__.",
      );
    }
    const other = this.kinds.get(name);
    if (other === kind) {
      throw new InputError(
        `${quote(name)} is declared twice as ${withArticle(kind)}. Rename one, or declare it ` +
          "once, over a set that has all the members.",
      );
    }
    if (other) {
      const both = (kind === "input" ? [kind, other] : [other, kind]).map(withArticle);
      throw new InputError(`${quote(name)} names both ${both.join(" and ")}. Rename one.`);
    }
    this.kinds.set(name, kind);
  }
}
