/** One Gauss-Newton step in a person's few traits, within a box and the limits on known weights. */
import { Ldl } from "../../../solvers/dense";
import { denseRow } from "../../../solvers/program";
import { boundedStep } from "../../../solvers/qp";
import { clamp, dot, maxAbs, range, type Vector, zeros } from "../../../support/vector";
import type { NormalEquations } from "../criterion";

/** The steps allowed. A limit holds `normal · step <= room`. */
export interface StepRegion {
  readonly lower: Vector;
  readonly upper: Vector;
  readonly limits: readonly { readonly normal: Vector; readonly room: number }[];
}

/** A step this near to an edge, as a share of the room that there was, has reached it. */
const TOUCHING = 1e-7;
/** No scaled step is longer than this multiple of the steepest slope. */
const LONGEST = 1e6;

/** The curvature is multiplied by `stiffness`, and its diagonal by one plus `damping`. */
export function traitStep(
  { matrix, downhill, size }: NormalEquations,
  { lower, upper, limits }: StepRegion,
  stiffness: number,
  damping: number,
): Vector {
  const step = zeros(size);
  const moving: number[] = [];
  for (let a = 0; a < size; a++)
    if (matrix[a * size + a] > 0 && lower[a] < upper[a]) moving.push(a);
  if (moving.length <= 1 && limits.length === 0) {
    for (const a of moving) {
      const curvature = stiffness * (1 + damping) * matrix[a * size + a];
      step[a] = clamp(downhill[a] / curvature, lower[a], upper[a]);
    }
    return step;
  }
  // Scaled to unit curvatures and a unit slope, since columns differ by many orders of magnitude.
  const count = moving.length;
  const roots = moving.map((a) => Math.sqrt(matrix[a * size + a]));
  const steepest = maxAbs(moving.map((a, i) => downhill[a] / roots[i]));
  if (!(steepest > 0)) return step;
  const slopes = moving.map((a, i) => downhill[a] / (roots[i] * steepest));
  const units = roots.map((root) => steepest / (stiffness * root));
  const scaled = zeros(count * count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < count; j++) {
      const entry = matrix[moving[i] * size + moving[j]] / (roots[i] * roots[j]);
      scaled[i * count + j] = i === j ? 1 + damping : entry;
    }
  }
  const box = {
    lower: moving.map((a, i) => Math.max(lower[a] / units[i], -LONGEST)),
    upper: moving.map((a, i) => Math.min(upper[a] / units[i], LONGEST)),
  };
  let found = new Ldl(scaled.slice(), count, 0).solve(slopes.slice());
  if (limits.length > 0 || !found.every((at, i) => at >= box.lower[i] && at <= box.upper[i])) {
    const rows = limits.map(({ normal, room }) =>
      denseRow(
        moving.map((a, i) => normal[a] * units[i]),
        room,
      ),
    );
    found = boundedStep({ ...box, rows }, zeros(count), scaled, slopes);
  }
  moving.forEach((a, i) => (step[a] = clamp(found[i] * units[i], lower[a], upper[a])));
  return step;
}

/** A basis of the directions in which this step was not stopped. */
export function openDirections({ lower, upper, limits }: StepRegion, step: Vector): Vector[] {
  const size = step.length;
  let basis = range(size)
    .filter((a) => step[a] > lower[a] * (1 - TOUCHING) && step[a] < upper[a] * (1 - TOUCHING))
    .map((a) => zeros(size).with(a, 1));
  for (const { normal, room } of limits) {
    if (room - dot(normal, step) > TOUCHING * maxAbs(normal)) continue;
    const rates = basis.map((direction) => dot(normal, direction));
    const pivot = rates.findIndex((rate) => Math.abs(rate) === maxAbs(rates));
    if (!(maxAbs(rates) > TOUCHING * maxAbs(normal))) continue;
    const along = basis[pivot];
    basis = basis
      .map((direction, b) => direction.map((at, a) => at - (rates[b] / rates[pivot]) * along[a]))
      .filter((_, b) => b !== pivot);
  }
  return basis;
}
