/** Other fits that the data allow. They do not depend on the scenario, so a result keeps them. */
import { asEstimated, type Fitted, meanDistance, meanDistanceOf } from "../../diagnose/fitted";
import { profilesOf } from "../../diagnose/identify/profile";
import { beyondResampling } from "../../diagnose/intervals/bootstrap";
import { resamplesWithinPeople, runBatches } from "../../diagnose/intervals/bootstrap-job";
import type { Panel } from "../../estimate/data/panel";
import type { FitResult } from "../../estimate/result";
import { freeDirections } from "../../estimate/search/refine";
import { Random } from "../../support/random";
import { evenIndices } from "../../support/statistics";
import type { Task } from "../../support/task";
import { between, type Vector } from "../../support/vector";
import { type Crowd, crowdOfPeople, rowsOfPerson } from "../crowd/crowd";
import { EFFORT } from "../settings";
import { type Alternative, crowdOfRefit, refitJob, refitted } from "./refit-job";

export interface Alternatives {
  readonly refits: readonly Alternative[];
  /** How many people each refit drew, and how many independent draws the data amount to. */
  readonly drawn: number;
  readonly independent: number;
  /** At the ends of each undetermined unknown's range, to be compared with `centre`. */
  readonly ends: readonly (Alternative & { readonly unknown: number })[];
  readonly centre: Crowd;
}

export type Resampling = Readonly<Record<"replicates" | "seed" | "workers", number>>;

const kept = new WeakMap<FitResult, { key: string; alternatives: Alternatives }>();

async function endsOf(
  result: FitResult,
  opened: Fitted,
  drawn: number,
  task: Task,
): Promise<Pick<Alternatives, "ends" | "centre">> {
  const fitted = await asEstimated(opened, task);
  const { profiles } = await profilesOf(fitted, task);
  const loose = beyondResampling(fitted, result, profiles)
    .flatMap((unknown) => profiles[unknown].ends.map((positions) => ({ unknown, positions })))
    .slice(0, EFFORT.ends);
  if (loose.length === 0) return { ends: [], centre: [] };
  const people = evenIndices(fitted.rows.peopleCount, drawn);
  const rows = fitted.rows.subset(people.flatMap((person) => rowsOfPerson(fitted, person)));
  const crowdAt = async (positions: Vector): Promise<Crowd> =>
    crowdOfRefit(result, await refitted(fitted, rows, positions, task), people, task);
  const ends = [];
  for (const end of loose) ends.push({ ...end, crowd: await crowdAt(end.positions) });
  return { ends, centre: await crowdAt(fitted.positions) };
}

export async function alternativesOf(
  result: FitResult,
  fitted: Fitted,
  { replicates, seed, workers }: Resampling,
  task: Task,
): Promise<Alternatives> {
  const key = `${replicates}/${seed}`;
  const known = kept.get(result);
  if (known?.key === key) return known.alternatives;
  const { count, peopleCount } = fitted.rows;
  const affordable = Math.round((EFFORT.refit.rows * peopleCount) / count);
  const drawn = Math.min(Math.max(affordable, EFFORT.refit.leastPeople), peopleCount);
  const batch = { result, seed, people: drawn };
  const alternatives = {
    refits: await runBatches(refitJob, batch, { replicates, workers }, task.part(0, 0.7)),
    drawn,
    independent: resamplesWithinPeople(fitted.rows) ? count : peopleCount,
    ...(await endsOf(result, fitted, drawn, task.part(0.7, 1))),
  };
  kept.set(result, { key, alternatives });
  return alternatives;
}

/** One of the fit's people, fitted to `rows` with the unknowns at `positions`. */
async function personAt(
  fitted: Fitted,
  person: number,
  { rows, positions }: { readonly rows?: Panel; readonly positions: Vector },
  task: Task,
): Promise<Crowd> {
  const own = rows ?? fitted.rows.subset(rowsOfPerson(fitted, person));
  const [member] = await crowdOfPeople(await refitted(fitted, own, positions, task), [0], task);
  return [{ ...member, person }];
}

/** For one person: each refit's unknowns, and their own rows with fresh noise added. */
export async function alternativesOfPerson(
  fitted: Fitted,
  person: number,
  everybody: Alternatives,
  seed: number,
  task: Task,
): Promise<Alternatives> {
  const { problem, rows } = fitted;
  const indices = rowsOfPerson(fitted, person);
  const own = rows.subset(indices);
  // Some people are noisier than the rest. Few rows cannot show that anybody is less so.
  const loss = Math.max(meanDistance(fitted), meanDistanceOf(fitted, Int32Array.from(indices)));
  const noise = Math.sqrt(loss / freeDirections(problem, rows));
  const random = new Random(seed, "person", person);
  const scale = Math.sqrt(everybody.drawn / rows.peopleCount);
  const [refits, ends]: [Alternative[], Alternatives["ends"][number][]] = [[], []];
  for (const refit of everybody.refits) {
    const positions = between(fitted.positions, refit.positions, scale);
    const points = indices.map((row) => rows.point(row).map((y) => random.normal(y, noise)));
    const crowd = await personAt(fitted, person, { rows: own.withPoints(points), positions }, task);
    refits.push({ positions, crowd });
  }
  for (const end of everybody.ends)
    ends.push({ ...end, crowd: await personAt(fitted, person, end, task) });
  const centre = await personAt(fitted, person, { positions: fitted.positions }, task);
  return { ...everybody, refits, drawn: 1, ends, centre };
}
