/** Moves unknown costs until chosen decisions are efficient. */
import type { Problem } from "../../../forward/problem";
import type { Polyhedron } from "../../../solvers/program";
import type { Task } from "../../../support/task";
import type { Vector } from "../../../support/vector";
import { KktLoss, type Target } from "../../losses/kkt-loss";
import { descendFrom } from "../descent";

/** The least weights tried. Those well inside the simplex survive rounding of the estimate. */
const FLOORS = [2e-2, 3e-4];
/** A KKT residual below this is zero. */
const MET = 1e-18;

export interface Admission {
  readonly positions: Vector;
  /** Whether all targets are efficient there, and not only as nearly so as can be. */
  readonly met: boolean;
}

/** Positions near `from` that make the targets efficient. */
export async function admit(
  problem: Problem,
  region: Polyhedron,
  targets: readonly Target[],
  from: Vector,
  task: Task,
): Promise<Admission | undefined> {
  let found: Admission | undefined;
  for (const floor of FLOORS) {
    const loss = new KktLoss(problem, targets, { slack: 1e-3, floor }, task);
    const options = { iterations: 20, tolerance: 1e-2, damping: 1e-6, floor: 1e-22 };
    const end = await descendFrom(loss, region, found?.positions ?? from, options);
    found = end && { positions: end.positions, met: end.loss < MET };
    if (!found || found.met || targets.every(({ limits }) => limits)) break;
  }
  return found;
}
