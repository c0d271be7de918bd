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
import { membersByGroup, UNINFORMATIVE } from "../preferences/preferences";
import { Inspection } from "./inspect";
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

export function momentsAmongPeople(fitted: Fitted): Moments {
  const { objectiveNames } = fitted.model;
  const everyone = weightsByPerson(fitted).filter((weights) => weights !== undefined);
  return momentsOf(everyone, objectiveNames.length).named(objectiveNames);
}

async function areInformative(fitted: Fitted, task: Task): Promise<boolean> {
  const p = fitted.model.objectives.length;
  if (p === 1 || areMostlyKnown(fitted)) return true;
  const posteriorOf = posteriorFinder(fitted, task);
  const variances: Vector = [];
  for (const index of evenIndices(fitted.rows.peopleCount, WITNESSES))
    variances.push(sum((await posteriorOf(index)).variance));
  return mean(variances) < (UNINFORMATIVE * (p - 1)) / (p * (p + 1));
}

function groupsOf(fitted: Fitted, labels: readonly string[]): GroupPreferences[] {
  const { objectiveNames } = fitted.model;
  const { people } = fitted.rows.circumstances;
  const weights = weightsByPerson(fitted);
  return Array.from(membersByGroup(people.pick(labels)), ([group, members]) => {
    const counted = members.map((person) => weights[person]).filter((own) => own !== undefined);
    const moments = momentsOf(counted, objectiveNames.length);
    const errors = moments.variance.map((variance) => Math.sqrt(variance / (counted.length - 1)));
    return {
      group,
      rows: sum(members.map((person) => people.rowsOf(person).length)),
      people: members.length,
      ...moments.named(objectiveNames),
      // One person shows no spread, and a weight can be off by half at the most.
      standardError: labelled(
        objectiveNames,
        errors.map((error) => (counted.length > 1 ? error : 0.5)),
      ),
    };
  });
}

export async function preferencesAmongPeople(
  fitted: Fitted,
  { grid, labels }: { readonly grid?: readonly Vector[]; readonly labels?: readonly string[] },
  task: Task,
): Promise<Preferences> {
  const { model, inputs, unit } = fitted;
  const p = model.objectives.length;
  const atoms = grid ?? evenWeights(p, p === 2 ? SUPPORT.curve : SUPPORT.surface);
  const everyone = weightsByPerson(fitted).filter((weights) => weights !== undefined);
  const shares = zeros(atoms.length);
  for (const k of (await assign(pointsOf(everyone), pointsOf(atoms), task)).index)
    shares[k] += 1 / everyone.length;
  const [solver, theta] = [new RowSolver(model), estimateOf(fitted)];
  const support: SupportPoint[] = [];
  for (const [k, weights] of atoms.entries()) {
    const x = solver.decide(theta, inputs, weights);
    const decision = model.observed.map((j) => x?.[j] ?? NaN);
    support.push({ weights, decision, mass: shares[k], nearest: shares[k] });
    await task.pause();
  }
  const moments = momentsOf(everyone, p).named(model.objectiveNames);
  return {
    ...moments,
    informative: await areInformative(fitted, task),
    method: "nearest",
    noise: Math.sqrt(new Inspection(fitted, task).variance) * unit,
    support,
    nearest: moments,
    ...(labels && { groups: groupsOf(fitted, labels) }),
  };
}
