/**
 * Clustering's default update. The sampled loss has a local minimum for each way of dealing the grid's
 * decisions to the centroids, and a decision that is stuck on a bound has no gradient to free it. Later
 * rounds seldom leave the basin of the first, so the first descends from many starts.
 */
import type { Random } from "../../../support/random";
import type { Task } from "../../../support/task";
import { range, type Vector } from "../../../support/vector";
import type { Panel } from "../../data/panel";
import type { Evaluation } from "../../losses/criterion";
import { type Grid, GridLoss } from "../../losses/grid-loss";
import type { Response } from "../../response";
import { descendFrom } from "../../search/descent";

const DESCENTS = {
  /** Enough to tell a start's basin. */
  rough: { iterations: 15, tolerance: 1e-3 },
  /** Tight enough for the rounds to settle. */
  fine: { iterations: 50, tolerance: 1e-7 },
  /** A coarse grid has good basins far from the continuous fit. Thrice as many draws gain nothing. */
  draws: 8,
  /** A rival has to leave less than this share of the loss, so that a tie stays with the user's start. */
  gain: 0.99,
} as const;

/** The best fits with continuous weights, which have far fewer local minima, and some drawn starts. */
export async function rivalStarts(
  response: Response,
  centroids: Panel,
  random: Random,
  task: Task,
): Promise<Vector[]> {
  const data = { rows: centroids, summary: centroids };
  const { candidates } = await response.search(data, random, task.quiet());
  return [
    ...candidates.map(({ positions }) => positions),
    ...range(DESCENTS.draws).map(() => response.problem.space.sample(random)),
  ];
}

/** Nothing if the model has no solution at any start. */
export async function bestDescent(
  grid: Grid,
  centroids: Panel,
  from: Vector,
  rivals: readonly Vector[],
  task: Task,
): Promise<Evaluation | undefined> {
  const { space } = grid.problem;
  const loss = new GridLoss(grid, centroids, task);
  let best = await descendFrom(loss, space, space.project(from), DESCENTS.fine);
  for (const start of rivals) {
    const end = await descendFrom(loss, space, start, DESCENTS.rough);
    if (end && end.loss < DESCENTS.gain * (best?.loss ?? Infinity))
      best = (await descendFrom(loss, space, end.positions, DESCENTS.fine)) ?? best;
  }
  return best;
}
