/** What a table shows of its noise before any fit: values cut off at bounds, rounding, and a kept equality. */
import { evaluate, mentioned, substituted } from "../../../model/expression";
import { evenIndices, mean, quantile, standardDeviation } from "../../../support/statistics";
import { dot, range, type Vector, zeros } from "../../../support/vector";
import type { NoiseOptions } from "../../options";
import type { Setup } from "../../setup";

/** The rows that are looked at for a rounding step, a variable's size or an equality. */
const SURVEYED_ROWS = 1000;
/** Values are on a bound, or a multiple of a step, within this share of the variable's spread. */
const ROUNDING_ERROR = 1e-9;
/** Fewer values than this are multiples of a step by chance. */
const FEWEST_ROUNDED = 20;
/** Steps that people round to, in each power of ten. */
const ROUND_NUMBERS = [5, 2.5, 2, 1];
/** A step below this share of the noise changes its variance by under a hundredth. */
const FINEST_STEP = 0.3;
/** Rows keep an equality if they miss it by less than this share of the noise. */
const KEPT_EQUALITY = 0.15;

export type Context = Pick<Setup, "model" | "problem" | "rows">;

/** What holds for one observed variable. */
export interface Gauge {
  /** The bounds at which values pile up and beyond which none lies. Infinite if there is no such. */
  readonly floor: number;
  readonly ceiling: number;
  /** The step that all values are multiples of, if that is coarse beside the noise. Else zero. */
  readonly step: number;
  /** The values' mean, spread and median size, and whether all are above zero. */
  readonly centre: number;
  readonly spread: number;
  readonly size: number;
  readonly positive: boolean;
}

/** They hold for any sample of the rows. */
export interface Gauges {
  readonly variables: readonly Gauge[];
  /** The linear constraint that every row meets exactly, noise included. */
  readonly equality?: number;
}

/** Turns an entry of column c, as the rows hold it, into the user's units. */
export function converterOf(
  { model, problem, rows }: Context,
  c: number,
): (entry: number) => number {
  const { centre, scale } = rows.source;
  const [ownCentre, ownScale] = [problem.frame.centre, problem.frame.scale].map(
    (all) => all[model.observed[c]],
  );
  if (centre[c] === ownCentre && scale[c] === ownScale) return (entry) => entry;
  return (entry) => ownCentre + (ownScale * (entry - centre[c])) / scale[c];
}

function stepOf(sample: Vector, spread: number, noise: number): number {
  if (sample.length < FEWEST_ROUNDED || spread === 0) return 0;
  const isMultiple = (value: number, step: number): boolean =>
    Math.abs(value - step * Math.round(value / step)) <=
    ROUNDING_ERROR * (spread + Math.abs(value));
  for (let power = Math.ceil(Math.log10(spread)); ; power--) {
    for (const step of ROUND_NUMBERS.map((number) => number * 10 ** power)) {
      if (step < Math.max(FINEST_STEP * noise, Math.sqrt(ROUNDING_ERROR) * spread)) return 0;
      if (sample.every((value) => isMultiple(value, step))) return step;
    }
  }
}

function gaugeOf(context: Context, c: number, [lower, upper]: Vector, noise: number): Gauge {
  const [column, converted] = [context.rows.source.columns[c], converterOf(context, c)];
  const { least, most } = context.rows.extent.columns[c];
  const drawn = evenIndices(column.length, SURVEYED_ROWS).map((row) => column[row]);
  const sample = drawn.filter((entry) => !Number.isNaN(entry)).map(converted);
  const spread = standardDeviation(sample) || 0;
  const slack = ROUNDING_ERROR * spread;
  const sizes = sample.map(Math.abs).filter((size) => size > slack);
  return {
    floor: Math.abs(converted(least) - lower) <= slack ? lower + slack : -Infinity,
    ceiling: Math.abs(converted(most) - upper) <= slack ? upper - slack : Infinity,
    step: stepOf(sample, spread, noise),
    centre: mean(sample) || 0,
    spread,
    size: sizes.length > 0 ? quantile(sizes, 0.5) : 1,
    positive: converted(least) > slack,
  };
}

/** For any row, a linear constraint's coefficients of the observed variables, followed by its constant. */
export function planesOf({ model, rows }: Context, index: number): (row: number) => Vector {
  const { expression } = model.constraints[index];
  const terms = mentioned(expression, "variable");
  const point = zeros(model.lower.length);
  const planeAt = (inputs: Vector): Vector => {
    const own = substituted(expression, inputs);
    const constant = evaluate(own, point, []);
    const slopeOf = (j: number): number => {
      point[j] = 1;
      const slope = evaluate(own, point, []) - constant;
      point[j] = 0;
      return slope;
    };
    return [...model.observed.map((j) => (terms.has(j) ? slopeOf(j) : 0)), constant];
  };
  if (mentioned(expression, "input").size > 0)
    return (row) => planeAt(rows.circumstances.inputs.map((column) => column[row]));
  const shared = planeAt([]);
  return () => shared;
}

/** `noise` holds each variable's rough size of error. */
function keptEquality(context: Context, noise: Vector): number | undefined {
  const { model, problem, rows } = context;
  const observed = new Set(model.observed);
  const sample = evenIndices(rows.count, SURVEYED_ROWS);
  const converters = noise.map((_, c) => converterOf(context, c));
  return range(model.constraints.length).find((index) => {
    const { degree, hasUnknowns } = problem.constraints[index];
    const terms = [...mentioned(model.constraints[index].expression, "variable")];
    if (degree !== 1 || hasUnknowns || terms.length < 2 || !terms.every((j) => observed.has(j)))
      return false;
    const planeOf = planesOf(context, index);
    let [squares, count] = [0, 0];
    for (const row of sample) {
      const plane = planeOf(row);
      const y = converters.map(
        (converted, c) => plane[c] && converted(rows.source.columns[c][row]),
      );
      const miss = dot(plane, [...y, 1]) / Math.hypot(...noise.map((size, c) => size * plane[c]));
      if (Number.isNaN(miss)) continue;
      count++;
      if ((squares += miss * miss) > KEPT_EQUALITY ** 2 * sample.length) return false;
    }
    return count > 0 && squares <= KEPT_EQUALITY ** 2 * count;
  });
}

/** `noise` is the rough size of one error, in standard units. */
export function gaugesOf(
  context: Context,
  noise: number,
  { cutOff = true, rounded = true, confined = true }: NoiseOptions = {},
): Gauges {
  const { model, problem } = context;
  const sizes = model.observed.map((j) => noise * problem.frame.scale[j]);
  const variables = model.observed.map((j, c) => {
    const bounds = cutOff ? [model.lower[j], model.upper[j]] : [-Infinity, Infinity];
    return gaugeOf(context, c, bounds, rounded ? sizes[c] : Infinity);
  });
  return { variables, equality: confined ? keptEquality(context, sizes) : undefined };
}
