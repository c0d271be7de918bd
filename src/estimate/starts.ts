import { explain, solveEfficient } from "../forward/efficient";
import { Instance } from "../forward/instance";
import type { Problem } from "../forward/problem";
import { equalWeights, floored, lattice } from "../forward/weights";
import { SolverError } from "../support/errors";
import { Random } from "../support/random";
import type { Task } from "../support/task";
import { clamp, range, type Vector } from "../support/vector";
import { descendFrom } from "./descent";
import { KktLoss, type Target } from "./kkt-loss";
import type { Rows } from "./rows";
import { completed } from "./summary";

const MOST_KKT_CONSTRAINTS = 150;

/** The rows as decisions to make efficient, or none if the KKT residuals cannot be formed. */
export function kktTargets(problem: Problem, summary: Rows): Target[] {
  const { lower, upper, constraints } = problem;
  if (summary.dimension < lower.length || constraints.length > MOST_KKT_CONSTRAINTS) return [];
  const points = range(summary.count).map((row) => summary.point(row));
  const whole = points.filter((y) => !y.some(Number.isNaN));
  if (whole.length === 0) return [];
  // Equal masses let the rare decisions speak.
  return points.map((y, row) => ({
    x: completed(y, whole).map((z, j) => clamp(z, lower[j], upper[j])),
    mass: 1 / points.length,
    limits: summary.limits(row),
  }));
}

/** The minimum of the KKT residuals nearest to `from`. */
export async function kktStart(
  problem: Problem,
  targets: readonly Target[],
  from: Vector,
  slack: number,
  task: Task,
): Promise<Vector | undefined> {
  if (targets.length === 0) return undefined;
  const loss = new KktLoss(problem, targets, { slack }, task);
  return (await descendFrom(loss, problem.space, from, { iterations: 25, tolerance: 1e-3 }))?.t;
}

/** Says why a model could not be evaluated at these positions. */
export function whyUnsolvable(problem: Problem, t: Vector): Error {
  const instance = new Instance(problem, t);
  const p = problem.objectives.length;
  for (const weights of [equalWeights(p), ...lattice(p, 1)]) {
    const outcome = solveEfficient(instance, weights);
    if (outcome.status !== "optimal") return explain(instance, weights, outcome);
  }
  return new SolverError("The efficient set could not be traced. Try bounding the variables.");
}

/** Positions at which some weights have a solution. If there seem to be none, says why. */
export async function solvablePositions(problem: Problem, task: Task): Promise<Vector> {
  const { space } = problem;
  const p = problem.objectives.length;
  const random = new Random(0, "solvable");
  const grid = [equalWeights(p), ...lattice(p, 3).map((weights) => floored(weights, 0.01))];
  for (let trial = 0; trial < (space.size === 0 ? 1 : problem.dense ? 200 : 12); trial++) {
    const t = trial === 0 ? space.centre : trial % 2 ? space.sample(random) : space.corner(random);
    const instance = new Instance(problem, t);
    for (const weights of grid) {
      const { status } = instance.solve(weights);
      if (status === "optimal") return t;
      await task.pause();
      if (status !== "unbounded") break;
    }
  }
  throw whyUnsolvable(problem, space.centre);
}
