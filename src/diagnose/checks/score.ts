import { Grid, GridLoss } from "../../estimate/losses/grid-loss";
import { toleranceFor } from "../../estimate/response";
import type { FitResult } from "../../estimate/result";
import { prepare, readRows } from "../../estimate/setup";
import { parseModel, unknownValues } from "../../model/define";
import type { Model, Values } from "../../model/spec";
import { checkKeys } from "../../support/options";
import { mean } from "../../support/statistics";
import { type Column, findColumn, type Table, type TableInput, toTable } from "../../support/table";
import { runTask, type Task, type TaskOptions } from "../../support/task";
import type { Score } from "../findings";
import { type Fitted, lossOn, projectRows, reopen } from "../fitted";
import { posteriors } from "../preferences/posterior";

/** New rows need not have the id, group or known weights that the fitted ones had. */
async function withNewRows(fitted: Fitted, table: Table, task: Task): Promise<Fitted> {
  const { problem, positions } = fitted;
  const { rows } = readRows(problem, table, {});
  const loss = lossOn(fitted, rows, task);
  return { ...fitted, rows, projection: await projectRows(fitted.response, rows, loss, positions) };
}

/** Measures new rows against a result, or without them lists the rows that it was fitted to. */
export async function score(
  result: FitResult,
  decisions?: TableInput,
  options: TaskOptions = {},
): Promise<Score> {
  checkKeys("the options of score", options, ["signal", "onProgress"]);
  const own = reopen(result);
  const table = decisions === undefined ? result.data : toTable(decisions);
  const { objectiveNames, variableNames } = own.problem.model;
  return runTask("Scoring", options, async (task) => {
    const fitted = decisions === undefined ? own : await withNewRows(own, table, task);
    const { weights, denoised, distances } = fitted.projection;
    const { means, sds } = await posteriors(result.preferences, fitted, task);
    const named = (
      prefix: string,
      names: readonly string[],
      values: readonly Float64Array[],
    ): Column[] => names.map((name, i) => ({ name: `${prefix}_${name}`, numbers: values[i] }));
    const labels = [...new Set([result.options.id, result.options.group])];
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
    return { kind: "score", loss: mean(counted) * own.unit ** 2, rows };
  });
}

export interface RiskOptions<U extends string = string> extends TaskOptions {
  readonly unknowns?: Values<U>;
  /** Measures to the decisions of this many grid weights, and not to the whole efficient set. */
  readonly grid?: number;
}

/** The mean squared distance from the rows to the efficient set at given values of the unknowns. */
export async function risk<U extends string>(
  model: Model<string, U>,
  decisions: TableInput,
  options: RiskOptions<U> = {},
): Promise<number> {
  checkKeys("the options of risk", options, ["unknowns", "grid", "signal", "onProgress"]);
  const parsed = parseModel(model);
  const positions = parsed.space.positions(unknownValues(parsed, options.unknowns));
  const { problem, response, rows, unit } = prepare(parsed, toTable(decisions), {});
  return runTask("Measuring", options, async (task) => {
    for (let tolerance = toleranceFor(problem, 1e-3); ;) {
      const loss =
        options.grid === undefined
          ? response.distance(rows, { tolerance, cutoff: Infinity }, task)
          : new GridLoss(new Grid(problem, options.grid), rows, task);
      const value = await loss.fitRows(positions, () => undefined);
      if (value === undefined) throw response.whyUnsolvable(rows, positions);
      if (options.grid !== undefined || toleranceFor(problem, value) > tolerance / 4)
        return value * unit ** 2;
      tolerance = toleranceFor(problem, value);
    }
  });
}
