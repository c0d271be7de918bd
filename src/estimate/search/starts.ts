import { explain, solveEfficient } from "../../forward/efficient";
import { Instance } from "../../forward/instance";
import type { Problem } from "../../forward/problem";
import { equalWeights, floored, lattice } from "../../forward/weights";
import type { ParameterSpace } from "../../model/space";
import { denseRow, type LinearConstraint } from "../../solvers/program";
import { SolverError } from "../../support/errors";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import {
  centroid,
  clamp,
  filled,
  minBy,
  normalized,
  range,
  squaredDistance,
  type Vector,
} from "../../support/vector";
import type { Panel, WeightLimits } from "../data/panel";
import { completed } from "../data/summary";
import { KktLoss, type Target } from "../losses/kkt-loss";
import { descendFrom } from "./descent";
import { SCALES } from "./scales";

const MOST_KKT_CONSTRAINTS = 150;

/** Where to look for a solution: the centre, smaller scales, then drawn points and corners in turn. */
export function trialPositions(space: ParameterSpace, trial: number, random: Random): Vector {
  if (trial === 0) return space.centre;
  if (trial <= SCALES.length)
    return space.shrunk(space.centre, SCALES[trial - 1], range(space.size));
  return trial % 2 ? space.sample(random) : space.corner(random);
}

/** The rows as decisions to make efficient, or none if the KKT residuals cannot be formed. */
export function kktTargets(problem: Problem, summary: Panel): Target[] {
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
  return (await descendFrom(loss, problem.space, from, { iterations: 25, tolerance: 1e-3 }))
    ?.positions;
}

/** Limits that allow only multiples of these weights. */
export function exactly(weights: Vector): WeightLimits {
  const row = (w: number, l: number): LinearConstraint =>
    denseRow(filled(weights.length, -w).with(l, 1 - w), 0, true);
  const rows = weights.slice(0, -1).map(row);
  return { rows, fixed: weights };
}

/**
 * Guesses each target's weights from its place in the cloud: the objectives are dealt to the
 * cloud's far corners in the given order. Given weights, the KKT residuals are convex in
 * most models, and each way of dealing leads to a basin of its own.
 */
export function withGuessedWeights(targets: readonly Target[], order: readonly number[]): Target[] {
  const points = targets.map(({ x }) => x);
  const furthest = (from: readonly Vector[]): Vector =>
    minBy(points, (x) => -Math.min(...from.map((corner) => squaredDistance(x, corner))));
  const corners = [furthest([centroid(points)])];
  while (corners.length < order.length) corners.push(furthest(corners));
  return targets.map((target) => {
    const nearness = order.map((l) => 1 / (Math.sqrt(squaredDistance(target.x, corners[l])) + 0.2));
    return { ...target, limits: target.limits ?? exactly(normalized(nearness)) };
  });
}

/** Says why a model could not be evaluated at these positions. */
export function whyUnsolvable(problem: Problem, positions: Vector): Error {
  const instance = new Instance(problem, positions);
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
  for (let trial = 0; trial < (space.size === 0 ? 1 : problem.effort.solvableTrials); trial++) {
    const positions = trialPositions(space, trial, random);
    const instance = new Instance(problem, positions);
    for (const weights of grid) {
      const { status } = instance.solve(instance.balanced(weights));
      if (status === "optimal") return positions;
      await task.pause();
      if (status !== "unbounded") break;
    }
  }
  throw whyUnsolvable(problem, space.centre);
}
