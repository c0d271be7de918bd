/**
 * A linear model gives nearly all weights a vertex, so its rows often form clouds around a few.
 * The distance to whole faces then rewards stretching each face over its cloud, which moves the
 * constraints outwards however many rows there are. The distance to the vertices has no such bias.
 */
import type { Problem } from "../../../forward/problem";
import { Random } from "../../../support/random";
import type { Task } from "../../../support/task";
import type { Vector } from "../../../support/vector";
import type { Panel } from "../../data/panel";
import { sampleRows } from "../../data/summary";
import { FaceLoss } from "../../losses/face-loss";
import type { Response, SearchData } from "../../response";
import { descendFrom } from "../../search/descent";
import { freeDirections } from "../../search/refine";

/** How much wider than the noise across the faces a cloud may be. */
const LEEWAY = 1.5;

function hasMovingVertices(problem: Problem, rows: Panel): boolean {
  const { limits, circumstances } = rows.source;
  return (
    problem.faceted && !limits && !circumstances && problem.constraints.some((g) => g.hasUnknowns)
  );
}

/** Whether the vertices at `positions` leave only the noise that the faces at `rival` show. */
export async function liesAtVertices(
  problem: Problem,
  { rows, cutoff }: { readonly rows: Panel; readonly cutoff: number },
  { positions, rival = positions }: { readonly positions: Vector; readonly rival?: Vector },
  task: Task,
): Promise<boolean> {
  if (!hasMovingVertices(problem, rows)) return false;
  const sample = sampleRows(rows, 500, new Random(0, "vertices"));
  const lossAt = async (at: Vector, vertices: boolean): Promise<number> =>
    (await new FaceLoss(problem, sample, { tolerance: 0, cutoff, vertices }, task).evaluate(at))
      ?.loss ?? NaN;
  const variance = (await lossAt(rival, false)) / freeDirections(problem, rows);
  return (
    (await lossAt(positions, true)) <= LEEWAY * rows.dimension * rows.coverage * variance + 1e-12
  );
}

/** Positions whose vertices explain the rows as well as the faces at `rival` do, if any are found. */
export async function startAtVertices(
  response: Response,
  data: SearchData & { readonly cutoff: number },
  rival: Vector,
  random: Random,
  task: Task,
): Promise<Vector | undefined> {
  const { problem } = response;
  if (!hasMovingVertices(problem, data.rows)) return undefined;
  const options = { tolerance: 0, cutoff: Infinity, vertices: true };
  const loss = new FaceLoss(problem, data.summary, options, task);
  const near = await descendFrom(loss, problem.space, rival, { iterations: 20, tolerance: 1e-4 });
  if (near && (await liesAtVertices(problem, data, { positions: near.positions, rival }, task)))
    return near.positions;
  if (response.stepwise.length > 0) return undefined;
  const { candidates } = await response.search({ ...data, vertices: true }, random, task.quiet());
  for (const { positions } of candidates) {
    if (await liesAtVertices(problem, data, { positions, rival }, task)) return positions;
  }
  return undefined;
}
