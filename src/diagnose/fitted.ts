/** A fit in standard units, as the diagnostics need it. */
import { Panel } from "../estimate/data/panel";
import { focusedOn } from "../estimate/focus";
import type { Nearest, Projection } from "../estimate/likelihood/start";
import type { Distance } from "../estimate/losses/criterion";
import { liesAtVertices } from "../estimate/methods/auto/vertices";
import { type Response, toleranceFor } from "../estimate/response";
import type { FitResult, FittedNoise } from "../estimate/result";
import { prepare } from "../estimate/setup";
import { parseModel } from "../model/define";
import { InputError } from "../support/errors";
import { evenIndices, quantile } from "../support/statistics";
import type { Task } from "../support/task";
import { sum, type Vector } from "../support/vector";

export interface Fitted extends Nearest {
  /** Set by `asEstimated`. */
  readonly vertices?: boolean;
  /** Present if the estimate is the likelihood's. */
  readonly noise?: FittedNoise;
}

export async function projectRows(
  response: Response,
  rows: Panel,
  loss: Pick<Distance, "fitRows">,
  positions: Vector,
): Promise<Projection> {
  const { problem } = response;
  const { count } = rows;
  const { objectiveScales } = problem;
  const weights = objectiveScales.map(() => new Float64Array(count));
  const denoised = problem.lower.map(() => new Float64Array(count));
  const distances = new Float64Array(count);
  const personal = problem.model.personal.map(() => new Float64Array(count));
  const done = await loss.fitRows(positions, (row, distance, x, internal, own) => {
    distances[row] = distance;
    own?.forEach((value, a) => (personal[a][row] = value));
    for (let j = 0; j < x.length; j++) denoised[j][row] = problem.original(j, x[j]);
    let total = 0;
    for (let l = 0; l < weights.length; l++) total += internal[l] / objectiveScales[l];
    for (let l = 0; l < weights.length; l++)
      weights[l][row] = internal[l] / objectiveScales[l] / total;
  });
  if (done === undefined) throw response.whyUnsolvable(rows, positions);
  return { weights, denoised, distances, personal };
}

/** Lets later losses on the rows, or on any sample of them, start from the people as fitted. */
export function remembering(fitted: Fitted): Fitted {
  const { rows, positions, projection } = fitted;
  if (!rows.source.circumstances) return fitted;
  const { weights, personal } = projection;
  const guesses = { positions, loss: meanDistance(fitted), weights, personal };
  return { ...fitted, rows: rows.withGuesses(guesses) };
}

/** The unknowns' values, with the people's median for each personal one. */
export function estimateOf({ model, rows, positions, projection }: Fitted): Vector {
  const theta = model.space.values(positions);
  model.personal.forEach((k, a) => {
    theta[k] = quantile(rows.circumstances.people.pick(projection.personal[a]), 0.5);
  });
  return theta;
}

/** The denoised decisions' observed parts, read in standard units. */
export function denoisedRows({ problem: { model, frame }, projection }: Fitted): Panel {
  // Not the rows' own centre and scale: a subset of rows is held in standard units already.
  return new Panel({
    columns: model.observed.map((j) => projection.denoised[j]),
    centre: model.observed.map((j) => frame.centre[j]),
    scale: model.observed.map((j) => frame.scale[j]),
  });
}

export function counts({ rows, projection, cutoff }: Fitted, row: number): boolean {
  return projection.distances[row] <= cutoff ** 2 && rows.mass(row) > 0;
}

/** The mean squared distance of those of these rows that count, or if none does, of all. */
export function meanDistanceOf(fitted: Fitted, rows: Int32Array): number {
  const counted = rows.filter((row) => counts(fitted, row));
  const used = counted.length > 0 ? counted : rows;
  return used.reduce((total, row) => total + fitted.projection.distances[row], 0) / used.length;
}

/** At most `most` rows, evenly spread, without the outliers and those that do not count. */
export function inliers(fitted: Fitted, most: number): number[] {
  return evenIndices(fitted.rows.count, most).filter((row) => counts(fitted, row));
}

export function meanDistance(fitted: Fitted): number {
  const sample = inliers(fitted, 20_000);
  return sum(sample.map((row) => fitted.projection.distances[row])) / sample.length;
}

/** The fit's kind of loss, on the whole efficient set, for any rows. */
export function lossOn(fitted: Fitted, rows: Panel, task: Task): Distance {
  const tolerance = toleranceFor(fitted.problem, meanDistance(fitted));
  const { response, cutoff, vertices } = fitted;
  return response.distance(rows, { tolerance, cutoff, vertices }, task);
}

/** For judging other values of the unknowns: rows that lie at vertices are measured to those. */
export async function asEstimated(fitted: Fitted, task: Task): Promise<Fitted> {
  return { ...fitted, vertices: await liesAtVertices(fitted.problem, fitted, fitted, task) };
}

/** Counts no further than `most`. */
export function distinctRows(rows: Panel, most: number): number {
  const seen = new Set<string>();
  const inputs = rows.source.circumstances?.inputs ?? [];
  for (const row of evenIndices(rows.count, 50 * most)) {
    const entries = [...rows.point(row), ...inputs.map((column) => column[row])];
    if (seen.add(entries.join()).size === most) break;
  }
  return seen.size;
}

export function checkResult(result: FitResult): void {
  if (result?.kind === "fit") return;
  throw new InputError("This needs the result of fit or loadResult. If you passed one, await it.");
}

/** Rebuilds the standard units of a result, which may have come from a file or another thread. */
export function reopen(result: FitResult): Fitted {
  checkResult(result);
  const { data, options, estimate } = result;
  const whole = parseModel(result.model);
  const theta = whole.unknownNames.map((name) => estimate[name]);
  const setup = focusedOn(prepare(whole, data, options), theta, data, options);
  const { model, unit } = setup;
  const { weights, denoised, squaredDistance, outlierDistance = Infinity } = result.rows;
  const { space, unknownNames, personal } = model;
  const byRow = (k: number): Float64Array => {
    const values = result.people?.unknowns[unknownNames[k]]?.values ?? [];
    return Float64Array.from(setup.rows.circumstances.people.ofRow, (person) => values[person]);
  };
  return remembering({
    ...setup,
    positions: space.positions(theta).map((at, k) => (personal.includes(k) ? 0 : at)),
    cutoff: outlierDistance / unit,
    noise: result.noise,
    projection: {
      weights: model.objectiveNames.map((name) => weights[name]),
      denoised: model.variableNames.map((name) => denoised[name]),
      distances: squaredDistance.map((distance) => distance / unit ** 2),
      personal: personal.map(byRow),
    },
  });
}
