/** The trend in a cloud of points. */
import { mean } from "../../../support/statistics";
import type { Point } from "../drawing/thinning";

/** More would draw the noise, on a panel a few hundred pixels wide. */
export const MOST_STRETCHES = 20;
/** A stretch holds at least this many times the root of the number of points. */
const STRETCH_LENGTH = 2.5;

/**
 * The means of consecutive stretches of the points, from left to right. With `wholeTies` no stretch
 * ends among points of equal x, which inputs and corners give in plenty.
 */
export function localMeans(points: readonly Point[], wholeTies = false): Point[] {
  const sorted = points.filter(([, y]) => !Number.isNaN(y)).sort((a, b) => a[0] - b[0]);
  const count = Math.min(MOST_STRETCHES, Math.floor(Math.sqrt(sorted.length) / STRETCH_LENGTH));
  if (count < 2) return [];
  const means: Point[] = [];
  for (let [k, from] = [1, 0]; k <= count; k++) {
    let to = Math.floor((k * sorted.length) / count);
    if (to <= from) continue;
    while (wholeTies && sorted[to]?.[0] === sorted[to - 1][0]) to++;
    const stretch = sorted.slice(from, to);
    means.push([0, 1].map((c) => mean(stretch.map((point) => point[c]))));
    from = to;
  }
  return means;
}
