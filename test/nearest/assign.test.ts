import { describe, expect, it } from "vitest";
import { assign } from "../../src/nearest/assign";
import { backendsUsed } from "../../src/nearest/backends/option";
import { kMeans } from "../../src/nearest/kmeans";
import { pointsOf } from "../../src/nearest/points";
import { Polyline } from "../../src/nearest/polyline";
import { Random } from "../../src/support/random";
import { Task } from "../../src/support/task";
import { BACKENDS, times } from "./support";

type Rows = number[][];

const cloud = (random: Random, count: number, dimension: number): Rows =>
  times(count, () => times(dimension, () => random.normal()));
const mapped = (rows: Rows, change: (x: number) => number): Rows =>
  rows.map((row) => row.map(change));
const squared = (a: number[], b: number[]): number =>
  a.reduce((total, x, j) => total + (x - b[j]) * (x - b[j]), 0);

function bruteForce(points: Rows, centres: Rows) {
  const all = points.map((point) => centres.map((centre) => squared(point, centre)));
  const distance = all.map((row) => Math.min(...row));
  return { index: all.map((row, i) => Math.max(row.indexOf(distance[i]), 0)), distance };
}

describe.each(BACKENDS)("assignment on %s equals float64 brute force", (backend) => {
  async function check(points: Rows, centres: Rows): Promise<void> {
    const task = new Task().on(backend);
    const { index, distance } = await assign(pointsOf(points), pointsOf(centres), task);
    expect(backendsUsed(task)).toEqual([backend]);
    expect({ index: [...index], distance: [...distance] }).toEqual(bruteForce(points, centres));
  }

  it.each([
    [1, 1, 1],
    [3, 2, 1],
    [500, 7, 2],
    [3000, 81, 2],
    [501, 8, 3],
    [502, 9, 8],
    [3003, 81, 50],
    [300, 1000, 13],
    [20, 17, 700],
  ])("on %i rows, %i centres and %i variables", async (rows, count, dimension) => {
    const random = new Random(rows);
    await check(cloud(random, rows, dimension), cloud(random, count, dimension));
  });

  describe.each([
    [2, 20],
    [2, 70],
    [30, 41],
  ])("at %i variables and %i centres", (dimension, count) => {
    const random = new Random(dimension, count);
    const [points, centres] = [cloud(random, 400, dimension), cloud(random, count, dimension)];

    it("gives exact ties to the lowest index", async () => {
      await check(mapped(points, Math.round), mapped(centres, Math.round));
      await check(points, [...centres, ...centres]);
      await check(
        points,
        times(count, () => centres[0]),
      );
    });

    it.each([1e-6, 1e-8, 1e-12, 1e-15])("settles near-ties of %d", async (gap) => {
      const twins = mapped(centres, (x) => x + gap * random.normal());
      await check(points, [...twins, ...centres]);
      const between = points.map(() => {
        const [a, b] = [random.pick(centres), random.pick(centres)];
        return a.map((x, j) => (x + b[j]) / 2 + gap * random.normal());
      });
      await check(between, centres);
    });

    it.each([1e6, -1e12, 1e16])("with everything shifted by %d", async (offset) => {
      const shift = (x: number): number => x + offset;
      await check(mapped(points, shift), mapped(centres, shift));
    });

    it.each([1e-170, 1e-160, 1e-60, 1e60, 1e150, 1e200])("scaled by %d", async (factor) => {
      const scale = (x: number): number => x * factor;
      await check(mapped(points, scale), mapped(centres, scale));
    });

    it.each([1e4, 1e9, 1e14, 1e17, 1e38, 1e60, 1e300])("with rows %d away", async (factor) => {
      await check([...mapped(points, (x) => x * factor), ...points], centres);
    });

    it.each([NaN, Infinity])("with a row that holds %d", async (entry) => {
      await check([points[0].with(0, entry), points[0].with(1, entry), ...points], centres);
    });

    it("with one centre far from the others", async () => {
      await check(points, [centres[0].map((x) => x * 1e9), ...centres]);
    });
  });
});

