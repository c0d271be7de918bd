import { checksOf } from "../diagnose/checks/checks";
import { asEstimated, estimateOf, type Fitted, projectRows, remembering } from "../diagnose/fitted";
import { undeterminedUnknowns } from "../diagnose/identify/undetermined";
import { peopleOf } from "../diagnose/people/people";
import { preferencesAmongPeople } from "../diagnose/people/preferences";
import { solveAll } from "../diagnose/preferences/atoms";
import { checkGroups, preferencesOf } from "../diagnose/preferences/preferences";
import { fitInFocus } from "../estimate/methods/auto/refocus";
import { type Estimator, reportedLoss } from "../estimate/methods/method";
import {
  type FitOptions,
  type Method,
  type Settings,
  settingsIn,
  type WithCriterion,
  withDefaults,
} from "../estimate/options";
import type { FitResult, FittedRows } from "../estimate/result";
import { checkRowConvexity, checkSharedSet, prepare, type Setup } from "../estimate/setup";
import type { FacePoint } from "../forward/face-sampling";
import { coverEfficientSet, type Frontier, frontierOf } from "../forward/frontier";
import { Instance } from "../forward/instance";
import { weightGrid, withoutZeros } from "../forward/weights";
import { parseModel } from "../model/define";
import { type Given, labelled, type Model } from "../model/spec";
import { InputError, listNames } from "../support/errors";
import { findColumn, labelsOf, type TableLike, toTable } from "../support/table";
import { runTask, Task } from "../support/task";
import type { Vector } from "../support/vector";
import { aboutRoutes, warningsOf } from "./warnings";

async function gridMethod(method: Exclude<Method, "auto">): Promise<Estimator> {
  switch (method) {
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

/** Refuses options that do not suit the model or the data. */
function checkSuitability(setup: Setup, { method, person }: Settings): void {
  const { model, rows, data } = setup;
  if (model.personal.length > 0 && person === undefined) {
    const names = listNames(model.personal.map((k) => model.unknownNames[k]));
    throw new InputError(
      `The model gives each person their own ${names}, but nothing says whose each row is. Name ` +
        'that column with the "person" option or with --person COLUMN, or remove "per".',
    );
  }
  if (method === "auto") return;
  checkSharedSet(setup, `The method "${method}"`, 'Use "auto" or "distance".');
  if (rows.coverage < 1) {
    throw new InputError(
      `${data.source} has empty cells, which the method "${method}" cannot use. Use "auto".`,
    );
  }
}

async function solvedGrid(
  { problem, positions }: Fitted,
  grid: readonly Vector[] | undefined,
  task: Task,
): Promise<FacePoint[] | undefined> {
  const internal = grid?.map((weights) => withoutZeros(problem.internalWeights(weights)));
  return internal && solveAll(new Instance(problem, positions), internal, task);
}

/** At the median inputs and the personal unknowns' medians, as far out as the rows reach. */
async function efficientSetOf(fitted: Fitted, task: Task): Promise<Frontier> {
  const { model, problem, rows, cutoff } = fitted;
  const medians = model.space.positions(estimateOf(fitted));
  const positions = fitted.positions.map((at, k) => (model.personal.includes(k) ? medians[k] : at));
  const instance = new Instance(problem, positions);
  const reach = 3 * Math.min(rows.radius, cutoff < Infinity ? 5 : Infinity) + 10;
  return frontierOf(instance, await coverEfficientSet(instance, reach, task), model.observed);
}

/** Learns the model's unknowns, and the spread of the weights, from a table of decisions. */
export async function fit<V extends string, U extends string, O extends string>(
  model: Model<V, U, O>,
  decisions: TableLike,
  options: WithCriterion<FitOptions<Given<V>, Given<U>, Given<O>>> = {},
): Promise<FitResult<V, U, O>> {
  const given = settingsIn(options);
  const settings = withDefaults(given);
  const parsed = parseModel(model);
  const { unknownNames, inputNames, objectives } = parsed;
  const table = toTable(decisions);
  const first = prepare(parsed, table, settings);
  checkSuitability(first, settings);
  const { data } = first;
  const grid = given.grid === undefined ? undefined : weightGrid(objectives.length, given.grid);
  const [groups, ids] = [settings.group, settings.person].map((name) =>
    name === undefined ? undefined : findColumn(data, name),
  );
  const labels = groups && labelsOf(groups);
  if (groups && labels) checkGroups(groups.name, labels);
  return runTask("Fitting", options, async (task) => {
    await checkRowConvexity(first, task);
    const { method } = settings;
    const part = task.part(0, 0.8);
    const { setup, estimate } =
      method === "auto"
        ? await fitInFocus(first, table, settings, part)
        : { setup: first, estimate: await (await gridMethod(method))(first, settings, part) };
    const { rows } = setup;
    const { positions, loss, evaluated, cutoff = Infinity, certificate } = estimate;
    task.report("denoising", 0.8);
    const fitted = remembering({
      ...setup,
      positions,
      cutoff,
      projection: await projectRows(setup.response, rows, loss, positions),
    });
    task.report("checking", 0.9);
    const undetermined = await undeterminedUnknowns(
      evaluated ? fitted : await asEstimated(fitted, task),
      evaluated,
      task,
    );
    const result: Omit<FitResult, "warnings"> = {
      kind: "fit",
      method: settings.method,
      ...(settings.method === "auto" && { criterion: "distance" }),
      status: estimate.status,
      estimate: labelled(unknownNames, estimateOf(fitted)),
      loss: reportedLoss(setup, lossOf(fitted)),
      undetermined: undetermined.map((k) => unknownNames[k]),
      preferences: rows.source.circumstances
        ? await preferencesAmongPeople(fitted, { grid, labels }, task)
        : await preferencesOf(
            fitted,
            { grid: estimate.grid ?? (await solvedGrid(fitted, grid, task)), labels },
            task,
          ),
      efficientSet: await efficientSetOf(fitted, task),
      checks: await checksOf(fitted, task),
      ...(ids && { people: await peopleOf(fitted, ids, task) }),
      ...(inputNames.length > 0 && { inputs: labelled(inputNames, setup.inputs) }),
      rows: fittedRows(fitted),
      ...(certificate && { certificate }),
      trace: estimate.trace,
      model: parsed.spec,
      data,
      options: { ...given, seed: settings.seed },
    };
    const warnings = [
      ...warningsOf(fitted, result, estimate),
      ...(await aboutRoutes(result, task)),
    ];
    return { ...result, warnings } as FitResult as FitResult<V, U, O>;
  });
}
