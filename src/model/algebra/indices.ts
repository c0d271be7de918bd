/** The members that the indices stand for, at one moment of writing out a text. */
import { listNames, quote } from "../../support/errors";
import { type Indexed, isMap, type Members, type Scope, withArticle } from "./scope";
import { type Binder, faultAt, type Reference, type Source, type Subscript } from "./syntax";

/** A member's value, if it is a whole number. */
export function wholeNumber(member: string): number | undefined {
  return /^(0|-?[1-9]\d{0,14})$/.test(member) ? Number(member) : undefined;
}

function countOfIndices(count: number): string {
  return count === 0 ? "no index" : count === 1 ? "1 index" : `${count} indices`;
}

export class Indices {
  readonly current = new Map<string, string>();

  constructor(
    private readonly source: Source,
    readonly scope: Scope,
  ) {}

  /** Reads like `f = "oats", t = 3`. */
  describe(): string {
    const shown = (member: string): number | string => wholeNumber(member) ?? quote(member);
    return Array.from(this.current, ([index, member]) => `${index} = ${shown(member)}`).join(", ");
  }

  /** Makes errors that point at this place and name the present members, now or later. */
  faultAt(at: number): (cause: string, remedy: string) => Error {
    const where = this.current.size > 0 ? ` (with ${this.describe()})` : "";
    return (cause, remedy) => faultAt(this.source, at, cause + where, remedy);
  }

  fail(at: number, cause: string, remedy: string): never {
    throw this.faultAt(at)(cause, remedy);
  }

  /** Calls `visit` with every combination of members, the last binder's changing fastest. */
  each(
    binders: readonly Binder[],
    visit: (members: Members) => void,
    members: string[] = [],
  ): void {
    const binder = binders.at(members.length);
    if (!binder) return visit(members);
    const { at, index, set } = binder;
    if (index !== undefined) this.checkFree(at, index);
    for (const member of this.entry(set, this.set(set))) {
      if (index !== undefined) this.current.set(index, member);
      members.push(member);
      this.each(binders, visit, members);
      members.pop();
    }
    if (index !== undefined) this.current.delete(index);
  }

  set({ at, name }: Reference): Indexed<Members> {
    const { sets } = this.scope;
    const others = sets.size > 0 ? `, or use one of: ${listNames([...sets.keys()])}` : "";
    return (
      sets.get(name) ??
      this.fail(at, `unknown set ${quote(name)}`, `Declare it in "sets"${others}.`)
    );
  }

  /** What a reference's subscripts pick out. */
  entry<T>(reference: Reference, { rank, entries }: Indexed<T>): T {
    const { at, name, subscripts } = reference;
    if (subscripts.length !== rank) {
      const example = `${name}[${"ijklmn".slice(0, rank).split("").join(",")}]`;
      this.fail(
        at,
        `${quote(name)} takes ${countOfIndices(rank)}, but has ${subscripts.length || "none"}`,
        rank === 0
          ? `Remove the brackets, or declare ${name} over a set.`
          : `Write ${example}, with members or with the indices of a sum or a heading.`,
      );
    }
    let found = entries;
    for (let k = 0; isMap(found); k++) {
      found =
        found.get(this.member(subscripts[k])) ?? this.missing(reference, k, [...found.keys()]);
    }
    return found;
  }

  private member({ at, text, index }: Subscript): string {
    const member = index && this.current.get(index.name);
    if (!index || member === undefined) return text;
    if (index.shift === 0) return member;
    const value =
      wholeNumber(member) ??
      this.fail(at, `${quote(text)} shifts a member that is text`, "Use a set of whole numbers.");
    return String(value + index.shift);
  }

  private missing({ name, subscripts }: Reference, k: number, members: Members): never {
    const { at, text, index } = subscripts[k];
    const [member, ...before] = [subscripts[k], ...subscripts.slice(0, k)].map((each) =>
      this.member(each),
    );
    const known = listNames(members.map((each) => String(wholeNumber(each) ?? quote(each))));
    let remedy = `Use one of its members (${known}), or an index of a sum or a heading.`;
    if (index && this.current.has(index.name)) {
      const limit = `${index.name} ${index.shift < 0 ? ">" : "<"} ${this.current.get(index.name)}`;
      remedy =
        index.shift === 0
          ? `Add it to ${name}, or let ${index.name} run over a set within its members (${known}).`
          : `Leave that case out, with "if ${limit}" after the set.`;
    } else if (this.scope.sets.has(text)) {
      remedy = `That is a set. Run over it with an index: sum(i in ${text}: ${name}[i]).`;
    } else if (text.split(/\s*[-+*/]\s*/).some((part) => this.isNumberName(part))) {
      remedy = "Brackets hold a member, an index, or an index plus or minus a written number: t-1.";
    }
    const after = k > 0 ? ` after ${listNames(before.map(quote))}` : "";
    this.fail(at, `${quote(name)} has no member ${quote(member)}${after}`, remedy);
  }

  private isNumberName(name: string): boolean {
    return this.current.has(name) || this.scope.kinds.get(name) === "constant";
  }

  private checkFree(at: number, index: string): void {
    const kind = this.scope.kinds.get(index);
    if (!kind && !this.current.has(index)) return;
    const other = kind ? withArticle(kind) : "an index around it";
    this.fail(at, `the index ${quote(index)} has the name of ${other}`, "Rename the index.");
  }
}
