/** The weights and demands under which routes are sought. */
import { Random } from "../../support/random";
import { between, range, type Vector } from "../../support/vector";
import type { Pair } from "./network";

export interface Scenario {
  readonly weights: Vector;
  readonly demands: Vector;
}

const DRAWN_SCENARIOS = 400;

function cornersOf(objectiveCount: number): Vector[] {
  return range(objectiveCount).map((k) => range(objectiveCount).map((l) => Number(l === k)));
}

export function demandsAt(pairs: readonly Pair[], share: () => number): Vector {
  return pairs.map(({ min, max }) => (min === max ? min : min + share() * (max - min)));
}

export function haveRanges(pairs: readonly Pair[]): boolean {
  return pairs.some(({ min, max }) => min < max);
}

/** From each objective alone to the next, in so many steps. */
export function sweptWeights(objectiveCount: number, steps: number): Vector[] {
  const corners = cornersOf(objectiveCount);
  const tour = objectiveCount > 2 ? [...corners, corners[0]] : corners;
  const mixes = tour
    .slice(1)
    .flatMap((to, k) => range(steps).map((step) => between(tour[k], to, (step + 1) / steps)));
  return [tour[0], ...mixes];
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
