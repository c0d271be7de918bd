/** How large a text would be if written out, from the sizes of its sets alone. */
import { checkLimit } from "../../support/limits";
import { sum } from "../../support/vector";
import { Indices } from "./indices";
import { isMap, type Members, type Scope } from "./scope";
import { type Binder, type Loop, ONCE, type Source, type Syntax } from "./syntax";
import { Writer } from "./writer";

/** The members of each index in force, where they do not depend on another index. */
type Ranges = ReadonlyMap<string | undefined, Members | undefined>;

/** Adds up the names and numbers that a model's sets repeat. Conditions are taken to hold. */
export class SizeCheck {
  private total = 0;

  constructor(private readonly scope: Scope) {}

  /** How many turns a heading has. Only one with conditions has to be run through. */
  count(source: Source, loop: Loop): number {
    if (loop === ONCE) return 1;
    const writer = new Writer(source, this.scope);
    if (loop.conditions.length > 0) {
      this.add(source, loop, []);
      return writer.over(loop, () => true).length;
    }
    const ranges = new Map<string | undefined, Members | undefined>();
    return Math.round(loop.binders.reduce((n, each) => n * this.turns(writer, each, ranges), 1));
  }

  add(source: Source, loop: Loop, parts: readonly Syntax[]): void {
    const indices = new Indices(source, this.scope);
    const repeated = (
      { binders, conditions }: Loop,
      body: readonly Syntax[],
      outer: Ranges,
    ): number => {
      const ranges = new Map(outer);
      let turns = 1;
      for (const binder of binders) turns *= this.turns(indices, binder, ranges);
      const tests = conditions.flatMap(({ left, right }) => [left, right]);
      const each = sum([...tests, ...body].map((part) => leaves(part, ranges, true)));
      return turns * Math.max(each, 1);
    };
    const leaves = (node: Syntax, ranges: Ranges, counts: boolean): number => {
      if (!("operands" in node)) return Number(counts);
      if ("loop" in node && node.loop !== ONCE) return repeated(node.loop, node.operands, ranges);
      return node.operands.reduce((total, part) => total + leaves(part, ranges, counts), 0);
    };
    const none: Ranges = new Map();
    this.total +=
      loop === ONCE
        ? sum(parts.map((part) => leaves(part, none, false)))
        : repeated(loop, parts, none);
    checkLimit(
      "terms",
      Math.round(this.total),
      `names and numbers in the model, written out as far as ${source.place}`,
      "Use smaller sets, or fewer sums within sums.",
    );
  }

  /** For a set with an index of its own, the mean over that index, or failing that the most. */
  private turns(
    indices: Indices,
    { index, set }: Binder,
    ranges: Map<string | undefined, Members | undefined>,
  ): number {
    const { entries } = indices.set(set);
    const outer = set.subscripts.at(0)?.index;
    const keys = outer?.shift === 0 ? ranges.get(outer.name) : undefined;
    ranges.set(index, isMap(entries) ? undefined : entries);
    if (!isMap(entries)) return entries.length;
    const size = (key: string): number => (entries.get(key) as Members | undefined)?.length ?? 0;
    if (keys) return sum(keys.map(size)) / Math.max(keys.length, 1);
    return [...entries.keys()].reduce((most, key) => Math.max(most, size(key)), 0);
  }
}
