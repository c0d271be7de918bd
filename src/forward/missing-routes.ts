/** Checks answers on a sample of a network's routes against shortest paths on the whole network. */
import type { ParsedNetwork } from "../model/network";
import { byOrigin, ShortestPaths } from "../solvers/routing/paths";
import type { Point } from "../solvers/verified/program";
import { brief, listNames } from "../support/errors";
import { evenIndices } from "../support/statistics";
import type { Task } from "../support/task";
import { minBy, range, type Vector } from "../support/vector";
import type { FacePoint } from "./face-sampling";
import type { Decider } from "./verified/decider";
import type { OwnModel } from "./verified/own-model";

/** The weighted objective is within this share of the traffic's cost of the whole network's optimum. */
const ADEQUATE_GAP = 1e-6;
/** A fit is checked at this many of its rows for each objective, from the least weight to the most. */
const CHECKED_ROWS = 5;
/** And those are picked from this many. */
const SORTED_ROWS = 10_000;

/**
 * The share of the traffic's cost, at the weighted objective's slopes, that shortest paths would save.
 * It is zero just at the whole network's optimum. NaN if a slope is negative, as no search can take that.
 */
function gapAt(own: OwnModel, network: ParsedNetwork, { x, weights }: FacePoint): number {
  const { roads, routes } = network;
  const slopes = own.gradient(x, weights);
  const lengths = Float64Array.from(roads, ({ variable }) => slopes[variable]);
  if (!lengths.every((length) => length >= 0)) return NaN;
  const paid = roads.reduce((sum, { variable }, road) => sum + x[variable] * lengths[road], 0);
  const used = routes.filter(({ variable }) => x[variable] > 0);
  const paths = new ShortestPaths(network);
  let least = 0;
  for (const [origin, members] of byOrigin(used.map(({ tail }) => ({ origin: tail })))) {
    paths.search(origin, lengths);
    for (const r of members) least += x[used[r].variable] * paths.distance[used[r].head];
  }
  return least === Infinity ? NaN : 1 - least / paid || 0;
}

/** Nothing for a model without a network, or one whose routes suffice at all these optima. */
export function routeWarnings(own: OwnModel, points: readonly FacePoint[]): string[] {
  const { network, objectiveNames } = own.model;
  if (!network || points.length === 0) return [];
  const gaps = points.map((point) => ({ ...point, gap: gapAt(own, network, point) }));
  if (gaps.some(({ gap }) => Number.isNaN(gap))) {
    return [
      "The routes could not be checked against the whole network, since the cost of a link falls " +
        "with its flow or the links do not join the ends of a route. A better route may be missing.",
    ];
  }
  const { gap, weights } = minBy(gaps, (point) => -point.gap);
  if (gap <= ADEQUATE_GAP) return [];
  const at = listNames(objectiveNames.map((name, l) => `${name} = ${brief(weights[l])}`));
  return [
    `The model lacks routes: at the weights ${at}, shortest paths on the whole network would save ` +
      `${Number((100 * gap).toPrecision(2))}% of the traffic's cost. To add them, build it again ` +
      'with this fit, or these weights and unknowns, in the option "cover" of buildTraffic.',
  ];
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
