/** The spread of the weights where rows have their own circumstances. Each person counts once. */
import type { GroupPreferences, Moments, Preferences, SupportPoint } from "../../estimate/result";
import { RowSolver } from "../../forward/row-solver";
import { evenWeights } from "../../forward/weights";
import { labelled } from "../../model/spec";
import { assign } from "../../nearest/assign";
import { pointsOf } from "../../nearest/points";
import { evenIndices, mean } from "../../support/statistics";
import type { Task } from "../../support/task";
import { sum, type Vector, zeros } from "../../support/vector";
import { counts, estimateOf, type Fitted } from "../fitted";
import { areMostlyKnown } from "../preferences/known";
import { WeightMoments } from "../preferences/moments";
import { membersByGroup, type PreferenceOptions, UNINFORMATIVE } from "../preferences/preferences";
import { Inspection } from "./inspect";
import { PeopleMixture } from "./mixture";
import { posteriorFinder } from "./posterior";

/** The support's size for two objectives and for more. */
const SUPPORT = { curve: 40, surface: 300 };
/** So many people's posteriors show whether the rows say anything of weights. */
const WITNESSES = 30;
/** So many people are assigned to the support at a time. */
const CHUNK_PEOPLE = 50_000;

/** The first row of each of these people, unless all their rows were set aside or have nothing to show. */
function countedPeople(fitted: Fitted, members?: readonly number[]): Int32Array {
  const { people } = fitted.rows.circumstances;
  const isCounted = (row: number): boolean => counts(fitted, row);
  const firstRows = new Int32Array(members?.length ?? people.count);
  let count = 0;
  for (let i = 0; i < firstRows.length; i++) {
    const own = people.rowsOf(members?.[i] ?? i);
    if (own.some(isCounted)) firstRows[count++] = own[0];
  }
  return firstRows.subarray(0, count);
}

function weightsAt({ projection }: Fitted, row: number): Vector {
  return projection.weights.map((column) => column[row]);
}

function momentsOf(fitted: Fitted, firstRows: Int32Array): WeightMoments {
  const moments = new WeightMoments(fitted.model.objectives.length);
  for (const row of firstRows) moments.add(weightsAt(fitted, row), 1);
  return moments;
}

export async function momentsAmongPeople(fitted: Fitted, task: Task): Promise<Moments> {
  const { objectiveNames } = fitted.model;
  const mixture = await PeopleMixture.of(fitted, undefined, task);
  if (mixture) return mixture.momentsAt(mixture.masses).named(objectiveNames);
  return momentsOf(fitted, countedPeople(fitted)).named(objectiveNames);
}

/** The variance that one person's rows leave in their weights, on average. */
async function usualDoubt(fitted: Fitted, task: Task): Promise<number> {
  const posteriorOf = posteriorFinder(fitted, task);
  const variances: Vector = [];
  for (const index of evenIndices(fitted.rows.peopleCount, WITNESSES))
    variances.push(sum((await posteriorOf(index)).variance));
  return mean(variances);
}

async function areInformative(fitted: Fitted, task: Task): Promise<boolean> {
  const p = fitted.model.objectives.length;
  if (p === 1 || areMostlyKnown(fitted)) return true;
  return (await usualDoubt(fitted, task)) < (UNINFORMATIVE * (p - 1)) / (p * (p + 1));
}

/** Whether noise adds more to the variance of people's own weights than its standard error. */
export async function areWeightsBlurred(fitted: Fitted, task: Task): Promise<boolean> {
  const everyone = countedPeople(fitted);
  const variance = sum(momentsOf(fitted, everyone).variance);
  return (await usualDoubt(fitted, task)) > variance / Math.sqrt(2 * everyone.length);
}

async function groupsOf(
  fitted: Fitted,
  labels: readonly string[],
  mixture: PeopleMixture | undefined,
  task: Task,
): Promise<GroupPreferences[]> {
  const { objectiveNames } = fitted.model;
  const { people } = fitted.rows.circumstances;
  const groups: GroupPreferences[] = [];
  for (const [group, members] of membersByGroup(people.pick(labels))) {
    const counted = countedPeople(fitted, members);
    const moments = momentsOf(fitted, counted);
    const errors = moments.variance.map((variance) => Math.sqrt(variance / (counted.length - 1)));
    groups.push({
      group,
      rows: sum(members.map((person) => people.rowsOf(person).length)),
      people: members.length,
      ...((await mixture?.momentsAmong(members, task)) ?? moments).named(objectiveNames),
      // One person shows no spread, and a weight can be off by half at the most.
      standardError: labelled(
        objectiveNames,
        errors.map((error) => (counted.length > 1 ? error : 0.5)),
      ),
    });
  }
  return groups;
}

export async function preferencesAmongPeople(
  fitted: Fitted,
  { grid, labels, found }: Omit<PreferenceOptions, "grid"> & { readonly grid?: readonly Vector[] },
  task: Task,
): Promise<Preferences> {
  const { model, inputs, unit } = fitted;
  const p = model.objectives.length;
  const mixture = p > 1 ? await PeopleMixture.of(fitted, found, task) : undefined;
  const own = mixture?.atoms.map(({ weights }) => weights);
  const atoms = grid ?? own ?? evenWeights(p, p === 2 ? SUPPORT.curve : SUPPORT.surface);
  const everyone = countedPeople(fitted);
  const addShares = async (
    shares: Vector,
    points: readonly Vector[],
    given?: Vector,
  ): Promise<Vector> => {
    const { index } = await assign(pointsOf(points), pointsOf(atoms), task);
    index.forEach((k, i) => (shares[k] += given?.[i] ?? 1 / everyone.length));
    return shares;
  };
  const nearest = zeros(atoms.length);
  for (let from = 0; from < everyone.length; from += CHUNK_PEOPLE) {
    const chunk = everyone.subarray(from, from + CHUNK_PEOPLE);
    await addShares(
      nearest,
      Array.from(chunk, (row) => weightsAt(fitted, row)),
    );
  }
  const masses =
    own && mixture ? await addShares(zeros(atoms.length), own, mixture.masses) : nearest;
  const [solver, theta] = [new RowSolver(model), estimateOf(fitted)];
  const support: SupportPoint[] = [];
  for (const [k, weights] of atoms.entries()) {
    const x = solver.decide(theta, inputs, weights);
    const decision = model.observed.map((j) => x?.[j] ?? NaN);
    support.push({ weights, decision, mass: masses[k], nearest: nearest[k] });
    await task.pause();
  }
  const moments = momentsOf(fitted, everyone).named(model.objectiveNames);
  return {
    ...(mixture?.momentsAt(mixture.masses).named(model.objectiveNames) ?? moments),
    informative: await areInformative(fitted, task),
    method: mixture ? "mixture" : "nearest",
    noise: Math.sqrt(new Inspection(fitted, task).variance) * unit,
    support,
    nearest: moments,
    ...(labels && { groups: await groupsOf(fitted, labels, mixture, task) }),
  };
}
