/** The default method: search on a summary, descend on all rows, break ties. See docs/methods.md. */
import { Random } from "../../../support/random";
import { quantile } from "../../../support/statistics";
import type { Task } from "../../../support/task";
import { minBy, type Vector } from "../../../support/vector";
import type { Panel } from "../../data/panel";
import { sampleRows, withoutIsolated } from "../../data/summary";
import type { Evaluation } from "../../losses/criterion";
import type { Settings } from "../../options";
import { type Response, toleranceFor } from "../../response";
import { descendFrom } from "../../search/descent";
import { refineOnAll, shareOfPasses } from "../../search/many-rows";
import { freeDirections, oneStandardError, refine, traitsPerRow } from "../../search/refine";
import type { Setup } from "../../setup";
import { type Estimate, Trace } from "../method";
import { startAtVertices } from "./vertices";

/** In standard errors. Where nothing is fitted to each person, the loss is exact and allows more. */
const PRECISION = { finalists: 0.3, final: 0.03, exact: 0.001 };

/**
 * Narrows Tukey's cutoff step by step, so that good rows which a rough estimate still misses are
 * drawn in before they could be written off. It ends at 4.7 standard deviations for one direction.
 */
async function narrowCutoff(
  response: Response,
  rows: Panel,
  start: Evaluation,
  task: Task,
): Promise<{ at: Evaluation; cutoff: number }> {
  const { problem } = response;
  let at = start;
  for (let cutoff = 1, settled = 0; ;) {
    const distances: Vector = [];
    const options = { tolerance: toleranceFor(problem, at.loss), cutoff };
    await response.distance(rows, options, task).fitRows(at.positions, (_, d) => distances.push(d));
    const least = Math.max(
      (3 + 4 / freeDirections(problem, rows)) * Math.sqrt(quantile(distances, 0.5)),
      1e-5,
    );
    cutoff = Math.max(cutoff / 3, least);
    if (cutoff === least && settled++ === 2) return { at, cutoff };
    const loss = response.distance(rows, { ...options, cutoff }, task);
    at =
      (await descendFrom(loss, problem.space, at.positions, {
        iterations: 10,
        tolerance: 1e-5,
        damping: 1e-6,
      })) ?? at;
  }
}

/** `known` are values of the unknowns that compete with what the search finds. */
export async function fitAuto(
  setup: Setup,
  settings: Settings,
  task: Task,
  known?: Vector,
): Promise<Estimate> {
  const { problem, response, rows } = setup;
  const { iterations, robust } = settings;
  const random = new Random(settings.seed, "auto");
  const trace = new Trace(setup);
  const trusted = robust ? withoutIsolated(rows, random) : rows;
  const summary = await response.summarize(trusted, random, task);
  const start = known && problem.space.project(problem.space.positions(known));
  const data = { rows: trusted, summary, start };
  const early = task.part(0, 1 - shareOfPasses(rows));
  const { candidates, confirmed } = await response.search(data, random, early.part(0, 0.6));
  if (candidates.length === 0) throw response.whyUnsolvable(rows, problem.space.centre);
  trace.add("search", candidates[0]);

  // Centroids hide the noise, so the finalists are judged on real rows, and the winner gets all.
  early.report("comparing", 0.6);
  const sample = sampleRows(trusted, response.sampleSizes.finalists, random);
  const finalists: Evaluation[] = [];
  const started = performance.now();
  for (const { positions, loss } of candidates) {
    const options = {
      cutoff: Infinity,
      iterations: 20,
      expected: 10 * loss,
      precision: PRECISION.finalists,
    };
    finalists.push((await refine(response, sample, positions, options, task)).end);
  }
  const perRow = (performance.now() - started) / 1000 / candidates.length / sample.count;
  let at = minBy(finalists, ({ loss }) => loss);
  trace.add("sample", at);
  let cutoff = Infinity;
  if (robust)
    ({ at, cutoff } = await narrowCutoff(response, sampleRows(rows, 20_000, random), at, task));

  const atVertices = await startAtVertices(
    response,
    { rows: trusted, summary, cutoff },
    at.positions,
    random,
    task,
  );
  const vertices = atVertices !== undefined;

  const onStep = (step: Evaluation): void => trace.add("all rows", step);
  const precision = PRECISION[traitsPerRow(problem, rows) > 0 ? "final" : "exact"];
  const options = {
    cutoff,
    vertices,
    iterations,
    expected: at.loss,
    precision,
    onStep,
    final: true,
  };
  const from = atVertices ?? at.positions;
  const { end, loss } = await task
    .part(0.7 * (1 - shareOfPasses(rows)), 1)
    .byClock("fitting all rows", perRow * rows.count, () =>
      refineOnAll(response, { rows, sample }, from, options, task),
    );
  const budget = 0.1 * oneStandardError(problem, rows) * end.loss + 1e-13;
  const tightest = await response.breakTies(end, { rows, summary, loss, budget }, task);
  if (tightest !== end) trace.add("tightest tie", tightest);
  const found = {
    positions: tightest.positions,
    status: end.status,
    trace: trace.steps,
    cutoff,
    unconfirmed: !confirmed,
    obstacle: end.blockedAt && response.whyUnsolvable(rows, end.blockedAt).message,
  };
  return vertices
    ? { ...found, loss: response.distance(rows, { tolerance: 0, cutoff }, task) }
    : { ...found, loss, evaluated: { loss, evaluations: [...new Set([end, tightest])] } };
}
