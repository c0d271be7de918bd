/**
 * How sharply the likelihood falls around a point, with the masses refitted. It is measured by finite
 * differences (Murphy and van der Vaart), which also give each person's part in the estimate.
 */
import { gram, times } from "../../solvers/dense";
import { addRow, type Polyhedron } from "../../solvers/program";
import { mean } from "../../support/statistics";
import { addTo, dot, plus, range, scaled, type Vector, zeros } from "../../support/vector";
import { type Direction, principalDirections } from "../search/curvature";
import type { Mixed, Mixture } from "./mixture";
import { LIKELIHOOD } from "./settings";

const { difference, leastInformation, flat } = LIKELIHOOD.climb;

export interface Information {
  /** Moves of the parameters by one standard error each, whose effects on the likelihood are unrelated. */
  readonly axes: readonly Vector[];
  /** Along each axis, each person's slope. */
  readonly scores: readonly Float64Array[];
  /** Unit directions of the unknowns in which the decisions hardly move. */
  readonly flats: readonly Vector[];
}

function combined(vectors: readonly Vector[], factors: Vector): Vector {
  const total = zeros(vectors[0].length);
  vectors.forEach((vector, a) => addTo(total, factors[a], vector));
  return total;
}

/** The directions that the region's equalities leave, each with the matrix's curvature along it. */
function openDirections(matrix: Vector, { rows, lower, upper }: Polyhedron): Direction[] {
  const size = lower.length;
  const normals = rows
    .filter(({ equality }) => equality)
    .map((row) => {
      const normal = zeros(size);
      addRow(normal, 1 / row.norm, row);
      return normal;
    });
  for (const k of range(size)) if (lower[k] === upper[k]) normals.push(zeros(size).with(k, 1));
  const open = principalDirections(gram(range(size).map((k) => normals.map((n) => n[k]))), size)
    .filter(({ curvature }) => curvature < 1e-9)
    .map(({ vector }) => vector);
  if (open.length === 0) return [];
  const reduced = open.flatMap((a) => open.map((b) => dot(a, times(matrix, b))));
  return principalDirections(reduced, open.length).map(({ curvature, vector }) => ({
    curvature,
    vector: combined(open, vector),
  }));
}

/** `region` holds the moves that are allowed. */
export async function informationAt(
  mixture: Mixture,
  at: Mixed,
  region: Polyhedron,
): Promise<Information> {
  const directions = openDirections(at.completeInformation(), region);
  const isFlat = ({ curvature }: Direction): boolean => curvature * flat * flat < 1;
  const flats = directions.filter(isFlat).map(({ vector }) => vector);
  const units = directions
    .filter((direction) => !isFlat(direction))
    .map(({ vector, curvature }) => scaled(vector, 1 / Math.sqrt(curvature)));
  if (units.length === 0) return { axes: [], scores: [], flats };
  const falls: Vector[] = [];
  const slopes: Float64Array[] = [];
  for (const unit of units) {
    const there = await mixture.at(plus(at.move, difference, unit), at);
    const change = plus(at.gradient(), -1, there.gradient());
    falls.push(units.map((other) => dot(other, change) / difference));
    const rises = there.logs.map((log, i) => (log - at.logs[i]) / difference);
    const usual = mean(rises);
    slopes.push(rises.map((rise) => rise - usual));
  }
  const matrix = falls.flatMap((fall, a) => fall.map((entry, b) => (entry + falls[b][a]) / 2));
  const mixes = principalDirections(matrix, units.length).map(({ vector, curvature }) =>
    scaled(vector, 1 / Math.sqrt(Math.max(curvature, leastInformation))),
  );
  return {
    axes: mixes.map((mix) => combined(units, mix)),
    scores: mixes.map((mix) =>
      at.logs.map((_, i) => slopes.reduce((total, slope, a) => total + mix[a] * slope[i], 0)),
    ),
    flats,
  };
}

/** By how much each person moves parameter k. The sum of squares is the sandwich variance. */
function influencesOn({ axes, scores }: Information, k: number): Float64Array {
  return (scores[0] ?? new Float64Array()).map((_, i) =>
    axes.reduce((total, axis, a) => total + axis[k] * scores[a][i], 0),
  );
}

export function ownVarianceOf({ axes, flats }: Information, k: number): number {
  return [...axes, ...flats].reduce((total, axis) => total + axis[k] ** 2, 0);
}

/** The larger of the model's own variance and the sandwich, which holds even if the noise is not as assumed. */
export function varianceOf(information: Information, k: number): number {
  const sandwich = influencesOn(information, k).reduce((total, part) => total + part * part, 0);
  return Math.max(ownVarianceOf(information, k), sandwich);
}
