/**
 * Where many weights give one decision, a descent on the weights has no slope. These functions move
 * the weights, and not the decision, to where a constraint that the row lies inside of lets go.
 */
import type { Solution } from "../../../forward/solution";
import { WEIGHT_FLOOR } from "../../../forward/weights";
import { gram, largestDiagonal } from "../../../solvers/dense";
import { denseRow, rowTimes } from "../../../solvers/program";
import { solveQp } from "../../../solvers/qp";
import { dot, filled, norm, normalized, scaled, type Vector } from "../../../support/vector";

/** How far past the point of letting go the weights are taken, in their units. */
const BEYOND = 1e-4;
/** What a move of the decision, and one of the weights, costs beside missing that point. */
const COSTS = { decision: 1e4, weights: 1e-6 };

/** The margins of the active inequalities from which `residual` points inwards, the steepest first. */
export function holdingMargins(solution: Solution, residual: Vector): number[] {
  const { rows } = solution.optimum.linearization;
  const [m, n] = [rows.length, residual.length];
  const margins = solution.margins();
  return solution.active
    .flatMap((side, i) => {
      if (side === 0) return [];
      const outwards = i < m ? rowTimes(rows[i], residual) / rows[i].norm : side * residual[i - m];
      const id = i >= m && side > 0 ? i + n : i;
      return outwards < 0 && margins[id] < Infinity ? { id, outwards } : [];
    })
    .sort((a, b) => a.outwards - b.outwards)
    .map(({ id }) => id);
}

/** Weights just past the zero of one margin, if that can be reached with the decision at rest. */
export function releasing(
  solution: Solution,
  id: number,
  { units, tangents }: { readonly units: Vector; readonly tangents: readonly Vector[] },
): Vector | undefined {
  const p = units.length;
  const slopes = solution.byWeight.map((change, l) => units[l] * solution.marginSlope(change, id));
  const steepness = norm(slopes);
  if (!(steepness > 0)) return undefined;
  const along = scaled(slopes, 1 / steepness);
  const gap = solution.margins()[id] / steepness + BEYOND;
  const moves = gram(tangents);
  const cost = COSTS.decision / Math.max(largestDiagonal(moves, p), 1);
  const hessian = moves.map((entry, e) => {
    const [a, b] = [e % p, Math.floor(e / p)];
    return cost * entry + along[a] * along[b] + (a === b ? COSTS.weights : 0);
  });
  const found = solveQp({
    hessian,
    linear: scaled(along, gap),
    rows: [denseRow(filled(p, 1), 0, true)],
    lower: solution.weights.map((w, l) => Math.min(WEIGHT_FLOOR - w / units[l], 0)),
    upper: filled(p, Infinity),
  });
  if (found.status !== "optimal" || dot(along, found.x) > BEYOND / 2 - gap) return undefined;
  return normalized(solution.weights.map((w, l) => w + units[l] * found.x[l]));
}
