import { expect, test } from "vitest";
import { Polyline } from "../../src/nearest/polyline";
import { forManyQueries } from "../../src/nearest/straight-runs";
import { generator, times } from "../support/random-models.mjs";

const seen = (y) => times(y.length, (j) => j).filter((j) => !Number.isNaN(y[j]));
const squared = (y, a, b, share) =>
  seen(y).reduce((total, j) => total + (y[j] - a[j] - share * (b[j] - a[j])) ** 2, 0);

function toSegment(y, a, b) {
  const along = seen(y).reduce((total, j) => total + (y[j] - a[j]) * (b[j] - a[j]), 0);
  const length = seen(y).reduce((total, j) => total + (b[j] - a[j]) ** 2, 0);
  return squared(y, a, b, Math.min(Math.max(along / length || 0, 0), 1));
}

test.each(times(40, (seed) => seed))("the nearest point is brute force's (seed %i)", (seed) => {
  const { uniform, normal, integer } = generator(seed);
  const dimension = integer(1, 6);
  // From gentle arcs to tangles, with repeated vertices and sudden turns.
  const turning = [0.02, 0.2, 2, 0][seed % 4];
  let heading = times(dimension, normal);
  const points = [times(dimension, normal)];
  for (let k = integer(1, 90); k > 0; k--) {
    const turn = uniform() < 0.05 ? 3 : turning;
    heading = heading.map((h) => h + turn * normal());
    const length = [0, 1e-9, 0.1, 0.1, 0.1, 1][integer(0, 5)] / Math.hypot(...heading);
    points.push(points.at(-1).map((x, j) => x + length * heading[j]));
  }
  const polyline = new Polyline(points);
  for (let query = 0; query < 200; query++) {
    const noise = [1e-4, 0.1, 3][query % 3];
    const y = points[integer(0, points.length - 1)].map((x) => x + noise * normal());
    if (query % 5 === 0) y[integer(0, dimension - 1)] = NaN;
    const least = Math.min(...points.slice(1).map((b, k) => toSegment(y, points[k], b)));
    expect(polyline.nearest(y, y.some(Number.isNaN))).toBeCloseTo(least, 10);
    const { segment, share } = polyline;
    expect(squared(y, points[segment], points[segment + 1], share)).toBeCloseTo(least, 10);
  }
});

test.each(times(20, (seed) => seed))("straight runs keep to their tolerance (seed %i)", (seed) => {
  const { uniform, normal, integer } = generator(seed);
  const dimension = integer(1, 9);
  const tolerance = [1e-7, 1e-3][seed % 2];
  const points = [times(dimension, normal)];
  for (let run = integer(1, 9); run > 0; run--) {
    const [start, chord] = [points.at(-1), times(dimension, normal)];
    const shares = [...times(integer(0, 12), () => uniform()).sort(), 1, 1];
    const wobble = () => (uniform(-0.3, 0.3) * tolerance) / Math.sqrt(dimension);
    for (const share of shares) points.push(start.map((x, j) => x + share * chord[j] + wobble()));
  }
  const search = forManyQueries(points, tolerance);
  expect(search).not.toBeInstanceOf(Polyline);
  for (let query = 0; query < 150; query++) {
    const noise = [1e-4, 0.1, 3][query % 3];
    const y = points[integer(0, points.length - 1)].map((x) => x + noise * normal());
    if (query % 10 === 0) y[integer(0, dimension - 1)] = NaN;
    const least = Math.min(...points.slice(1).map((b, k) => toSegment(y, points[k], b)));
    const found = search.nearest(y, y.some(Number.isNaN));
    const { segment, share } = search;
    expect(Math.sqrt(found) - Math.sqrt(least)).toBeLessThan(2 * tolerance);
    expect(share >= 0 && share <= 1).toBe(true);
    expect(squared(y, points[segment], points[segment + 1], share)).toBeCloseTo(found, 10);
  }
});
