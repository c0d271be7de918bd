/** Cases and figures under the model's names. */
import type { Interval } from "../../estimate/result";
import type { ParsedModel } from "../../model/parsed";
import { labelled } from "../../model/spec";
import { type Column, type Table, toTable, withDistinctNames } from "../../support/table";
import type { Task } from "../../support/task";
import { clamp, sum, type Vector } from "../../support/vector";
import { meanWeights } from "../crowd/crowd";
import type { Distribution, Infeasible, Outcome, Prediction, Shift } from "../prediction";
import type { Setting } from "../scenario/setting";
import { bindingIn } from "./binding";
import { type Case, whyInfeasible } from "./cases";
import type { Figures, Summary } from "./figures";

/** What the fit's people are called, and the column that says so. */
export interface Ids {
  readonly column: string;
  readonly labels: readonly string[];
}

/** An answer, and the ends of its intervals if it has any. */
export interface Bracketed<T> {
  readonly answer: T;
  readonly ends?: readonly [low: T, high: T];
}

interface Stretch {
  readonly names: readonly string[];
  /** Where they begin among the quantities. */
  readonly first: number;
}

function stretchesOf({ variableNames, objectiveNames }: ParsedModel): [Stretch, Stretch] {
  return [
    { names: variableNames, first: 0 },
    { names: objectiveNames, first: variableNames.length },
  ];
}

function named<T>({ names, first }: Stretch, values: readonly T[]): Record<string, T> {
  return labelled(names, values.slice(first));
}

function between([low, high]: readonly Vector[], limits: (j: number) => Interval): Interval[] {
  return low.map((_, j) => [clamp(low[j], ...limits(j)), clamp(high[j], ...limits(j))]);
}

const ANY: Interval = [-Infinity, Infinity];

function distributionOf(
  { lower, upper, variableNames }: ParsedModel,
  stretch: Stretch,
  { answer, ends }: Bracketed<Summary>,
): Distribution {
  const moments = { mean: named(stretch, answer.mean), sd: named(stretch, answer.sd) };
  if (!ends) return moments;
  const [means, sds] = [ends.map(({ mean }) => mean), ends.map(({ sd }) => sd)];
  const mean = between(means, (j) => (j < variableNames.length ? [lower[j], upper[j]] : ANY));
  const sd = between(sds, () => [0, Infinity]);
  return { ...moments, intervals: { mean: named(stretch, mean), sd: named(stretch, sd) } };
}

function infeasibleOf(
  setting: Setting,
  cases: readonly Case[],
  { answer, ends }: Bracketed<Summary>,
  ids: Ids | undefined,
): Infeasible {
  const stuck = cases.filter(({ quantities }) => !quantities);
  const people = new Set(stuck.flatMap(({ member }) => member.person ?? []));
  const shares = ends?.map(({ infeasible }) => infeasible);
  return {
    share: answer.infeasible[0],
    ...(shares && { interval: between(shares, () => [0, 1])[0] }),
    people: ids ? Array.from(people, (person) => ids.labels[person]) : [],
    ...(stuck.length > 0 && {
      reason: whyInfeasible(setting, stuck[0].member, stuck[0].row).message,
    }),
  };
}

function rowsOf(setting: Setting, cases: readonly Case[], ids: Ids | undefined): Table {
  const { inputNames, variableNames, objectiveNames, unknownNames, personal } = setting.model;
  const total = sum(cases.map(({ mass }) => mass));
  const column = (name: string, value: (each: Case) => number): Column => ({
    name,
    numbers: Float64Array.from(cases, value),
  });
  const quantity = (name: string, j: number): Column =>
    column(name, ({ quantities }) => quantities?.[j] ?? NaN);
  const people = cases.flatMap(({ member }) => member.person ?? []);
  const columns = [
    ...(ids ? toTable(people.map((i) => ({ [ids.column]: ids.labels[i] }))).columns : []),
    ...inputNames.map((name, i) => column(name, ({ row }) => setting.inputsAt(row)[i])),
    ...variableNames.map(quantity),
    column("share", ({ mass }) => mass / total),
    column("feasible", ({ quantities }) => Number(quantities !== undefined)),
    ...objectiveNames.map((name, l) =>
      column(`weight_${name}`, ({ member }) => meanWeights(member)[l]),
    ),
    ...personal.map((k) => column(unknownNames[k], (own) => setting.unknowns(own.member.theta)[k])),
    ...objectiveNames.map((name, l) => quantity(`value_${name}`, variableNames.length + l)),
  ];
  const source = "The predicted decisions";
  return { kind: "table", source, rowCount: cases.length, columns: withDistinctNames(columns) };
}

export async function outcomeOf(
  setting: Setting,
  cases: readonly Case[],
  summary: Bracketed<Summary>,
  ids: Ids | undefined,
  task: Task,
): Promise<Outcome> {
  const { model } = setting;
  const [variables, objectives] = stretchesOf(model);
  return {
    ...distributionOf(model, variables, summary),
    objectives: distributionOf(model, objectives, summary),
    infeasible: infeasibleOf(setting, cases, summary, ids),
    binding: await bindingIn(setting, cases, task),
    rows: rowsOf(setting, cases, ids),
  };
}

export function changeOf(
  model: ParsedModel,
  { answer, ends }: Bracketed<Figures>,
): Prediction["change"] {
  const changes = ends?.map(({ change }) => change);
  const shiftOf = (stretch: Stretch): Shift => ({
    mean: named(stretch, answer.change),
    ...(changes && {
      intervals: {
        mean: named(
          stretch,
          between(changes, () => ANY),
        ),
      },
    }),
  });
  const [variables, objectives] = stretchesOf(model).map(shiftOf);
  return { ...variables, objectives };
}
