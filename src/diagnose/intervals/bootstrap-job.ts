/** One worker's share of the bootstrap's replicates. */
import { Panel } from "../../estimate/data/panel";
import type { FitResult } from "../../estimate/result";
import { refine } from "../../estimate/search/refine";
import type { Job } from "../../support/pool";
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
import { momentsAmongPeople } from "../people/preferences";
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
  const projection = await projectRows(
    fitted.response,
    rows,
    lossOn(fitted, rows, task),
    positions,
  );
  const refitted = { ...fitted, rows, positions, projection };
  const { mean, sd } = rows.source.circumstances
    ? momentsAmongPeople(refitted)
    : await preferencesOf(refitted, {}, task);
  return {
    unknowns: estimateOf(refitted),
    mean: Object.values(mean),
    sd: Object.values(sd),
    converged: true,
  };
}

/** With fewer people than this, resampling them shows next to nothing. */
export const FEWEST_PEOPLE = 10;

export function resamplesWithinPeople(rows: Panel): boolean {
  return rows.peopleCount < Math.min(FEWEST_PEOPLE, rows.count);
}

/** Draws whole people, each draw as a new person. A few people stay, and their rows are drawn. */
function resampled(rows: Panel, random: Random): Panel {
  const people = rows.source.circumstances?.people;
  if (!people) return rows.subset(range(rows.count).map(() => random.integer(rows.count)));
  const drawn = range(people.count).map((person) => {
    if (!resamplesWithinPeople(rows))
      return Array.from(people.rowsOf(random.integer(people.count)));
    const own = people.rowsOf(person);
    return Array.from(own, () => own[random.integer(own.length)]);
  });
  const persons = drawn.flatMap((own, person) => own.map(() => person));
  return rows.subset(drawn.flat(), undefined, persons);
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
    const drawn = resampled(rows, random);
    const { positions, status } = (await refine(response, drawn, fitted.positions, options, task))
      .end;
    const converged = status !== "iteration-limit";
    outcomes.push({ ...(await summaryAt(fitted, drawn, positions, task)), converged });
    await task.pause();
  }
  return outcomes;
}

export const replicateJob: Job<Batch, Replicate[]> = {
  module: "diagnose/intervals/bootstrap-job",
  run: runReplicates,
};
