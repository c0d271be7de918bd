/** Checks points that were drawn on the faces of a linear model. */
import { quadraticAt, type SparseQp } from "../../solvers/verified/program";
import { solveSparseQp, type Verdict } from "../../solvers/verified/quadratic";
import { dot, plus, type Vector } from "../../support/vector";
import type { FacePoint } from "../sets/face-sampling";
import type { Problem } from "../problem";
import type { OwnModel } from "./own-model";
import { FACE_TOLERANCE } from "./settings";

/** Whether x is feasible and as good as the optimum, as a share of both points' terms. */
function ties(qp: SparseQp, x: Vector, optimum: Vector): boolean {
  const sizes = x.map((at, j) => Math.abs(at) + Math.abs(optimum[j]));
  const { values, gradientSizes } = quadraticAt(qp, x);
  const { valueSizes } = quadraticAt(qp, sizes);
  return (
    dot(qp.linear, plus(x, -1, optimum)) <= FACE_TOLERANCE * dot(gradientSizes, sizes) &&
    qp.rows.every(
      ({ equality }, i) =>
        (equality ? Math.abs(values[i]) : values[i]) <= FACE_TOLERANCE * valueSizes[i],
    )
  );
}

/**
 * Whether a point in standard units is optimal at its weights. Those are known only to rounding, at
 * which one vertex wins, or even a ray. So it is compared with the best point within one standard
 * unit of its face's first, which by convexity is enough.
 */
export function faceCheck(own: OwnModel, problem: Problem): (point: FacePoint) => boolean {
  const faces = new Map<Vector, readonly [SparseQp, Verdict]>();
  const bestNear = (x: Vector, weights: Vector): readonly [SparseQp, Verdict] => {
    const qp = own.qp(problem.userWeights(weights));
    const lower = x.map((at, j) => Math.max(qp.lower[j], at - problem.frame.scale[j]));
    const upper = x.map((at, j) => Math.min(qp.upper[j], at + problem.frame.scale[j]));
    return [qp, solveSparseQp({ ...qp, lower, upper }, [], { x, multipliers: [] })];
  };
  return (point) => {
    const x = problem.decision(point.x);
    const [qp, best] = faces.get(point.weights) ?? bestNear(x, point.weights);
    faces.set(point.weights, [qp, best]);
    return best.status === "optimal" && ties(qp, x, best.x);
  };
}
