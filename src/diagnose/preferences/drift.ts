/** What a row's weights mean depends on the unknowns, so the doubt about those is part of the weights' own. */
import { sampleRows } from "../../estimate/data/summary";
import type { FitResult } from "../../estimate/result";
import { freeCurvature } from "../../estimate/search/curvature";
import { largestDiagonal, Ldl, withRidge } from "../../solvers/dense";
import { Random } from "../../support/random";
import { normalQuantile } from "../../support/statistics";
import type { Task } from "../../support/task";
import { plus, range, zeros } from "../../support/vector";
import { type Fitted, lossOn } from "../fitted";
import { upperShare } from "../noise";

const DRIFT = {
  /** So many unknowns are moved, the least certain first, each with a pass over the rows. */
  unknowns: 3,
  /** A standard error below this share of the bounds moves no weight visibly. */
  least: 0.002,
  /** Keeps the other unknowns from following along a flat direction. It is a share of the curvature. */
  ridge: 1e-6,
} as const;

/**
 * For each weight and row, the most that it changes as one determined unknown moves by its standard
 * error and the others follow. `scored` holds the rows, which need not be the fit's own.
 */
export async function driftsOf(
  { intervals, undetermined }: FitResult,
  own: Fitted,
  scored: Fitted,
  task: Task,
): Promise<Float64Array[]> {
  const { model, problem, positions, response } = own;
  const { space, unknownNames } = model;
  const drifts = scored.projection.weights.map(({ length }) => new Float64Array(length));
  const errors = unknownNames.map((name, k) => {
    const [low, high] = intervals && !undetermined.includes(name) ? intervals[name] : [0, 0];
    return (high - low) / 2 / normalQuantile(upperShare(1)) / space.width[k];
  });
  const moved = range(space.size)
    .filter((k) => errors[k] > DRIFT.least)
    .sort((a, b) => errors[b] - errors[a])
    .slice(0, DRIFT.unknowns);
  if (moved.length === 0) return drifts;
  const sample = sampleRows(own.rows, response.sampleSizes.finalists, new Random(0, "drift"));
  const normal = (await lossOn(own, sample, task).evaluate(positions))?.normal();
  if (!normal) throw response.whyUnsolvable(sample, positions);
  const ridge = DRIFT.ridge * largestDiagonal(normal.matrix, space.size);
  const curvature = new Ldl(
    withRidge(freeCurvature(problem, normal), space.size, ridge),
    space.size,
  );
  for (const k of moved) {
    const column = curvature.solve(zeros(space.size).with(k, 1));
    const there = space.project(plus(positions, errors[k] / column[k] || 0, column));
    await lossOn(scored, scored.rows, task).fitRows(there, (row, _, __, internal) => {
      problem.userWeights(internal).forEach((weight, l) => {
        const change = Math.abs(weight - scored.projection.weights[l][row]);
        drifts[l][row] = Math.max(drifts[l][row], change);
      });
    });
  }
  return drifts;
}
