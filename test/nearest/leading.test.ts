import { describe, expect, it } from "vitest";
import { backendsUsed } from "../../src/nearest/backends/option";
import { leadingColumns } from "../../src/nearest/leading";
import { pointsOf } from "../../src/nearest/points";
import { Random } from "../../src/support/random";
import { Task } from "../../src/support/task";
import { BACKENDS, times } from "./support";

type Rows = number[][];

function bruteForce(points: Rows, columns: Rows, reach: number): number[][] {
  return points.map((point) => {
    const scores = columns.map((column) =>
      column.reduce((total, entry, j) => total + entry * point[j], 0),
    );
    const top = Math.max(...scores.filter((score) => !Number.isNaN(score)));
    return scores.flatMap((score, k) => (score >= top - reach ? k : []));
  });
}

describe.each(BACKENDS)("leading columns on %s equal float64 brute force", (backend) => {
  async function check(points: Rows, columns: Rows, reach: number): Promise<void> {
    const task = new Task().on(backend);
    const found = await leadingColumns(pointsOf(points), pointsOf(columns), reach, task);
    const lists = points.map((_, i) =>
      found.columns.subarray(found.starts[i], found.starts[i + 1]),
    );
    expect(lists.map(String)).toEqual(bruteForce(points, columns, reach).map(String));
    expect(backendsUsed(task)).toEqual([backend]);
  }

  const random = new Random(1);
  const cloud = (count: number, dimension: number, change = (x: number) => x): Rows =>
    times(count, () => times(dimension, () => change(random.normal())));

  it.each([
    [1, 1, 1],
    [50, 7, 3],
    [600, 250, 6],
    [30, 41, 200],
  ])("on %i points, %i columns and %i terms", async (points, columns, dimension) => {
    await check(cloud(points, dimension), cloud(columns, dimension), 2);
  });

  it.each([0, 1e-13, 1e-9, 1e-7])("where scores lie %d from the reach", async (gap) => {
    const nearWhole = (x: number): number => Math.round(2 * x) + gap * random.normal();
    await check(cloud(100, 4, nearWhole), cloud(30, 4, nearWhole), 5);
  });

  it.each([1e-1, 1e-3, 1e-5])("for normal densities of deviation %d", async (sd) => {
    const people = cloud(100, 1, (x) => 1 + 5 * sd * x).map(([y]) => [1, y, y * y]);
    const atoms = times(60, (k) => 1 + (sd * (k - 30)) / 2);
    const terms = atoms.map((x) => [(-x * x) / 2, x, -1 / 2].map((term) => term / sd ** 2));
    await check(people, terms, 8);
  });

  it.each([1e-60, 1e-40, 1e20, 1e40])("with factors of %d and its inverse", async (size) => {
    const [large, small] = [(x: number) => x * size, (x: number) => x / size];
    await check(cloud(40, 3, large), cloud(20, 3, small), 1);
    await check(cloud(40, 3, large), cloud(20, 3, large), size * size);
  });

  it.each([NaN, Infinity, -Infinity])("with an entry of %d", async (entry) => {
    await check([[entry, 1], ...cloud(20, 2)], cloud(9, 2), 1);
    await check(cloud(20, 2), [...cloud(9, 2), [entry, 1]], 1);
  });
});
