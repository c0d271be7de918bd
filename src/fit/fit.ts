import { checksOf } from "../diagnose/checks/checks";
import { asEstimated, type Fitted, projectRows } from "../diagnose/fitted";
import { undeterminedUnknowns } from "../diagnose/identify/undetermined";
import { solveAll } from "../diagnose/preferences/atoms";
import { checkGroups, preferencesOf } from "../diagnose/preferences/preferences";
import { fitAuto } from "../estimate/methods/auto/auto";
import { type Estimator, reportedLoss } from "../estimate/methods/method";
import { type FitOptions, type Method, settingsIn, withDefaults } from "../estimate/options";
import type { FitResult, FittedRows } from "../estimate/result";
import { prepare } from "../estimate/setup";
import { coverEfficientSet, frontierOf } from "../forward/frontier";
import { Instance } from "../forward/instance";
import { floored, weightGrid } from "../forward/weights";
import { parseModel } from "../model/define";
import { type Given, labelled, type Model } from "../model/spec";
import { InputError } from "../support/errors";
import { findColumn, labelsOf, type TableInput, toTable } from "../support/table";
import { runTask } from "../support/task";
import { warningsOf } from "./warnings";

async function estimatorFor(method: Method): Promise<Estimator> {
  switch (method) {
    case "auto":
      return fitAuto;
    case "clustering":
      return (await import("../estimate/methods/grid/clustering.js")).fitClustering;
    case "admm":
      return (await import("../estimate/methods/grid/admm.js")).fitAdmm;
    case "exact":
      return (await import("../estimate/methods/grid/exact/exact.js")).fitExact;
  }
}

/** Turns the projection's distances into the user's units in place, so it comes last. */
function fittedRows({ problem: { model }, projection, cutoff, unit }: Fitted): FittedRows {
  const { weights, denoised, distances } = projection;
  const outliers: number[] = [];
  for (let row = 0; row < distances.length; row++) {
    if (distances[row] > cutoff * cutoff) outliers.push(row);
    distances[row] *= unit * unit;
  }
  return {
    weights: labelled(model.objectiveNames, weights),
    denoised: labelled(model.variableNames, denoised),
    squaredDistance: distances,
    outliers,
    ...(cutoff < Infinity && { outlierDistance: cutoff * unit }),
  };
}

/** The mean over the rows that were not set aside, each counted as often as its emphasis says. */
function lossOf({ rows, projection: { distances }, cutoff }: Fitted): number {
  let [total, mass] = [0, 0];
  for (let row = 0; row < rows.count; row++) {
    if (distances[row] > cutoff * cutoff) continue;
    total += rows.mass(row) * distances[row];
    mass += rows.mass(row);
  }
  return total / mass;
}

/** Learns the model's unknowns, and the spread of the weights, from a table of decisions. */
export async function fit<V extends string, U extends string, O extends string>(
  model: Model<V, U, O>,
  decisions: TableInput,
  options: FitOptions<Given<V>, Given<U>, Given<O>> = {},
): Promise<FitResult<V, U, O>> {
  const given = settingsIn(options);
  const settings = withDefaults(given);
  const parsed = parseModel(model);
  const { unknownNames, space, observed, objectives } = parsed;
  const grid = given.grid === undefined ? undefined : weightGrid(objectives.length, given.grid);
  const setup = prepare(parsed, toTable(decisions), settings);
  const { problem, rows, data } = setup;
  const groupColumn = settings.group === undefined ? undefined : findColumn(data, settings.group);
  const labels = groupColumn && labelsOf(groupColumn);
  if (groupColumn && labels) checkGroups(groupColumn.name, labels);
  if (settings.method !== "auto" && rows.coverage < 1) {
    throw new InputError(
      `${data.source} has empty cells, which the method "${settings.method}" cannot use. Use "auto".`,
    );
  }
  return runTask("Fitting", options, async (task) => {
    const estimate = await (
      await estimatorFor(settings.method)
    )(setup, settings, task.part(0, 0.8));
    const { positions, loss, evaluated, cutoff = Infinity, certificate } = estimate;
    task.report("denoising", 0.8);
    const fitted: Fitted = {
      ...setup,
      positions,
      cutoff,
      projection: await projectRows(setup.response, rows, loss, positions),
    };
    task.report("checking", 0.9);
    const instance = new Instance(problem, positions);
    const internal = grid?.map((weights) => floored(problem.internalWeights(weights), 1e-9));
    const support = estimate.grid ?? (internal && (await solveAll(instance, internal, task)));
    const undetermined = await undeterminedUnknowns(
      evaluated ? fitted : await asEstimated(fitted, task),
      evaluated,
      task,
    );
    const reach = 3 * Math.min(rows.radius, cutoff < Infinity ? 5 : Infinity) + 10;
    const result: Omit<FitResult, "warnings"> = {
      kind: "fit",
      method: settings.method,
      status: estimate.status,
      estimate: labelled(unknownNames, space.values(positions)),
      loss: reportedLoss(setup, lossOf(fitted)),
      undetermined: undetermined.map((k) => unknownNames[k]),
      preferences: await preferencesOf(fitted, { grid: support, labels }, task),
      efficientSet: frontierOf(instance, await coverEfficientSet(instance, reach, task), observed),
      checks: await checksOf(fitted, task),
      rows: fittedRows(fitted),
      ...(certificate && { certificate }),
      trace: estimate.trace,
      model: parsed.spec,
      data,
      options: { ...given, seed: settings.seed },
    };
    const warnings = [...warningsOf(fitted, result), ...(estimate.warnings ?? [])];
    return { ...result, warnings } as FitResult as FitResult<V, U, O>;
  });
}
