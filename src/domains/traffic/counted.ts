/** Steers the search for routes towards the counts, near which a fit will end. */
import type { Table } from "../../support/table";
import { clamp, type Vector } from "../../support/vector";
import type { Assignment } from "./assignment";
import type { Pair, Road } from "./network";

/** Passes over the unknown demands, each of which is set to its best value in turn. */
const PASSES = 20;

/** Each road's mean count, or NaN. */
export function meanCounts(roads: readonly Road[], { columns }: Table): Float64Array {
  const byName = new Map(columns.map(({ name, numbers }) => [name, numbers]));
  return Float64Array.from(roads, ({ variable }) => {
    const present = byName.get(variable)?.filter(Number.isFinite) ?? new Float64Array();
    return present.reduce((sum, count) => sum + count, 0) / present.length;
  });
}

export function misfitOf({ flows }: Assignment, counts: Float64Array): number {
  return counts.reduce((sum, count, road) => sum + ((count - flows[road]) ** 2 || 0), 0);
}

/** The demands that would fit the counts best if each kept its present shares of the roads. */
export function demandsNearer(
  assignment: Assignment,
  pairs: readonly Pair[],
  present: Vector,
  counts: Float64Array,
): Vector {
  const demands = present.slice();
  const misses = counts.map((count, road) => count - assignment.flows[road]);
  const unknown = [...pairs.keys()]
    .filter((k) => pairs[k].min < pairs[k].max)
    .map((k) => ({ k, shares: assignment.sharesOf(k).filter(([road]) => counts[road] >= 0) }));
  for (let pass = 0; pass < PASSES; pass++) {
    for (const { k, shares } of unknown) {
      const pull = shares.reduce((sum, [road, share]) => sum + share * misses[road], 0);
      const size = shares.reduce((sum, [, share]) => sum + share * share, 0);
      const demand = clamp(demands[k] + (pull / size || 0), pairs[k].min, pairs[k].max);
      for (const [road, share] of shares) misses[road] -= share * (demand - demands[k]);
      demands[k] = demand;
    }
  }
  return demands;
}
