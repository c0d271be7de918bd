import { createRequire } from "node:module";
import type Cephes from "cephes";
import { clamp, sum } from "./vector";

let loaded: typeof Cephes | undefined;

/** Loaded on first use, since most commands and workers need no quantile. */
function cephes(): typeof Cephes {
  return (loaded ??= createRequire(__filename)("cephes") as typeof Cephes);
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** The sample standard deviation; zero for a single value. */
export function standardDeviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] - centre) ** 2;
  return Math.sqrt(squares / Math.max(1, values.length - 1));
}

/** From `least` values on, a sample brackets a quantile by this share on each side: six standard errors. */
const BRACKET = { least: 100_000, sample: 10_000, share: 0.03 };

/** The sorted values around a position, and how many lie below them. All, if the bracket misses. */
function sortedAround(values: ArrayLike<number>, position: number): [Float64Array, number] {
  if (values.length >= BRACKET.least) {
    const sample = evenIndices(values.length, BRACKET.sample).map((i) => values[i]);
    const [low, high] = [-1, 1].map((side) =>
      quantile(sample, clamp(position / values.length + side * BRACKET.share, 0, 1)),
    );
    const within = new Float64Array(values.length);
    let [skipped, count] = [0, 0];
    for (let i = 0; i < values.length; i++) {
      if (values[i] < low) skipped++;
      else if (values[i] <= high) within[count++] = values[i];
    }
    if (skipped <= position && position <= skipped + count - 1)
      return [within.subarray(0, count).sort(), skipped];
  }
  return [Float64Array.from(values).sort(), 0];
}

/** Interpolates linearly between order statistics. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const position = share * (values.length - 1);
  const [sorted, skipped] = sortedAround(values, position);
  const [below, above] = [
    sorted[Math.floor(position) - skipped],
    sorted[Math.ceil(position) - skipped],
  ];
  return below === above ? below : below + (position % 1) * (above - below);
}

/** So many standard deviations out, a tail is taken as zero. Cephes throws where it would underflow. */
const FAR_TAIL = 25;

/** The share of standard normal values below z. */
export function normalShare(z: number): number {
  return Math.abs(z) < FAR_TAIL ? cephes().ndtr(z) : Number(z > 0);
}

/** The share of chi-squared values above this one. */
export function chiSquaredTail(value: number, freedom: number): number {
  if (!(value > 0)) return 1;
  return value > 3 * freedom + FAR_TAIL ** 2 ? 0 : cephes().chdtrc(freedom, value);
}

/** The standard normal quantile. */
export function normalQuantile(share: number): number {
  return cephes().ndtri(share);
}

/**
 * From about 25,000 degrees of freedom, Cephes is wrong for shares below 5e-7. Stopping here makes
 * a 95% interval too wide by at most 0.006%.
 */
const MOST_FREEDOM = 20_000;

/** Student's quantile. The degrees of freedom need not be whole. */
export function studentQuantile(share: number, freedom: number): number {
  const degrees = Math.min(freedom, MOST_FREEDOM);
  // Cephes's own stdtri cuts the degrees to a whole number. Its inverse beta function does not.
  const x = cephes().incbi(degrees / 2, 0.5, 2 * Math.min(share, 1 - share));
  return Math.sign(share - 0.5) * Math.sqrt((degrees * (1 - x)) / x);
}

/** At most `most` indices below `count`, evenly spread. */
export function evenIndices(count: number, most: number): number[] {
  const length = Math.min(count, most);
  const indices: number[] = [];
  for (let i = 0; i < length; i++) indices.push(Math.floor(((i + 0.5) * count) / length));
  return indices;
}
