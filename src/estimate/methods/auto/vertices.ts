/**
 * A linear model gives nearly all weights a vertex, so its rows often form clouds around a few.
 * The distance to whole faces then rewards stretching each face over its cloud, which moves the
 * constraints outwards however many rows there are. The distance to the vertices has no such bias.
 */
import type { Problem } from "../../../forward/problem";
import { Random } from "../../../support/random";
import type { Task } from "../../../support/task";
import type { Vector } from "../../../support/vector";
import { descendFrom } from "../../search/descent";
import { isFaceted, jumps } from "../../losses/distance-loss";
import { FaceLoss } from "../../losses/face-loss";
import { freeDirections } from "../../search/refine";
import type { Rows } from "../../data/rows";
import { search, type SearchData } from "../../search/search";
import { sampleRows } from "../../data/summary";

/** How much wider than the noise across the faces a cloud may be. */
const LEEWAY = 1.5;

function hasMovingVertices(problem: Problem, rows: Rows): boolean {
  return (
    isFaceted(problem) && !rows.source.limits && problem.constraints.some((g) => g.hasUnknowns)
  );
}

/** Whether the vertices at `t` leave only the noise that the faces at `rival` show. */
export async function liesAtVertices(
  problem: Problem,
  { rows, cutoff }: { readonly rows: Rows; readonly cutoff: number },
  { t, rival = t }: { readonly t: Vector; readonly rival?: Vector },
  task: Task,
): Promise<boolean> {
  if (!hasMovingVertices(problem, rows)) return false;
  const sample = sampleRows(rows, 500, new Random(0, "vertices"));
  const lossAt = async (at: Vector, vertices: boolean): Promise<number> =>
    (await new FaceLoss(problem, sample, { tolerance: 0, cutoff, vertices }, task).evaluate(at))
      ?.loss ?? NaN;
  const variance = (await lossAt(rival, false)) / freeDirections(problem, rows);
  return (await lossAt(t, true)) <= LEEWAY * rows.dimension * rows.coverage * variance + 1e-12;
}

/** Positions whose vertices explain the rows as well as the faces at `rival` do, if any are found. */
export async function startAtVertices(
  problem: Problem,
  data: SearchData & { readonly cutoff: number },
  rival: Vector,
  random: Random,
  task: Task,
): Promise<Vector | undefined> {
  if (!hasMovingVertices(problem, data.rows)) return undefined;
  const options = { tolerance: 0, cutoff: Infinity, vertices: true };
  const loss = new FaceLoss(problem, data.summary, options, task);
  const near = await descendFrom(loss, problem.space, rival, { iterations: 20, tolerance: 1e-4 });
  if (near && (await liesAtVertices(problem, data, { t: near.t, rival }, task))) return near.t;
  if (jumps(problem)) return undefined;
  for (const { t } of await search(problem, { ...data, vertices: true }, random, task.quiet())) {
    if (await liesAtVertices(problem, data, { t, rival }, task)) return t;
  }
  return undefined;
}
