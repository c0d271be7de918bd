import { effectsOf } from "../diagnose/effects/effects";
import { estimateOf, type Fitted } from "../diagnose/fitted";
import { intervalsOf } from "../diagnose/intervals/intervals";
import { peopleOf } from "../diagnose/people/people";
import { preferencesAmongPeople } from "../diagnose/people/preferences";
import { solveAll } from "../diagnose/preferences/atoms";
import { checkGroups, preferencesOf } from "../diagnose/preferences/preferences";
import { readCovariates, type Regressor } from "../estimate/data/covariates";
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
import { shareOfPasses } from "../estimate/search/many-rows";
import { checkRowConvexity, checkSharedSet, prepare, type Setup } from "../estimate/setup";
import type { FacePoint } from "../forward/sets/face-sampling";
import { coverEfficientSet, type Frontier, frontierOf } from "../forward/sets/frontier";
import { Instance } from "../forward/instance";
import { weightGrid, withoutZeros } from "../forward/weights";
import { parseModel } from "../model/define";
import { type Given, labelled, type Model } from "../model/spec";
import { backendsUsed, runOnBackend } from "../nearest/backends/option";
import { CHOICE } from "../nearest/backends/settings";
import { InputError, listNames } from "../support/errors";
import { People } from "../support/people";
import { findColumn, labelsOf, type Table, type TableLike, toTable } from "../support/table";
import type { Task } from "../support/task";
import type { Vector } from "../support/vector";
import { conclude } from "./conclude";
import { aboutRoutes, warningsOf } from "./warnings";

/** Of the passes over all rows, about this share is the estimator's. The rest denoise them and sum them up. */
const PASSES_IN_ESTIMATE = 0.7;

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

function regressorsOf(
  { model, rows }: Setup,
  table: Table,
  { covariates = [] }: Settings,
): Regressor[] {
  if (covariates.length === 0) return [];
  if (model.objectives.length === 1) {
    throw new InputError(
      "Covariates shift the weights, but a model with one objective has none. Make them inputs of the model.",
    );
  }
  return readCovariates(
    table,
    covariates,
    rows.source.circumstances?.people ?? People.single(rows.count),
  );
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
  const regressors = regressorsOf(first, table, settings);
  return runOnBackend("Fitting", { ...options, inLoopFirst: CHOICE.smallFit }, async (task) => {
    await checkRowConvexity(first, task);
    const { method } = settings;
    // The more rows there are, the less of the time goes to what follows the estimate.
    const rest = 1 - (method === "auto" ? PASSES_IN_ESTIMATE * shareOfPasses(first.rows) : 0);
    const [part, later] = [task.part(0, 1 - rest / 2), task.part(1 - rest, 1)];
    const { setup, estimate: nearest } =
      method === "auto"
        ? await fitInFocus(first, table, settings, part)
        : { setup: first, estimate: await (await gridMethod(method))(first, settings, part) };
    const outcome = await conclude(setup, nearest, { table, settings }, later.part(0.5, 0.9));
    const { fitted, estimate, ranges, checks, found } = outcome;
    const { rows, noise } = fitted;
    const { certificate } = estimate;
    const people = ids && (await peopleOf(fitted, ids, task));
    const { intervals, undetermined } = intervalsOf(fitted, ranges, people);
    const preferences = rows.source.circumstances
      ? await preferencesAmongPeople(fitted, { grid, labels, found }, task)
      : await preferencesOf(
          fitted,
          { grid: estimate.grid ?? (await solvedGrid(fitted, grid, task)), labels, found },
          task,
        );
    const effects =
      regressors.length > 0 &&
      (await effectsOf(fitted, regressors, intervals, later.part(0.95, 1)));
    const result: Omit<FitResult, "warnings"> = {
      kind: "fit",
      method: settings.method,
      ...(method === "auto" && { criterion: noise ? "likelihood" : "distance" }),
      status: estimate.status,
      estimate: labelled(unknownNames, estimateOf(fitted)),
      loss: reportedLoss(fitted, lossOf(fitted)),
      undetermined: undetermined.map((k) => unknownNames[k]),
      ...(method === "auto" && { intervals: labelled(unknownNames, intervals) }),
      ...(noise && { noise }),
      preferences: { ...preferences, ...(effects && { effects }) },
      efficientSet: await efficientSetOf(fitted, task),
      checks,
      ...(people && { people }),
      ...(inputNames.length > 0 && { inputs: labelled(inputNames, setup.inputs) }),
      rows: fittedRows(fitted),
      ...(certificate && { certificate }),
      trace: estimate.trace,
      model: parsed.spec,
      data,
      options: { ...given, seed: settings.seed },
    };
    const warnings = [
      ...warningsOf(fitted, result, estimate, regressors),
      ...(await aboutRoutes(result, task)),
    ];
    return { ...result, backends: backendsUsed(task), warnings } as FitResult as FitResult<V, U, O>;
  });
}
