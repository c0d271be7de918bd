/** One worker's share of the refits behind a prediction's intervals. */
import { type Fitted, lossOn, projectRows } from "../../diagnose/fitted";
import { type Batch, overRefits, type Refit } from "../../diagnose/intervals/bootstrap-job";
import type { Panel } from "../../estimate/data/panel";
import type { FitResult } from "../../estimate/result";
import type { Job } from "../../support/pool";
import type { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import { type Crowd, crowdOf } from "../crowd/crowd";

/** Other values of the unknowns that the data allow, and the people who go with them. */
export interface Alternative {
  readonly positions: Vector;
  readonly crowd: Crowd;
}

/** These rows' people, fitted again with the unknowns at `positions`. */
export async function refitted(
  fitted: Fitted,
  rows: Panel,
  positions: Vector,
  task: Task,
): Promise<Fitted> {
  const loss = lossOn(fitted, rows, task);
  const projection = await projectRows(fitted.response, rows, loss, positions);
  return { ...fitted, rows, positions, projection };
}

/** The crowd of such a fit, found as the result's own is. `origins` says who its people were there. */
export async function crowdOfRefit(
  { preferences }: FitResult,
  refit: Fitted,
  origins: readonly number[],
  task: Task,
): Promise<Crowd> {
  const crowd = await crowdOf(refit, { method: preferences.method }, task);
  return crowd.map(({ person, ...rest }) => ({
    ...rest,
    person: person === undefined ? person : origins[person],
  }));
}

export function runRefits(batch: Batch, task: Task): Promise<Alternative[]> {
  const summarize = async ({ fitted, rows, origins, positions }: Refit): Promise<Alternative> => {
    const refit = await refitted(fitted, rows, positions, task);
    return { positions, crowd: await crowdOfRefit(batch.result, refit, origins, task) };
  };
  return overRefits(batch, summarize, task);
}

export const refitJob: Job<Batch, Alternative[]> = {
  module: "predict/doubt/refit-job",
  run: runRefits,
};
