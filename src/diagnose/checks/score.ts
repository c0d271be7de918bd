import type { Guesses } from "../../estimate/data/panel";
import { focusedOn } from "../../estimate/focus";
import type { Distance } from "../../estimate/losses/criterion";
import { Grid, GridLoss } from "../../estimate/losses/grid-loss";
import { toleranceFor } from "../../estimate/response";
import type { FitResult, FittedPeople } from "../../estimate/result";
import { checkRowConvexity, checkSharedSet, prepare, readRows } from "../../estimate/setup";
import { ModelColumns } from "../../model/columns";
import { parseModel, unknownValues } from "../../model/define";
import type { Model, Values } from "../../model/spec";
import { type BackendOptions, runOnBackend } from "../../nearest/backends/option";
import { checkColumnName, checkKeys, checkRecord } from "../../support/options";
import { mean } from "../../support/statistics";
import {
  type Column,
  findColumn,
  labelsOf,
  type Table,
  type TableLike,
  toTable,
} from "../../support/table";
import type { Task } from "../../support/task";
import type { Score } from "../findings";
import { type Fitted, lossOn, meanDistance, projectRows, remembering, reopen } from "../fitted";
import { posteriorsByPerson } from "../people/posterior";
import { driftsOf } from "../preferences/drift";
import { posteriors } from "../preferences/posterior";

/** People who were in the fit keep their traits. */
function keptTraits(fitted: Fitted, { ids }: FittedPeople, column: Column): Guesses {
  const { people } = fitted.rows.circumstances;
  const firstRows = new Map(ids.map((id, person) => [id, people.firstRow(person)]));
  const earlier = labelsOf(column).map((id) => firstRows.get(id));
  const carried = (byRow: Float64Array): Float64Array =>
    Float64Array.from(earlier, (row) => (row === undefined ? NaN : byRow[row]));
  const { weights, personal } = fitted.projection;
  return {
    positions: fitted.positions,
    loss: meanDistance(fitted),
    weights: weights.map(carried),
    personal: personal.map(carried),
    kept: Float64Array.from(earlier, (row) => Number(row !== undefined)),
  };
}

/** The observed variables that have no column. With no column for any, reading the rows says so. */
function absentVariables({ model }: Fitted, table: Table): string[] {
  const columns = new ModelColumns(model, table);
  const absent = model.observed
    .map((j) => model.variableNames[j])
    .filter((name) => !columns.find(name));
  return absent.length < model.observed.length ? absent : [];
}

function withEmptyColumns(table: Table, names: readonly string[]): Table {
  if (names.length === 0) return table;
  const numbers = new Float64Array(table.rowCount).fill(NaN);
  return { ...table, columns: [...table.columns, ...names.map((name) => ({ name, numbers }))] };
}

/** New rows need not have the id, group or known weights that the fitted ones had. */
async function withNewRows(
  fitted: Fitted,
  { options: { person }, people }: FitResult,
  table: Table,
  task: Task,
): Promise<Fitted> {
  const { response, positions } = fitted;
  let { rows } = readRows(fitted, table, { person });
  await checkRowConvexity({ ...fitted, rows }, task);
  const ids = person === undefined ? undefined : findColumn(table, person);
  if (people && ids) rows = rows.withGuesses(keptTraits(fitted, people, ids));
  const projection = await projectRows(response, rows, lossOn(fitted, rows, task), positions);
  return remembering({ ...fitted, rows, projection });
}

