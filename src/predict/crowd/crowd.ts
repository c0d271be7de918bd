/** The kinds of people that a fit found. */
import { counts, denoisedRows, estimateOf, type Fitted } from "../../diagnose/fitted";
import type { Preferences } from "../../estimate/result";
import { withoutZeros } from "../../forward/weights";
import { evenIndices } from "../../support/statistics";
import type { Task } from "../../support/task";
import { normalized, range, sum, type Vector } from "../../support/vector";
import { settingOf } from "../scenario/setting";
import { EFFORT, LEAST_PART } from "../settings";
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

/** Whether the support, which is free of noise, stands for the people. If not, their own fits do. */
export function hasUsableSupport({ rows }: Fitted, { method }: Preferences): boolean {
  return method === "mixture" && !rows.source.circumstances;
}

const positive = (weights: readonly number[]): Vector => normalized(withoutZeros([...weights]));

export async function crowdOnSupport(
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

export function crowdOf(fitted: Fitted, preferences: Preferences, task: Task): Promise<Crowd> {
  return hasUsableSupport(fitted, preferences)
    ? crowdOnSupport(fitted, preferences, task)
    : crowdOfPeople(fitted, evenIndices(fitted.rows.peopleCount, EFFORT.solves.answer), task);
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
