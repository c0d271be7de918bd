/** The last descent on very many rows, where each pass over them costs more than the rest of a fit. */
import type { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import type { Panel } from "../data/panel";
import { type Response, toleranceFor } from "../response";
import { unseenStep } from "./descent";
import { oneStandardError, refine, type Refinement, type RefineOptions } from "./refine";

const MANY_ROWS = {
  /** From about so many, the passes over the rows take half of a fit's time. */
  least: 100_000,
  /** Their share of the progress ends here, or the search would seem to crawl and spoil the forecast. */
  mostShare: 0.9,
  /** Within so many standard errors the loss is a parabola, and a step needs no further pass. */
  parabolic: 1,
} as const;

/** A guess at the share of a fit's time that goes to passes over all rows. It only spaces the progress. */
export function shareOfPasses({ count }: Panel): number {
  return Math.min(count / (count + MANY_ROWS.least), MANY_ROWS.mostShare);
}

/** Like `refine`, with one pass less if the rows are many. `sample` stands for them all. */
export async function refineOnAll(
  response: Response,
  { rows, sample }: Record<"rows" | "sample", Panel>,
  start: Vector,
  options: RefineOptions,
  task: Task,
): Promise<Refinement> {
  const { problem, stepwise } = response;
  // Without a pass, nothing vouches that every row's own problem has a solution.
  if (rows.count < MANY_ROWS.least || stepwise.length > 0 || rows.source.circumstances)
    return refine(response, rows, start, options, task);
  const rough = { ...options, precision: MANY_ROWS.parabolic };
  const { end, loss } = await refine(response, rows, start, rough, task);
  if (end.status !== "converged") return { end, loss };
  const next = unseenStep(problem.space, end);
  const slack = MANY_ROWS.parabolic ** 2 * problem.space.size * oneStandardError(problem, rows);
  const isShort = next.loss >= (1 - slack) * end.loss;
  // The sample would show a step that crosses a kink, or leaves the model without a solution.
  const tolerance = toleranceFor(problem, end.loss);
  const witness = response.distance(sample, { ...options, tolerance }, task);
  const before = await witness.evaluate(end.positions);
  const after = await witness.evaluate(next.positions);
  const sampleSlack = (slack * rows.count) / sample.count;
  const isHarmless = before && after && after.loss <= (1 + sampleSlack) * before.loss;
  if (!isShort || !isHarmless) return refine(response, rows, end.positions, options, task);
  options.onStep?.(next);
  return { end: { ...next, status: end.status }, loss };
}
