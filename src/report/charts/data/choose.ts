/** Which variables and inputs of a fit a chart shows, where there is no room for all. */
import type { FitResult } from "../../../estimate/result";
import { InputError, listNames } from "../../../support/errors";
import { checkChoice } from "../../../support/options";
import { mean, standardDeviation } from "../../../support/statistics";
import { minBy } from "../../../support/vector";
import { inputNames } from "../../facts/shape";
import { localMeans } from "./local-means";
import { noiseScaleOf, observedColumn, observedNames, trendRows } from "./rows";

/** Two rows of three panels are the most that a page shows at once. */
export const MOST_PANELS = 6;

/** An option that lists some of `all`. */
export function checkNames(
  option: string,
  given: readonly string[],
  all: readonly string[],
): string[] {
  if (!Array.isArray(given) || given.length === 0) {
    throw new InputError(`${option} must list one or more of: ${listNames(all)}.`);
  }
  return [...new Set(given.map((name) => checkChoice(`A name in ${option}`, name, all)))];
}

export interface ChosenVariables {
  readonly names: readonly string[];
  readonly notes: readonly string[];
}

/** Those asked for, or else the observed ones that add most to the loss, in the model's order. */
export function chosenVariables(
  result: FitResult,
  given?: readonly string[],
  most = MOST_PANELS,
): ChosenVariables {
  const all = observedNames(result);
  if (given !== undefined) return { names: checkNames("variables", given, all), notes: [] };
  if (all.length <= most) return { names: all, notes: [] };
  const rows = trendRows(result);
  const losses = all.map((name) => {
    const [observed, fitted] = [observedColumn(result, name), result.rows.denoised[name]];
    const squares = rows.map((row) => (observed[row] - fitted[row]) ** 2 || 0);
    return mean(squares) / noiseScaleOf(result, name) ** 2;
  });
  const worst = [...all.keys()].sort((a, b) => losses[b] - losses[a]).slice(0, most);
  return {
    names: all.filter((_, j) => worst.includes(j)),
    notes: [`The ${most} of ${all.length} variables that are fitted worst.`],
  };
}

export function checkInput(result: FitResult, input: string | undefined): void {
  if (input === undefined) return;
  const names = inputNames(result);
  if (names.length > 0) checkChoice("input", input, names);
  else throw new InputError(`input is "${input}", but the model has no inputs. Leave it out.`);
}

/** The input along which the variable's fitted values move most in these rows. */
export function leadingInput(result: FitResult, variable: string, rows: readonly number[]): string {
  const fitted = result.rows.denoised[variable];
  return minBy(inputNames(result), (input) => {
    const values = observedColumn(result, input);
    const points = rows.map((row) => [values[row], fitted[row]]);
    if (points.every(([x]) => x === points[0][0])) return 1;
    const trend = localMeans(points, true);
    if (trend.length > 1) return -standardDeviation(trend.map(([, y]) => y));
    // Too few rows for a trend: the spread that a straight line explains.
    const xs = points.map(([x]) => x);
    const centre = mean(xs);
    return -Math.abs(mean(points.map(([x, y]) => (x - centre) * y))) / standardDeviation(xs);
  });
}
