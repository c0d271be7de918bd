/** Checks answers on a sample of a network's routes against shortest paths on the whole network. */
import type { ParsedNetwork } from "../model/network";
import { byOrigin, ShortestPaths } from "../solvers/routing/paths";
import type { Point } from "../solvers/verified/program";
import { brief, listNames, quote } from "../support/errors";
import { evenIndices } from "../support/statistics";
import type { Task } from "../support/task";
import { minBy, range, type Vector, zeros } from "../support/vector";
import type { FacePoint } from "./sets/face-sampling";
import type { Decider } from "./verified/decider";
import type { OwnModel } from "./verified/own-model";

/** A missing route counts if it saves this share. Where roads are nearly empty, little saving moves much flow. */
const LEAST_SAVING = 1e-6;
const LACKING = "The model lacks routes";
/** A fit is checked at this many of its rows for each objective, from the least weight to the most. */
const CHECKED_ROWS = 5;
/** And those are picked from this many. */
const SORTED_ROWS = 10_000;

/** The share is NaN where no search can tell. */
interface Saving {
  readonly tail: number;
  readonly head: number;
  readonly weights: Vector;
  readonly share: number;
}

/** By variable, the sum of the lengths of the links whose constraints a route is in. */
function routeLengths(own: OwnModel, { roads }: ParsedNetwork, lengths: Float64Array): Vector {
  const roadOf = new Map(roads.map(({ variable }, road) => [variable, road]));
  const sums = zeros(own.lower.length);
  for (const row of own.linearRows) {
    const [road, ...others] = row?.equality ? row.index.flatMap((j) => roadOf.get(j) ?? []) : [];
    if (row && road !== undefined && others.length === 0) {
      for (const j of row.index) sums[j] += lengths[road];
    }
  }
  return sums;
}

/** For each pair of nodes with traffic, the share of its shortest route that the whole network saves. */
function savingsAt(own: OwnModel, network: ParsedNetwork, { x, weights }: FacePoint): Saving[] {
  const slopes = own.gradient(x, weights);
  const lengths = Float64Array.from(network.roads, ({ variable }) => slopes[variable]);
  const isSearchable = lengths.every((length) => length >= 0);
  const byVariable = routeLengths(own, network, lengths);
  const paths = new ShortestPaths(network);
  return [...byOrigin(network.routes.map(({ tail }) => ({ origin: tail })))].flatMap(
    ([tail, members]) => {
      if (isSearchable) paths.search(tail, lengths);
      const routes = members.map((r) => network.routes[r]);
      const least = new Map<number, number>();
      for (const { head, variable } of routes) {
        least.set(head, Math.min(least.get(head) ?? Infinity, byVariable[variable]));
      }
      return routes
        .filter(({ variable }) => x[variable] > 0)
        .map(({ head }) => {
          const distance = isSearchable ? paths.distance[head] : Infinity;
          const share = distance < Infinity ? 1 - distance / (least.get(head) ?? 0) || 0 : NaN;
          return { tail, head, weights, share };
        });
    },
  );
}

/** Nothing for a model without a network, or one whose routes suffice at all these optima. */
export function routeWarnings(own: OwnModel, points: readonly FacePoint[]): string[] {
  const { network, objectiveNames } = own.model;
  const savings = network ? points.flatMap((point) => savingsAt(own, network, point)) : [];
  if (savings.some(({ share }) => Number.isNaN(share))) {
    return [
      "The routes could not be checked against the whole network, since the cost of a link falls " +
        "with its flow or the links do not join the ends of a route. A better route may be missing.",
    ];
  }
  const found = savings.filter(({ share }) => share > LEAST_SAVING);
  if (!network || found.length === 0) return [];
  const { tail, head, weights, share } = minBy(found, (saving) => -saving.share);
  const [from, to] = [tail, head].map((node) => quote(network.nodes[node]));
  const at = listNames(objectiveNames.map((name, l) => `${name} = ${brief(weights[l])}`));
  return [
    `${LACKING}: at the weights ${at}, the whole network has one from ${from} to ${to} that costs ` +
      `${Number((100 * share).toPrecision(2))}% less. To add them, build the model again with this ` +
      'fit, or these weights and unknowns, in the option "cover" of buildTraffic.',
  ];
}

export function lacksRoutes({ warnings }: { readonly warnings: readonly string[] }): boolean {
  return warnings.some((warning) => warning.startsWith(LACKING));
}

/** The distinct weights of a few rows, which span those of all. */
export function spanningWeights(byObjective: readonly ArrayLike<number>[]): Vector[] {
  const rows = evenIndices(byObjective[0].length, SORTED_ROWS)
    .map((row) => byObjective.map((weights) => weights[row]))
    .filter((weights) => weights.every(Number.isFinite));
  const picked = byObjective.flatMap((_, l) => {
    const sorted = rows.toSorted((a, b) => a[l] - b[l]);
    const count = Math.min(CHECKED_ROWS, rows.length);
    return range(count).map((k) => sorted[Math.round((k * (rows.length - 1)) / (count - 1 || 1))]);
  });
  return [...new Set(picked)];
}

/** The same check for a fit, whose rows have these weights. Their fitted points are too rough for it. */
export async function routeWarningsOver(
  decider: Decider,
  byObjective: readonly ArrayLike<number>[],
  task: Task,
): Promise<string[]> {
  const points: FacePoint[] = [];
  let last: Point | undefined;
  for (const weights of spanningWeights(byObjective)) {
    await task.pause();
    const verdict = decider.verdict(weights, last);
    if (verdict.status !== "optimal") {
      return ["The routes could not be checked against the whole network, since a solve failed."];
    }
    points.push({ x: (last = verdict).x, weights });
  }
  return routeWarnings(decider.own, points);
}
