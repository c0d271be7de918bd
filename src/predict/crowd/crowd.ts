/** The kinds of people that a fit found. */
import { counts, denoisedRows, estimateOf, type Fitted } from "../../diagnose/fitted";
import { PeopleMixture } from "../../diagnose/people/mixture";
import { preferencesOf } from "../../diagnose/preferences/preferences";
import type { FitResult, Preferences } from "../../estimate/result";
import { withoutZeros } from "../../forward/weights";
import { evenIndices } from "../../support/statistics";
import type { Task } from "../../support/task";
import { normalized, range, sum, type Vector } from "../../support/vector";
import { settingOf } from "../scenario/setting";
import { EFFORT, LEAST_PART, POSTERIOR_DRAWS } from "../settings";
import { Comparer } from "./comparer";
import { type Part, partsBehind } from "./indifference";

export interface Member {
  /** The share of the people who are like this. */
  readonly mass: number;
  /** Their place among the fit's people. A support point has none. */
  readonly person?: number;
  readonly theta: Vector;
  /** One part, unless they are indifferent among several decisions and blend them. */
  readonly parts: readonly Part[];
}

export type Crowd = readonly Member[];

export function meanWeights({ parts }: Member): Vector {
  return parts[0].weights.map((_, l) => sum(parts.map(({ weights, share }) => share * weights[l])));
}

const positive = (weights: readonly number[]): Vector => normalized(withoutZeros([...weights]));

async function crowdOnSupport(
  fitted: Fitted,
  { support }: Preferences,
  task: Task,
): Promise<Crowd> {
  const comparer = new Comparer(fitted, settingOf(fitted));
  const theta = estimateOf(fitted);
  const held = support.filter(({ mass }) => mass * fitted.rows.count > LEAST_PART);
  const crowd: Member[] = [];
  for (const { mass, weights, decision } of held) {
    const traits = { theta, weights: positive(weights) };
    crowd.push({
      mass,
      theta,
      parts: partsBehind(comparer, traits, [0], comparer.point(decision)),
    });
    if (task.due) await task.pause();
  }
  return crowd;
}

export function rowsOfPerson({ rows }: Fitted, person: number): number[] {
  return Array.from(rows.source.circumstances?.people.rowsOf(person) ?? [person]);
}

/** Each with the traits fitted to them. Those who were set aside are left out, unless all were. */
export async function crowdOfPeople(
  fitted: Fitted,
  chosen: readonly number[],
  task: Task,
): Promise<Crowd> {
  const { model, projection } = fitted;
  const comparer = new Comparer(fitted, settingOf(fitted));
  const [shared, denoised] = [model.space.values(fitted.positions), denoisedRows(fitted)];
  const counted = chosen.filter((i) => rowsOfPerson(fitted, i).some((row) => counts(fitted, row)));
  const people = counted.length > 0 ? counted : chosen;
  const crowd: Member[] = [];
  for (const person of people) {
    const [first] = rowsOfPerson(fitted, person);
    const theta = shared.slice();
    model.personal.forEach((k, a) => (theta[k] = projection.personal[a][first]));
    const weights = positive(projection.weights.map((column) => column[first]));
    const faced = comparer.rowsOf(person);
    const seen = faced.flatMap((row) => denoised.point(model.inputNames.length > 0 ? row : first));
    const parts = partsBehind(comparer, { theta, weights }, faced, seen);
    crowd.push({ mass: 1 / people.length, person, theta, parts });
    if (task.due) await task.pause();
  }
  return crowd;
}

/** Each person is shared out among the atoms by their posterior, and keeps their own inputs. */
function crowdInMixture(fitted: Fitted, mixture: PeopleMixture): Crowd {
  const theta = estimateOf(fitted);
  const people = range(fitted.rows.peopleCount);
  const links = people.flatMap((person) =>
    mixture.chancesOf(person).map((chance) => ({ ...chance, person })),
  );
  const total = sum(links.map(({ mass }) => mass));
  return thinned(links, Math.ceil(POSTERIOR_DRAWS * total)).map(({ weights, mass, person }) => ({
    mass: mass / total,
    person,
    theta,
    parts: [{ weights: positive(weights), share: 1 }],
  }));
}

/**
 * The people of a fit, with the noise taken out of their weights if the result's `method` did so.
 * `preferences` spares finding those again.
 */
export async function crowdOf(
  fitted: Fitted,
  { method, preferences }: { method: Preferences["method"]; preferences?: Preferences },
  task: Task,
): Promise<Crowd> {
  const { rows, model } = fitted;
  if (method === "mixture" && !rows.source.circumstances)
    return crowdOnSupport(fitted, preferences ?? (await preferencesOf(fitted, {}, task)), task);
  const isMixed = method === "mixture" && model.personal.length === 0;
  const mixture = isMixed && (await PeopleMixture.of(fitted, undefined, task));
  if (mixture) return crowdInMixture(fitted, mixture);
  return crowdOfPeople(fitted, evenIndices(rows.peopleCount, EFFORT.solves.answer), task);
}

export function crowdOfResult(
  fitted: Fitted,
  { preferences }: FitResult,
  task: Task,
): Promise<Crowd> {
  return crowdOf(fitted, { method: preferences.method, preferences }, task);
}

/** At most `most` of the items, at even steps along their masses. Each stands for the steps it took. */
export function thinned<T extends { readonly mass: number }>(
  items: readonly T[],
  most: number,
): readonly T[] {
  if (items.length <= most) return items;
  const step = sum(items.map(({ mass }) => mass)) / most;
  let [passed, taken] = [0, 0];
  return range(items.length).flatMap((i) => {
    const steps = Math.round((passed += items[i].mass) / step) - taken;
    taken += steps;
    return steps > 0 ? { ...items[i], mass: steps * step } : [];
  });
}
