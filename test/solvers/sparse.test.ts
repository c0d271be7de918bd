import { describe, expect, test } from "vitest";
import { deciderOf, solve } from "../../src/forward/solve";
import { KktPattern, Triplets } from "../../src/solvers/kkt-pattern";
import { rowTimes, sparseRow } from "../../src/solvers/program";
import { SparsePattern } from "../../src/solvers/sparse";
import { SparseKkt } from "../../src/solvers/sparse-kkt";
import { PreciseKkt } from "../../src/solvers/verified/precise-kkt";
import { Random } from "../../src/support/random";
import { maxAbs, range } from "../../src/support/vector";

test("the order of elimination leaves a grid a fraction of its band's fill", () => {
  const side = 40;
  const places = new Triplets();
  for (const node of range(side * side)) {
    if (node % side > 0) places.add(node, node - 1, 1);
    if (node >= side) places.add(node, node - side, 1);
  }
  const { order, rowOf } = new SparsePattern(side * side, places);
  expect([...order].sort((a, b) => a - b)).toEqual(range(side * side));
  expect(rowOf.length).toBeLessThan(0.4 * side ** 3);
});

/** Groups of three variables with a fixed sum, and links that hold whole groups or parts of them. */
function overlapping(random: Random, groups: number, links: number) {
  const units = range(3 * groups + links).map(() => random.uniform(0.5, 2));
  const row = (index: number[]) => {
    const factor = random.uniform(0.5, 2);
    const value = index.map((j) => factor * units[j]);
    return sparseRow(index, value, 0, true);
  };
  const members = (g: number) => [3 * g, 3 * g + 1, 3 * g + 2];
  const used = (g: number) => members(g).slice(random.pick([0, 0, 0, 0, 1, 2, 3, 3]));
  const rows = [
    ...range(groups).map((g) => row(members(g))),
    ...range(links).map((a) => row([...range(groups).flatMap(used), 3 * groups + a])),
  ];
  const hessian = new Triplets();
  units.forEach((_, j) => hessian.add(j, j, random.uniform(0.5, 2)));
  return { n: units.length, rows, hessian };
}

test.each([
  ["one layout", 5, 4],
  ["a layout for each active set, with rows that cancel", 60, 70],
])("both factorizations solve the KKT system with %s", (_, groups, links) => {
  const random = new Random(0);
  const { n, rows, hessian } = overlapping(random, groups, links);
  const supports = rows.map(({ index }) => index);
  const pattern = new KktPattern(n, hessian, supports);
  for (const share of [0, 0.5, 0.9, 0.5]) {
    const isFixed = (j: number) => j < 3 * groups && j % 3 > 0 && random.uniform() < share;
    const diagonal = range(n + rows.length).map((k) => (isFixed(k) ? Infinity : 1e-14));
    const gradient = range(n).map(() => random.normal());
    const values = rows.map(() => random.normal());
    for (const system of [
      new SparseKkt(pattern, hessian, rows, diagonal, 1),
      new PreciseKkt(pattern, hessian, rows, diagonal),
    ]) {
      const { x, multipliers } = system.step(gradient, values);
      const slopes = gradient.map((slope, j) => slope + hessian.value[j] * x[j]);
      rows.forEach(({ index, value }, i) => {
        index.forEach((j, k) => (slopes[j] += multipliers[i] * value[k]));
      });
      const misses = [
        ...slopes.map((slope, j) => (diagonal[j] === Infinity ? x[j] : slope)),
        ...rows.map((row, i) => rowTimes(row, x) + values[i]),
      ];
      expect(maxAbs(misses)).toBeLessThan(1e-9 * maxAbs(multipliers));
    }
  }
});

describe("a model that splits totals over routes", () => {
  function routed(seed: number, extra: string[] = []) {
    const random = new Random(seed);
    const trips = range(4).map((k) => range(3).map((r) => `f${k}_${r}`));
    const users = range(8).map((): string[] => []);
    for (const route of trips.flat()) for (const a of random.sample(8, 3)) users[a].push(route);
    const cost = () =>
      users.map((_, a) => `${random.uniform(1, 3)}*v${a} + v${a}^${random.pick([1.5, 2, 5])}`);
    const names = [...trips.flat(), ...users.map((_, a) => `v${a}`)];
    return {
      variables: Object.fromEntries(names.map((name) => [name, { min: 0 }])),
      objectives: { first: cost().join(" + "), second: cost().join(" + ") },
      constraints: [
        ...trips.map((routes) => `${routes.join(" + ")} = ${random.uniform(0.2, 2)}`),
        ...users.map((routes, a) => `v${a} = ${routes.join(" + ") || 0}`),
        ...extra,
      ],
    };
  }

  test.each(range(6))("is routed to the general solvers' optimum, seed %d", (seed) => {
    const [model, general] = [routed(seed), routed(seed, ["v0 <= 1000"])];
    const weights = [0.3, 0.7];
    expect(deciderOf(general).own.routedPoint(weights)).toBeUndefined();
    const { x } = deciderOf(model).own.routedPoint(weights)!;
    const loads = Object.values(solve(general, { weights }).decision).slice(12);
    expect(x.slice(12)).toEqual(loads.map((load) => expect.closeTo(load, 7)));
  });

  test("obeys a link's bound that routing ignores", () => {
    const model = routed(0);
    const weights = [0.3, 0.7];
    const max = 0.9 * solve(model, { weights }).decision.v0;
    const bounded = { ...model, variables: { ...model.variables, v0: { min: 0, max } } };
    const expected = solve(routed(0, [`v0 <= ${max}`]), { weights }).objectives;
    const { decision, objectives } = solve(bounded, { weights });
    expect(decision.v0).toBe(max);
    expect(objectives.first).toBeCloseTo(expected.first, 7);
  });
});