/** Measures new rows against a result, or without them lists the rows that it was fitted to. */
export async function score(
  result: FitResult,
  decisions?: TableLike,
  options: BackendOptions = {},
): Promise<Score> {
  checkKeys("the options of score", options, ["backend", "signal", "onProgress"]);
  const own = reopen(result);
  const given = decisions === undefined ? result.data : toTable(decisions);
  const absent = absentVariables(own, given);
  const table = withEmptyColumns(given, absent);
  const { objectiveNames, variableNames } = own.problem.model;
  return runOnBackend("Scoring", options, async (task) => {
    const fitted = decisions === undefined ? own : await withNewRows(own, result, table, task);
    const { weights, denoised, distances } = fitted.projection;
    const { means, sds } = await (fitted.rows.source.circumstances
      ? posteriorsByPerson(fitted, task)
      : posteriors(result, fitted, task));
    const drifts = fitted.rows.source.circumstances
      ? []
      : await driftsOf(result, own, fitted, task);
    drifts.forEach((drift, l) => (sds[l] = sds[l].map((sd, row) => Math.hypot(sd, drift[row]))));
    const named = (
      prefix: string,
      names: readonly string[],
      values: readonly Float64Array[],
    ): Column[] => names.map((name, i) => ({ name: `${prefix}_${name}`, numbers: values[i] }));
    const labels = [...new Set([result.options.id, result.options.person, result.options.group])];
    const columns = [
      ...labels.flatMap((name) => (name === undefined ? [] : (findColumn(table, name) ?? []))),
      ...named("weight", objectiveNames, weights),
      ...named("posterior_mean", objectiveNames, means),
      ...named("posterior_sd", objectiveNames, sds),
      ...named("denoised", variableNames, denoised),
      { name: "distance", numbers: distances.map((distance) => Math.sqrt(distance) * own.unit) },
    ];
    if (own.cutoff < Infinity) {
      columns.push({ name: "outlier", numbers: distances.map((d) => Number(d > own.cutoff ** 2)) });
    }
    const rows: Table = {
      kind: "table",
      source: "The scored rows",
      rowCount: table.rowCount,
      columns,
    };
    const counted = distances.filter((_, row) => fitted.rows.mass(row) > 0);
    return {
      kind: "score",
      loss: mean(counted) * own.unit ** 2,
      rows,
      ...(absent.length > 0 && { absent }),
    };
  });
}

export interface RiskOptions<U extends string = string> extends BackendOptions {
  readonly unknowns?: Values<U>;
  /** A column that says whose decision each row is. A person's rows share their weights. */
  readonly person?: string;
  /** Each variable's typical error, as for `fit`. */
  readonly noiseScale?: Partial<Values>;
  /** Measures to the decisions of this many grid weights, and not to the whole efficient set. */
  readonly grid?: number;
}

/**
 * The mean squared distance from the rows to the efficient set at given values of the unknowns. A
 * personal unknown that is given holds for everybody, and one that is left out is fitted to each.
 */
export async function risk<U extends string>(
  model: Model<string, U>,
  decisions: TableLike,
  options: Omit<RiskOptions<U>, "unknowns"> & { readonly unknowns?: Partial<Values<U>> } = {},
): Promise<number> {
  checkKeys("the options of risk", options, [
    "unknowns",
    "person",
    "noiseScale",
    "grid",
    "backend",
    "signal",
    "onProgress",
  ]);
  const { unknowns = {}, person, noiseScale } = options;
  checkRecord("noiseScale", noiseScale, "{ variable: scale }");
  checkColumnName("person", person);
  const parsed = parseModel(model);
  const isLeftOut = (k: number): boolean => !Object.hasOwn(unknowns ?? {}, parsed.unknownNames[k]);
  const personal = person === undefined ? [] : parsed.personal.filter(isLeftOut);
  const [theta, table] = [unknownValues(parsed, unknowns, personal), toTable(decisions)];
  const whole = prepare({ ...parsed, personal }, table, { person, noiseScale });
  const setup = focusedOn(whole, theta, table, { person, noiseScale });
  const positions = setup.model.space.positions(theta);
  const { problem, response, rows, unit } = setup;
  if (options.grid !== undefined) checkSharedSet(setup, "A grid", "Leave the grid out.");
  return runOnBackend("Measuring", options, async (task) => {
    await checkRowConvexity(setup, task);
    for (let tolerance = toleranceFor(problem, 1e-3); ;) {
      const loss: Pick<Distance, "fitRows" | "searchAfresh"> =
        options.grid === undefined
          ? response.distance(rows, { tolerance, cutoff: Infinity }, task)
          : new GridLoss(new Grid(problem, options.grid), rows, task);
      await loss.searchAfresh?.(positions);
      const value = await loss.fitRows(positions, () => undefined);
      if (value === undefined) throw response.whyUnsolvable(rows, positions);
      const isExact = options.grid !== undefined || rows.source.circumstances;
      if (isExact || toleranceFor(problem, value) > tolerance / 4) return value * unit ** 2;
      tolerance = toleranceFor(problem, value);
    }
  });
}
