/** A batch of ADMM's subproblems, on this thread or a worker. */
import { Problem } from "../../../forward/problem";
import { parseModel } from "../../../model/define";
import type { Frame } from "../../../model/expand";
import type { Model } from "../../../model/spec";
import type { Job } from "../../../support/pool";
import type { Task } from "../../../support/task";
import type { Vector } from "../../../support/vector";
import { Grid } from "../../losses/grid-loss";
import { whyGridFails } from "./grid-method";
import { nearbyAnchors, spreadAnchors, type Subproblem, SubproblemSolver } from "./subproblem";

export interface Batch {
  /** Names the model, frame and grid, which stay the same from batch to batch. */
  readonly id: string;
  readonly model: Model;
  readonly frame: Frame;
  readonly gridSize: number;
  readonly stiffness: Vector;
  readonly consensus: Vector;
  readonly subproblems: readonly Subproblem[];
}

let latest:
  { id: string; grid: Grid; anchors: Awaited<ReturnType<typeof spreadAnchors>> } | undefined;

export async function solveBatch(batch: Batch, task: Task): Promise<Vector[]> {
  let shared = latest;
  if (shared?.id !== batch.id) {
    const grid = new Grid(new Problem(parseModel(batch.model), batch.frame), batch.gridSize);
    shared = latest = { id: batch.id, grid, anchors: await spreadAnchors(grid, task) };
  }
  const { grid } = shared;
  const anchors = [...(await nearbyAnchors(grid, batch.consensus, task)), ...shared.anchors];
  if (anchors.length === 0) throw whyGridFails(grid, grid.problem.space.centre);
  const solutions: Vector[] = [];
  for (const subproblem of batch.subproblems) {
    solutions.push(
      await new SubproblemSolver(grid, anchors, batch.stiffness, subproblem, task).solve(),
    );
    if (task.due) await task.pause();
  }
  return solutions;
}

export const batchJob: Job<Batch, Vector[]> = {
  module: "estimate/methods/grid/admm-job",
  run: solveBatch,
};
