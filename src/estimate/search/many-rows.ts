/** The last descent on very many rows, where each pass over them costs more than the rest of a fit. */
import type { Random } from "../../support/random";
import type { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import type { Panel } from "../data/panel";
import { sampleRows } from "../data/summary";
import type { Response } from "../response";
import { unseenStep } from "./descent";
import { oneStandardError, refine, type Refinement, type RefineOptions } from "./refine";

const MANY_ROWS = {
  /** Rows are many from so many times the finalists' sample. */
  least: 100,
  /** The descent starts on this share of them, to this precision in that sample's standard errors. */
  share: 0.03,
  precision: 0.1,
  /** Within so many standard errors the loss is a parabola, and a step needs no further pass. */
  parabolic: 1,
} as const;

/** Like `refine`, in fewer passes if the rows are many. */
export async function refineOnAll(
  response: Response,
  rows: Panel,
  start: Vector,
  options: RefineOptions & { readonly random: Random },
  task: Task,
): Promise<Refinement> {
  const { problem, sampleSizes, stepwise } = response;
  if (rows.count < MANY_ROWS.least * sampleSizes.finalists || stepwise.length > 0)
    return refine(response, rows, start, options, task);
  const sample = sampleRows(rows, Math.ceil(MANY_ROWS.share * rows.count), options.random);
  // The sample weighs as much as all rows, so its own standard error is this many of theirs.
  const widening = Math.sqrt(rows.count / sample.count);
  const early = {
    ...options,
    precision: MANY_ROWS.precision * widening,
    final: false,
    onStep: undefined,
  };
  const near = await refine(response, sample, start, early, task);
  // A sample cannot vouch that every row's own problem has a solution.
  if (rows.source.circumstances) return refine(response, rows, near.end.positions, options, task);
  const late = { ...options, precision: MANY_ROWS.parabolic };
  const { end, loss } = await refine(response, rows, near.end.positions, late, task);
  if (end.status !== "converged") return { end, loss };
  const next = unseenStep(problem.space, end);
  const slack = MANY_ROWS.parabolic ** 2 * problem.space.size * oneStandardError(problem, rows);
  const isShort = next.loss >= (1 - slack) * end.loss;
  const before = await near.loss.evaluate(end.positions);
  const after = await near.loss.evaluate(next.positions);
  const isHarmless = before && after && after.loss <= (1 + slack * widening ** 2) * before.loss;
  if (!isShort || !isHarmless) return refine(response, rows, end.positions, options, task);
  options.onStep?.(next);
  return { end: { ...next, status: end.status }, loss };
}
