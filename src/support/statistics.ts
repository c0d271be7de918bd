import { sum } from "./vector";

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

/** Interpolates linearly between order statistics. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const position = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below === above ? below : below + (position % 1) * (above - below);
}

/** The standard normal quantile, within 5e-4 (Abramowitz and Stegun, 26.2.23). */
export function normalQuantile(share: number): number {
  const t = Math.sqrt(-2 * Math.log(Math.min(share, 1 - share)));
  const correction =
    (2.515517 + t * (0.802853 + t * 0.010328)) /
    (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  return Math.sign(share - 0.5) * (t - correction);
}

/** At most `most` indices below `count`, evenly spread. */
export function evenIndices(count: number, most: number): number[] {
  const length = Math.min(count, most);
  const indices: number[] = [];
  for (let i = 0; i < length; i++) indices.push(Math.floor(((i + 0.5) * count) / length));
  return indices;
}
