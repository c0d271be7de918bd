/** One worker's share of the bootstrap's replicates. */
import { Panel } from "../../estimate/data/panel";
import { LIKELIHOOD } from "../../estimate/likelihood/settings";
import type { FitResult, Moments } from "../../estimate/result";
import { resamplerAt } from "../../estimate/likelihood/resample";
import { drawRows } from "../../estimate/likelihood/start";
import { refine } from "../../estimate/search/refine";
import { type Job, runAll, threadsFor, usingPool } from "../../support/pool";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { range, type Vector } from "../../support/vector";
import {
  asEstimated,
  estimateOf,
  type Fitted,
  lossOn,
  meanDistance,
  projectRows,
  reopen,
} from "../fitted";
import { describeNoise, likelihoodOf, refitted } from "../likelihood";
import { momentsAmongPeople } from "../people/preferences";
import { WeightMoments } from "../preferences/moments";
import { preferencesOf } from "../preferences/preferences";

export interface Replicate {
  readonly unknowns: Vector;
  readonly mean: Vector;
  readonly sd: Vector;
  readonly converged: boolean;
}

function replicateOf(unknowns: Vector, { mean, sd }: Moments): Replicate {
  return { unknowns, mean: Object.values(mean), sd: Object.values(sd), converged: true };
}

/** The unknowns and the preferences' moments, with the unknowns at `positions`. */
export async function summaryAt(
  fitted: Fitted,
  rows: Fitted["rows"],
  positions: Vector,
  task: Task,
): Promise<Replicate> {
  const projection = await projectRows(
    fitted.response,
    rows,
    lossOn(fitted, rows, task),
    positions,
  );
  const moved = { ...fitted, rows, positions, projection };
  const moments = rows.source.circumstances
    ? await momentsAmongPeople(moved, task)
    : await preferencesOf(moved, { momentsOnly: true }, task);
  return replicateOf(estimateOf(moved), moments);
}

/** With fewer people than this, resampling them shows next to nothing. */
export const FEWEST_PEOPLE = 10;

export function resamplesWithinPeople(rows: Panel): boolean {
  return rows.peopleCount < Math.min(FEWEST_PEOPLE, rows.count);
}

interface Resample {
  readonly rows: Panel;
  /** For each drawn person, their place among the fit's people. */
  readonly origins: readonly number[];
}

/** Draws whole people, each draw as a new person. A few people stay, and their rows are drawn. */
function resampled(rows: Panel, random: Random, count = rows.peopleCount): Resample {
  const people = rows.source.circumstances?.people;
  const within = resamplesWithinPeople(rows);
  const origins = within
    ? range(rows.peopleCount)
    : range(count).map(() => random.integer(rows.peopleCount));
  if (!people) return { rows: rows.subset(origins), origins };
  const drawn = origins.map((person) => {
    const own = people.rowsOf(person);
    return Array.from(own, (row) => (within ? own[random.integer(own.length)] : row));
  });
  const persons = drawn.flatMap((own, person) => own.map(() => person));
  return { rows: rows.subset(drawn.flat(), undefined, persons), origins };
}

export interface Batch {
  readonly result: FitResult;
  readonly seed: number;
  readonly replicates: readonly number[];
  /** How many people each one draws. By default, as many as there are. */
  readonly people?: number;
}

export interface Refit extends Resample {
  readonly fitted: Fitted;
  readonly positions: Vector;
  readonly converged: boolean;
  /** The weights', if the refit came by them. */
  readonly moments?: Moments;
}

type Refitted = Omit<Refit, keyof Resample>;

