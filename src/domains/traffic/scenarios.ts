/** The weights and demands under which routes are sought. */
import { Random } from "../../support/random";
import { between, range, type Vector } from "../../support/vector";
import type { Pair } from "./network";

/** The weights of swept and drawn ones are for objectives that are scaled to the same size. */
export interface Scenario {
  readonly weights: Vector;
  readonly demands: Vector;
}

/** Steps from one objective alone to the next, at middle demands and at the extremes. */
const STEPS = { middle: 16, extreme: 4 };
const DRAWN_SCENARIOS = 400;

function cornersOf(objectiveCount: number): Vector[] {
  return range(objectiveCount).map((k) => range(objectiveCount).map((l) => Number(l === k)));
}

function demandsAt(pairs: readonly Pair[], share: () => number): Vector {
  return pairs.map(({ min, max }) => (min === max ? min : min + share() * (max - min)));
}

function haveRanges(pairs: readonly Pair[]): boolean {
  return pairs.some(({ min, max }) => min < max);
}

/** Each objective alone and mixed with each other, at middle, high and low demands. Neighbours are alike. */
export function sweptScenarios(pairs: readonly Pair[], objectiveCount: number): Scenario[] {
  const corners = cornersOf(objectiveCount);
  const tour = objectiveCount > 2 ? [...corners, corners[0]] : corners;
  return (haveRanges(pairs) ? [0.5, 1, 0] : [0.5]).flatMap((level, turn) => {
    const demands = demandsAt(pairs, () => level);
    const steps = turn === 0 ? STEPS.middle : STEPS.extreme;
    const mixes = tour
      .slice(1)
      .flatMap((to, k) => range(steps).map((step) => between(tour[k], to, (step + 1) / steps)));
    const sweep = [tour[0], ...mixes].map((weights) => ({ weights, demands }));
    return turn % 2 === 0 ? sweep : sweep.reverse();
  });
}

/** Random ones for what the sweeps leave out. With two objectives and known demands, that is nothing. */
export function drawnScenarios(
  pairs: readonly Pair[],
  objectiveCount: number,
  seed: number,
): Scenario[] {
  const random = new Random(seed, "routes");
  const corners = cornersOf(objectiveCount);
  const varies = haveRanges(pairs);
  // Extreme weights and lopsided demands call for the rarest routes.
  return range(varies || objectiveCount > 2 ? DRAWN_SCENARIOS : 0).map((i) => ({
    weights: i % 2 === 0 || !varies ? random.simplex(objectiveCount) : random.pick(corners),
    demands: demandsAt(pairs, () => (i % 4 < 2 ? random.integer(2) : random.uniform())),
  }));
}
