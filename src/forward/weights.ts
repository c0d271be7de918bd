import { checkLimit } from "../support/limits";
import { checkNumber } from "../support/options";
import { filled, range, squaredDistance, type Vector } from "../support/vector";

/** The least internal weight in a search. With every weight positive, each optimum is efficient. */
export const WEIGHT_FLOOR = 1e-6;

export function floored(weights: Vector, floor = WEIGHT_FLOOR): Vector {
  return weights.map((w) => floor + w * (1 - floor * weights.length));
}

/** Weights that somebody has are kept however small, unless they are zero. */
export function withoutZeros(weights: Vector): Vector {
  const least = Math.min(...weights.filter((w) => w > 0));
  return weights.map((w) => (w > 0 ? w : WEIGHT_FLOOR * least));
}

export function equalWeights(objectives: number): Vector {
  return filled(objectives, 1 / objectives);
}

function latticeSize(objectives: number, steps: number): number {
  return range(objectives - 1).reduce((size, k) => (size * (steps + k + 1)) / (k + 1), 1);
}

/** The finest lattice with at most `most` points, or failing that the corners, has this many steps. */
export function latticeSteps(objectives: number, most: number): number {
  let steps = 1;
  while (objectives > 1 && latticeSize(objectives, steps + 1) <= most) steps++;
  return steps;
}

/** All weights that are multiples of 1/steps, ordered so that each is next to the one before. */
export function lattice(objectives: number, steps: number): Vector[] {
  const counts = (parts: number, total: number): number[][] =>
    parts === 1
      ? [[total]]
      : range(total + 1).flatMap((first) => {
          const rest = counts(parts - 1, total - first).map((tail) => [first, ...tail]);
          return first % 2 === 0 ? rest : rest.reverse();
        });
  return counts(objectives, steps).map((point) => point.map((count) => count / steps));
}

/**
 * `size` weight vectors spread evenly over the simplex. For two objectives the first weights are
 * 0, 1/(size - 1), ..., 1. For more, it is the finest lattice that fits, with its gaps filled.
 */
export function weightGrid(objectives: number, size: number): number[][] {
  checkNumber("The number of objectives", objectives, { integer: true, min: 2 });
  checkLimit("objectives", objectives, "objectives", "Merge some of them.");
  checkNumber("grid", size, { integer: true, min: objectives });
  checkLimit("grid", size, "grid weights", "Choose a smaller grid.");
  const steps = latticeSteps(objectives, size);
  const grid = lattice(objectives, steps);
  if (grid.length === size) return grid;
  // In units of the coarse lattice, a point's nearest neighbour there is found by rounding.
  const gap = (point: Vector): number =>
    squaredDistance(
      point.map((w) => w * steps),
      point.map((w) => Math.round(w * steps)),
    );
  const finer = lattice(objectives, steps + 1).sort((a, b) => gap(b) - gap(a));
  return grid.concat(finer.slice(0, size - grid.length));
}

/** Pulled in from the edges, each point stands for an equal share of the simplex. */
export function evenWeights(p: number, most: number): Vector[] {
  const steps = latticeSteps(p, most);
  return lattice(p, steps).map((weights) => floored(weights, 0.5 / (steps + p / 2)));
}