/** Where each row is a solve of its own, refits try the estimate's support first. */
async function onOwnSupport(
  fitted: Fitted,
  task: Task,
): Promise<((origins: readonly number[]) => Promise<Refitted | undefined>) | undefined> {
  const { model, noise, rows } = fitted;
  if (!noise || model.inputNames.length === 0 || resamplesWithinPeople(rows)) return undefined;
  const indices = drawRows(fitted, LIKELIHOOD.mostRows);
  const { sample, likelihood, state } = likelihoodOf(fitted, indices, task);
  const [resampler, places] = [await resamplerAt(likelihood, state, task), sample.places()];
  return async (origins) => {
    const found = await resampler?.(origins.flatMap((person) => places.get(person) ?? []));
    if (!found) return undefined;
    const moments = new WeightMoments(model.objectives.length);
    for (const { weights, count } of found.atoms) moments.add(weights, count);
    return {
      fitted: { ...fitted, noise: describeNoise(fitted, found.noise) },
      positions: found.positions,
      converged: true,
      moments: moments.named(model.objectiveNames),
    };
  };
}

/** The form of the noise stays, and its sizes are fitted again. */
async function byLikelihood(fitted: Fitted, rows: Panel, task: Task): Promise<Refitted> {
  const { response, positions } = fitted;
  const projection = await projectRows(response, rows, lossOn(fitted, rows, task), positions);
  const found = await refitted({ ...fitted, rows, projection }, LIKELIHOOD.mostRows, task);
  if (!found) return { fitted, positions, converged: false };
  const { next, converged } = found.maximum;
  const noise = describeNoise(fitted, next.noise);
  return { fitted: { ...fitted, noise }, positions: next.positions, converged };
}

/** What `summarize` makes of each replicate's rows and unknowns. */
export async function overRefits<T>(
  { result, seed, replicates, people }: Batch,
  summarize: (refit: Refit) => Promise<T>,
  task: Task,
): Promise<T[]> {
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
  const byDistance = async (drawn: Panel): Promise<Refitted> => {
    const { end } = await refine(response, drawn, fitted.positions, options, task);
    return { fitted, positions: end.positions, converged: end.status !== "iteration-limit" };
  };
  const shortcut = await onOwnSupport(fitted, task);
  const outcomes: T[] = [];
  for (const replicate of replicates) {
    const random = new Random(seed, "bootstrap", replicate);
    const { rows: drawn, origins } = resampled(rows, random, people);
    const refit =
      (await shortcut?.(origins)) ??
      (await (fitted.noise ? byLikelihood(fitted, drawn, task) : byDistance(drawn)));
    outcomes.push(await summarize({ ...refit, rows: drawn, origins }));
    await task.pause();
  }
  return outcomes;
}

export function runReplicates(batch: Batch, task: Task): Promise<Replicate[]> {
  const summarize = async (refit: Refit): Promise<Replicate> => {
    const { fitted, rows, positions, converged, moments } = refit;
    const { personal, space } = fitted.model;
    if (moments && personal.length === 0) return replicateOf(space.values(positions), moments);
    return { ...(await summaryAt(fitted, rows, positions, task)), converged };
  };
  return overRefits(batch, summarize, task);
}

/** Replicates that a worker takes at a time. */
const BATCH = 10;

/** Shares out so many replicates among the workers. The outcome does not depend on their number. */
export async function runBatches<T>(
  job: Job<Batch, T[]>,
  common: Omit<Batch, "replicates">,
  { replicates, workers }: Record<"replicates" | "workers", number>,
  task: Task,
): Promise<T[]> {
  const batches = range(Math.ceil(replicates / BATCH)).map((b) => ({
    ...common,
    replicates: range(Math.min(BATCH, replicates - b * BATCH)).map((i) => b * BATCH + i),
  }));
  let done = 0;
  const onDone = (): void => task.report("refitting", ++done / batches.length);
  const threads = threadsFor(Math.min(workers, batches.length));
  return (await usingPool(threads, task, (pool) => runAll(pool, job, batches, onDone))).flat();
}

export const replicateJob: Job<Batch, Replicate[]> = {
  module: "diagnose/intervals/bootstrap-job",
  run: runReplicates,
};
