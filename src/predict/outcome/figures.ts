/** The numbers of a prediction, in one shape for the answer and for each alternative to it. */
import type { ParsedModel } from "../../model/parsed";
import type { Task } from "../../support/task";
import { plus, range, sum, type Vector } from "../../support/vector";
import type { Crowd } from "../crowd/crowd";
import type { Settings } from "../scenario/setting";
import { type Case, casesOf } from "./cases";

/** `mean` and `sd` have an entry for each quantity. `infeasible` has one, the share. */
export type Summary = Readonly<Record<"mean" | "sd" | "infeasible", Vector>>;

export interface Figures {
  readonly baseline: Summary;
  readonly scenario: Summary;
  readonly change: Vector;
}

export type Cases = Readonly<Record<keyof Settings, readonly Case[]>>;

export function quantityNames({ variableNames, objectiveNames }: ParsedModel): string[] {
  return [...variableNames, ...objectiveNames];
}

export function summaryOf(cases: readonly Case[], size: number): Summary {
  const feasible = cases.flatMap(({ mass, quantities }) =>
    quantities ? { mass, quantities } : [],
  );
  const total = sum(feasible.map(({ mass }) => mass));
  const average = (value: (quantities: Vector) => number): number =>
    feasible.reduce((soFar, { mass, quantities }) => soFar + mass * value(quantities), 0) / total;
  // Measured from one case, a value that everybody shares comes back exactly.
  const mean = range(size).map((j) => {
    const first = feasible[0]?.quantities[j];
    const origin = Number.isFinite(first) ? first : 0;
    return origin + average((own) => own[j] - origin);
  });
  return {
    mean,
    sd: mean.map((centre, j) => Math.sqrt(average((own) => (own[j] - centre) ** 2))),
    infeasible: [1 - total / sum(cases.map(({ mass }) => mass))],
  };
}

export async function casesIn(
  { baseline, scenario }: Settings,
  crowd: Crowd,
  solves: number,
  task: Task,
): Promise<Cases> {
  const before = await casesOf(baseline, crowd, solves, task.part(0, 0.5));
  if (scenario === baseline) return { baseline: before, scenario: before };
  return { baseline: before, scenario: await casesOf(scenario, crowd, solves, task.part(0.5, 1)) };
}

export function figuresOf({ baseline: { model } }: Settings, cases: Cases): Figures {
  const size = quantityNames(model).length;
  const [baseline, scenario] = [cases.baseline, cases.scenario].map((own) => summaryOf(own, size));
  return { baseline, scenario, change: plus(scenario.mean, -1, baseline.mean) };
}

/** Applies `combine` to each figure's values in the list. */
export function combined(all: readonly Figures[], combine: (values: Vector) => number): Figures {
  const each = (pick: (figures: Figures) => Vector): Vector =>
    pick(all[0]).map((_, j) => combine(all.map((figures) => pick(figures)[j])));
  const side = (name: keyof Settings): Summary => ({
    mean: each((figures) => figures[name].mean),
    sd: each((figures) => figures[name].sd),
    infeasible: each((figures) => figures[name].infeasible),
  });
  return {
    baseline: side("baseline"),
    scenario: side("scenario"),
    change: each(({ change }) => change),
  };
}
