/** The default method: search on a summary, descend on all rows, break ties. See docs/methods.md. */
import type { Problem } from "../../../forward/problem";
import { Random } from "../../../support/random";
import { quantile } from "../../../support/statistics";
import type { Task } from "../../../support/task";
import { minBy, type Vector } from "../../../support/vector";
import { descendFrom } from "../../search/descent";
import { distanceLoss, jumps, toleranceFor } from "../../losses/distance-loss";
import { FaceSearch } from "../../search/face-search";
import { Looseness } from "../../search/looseness";
import type { Evaluation } from "../../losses/loss";
import { type Estimator, Trace } from "../method";
import { freeDirections, oneStandardError, refine } from "../../search/refine";
import type { Rows } from "../../data/rows";
import { search } from "../../search/search";
import { whyUnsolvable } from "../../search/starts";
import { sampleRows, summarize, summarySize, withoutIsolated } from "../../data/summary";
import { tighten } from "../../search/tighten";
import { startAtVertices } from "./vertices";

/**
 * Narrows Tukey's cutoff step by step, so that good rows which a rough estimate still misses are
 * drawn in before they could be written off. It ends at 4.7 standard deviations for one direction.
 */
async function narrowCutoff(
  problem: Problem,
  rows: Rows,
  start: Evaluation,
  task: Task,
): Promise<{ at: Evaluation; cutoff: number }> {
  let at = start;
  for (let cutoff = 1, settled = 0; ;) {
    const distances: Vector = [];
    const options = { tolerance: toleranceFor(problem, at.loss), cutoff };
    await distanceLoss(problem, rows, options, task).evaluate(at.t, (_, d) => distances.push(d));
    const least = Math.max(
      (3 + 4 / freeDirections(problem, rows)) * Math.sqrt(quantile(distances, 0.5)),
      1e-5,
    );
    cutoff = Math.max(cutoff / 3, least);
    if (cutoff === least && settled++ === 2) return { at, cutoff };
    const loss = distanceLoss(problem, rows, { ...options, cutoff }, task);
    at =
      (await descendFrom(loss, problem.space, at.t, {
        iterations: 10,
        tolerance: 1e-5,
        damping: 1e-6,
      })) ?? at;
  }
}

export const fitAuto: Estimator = async (setup, settings, task) => {
  const { problem, rows } = setup;
  const { iterations, robust } = settings;
  const random = new Random(settings.seed, "auto");
  const trace = new Trace(setup);
  const trusted = robust ? withoutIsolated(rows, random) : rows;
  const summary = await summarize(
    trusted,
    jumps(problem) ? 200 : summarySize(problem),
    random,
    task,
  );
  const candidates: Evaluation[] = jumps(problem)
    ? await new FaceSearch(problem, summary, random, task.part(0, 0.6)).run()
    : await search(problem, { rows: trusted, summary }, random, task.part(0, 0.6));
  if (candidates.length === 0) throw whyUnsolvable(problem, problem.space.centre);
  trace.add("search", candidates[0]);

  // Centroids hide the noise, so the finalists are judged on real rows, and the winner gets all.
  task.report("comparing", 0.6);
  const quick = problem.objectives.length === 2 && !rows.source.limits;
  const sample = sampleRows(trusted, quick ? 1000 : 300, random);
  const finalists: Evaluation[] = [];
  for (const { t, loss } of candidates) {
    const options = { cutoff: Infinity, iterations: 20, expected: 10 * loss, precision: 0.3 };
    finalists.push((await refine(problem, sample, t, options, task)).end);
  }
  let at = minBy(finalists, ({ loss }) => loss);
  trace.add("sample", at);
  let cutoff = Infinity;
  if (robust)
    ({ at, cutoff } = await narrowCutoff(problem, sampleRows(rows, 20_000, random), at, task));

  const atVertices = await startAtVertices(
    problem,
    { rows: trusted, summary, cutoff },
    at.t,
    random,
    task,
  );
  const vertices = atVertices !== undefined;

  let steps = 0;
  const onStep = (step: Evaluation): void => {
    trace.add("all rows", step);
    task.report("fitting all rows", 1 - 0.3 * 0.7 ** steps++);
  };
  const options = { cutoff, vertices, iterations, expected: at.loss, precision: 0.1, onStep };
  const { end, loss } = await refine(problem, rows, atVertices ?? at.t, options, task);
  const budget = 0.1 * oneStandardError(problem, rows) * end.loss + 1e-13;
  const tightest = jumps(problem)
    ? end
    : await tighten(problem, loss, new Looseness(problem, summary, task), end, budget);
  if (tightest !== end) trace.add("tightest tie", tightest);
  const status = end.converged ? "converged" : "iteration-limit";
  if (vertices) {
    const toFaces = distanceLoss(problem, rows, { tolerance: 0, cutoff }, task);
    return { t: tightest.t, status, trace: trace.steps, loss: toFaces, cutoff };
  }
  const evaluations = [...new Set([end, tightest])];
  return { t: tightest.t, status, trace: trace.steps, loss, evaluations, cutoff };
};
