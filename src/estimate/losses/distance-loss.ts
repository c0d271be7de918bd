import type { Problem } from "../../forward/problem";
import type { Task } from "../../support/task";
import { clamp } from "../../support/vector";
import { CurveLoss } from "./curve-loss";
import { FaceLoss } from "./face-loss";
import type { Loss, LossOptions } from "./loss";
import type { Rows } from "../data/rows";
import { SurfaceLoss } from "./surface-loss";

/** Whether the efficient set is handled as a union of faces. */
export function isFaceted(problem: Problem): boolean {
  return problem.kind === "linear" && problem.dense;
}

/** Whether some unknown changes the efficient set only in jumps, and so has no gradient. */
export function jumps(problem: Problem): boolean {
  return isFaceted(problem) && problem.objectives.some((f) => f.hasUnknowns);
}

/** An approximation of the efficient set that is negligible beside noise of this loss. */
export function toleranceFor(problem: Problem, loss: number): number {
  const noise = Math.sqrt(loss / problem.model.observed.length);
  return problem.dense ? clamp(3e-3 * noise, 1e-7, 1e-3) : clamp(2e-2 * noise, 1e-5, 1e-2);
}

/** The mean squared distance from the rows to the whole efficient set, by the best route. */
export function distanceLoss(problem: Problem, rows: Rows, options: LossOptions, task: Task): Loss {
  if (isFaceted(problem)) return new FaceLoss(problem, rows, options, task);
  // Tracing a curve takes dozens of solves, which a few rows of a sparse model do not repay.
  const traceable = problem.objectives.length === 2 && !rows.source.limits;
  const Kind = traceable && (problem.dense || rows.count >= 30) ? CurveLoss : SurfaceLoss;
  return new Kind(problem, rows, options, task);
}
