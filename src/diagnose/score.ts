import { distanceLoss, toleranceFor } from "../estimate/distance-loss";
import { GridLoss, Grid } from "../estimate/grid-loss";
import type { FitResult } from "../estimate/result";
import { observedDistance } from "../estimate/rows";
import { prepare, readRows } from "../estimate/setup";
import { whyUnsolvable } from "../estimate/starts";
import { parseModel, unknownValues } from "../model/define";
import type { Model, Values } from "../model/spec";
import { checkKeys } from "../support/options";
import { mean } from "../support/statistics";
import { type Column, findColumn, type Table, type TableInput, toTable } from "../support/table";
import { runTask, type Task, type TaskOptions } from "../support/task";
import { minBy, squaredDistance, type Vector } from "../support/vector";
import type { Score } from "./findings";
import { denoisedRows, type Fitted, lossOn, projectRows, reopen } from "./fitted";
import { WeightMoments } from "./preferences";

/** Each row's posterior mean and standard deviation of every weight. */
async function posteriors(
  result: FitResult,
  fitted: Fitted,
  task: Task,
): Promise<Record<"means" | "sds", Float64Array[]>> {
  const { rows, projection, unit } = fitted;
  const { support, method, noise } = result.preferences;
  const { centre, scale } = rows.source;
  const atoms = support.map((atom) => ({
    ...atom,
    point: atom.decision.map((x, j) => (x - centre[j]) / scale[j]),
  }));
  const p = projection.weights.length;
  const [means, sds] = [0, 1].map(() => projection.weights.map(() => new Float64Array(rows.count)));
  const denoised = denoisedRows(fitted);
  const underMixture = (y: Vector): WeightMoments => {
    const variance = Math.max(noise / unit, 1e-9) ** 2;
    const logs = atoms.map(
      ({ point, mass }) => Math.log(mass) - observedDistance(y, point) / (2 * variance),
    );
    const top = Math.max(...logs);
    const moments = new WeightMoments(p);
    atoms.forEach(
      ({ weights }, k) => logs[k] > top - 30 && moments.add(weights, Math.exp(logs[k] - top)),
    );
    return moments;
  };
  // With little noise the posterior sits at the row's own weights, as wide as the noise over the slope.
  const aroundNearest = (row: number): WeightMoments => {
    const x = denoised.point(row);
    const own = projection.weights.map((column) => column[row]);
    const moments = new WeightMoments(p);
    const near = minBy(atoms, ({ point }) => squaredDistance(x, point));
    if (
      near.sameDecision !== undefined &&
      !rows.limits(row) &&
      squaredDistance(x, near.point) < 1e-9
    ) {
      for (const atom of atoms)
        if (atom.sameDecision === near.sameDecision) moments.add(atom.weights, 1);
      return moments;
    }
    const gapTo = ({ point }: typeof near): number => squaredDistance(near.point, point);
    const next = minBy(atoms, (atom) => (gapTo(atom) > 1e-9 ? gapTo(atom) : Infinity));
    const reach = rows.limits(row)?.fixed ? 0 : noise / unit / (Math.sqrt(gapTo(next)) || Infinity);
    for (const side of [-reach, reach])
      moments.add(
        own.map((w, l) => w + side * (next.weights[l] - near.weights[l])),
        1,
      );
    return moments;
  };
  for (let row = 0; row < rows.count; row++) {
    const { mean: centres, variance } =
      method === "mixture" ? underMixture(rows.point(row)) : aroundNearest(row);
    for (let l = 0; l < p; l++) [means[l][row], sds[l][row]] = [centres[l], Math.sqrt(variance[l])];
    if (!task.due) continue;
    task.report("posteriors", row / rows.count);
    await task.pause();
  }
  return { means, sds };
}

/** New rows need not have the id, group or known weights that the fitted ones had. */
async function withNewRows(fitted: Fitted, table: Table, task: Task): Promise<Fitted> {
  const { problem, t } = fitted;
  const { rows } = readRows(problem, table, {});
  const loss = lossOn(fitted, rows, task);
  return { ...fitted, rows, projection: await projectRows(problem, rows.count, loss, t) };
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
    const { means, sds } = await posteriors(result, fitted, task);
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
    return { kind: "score", loss: mean(distances) * own.unit ** 2, rows };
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
  const t = parsed.space.positions(unknownValues(parsed, options.unknowns));
  const { problem, rows, unit } = prepare(parsed, toTable(decisions), {});
  return runTask("Measuring", options, async (task) => {
    for (let tolerance = toleranceFor(problem, 1e-3); ;) {
      const loss =
        options.grid === undefined
          ? distanceLoss(problem, rows, { tolerance, cutoff: Infinity }, task)
          : new GridLoss(new Grid(problem, options.grid), rows, task);
      const value = (await loss.evaluate(t, () => undefined))?.loss;
      if (value === undefined) throw whyUnsolvable(problem, t);
      if (options.grid !== undefined || toleranceFor(problem, value) > tolerance / 4)
        return value * unit ** 2;
      tolerance = toleranceFor(problem, value);
    }
  });
}
