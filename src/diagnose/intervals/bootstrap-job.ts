/** One worker's share of the bootstrap's replicates. */
import type { FitResult } from "../../estimate/result";
import { refine } from "../../estimate/search/refine";
import type { Job } from "../../support/pool";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { range, type Vector } from "../../support/vector";
import { asEstimated, type Fitted, lossOn, meanDistance, projectRows, reopen } from "../fitted";
import { preferencesOf } from "../preferences/preferences";

export interface Replicate {
  readonly unknowns: Vector;
  readonly mean: Vector;
  readonly sd: Vector;
  readonly converged: boolean;
}

/** The unknowns and the preferences' moments, with the unknowns at `positions`. */
export async function summaryAt(
  fitted: Fitted,
  rows: Fitted["rows"],
  positions: Vector,
  task: Task,
): Promise<Replicate> {
  const { problem } = fitted;
  const projection = await projectRows(
    fitted.response,
    rows,
    lossOn(fitted, rows, task),
    positions,
  );
  const { mean, sd } = await preferencesOf({ ...fitted, rows, positions, projection }, {}, task);
  return {
    unknowns: problem.space.values(positions),
    mean: Object.values(mean),
    sd: Object.values(sd),
    converged: true,
  };
}

interface Batch {
  readonly result: FitResult;
  readonly seed: number;
  readonly replicates: readonly number[];
}

export async function runReplicates(
  { result, seed, replicates }: Batch,
  task: Task,
): Promise<Replicate[]> {
  const fitted = reopen(result);
  const { response, rows, cutoff } = fitted;
  const { vertices } = await asEstimated(fitted, task);
  const options = {
    cutoff,
    vertices,
    iterations: 30,
    expected: meanDistance(fitted),
    precision: 0.05,
  };
  const outcomes: Replicate[] = [];
  for (const replicate of replicates) {
    const random = new Random(seed, "bootstrap", replicate);
    const drawn = rows.subset(range(rows.count).map(() => random.integer(rows.count)));
    const { positions, converged } = (
      await refine(response, drawn, fitted.positions, options, task)
    ).end;
    outcomes.push({ ...(await summaryAt(fitted, drawn, positions, task)), converged });
    await task.pause();
  }
  return outcomes;
}

export const replicateJob: Job<Batch, Replicate[]> = {
  module: "diagnose/intervals/bootstrap-job",
  run: runReplicates,
};
