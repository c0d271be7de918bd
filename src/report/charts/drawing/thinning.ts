/** Fewer points that look the same. */
import { Random } from "../../../support/random";
import { range, squaredDistance } from "../../../support/vector";
import type { Axis, Extent } from "./axis";

export type Point = readonly number[];

/** At most `most` indices below `count`, in order. Even steps could fall in with a pattern. */
export function sampleIndices(count: number, most: number): number[] {
  if (count <= most) return range(count);
  return new Random(0, "chart").sample(count, most).sort((a, b) => a - b);
}

export function sampleOf<T>(items: readonly T[], most: number): T[] {
  return sampleIndices(items.length, most).map((i) => items[i]);
}

/** At most `most` of the points inside the domains, each the furthest from those before it. */
export function spreadOut(
  points: readonly Point[],
  domains: readonly Extent[],
  most: number,
): Point[] {
  const inside = sampleOf(points, 5000).filter((point) =>
    domains.every(([low, high], c) => point[c] >= low && point[c] <= high),
  );
  if (inside.length <= most) return inside;
  const places = inside.map((point) => domains.map(([low, high], c) => point[c] / (high - low)));
  const gaps = inside.map(() => Infinity);
  const kept: Point[] = [];
  for (let next = 0; kept.length < most && gaps[next] > 0;) {
    const latest = places[next];
    kept.push(inside[next]);
    places.forEach((place, i) => (gaps[i] = Math.min(gaps[i], squaredDistance(place, latest))));
    next = gaps.indexOf(Math.max(...gaps));
  }
  return kept;
}

/** The ends, and the lowest and highest point of each of `stretches` stretches, so spikes stay. */
export function envelope(points: readonly Point[], stretches: number): readonly Point[] {
  if (points.length <= 2 * stretches + 2) return points;
  const kept = new Set([0, points.length - 1]);
  for (let stretch = 0; stretch < stretches; stretch++) {
    const [from, to] = [stretch, stretch + 1].map((s) =>
      Math.floor((s * points.length) / stretches),
    );
    let [low, high] = [from, from];
    for (let i = from; i < to; i++) {
      if (points[i][1] < points[low][1]) low = i;
      if (points[i][1] > points[high][1]) high = i;
    }
    kept.add(low).add(high);
  }
  return [...kept].sort((a, b) => a - b).map((i) => points[i]);
}

function distanceToSegment([x, y]: Point, [ax, ay]: Point, [bx, by]: Point): number {
  const [dx, dy] = [bx - ax, by - ay];
  const along = ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1);
  const t = Math.min(1, Math.max(0, along));
  return Math.hypot(x - ax - t * dx, y - ay - t * dy);
}

/** For each vertex, the tolerance at which Douglas and Peucker's method would drop it. */
function importances(line: readonly Point[]): number[] {
  const result = line.map(() => Infinity);
  const open = [[0, line.length - 1, Infinity]];
  for (let next = open.pop(); next; next = open.pop()) {
    const [from, to, ceiling] = next;
    if (to - from < 2) continue;
    let [furthest, distance] = [from + 1, -1];
    for (let i = from + 1; i < to; i++) {
      const each = distanceToSegment(line[i], line[from], line[to]);
      if (each > distance) [furthest, distance] = [i, each];
    }
    const importance = (result[furthest] = Math.min(distance, ceiling));
    open.push([from, furthest, importance], [furthest, to, importance]);
  }
  return result;
}

const INVISIBLE_PIXELS = 0.15;

/** The lines with about `most` vertices in all: those that move them furthest on the screen. */
export function simplified(
  lines: readonly (readonly Point[])[],
  x: Axis,
  y: Axis,
  most: number,
): Point[][] {
  const coarse = lines.map((line) => envelope(line, line.length > 4000 ? most / 2 - 1 : Infinity));
  const ranks = coarse.map((line) => importances(line.map((p) => [x.pixel(p[0]), y.pixel(p[1])])));
  const sorted = Float64Array.from(ranks.flat()).sort().reverse();
  const tolerance = Math.min(Number.MAX_VALUE, Math.max(INVISIBLE_PIXELS, sorted[most] ?? 0));
  return coarse.map((line, k) => line.filter((_, i) => ranks[k][i] > tolerance));
}