describe("k-means", () => {
  it("finds the means and sizes of separate clusters", async () => {
    const random = new Random(2);
    const groups = [30, 50, 70].map((size, g) =>
      mapped(cloud(random, size, 3), (x) => x + 1e3 * g),
    );
    const means = groups.map((group) =>
      times(3, (j) => group.reduce((total, row) => total + row[j] / group.length, 0)),
    );
    const found = await kMeans(pointsOf(groups.flat()), 3, 20, random, new Task());
    groups.forEach((group, g) => {
      expect(squared(found.centroids[found.sizes.indexOf(group.length)], means[g])).toBeCloseTo(0);
    });
    const cost = bruteForce(groups.flat(), means).distance.reduce((a, b) => a + b);
    expect(found.cost).toBeCloseTo(cost, 6);
  });

  it("takes the same step as a brute-force Lloyd iteration", async () => {
    const rows = cloud(new Random(3), 600, 4);
    const after = (rounds: number) => kMeans(pointsOf(rows), 12, rounds, new Random(4), new Task());
    const { index, distance } = bruteForce(rows, (await after(1)).centroids);
    const next = await after(2);
    expect(next.cost).toBe(distance.reduce((a, b) => a + b));
    next.centroids.forEach((centroid, k) => {
      const members = rows.filter((_, i) => index[i] === k);
      expect(next.sizes[k]).toBe(members.length);
      centroid.forEach((x, j) => {
        expect(x).toBeCloseTo(
          members.reduce((total, row) => total + row[j], 0) / members.length,
          12,
        );
      });
    });
  });

  it("returns fewer clusters when there are fewer distinct points", async () => {
    const rows = times(40, (i) => [i % 2, 5]);
    const found = await kMeans(pointsOf(rows), 10, 5, new Random(5), new Task());
    expect(found.sizes).toEqual([20, 20]);
    expect(found.cost).toBe(0);
  });
});

describe("the nearest point of a polyline", () => {
  function toSegment(query: number[], from: number[], to: number[]): number {
    const seen = (row: number[]): number[] => row.filter((_, j) => !Number.isNaN(query[j]));
    const [q, a, b] = [seen(query), seen(from), seen(to)];
    const along = q.reduce((total, x, j) => total + (x - a[j]) * (b[j] - a[j]), 0);
    const share = Math.min(Math.max(along / squared(a, b) || 0, 0), 1);
    return squared(
      q,
      a.map((x, j) => x + share * (b[j] - x)),
    );
  }

  const random = new Random(6);
  const spiral = times(200, (k) => [Math.cos(k / 9), Math.sin(k / 9), k / 100]);
  describe.each([
    ["one segment", cloud(random, 2, 3)],
    ["a spiral", spiral],
    ["a tangle", cloud(random, 34, 3)],
    ["repeated vertices", spiral.slice(0, 30).flatMap((point) => [point, point])],
    ["a closed loop", [...spiral.slice(0, 56), spiral[0]]],
  ])("on %s", (_, vertices) => {
    it.each([false, true])("equals a search of all segments (empty cells: %s)", (partial) => {
      const line = new Polyline(vertices);
      for (const query of cloud(random, 200, 3)) {
        if (partial) query[random.integer(3)] = NaN;
        const all = vertices.slice(1).map((to, k) => toSegment(query, vertices[k], to));
        const distance = line.nearest(query, partial);
        expect(distance).toBeCloseTo(Math.min(...all), 10);
        const [a, b] = [vertices[line.segment], vertices[line.segment + 1]];
        const foot = a.map((x, j) => x + line.share * (b[j] - x));
        expect(toSegment(query, foot, foot)).toBeCloseTo(distance, 10);
      }
    });
  });
});
