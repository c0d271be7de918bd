/** How far each figure of a fit is rounded, so that every sentence and table shows it alike. */
import type { BootstrapResult, Identification } from "../../diagnose/findings";
import type { FitResult, Interval } from "../../estimate/result";
import { formatEstimate, formatNumber } from "../format";

export interface Diagnostics {
  readonly identification?: Identification;
  readonly bootstrap?: BootstrapResult;
}

/** The interval that an unknown's figures are rounded to, if one is known. */
function intervalOf(
  { intervals }: FitResult,
  { identification, bootstrap }: Diagnostics,
  name: string,
): Interval | undefined {
  return intervals?.[name] ?? identification?.ranges[name] ?? bootstrap?.unknowns[name];
}

/** An unknown's estimate, or another `value` of it, such as a quartile among people. */
export function formatUnknown(
  result: FitResult,
  known: Diagnostics,
  name: string,
  value = result.estimate[name],
): string {
  const interval = intervalOf(result, known, name);
  // People may agree on their median exactly, and that says nothing of their other figures.
  return formatEstimate(value, interval && interval[1] > interval[0] ? interval : undefined);
}

/** Three decimals, or more where objectives of unlike sizes crowd the weights at one end. */
export function formatWeight(weight: number): string {
  const room = Math.min(weight, 1 - weight);
  if (!(room < 0.005 && room > 0)) return weight.toFixed(3);
  if (weight < 0.5) return formatNumber(Number(weight.toPrecision(3)));
  return weight.toFixed(1 - Math.floor(Math.log10(room)));
}

/** From this half-width of its interval, a weight's third decimal means nothing. */
const COARSE = 0.1;

/** The mean or the standard deviation of an objective's weight, or a `value` to compare with it. */
export function formatMoment(
  { preferences, people, data }: FitResult,
  { bootstrap }: Diagnostics,
  moment: "mean" | "sd",
  name: string,
  value = preferences[moment][name],
): string {
  const resampled = bootstrap?.preferences[moment][name];
  if (resampled && resampled[1] > resampled[0]) return formatEstimate(value, resampled);
  // Who happened to be asked is only part of the uncertainty, so it takes digits and adds none.
  const reach = (2 * preferences.sd[name]) / Math.sqrt(people?.ids.length ?? data.rowCount);
  return reach >= COARSE
    ? formatEstimate(value, [value - reach, value + reach])
    : formatWeight(value);
}
