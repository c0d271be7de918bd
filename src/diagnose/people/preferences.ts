/** The spread of the weights where rows have their own circumstances. Each person counts once. */
import type { GroupPreferences, Moments, Preferences, SupportPoint } from "../../estimate/result";
import { RowSolver } from "../../forward/row-solver";
import { evenWeights } from "../../forward/weights";
import { labelled } from "../../model/spec";
import { assign } from "../../nearest/assign";
import { pointsOf } from "../../nearest/points";
import { evenIndices, mean } from "../../support/statistics";
import type { Task } from "../../support/task";
import { range, sum, type Vector, zeros } from "../../support/vector";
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

/** Each person's weights, unless all their rows were set aside or have nothing to show. */
function weightsByPerson(fitted: Fitted): (Vector | undefined)[] {
  const { rows, projection } = fitted;
  const { people } = rows.circumstances;
  return range(people.count).map((person) =>
    people.rowsOf(person).some((row) => counts(fitted, row))
      ? projection.weights.map((column) => column[people.firstRow(person)])
      : undefined,
  );
}

function momentsOf(everyone: readonly Vector[], p: number): WeightMoments {
  const moments = new WeightMoments(p);
  for (const weights of everyone) moments.add(weights, 1);
  return moments;
}

export async function momentsAmongPeople(fitted: Fitted, task: Task): Promise<Moments> {
  const { objectiveNames } = fitted.model;
  const mixture = await PeopleMixture.of(fitted, undefined, task);
  if (mixture) return mixture.momentsAt(mixture.masses).named(objectiveNames);
  const everyone = weightsByPerson(fitted).filter((weights) => weights !== undefined);
  return momentsOf(everyone, objectiveNames.length).named(objectiveNames);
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
  const everyone = weightsByPerson(fitted).filter((weights) => weights !== undefined);
  const variance = sum(momentsOf(everyone, fitted.model.objectives.length).variance);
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
  const weights = weightsByPerson(fitted);
  const groups: GroupPreferences[] = [];
  for (const [group, members] of membersByGroup(people.pick(labels))) {
    const counted = members.map((person) => weights[person]).filter((own) => own !== undefined);
    const moments = momentsOf(counted, objectiveNames.length);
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
  const everyone = weightsByPerson(fitted).filter((weights) => weights !== undefined);
  const sharesOf = async (points: readonly Vector[], given?: Vector): Promise<Vector> => {
    const shares = zeros(atoms.length);
    const { index } = await assign(pointsOf(points), pointsOf(atoms), task);
    index.forEach((k, i) => (shares[k] += given?.[i] ?? 1 / points.length));
    return shares;
  };
  const nearest = await sharesOf(everyone);
  const masses = own && mixture ? await sharesOf(own, mixture.masses) : nearest;
  const [solver, theta] = [new RowSolver(model), estimateOf(fitted)];
  const support: SupportPoint[] = [];
  for (const [k, weights] of atoms.entries()) {
    const x = solver.decide(theta, inputs, weights);
    const decision = model.observed.map((j) => x?.[j] ?? NaN);
    support.push({ weights, decision, mass: masses[k], nearest: nearest[k] });
    await task.pause();
  }
  const moments = momentsOf(everyone, p).named(model.objectiveNames);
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
