/** A start for a row whose descent is trapped at a corner, where the weights move nothing. */
import type { Instance } from "../../../forward/instance";
import { floored } from "../../../forward/weights";
import { gram, withRidge } from "../../../solvers/dense";
import { addRow, denseRow } from "../../../solvers/program";
import { projectOn, solveQp } from "../../../solvers/qp";
import {
  between,
  filled,
  maxAbs,
  norm,
  normalized,
  scaled,
  type Vector,
  zeros,
} from "../../../support/vector";

/** A row outside the objectives' domain is approached by these shares of the way from its decision. */
const APPROACHES = [1, 0.9, 0.5];
/** A variable this near to its bound is at it. */
const AT_BOUND = 1e-9;
const RIDGE = 1e-12;

/** The weights that best meet the KKT conditions at a feasible point with these active rows. */
function weightsAt(instance: Instance, x: Vector, active: readonly number[]): Vector | undefined {
  const { lower, upper } = instance.problem;
  const gradients = instance.objectives.map((_, l) => instance.objectiveGradient(l, x));
  const slopes = gradients.map(norm);
  if (!slopes.every((slope) => slope > 0 && slope < Infinity)) return undefined;
  const columns = gradients.map((gradient, l) => scaled(gradient, 1 / slopes[l]));
  const least = zeros(slopes.length);
  instance.rows(x).forEach((row, i) => {
    if (!active[i] && !row.equality) return;
    const normal = zeros(x.length);
    addRow(normal, 1 / row.norm, row);
    columns.push(normal);
    least.push(row.equality ? -Infinity : 0);
  });
  x.forEach((z, j) => {
    const side = z - lower[j] < AT_BOUND ? -1 : upper[j] - z < AT_BOUND ? 1 : 0;
    if (side === 0) return;
    columns.push(zeros(x.length).with(j, side));
    least.push(0);
  });
  const size = columns.length;
  const found = solveQp({
    hessian: withRidge(gram(columns), size, RIDGE),
    linear: zeros(size),
    rows: [denseRow(filled(slopes.length, 1), 1, true)],
    lower: least,
    upper: filled(size, Infinity),
  });
  if (found.status !== "optimal") return undefined;
  const shares = floored(found.x.slice(0, slopes.length).map((share) => Math.max(share, 0)));
  return normalized(shares.map((share, l) => share / slopes[l]));
}

/** The weights at which the row `y` would be most nearly optimal. `decision` fills its gaps. */
export function weightsOfOptimum(
  instance: Instance,
  y: Vector,
  decision: Vector,
): Vector | undefined {
  const { lower, upper, model } = instance.problem;
  const row = decision.slice();
  model.observed.forEach((j, c) => (row[j] = Number.isNaN(y[c]) ? row[j] : y[c]));
  const set = { rows: instance.rows(decision), lower, upper };
  for (const share of APPROACHES) {
    const nearest = projectOn(set, between(decision, row, share));
    if (nearest.status !== "optimal") return undefined;
    const { x, active } = nearest;
    if (!Number.isFinite(maxAbs(instance.objectives.map((f) => f.value(x))))) continue;
    const weights = weightsAt(instance, x, active);
    if (weights) return weights;
  }
  return undefined;
}
