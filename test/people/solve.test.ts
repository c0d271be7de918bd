import { describe, expect, test } from "vitest";
import { frontier, simulate, solve, toRecords } from "../../src";
import { randomPanel } from "../support/random-panels.mjs";
import { personal, sharing, split } from "./sharing";

const budget = { max_self: 80, max_other: 30 };

describe("solve", () => {
  test.each([-2, -0.3, -1e-9, 1e-9, 0.5, 0.95])("gives CES demand at rho = %s", (rho) => {
    for (const weight of [1e-9, 0.1, 0.5, 0.9, 1 - 1e-9]) {
      const options = { weights: [weight, 1 - weight], unknowns: { rho }, inputs: budget };
      const { decision } = solve(sharing, options);
      const expected = split(weight, rho, budget);
      expect(decision.self).toBeCloseTo(expected.self, 5);
      expect(decision.other).toBeCloseTo(expected.other, 5);
    }
  });

  test.each([0, 2, 4, 6, 8, 10])("agrees with a barrier method on random model %i", (seed) => {
    const { model, truth, rows, weights, exact } = randomPanel(seed);
    rows.slice(0, 10).forEach((row, i) => {
      const inputs = Object.fromEntries(Object.keys(model.inputs).map((name) => [name, row[name]]));
      const { decision } = solve(model, { weights: weights[row.id], unknowns: truth, inputs });
      const size = Math.max(...Object.values<number>(exact[i]).map(Math.abs));
      for (const [name, value] of Object.entries<number>(exact[i]))
        expect(Math.abs(decision[name] - value)).toBeLessThan(1e-4 * size);
    });
  });

  test("needs no weights for one objective", () => {
    const model = {
      inputs: { demand: {} },
      variables: { order: { min: 0 } },
      objectives: { cost: "50*demand/order + order" },
    };
    expect(solve(model, { inputs: { demand: 200 } }).decision.order).toBeCloseTo(100, 6);
  });

  test("takes names that are JavaScript's own", () => {
    const model = {
      inputs: { v: {}, Math: {} },
      variables: { return: {}, constructor: {} },
      objectives: { "*/ throw 1 /*": "(return - v)^2 + exp(constructor) - Math*constructor" },
    };
    const { decision } = solve(model, { inputs: { v: 3, Math: Math.E } });
    expect(Object.values(decision).map((x) => Number(x.toFixed(6)))).toEqual([3, 1]);
  });

  test("names an input that is missing or out of bounds", () => {
    const options = { weights: [1, 1], unknowns: { rho: 0.5 } };
    expect(() => solve(sharing, { ...options, inputs: { max_self: 1 } })).toThrow(/max_other/);
    expect(() => solve(sharing, { ...options, inputs: { ...budget, max_self: -4 } })).toThrow(
      /max_self.*-4/,
    );
  });
});

test("a frontier lies on the budget line of its inputs", async () => {
  const { points } = await frontier(sharing, { unknowns: { rho: 0.5 }, inputs: budget });
  expect(points.length).toBeGreaterThan(5);
  for (const { decision } of points)
    expect(decision.self / 80 + decision.other / 30).toBeCloseTo(1, 6);
});

test("simulated people keep their weights and personal unknowns from row to row", async () => {
  const rows = toRecords(
    await simulate(personal, {
      rows: 60,
      rowsPerPerson: 4,
      inputs: { max_self: { min: 10, max: 100 }, max_other: [20, 40] },
      unknowns: { rho: 0.3 },
      spread: { rho: 0.2 },
      includeWeights: true,
    }),
  ) as Record<string, number>[];
  expect(new Set(rows.map((row) => row.rho)).size).toBe(15);
  expect(new Set(rows.map((row) => [row.person, row.rho, row.weight_mine].join())).size).toBe(15);
  expect(new Set(rows.map((row) => row.max_other))).toEqual(new Set([20, 40]));
  for (const row of rows)
    expect(row.self).toBeCloseTo(split(row.weight_mine, row.rho, row).self, 5);
});
