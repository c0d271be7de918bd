/** How noisy a fit's rows are, and so how far its loss may rise before the data object. */
import type { Evaluation } from "../estimate/losses/criterion";
import { freeCurvature } from "../estimate/search/curvature";
import { freeDirections, traitsPerRow } from "../estimate/search/refine";
import { Ldl, times } from "../solvers/dense";
import { studentQuantile } from "../support/statistics";
import { dot, range, sum, type Vector, zeros } from "../support/vector";
import { denoisedRows, distinctRows, type Fitted, inliers } from "./fitted";

/** Below this, in standard units, a residual is the solvers' and not the data's. */
export const LEAST_NOISE = 1e-6;

/**
 * Unknown costs can make a face efficient that nobody chose. It then takes up the noise that points
 * its way from rows at its edge: this share of a variance in each direction, however many rows there are.
 */
const ABSORBED = 0.5;

/** An efficient set that can fill the space grows to hide the noise. This much is allowed for. */
const HIDDEN_NOISE = 0.2;

export function canHideNoise({ problem, rows }: Fitted): boolean {
  return rows.dimension <= traitsPerRow(problem, rows);
}

/** The noise's variance in one variable. Where variables differ, it leans to the noisiest. */
function noiseVariance(fitted: Fitted): number {
  const { problem, rows } = fitted;
  const denoised = denoisedRows(fitted);
  const sample = inliers(fitted, 2000);
  const squares = zeros(rows.dimension);
  for (const row of sample) {
    const x = denoised.point(row);
    rows.point(row).forEach((y, j) => (squares[j] += (y - x[j]) ** 2 / sample.length || 0));
  }
  const free = freeDirections(problem, rows);
  const noisiest = sample.length < 30 ? 0 : (Math.max(...squares) * rows.dimension) / free;
  return Math.max(Math.min(noisiest, sum(squares)), sum(squares) / free, LEAST_NOISE ** 2);
}

/**
 * By how much each unknown's variance exceeds that from independent, equal errors, when a person's
 * errors may be alike: the sandwich estimate over the plain one.
 */
function clustering({ problem }: Fitted, at: Evaluation, plainVariance: number): Vector {
  const normal = at.normal();
  const { size, scatter = zeros(size * size) } = normal;
  const curvature = new Ldl(freeCurvature(problem, normal), size);
  return range(size).map((k) => {
    const column = curvature.solve(zeros(size).with(k, 1));
    const ratio = dot(column, times(scatter, column)) / (column[k] * plainVariance);
    return ratio > 1 ? ratio : 1;
  });
}

/** The level of every interval and range. */
const LEVEL = 0.95;

/** The share of errors that lie below the upper end of each of so many ranges that hold together. */
export const upperShare = (together: number): number => 1 - (1 - LEVEL) / 2 / Math.max(together, 1);

/**
 * For each unknown, how far chance alone may raise the loss: a likelihood-ratio bound for so many unknowns
 * together. `at` is the loss at the estimate on `count` rows, from which errors shared by a person's rows show.
 */
export function samplingAllowances(
  fitted: Fitted,
  count: number,
  at: Evaluation,
  together: number,
): Vector {
  const { problem, rows, response } = fitted;
  const variance = noiseVariance(fitted);
  // Repeats of a few rounded rows repeat their errors too.
  const distinct = distinctRows(rows, 30);
  const independent = distinct < 30 ? distinct : count;
  const equations = independent * freeDirections(problem, rows);
  const spare = Math.max(equations - problem.space.size, 1);
  const student = studentQuantile(upperShare(together), spare);
  const sampling = (student ** 2 * variance * Math.max(equations / spare, 1)) / independent;
  if (!rows.source.circumstances) return at.positions.map(() => sampling);
  // Each stepwise unknown can put one row on a tie, which takes up that row's noise.
  const ties = 1 + response.stepwise.length;
  const inflations =
    ties > 1 ? at.positions.map(() => ties) : clustering(fitted, at, variance / count);
  return inflations.map((inflation) => inflation * sampling);
}

/** The same for all unknowns together, plus an allowance for the bias that nearest points have at bends and ends. */
export function noiseAllowances(fitted: Fitted, count: number, at: Evaluation): Vector {
  const { problem, rows, response } = fitted;
  const variance = noiseVariance(fitted);
  const traits = traitsPerRow(problem, rows);
  const bias = 0.1 * Math.min(Math.sqrt(variance), 0.3) * variance;
  const biasOf = (k: number): number => {
    if (canHideNoise(fitted)) return ABSORBED * Math.max(variance, HIDDEN_NOISE ** 2);
    if (rows.source.circumstances) return Math.min(traits, 1) * bias;
    return response.stepwise.includes(k) ? ABSORBED * traits * variance : bias;
  };
  return samplingAllowances(fitted, count, at, problem.space.size).map((own, k) => own + biasOf(k));
}
