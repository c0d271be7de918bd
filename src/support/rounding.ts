/** Figures rounded to their uncertainty: one rule for sentences, tables and charts. */
import { brief } from "./errors";

type Interval = readonly [low: number, high: number];

const DIGITS = {
  /** Of the uncertainty. With one, rounding could widen an interval by half. */
  shown: 2,
  /** Of a figure. Later ones are the arithmetic's own error. */
  most: 13,
};
/** A figure below this share of its interval's width is a zero that a search missed. */
const DUST = 1e-9;
/** Sizes outside these are written with an exponent. */
const PLAIN: Interval = [1e-4, 1e10];

/** The power of ten of a number's first digit. */
function powerOf(value: number): number {
  return Number(value.toExponential(DIGITS.most - 1).split("e")[1]);
}

/** Writes `value` down to the digit of 10^place, with any zeros that say how far it is known. */
function written(value: number, place: number, round: (units: number) => number): string {
  const last = Math.max(place, powerOf(value) - DIGITS.most + 1);
  const units = round(Number((value / 10 ** last).toPrecision(DIGITS.most + 1)));
  const rounded = Number(`${units}e${last}`);
  const size = Math.abs(rounded);
  if (size === 0) return 10 ** last < PLAIN[0] / 100 ? "0" : size.toFixed(Math.max(0, -last));
  if (size < PLAIN[0] || size >= PLAIN[1]) return rounded.toExponential(powerOf(rounded) - last);
  return rounded.toFixed(Math.max(0, -last));
}

/** The place of the last digit that is shown of a figure with this uncertainty. */
function placeFor(uncertainty: number): number {
  return powerOf(uncertainty) - DIGITS.shown + 1;
}

function nearest(units: number): number {
  return Math.sign(units) * Math.round(Math.abs(units));
}

function within(value: number, [low, high]: Interval, round: (units: number) => number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "" : String(value);
  const width = high - low;
  if (width === 0) return String(Number(value.toPrecision(DIGITS.most)));
  if (!(width > 0 && width < Infinity)) {
    return round === nearest ? brief(value) : written(value, powerOf(value) - 3, round);
  }
  const place = placeFor(width / 2);
  if (Math.abs(value) < DUST * width) return written(0, place, round);
  // From 0.003 to 50, the low end is not "0". Nor does a bound of 0.95 become 1.0.
  const hasSign = low >= 0 || high <= 0;
  const isShort = round !== nearest && Number(value.toPrecision(DIGITS.shown)) === value;
  const isExact = Number(written(value, place, round)) === value;
  const finer = (hasSign || isShort) && !isExact;
  return written(value, finer ? Math.min(place, placeFor(value)) : place, round);
}

/** A figure, down to the second digit of half its interval: 1.23456 in [1.1, 1.4] is "1.23". */
export function roundedWithin(value: number, interval: Interval): string {
  return within(value, interval, nearest);
}

/** An interval's ends, to the same digit and rounded outwards, so that they still hold it. */
export function roundedOutwards(interval: Interval): [low: string, high: string] {
  return [within(interval[0], interval, Math.floor), within(interval[1], interval, Math.ceil)];
}

/** A proven bound, rounded away from what it bounds so that it stays true. */
export function roundedBound(bound: number, side: "lower" | "upper", digits: number): string {
  if (!Number.isFinite(bound)) return String(bound);
  const text = written(
    bound,
    powerOf(bound) - digits + 1,
    side === "lower" ? Math.floor : Math.ceil,
  );
  return text.replace(/(\.\d*[1-9])0+(?=e|$)|\.0+(?=e|$)/, "$1");
}

/** A figure and its standard error, both down to the error's second digit. */
export function roundedWithError(value: number, error: number): [value: string, error: string] {
  const place = placeFor(Number(error.toPrecision(DIGITS.shown)));
  return [written(value, place, nearest), written(error, place, nearest)];
}

/** A rough share, in whole percent. */
export function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}
