/** Models on which fits were once confidently wrong. All their rows are simulated. */
import { describe, expect, test } from "vitest";
import { fit, identify, readDecisions, readModel, risk, simulate } from "../../src";
import { generator, times } from "../support/random-models.mjs";

const modelOf = (name) => readModel(`test/cases/fit/${name}.json`);
const caseOf = async (name) =>
  [await modelOf(name), await readDecisions(`test/cases/fit/${name}.csv`)] as const;
const withBounds = (model, min, max) => ({
  ...model,
  unknowns: Object.fromEntries(Object.keys(model.unknowns).map((name) => [name, { min, max }])),
});

describe("the width of the unknowns' bounds", async () => {
  const [wide, rows] = await caseOf("wide-bounds");
  const truth = { px: 6, py: 5 };
  const narrow = await fit(withBounds(wide, 1, 20), rows);

  test.each([
    [-1e5, 1e5],
    [0, 1e9],
    [-1e12, 1e12],
  ])("changes neither loss nor estimate at [%s, %s]", async (min, max) => {
    const model = withBounds(wide, min, max);
    expect(await risk(model, rows, { unknowns: truth })).toBeCloseTo(0.03365, 4);
    const { estimate, warnings } = await fit(model, rows);
    expect(estimate.px).toBeCloseTo(narrow.estimate.px, 1);
    expect(estimate.py).toBeCloseTo(narrow.estimate.py, 2);
    expect(warnings).toEqual([]);
  });

  test("leaves the ranges around the truth", async () => {
    const { ranges } = await identify(await fit(wide, rows));
    expect(ranges.px[0]).toBeGreaterThan(5);
    expect(ranges.px[0]).toBeLessThan(6);
    expect(ranges.px[1]).toBeLessThan(8);
  });

  test("may span twelve decades", async () => {
    const { estimate } = await fit(...(await caseOf("wide-order-costs")));
    expect(Math.abs(estimate.K1 / 2000 - 1)).toBeLessThan(0.2);
    expect(Math.abs(estimate.K2 / 8000 - 1)).toBeLessThan(0.2);
  });

  test("is where an open range ends, though the work was done in a window", async () => {
    const model = await readModel("notebooks/data/two-goals.json");
    const unknowns = { ...model.unknowns, b1: { min: -1e9, max: -1 } };
    const result = await fit(
      { ...model, unknowns },
      await readDecisions("notebooks/data/two-goals.csv"),
    );
    expect(result.estimate.b1).toBeGreaterThan(-7);
    expect((await identify(result)).ranges.b1[0]).toBe(-1e9);
  });
});

// Each effort is optimal at the ratio exp(gamma * effort) of the weights, here up to 1e106.
test.each([0.001, 0.0156, 0.05])("every effort is efficient at gamma = %s", async (gamma) => {
  const model = await modelOf("effort");
  for (const efforts of [[2000], [100, 2000, 3000, 4900]]) {
    const rows = efforts.map((effort) => ({ effort }));
    expect(await risk(model, rows, { unknowns: { gamma } })).toBeLessThan(1e-6);
  }
});

test("any day's use of time is efficient, corners and edges included", async () => {
  const model = await modelOf("time-use");
  const { uniform } = generator(0);
  const names = Object.keys(model.variables);
  const rows = times(60, () => {
    const minutes = times(5, () => (uniform() < 0.5 ? 0 : Math.ceil(280 * uniform() ** 3)));
    const all = [1440 - minutes.reduce((a, b) => a + b), ...minutes];
    return Object.fromEntries(names.map((name, j) => [name, all[j]]));
  });
  const unknowns = { g_work: 300, g_school: 1, g_shopping: 20, g_private: 1000, g_leisure: 70 };
  expect(await risk(model, rows, { unknowns })).toBeLessThan(1e-6);
});

test("any split of a budget among twelve goods is efficient", async () => {
  const names = times(12, (j) => `x${j}`);
  const model = {
    variables: Object.fromEntries(names.map((name) => [name, { min: 0 }])),
    objectives: Object.fromEntries(names.map((x) => [`of ${x}`, { maximize: `log(1 + ${x})` }])),
    constraints: [`${names.join(" + ")} = 100`],
  };
  const { uniform } = generator(1);
  const rows = times(24, (row) => {
    const parts = names.map((_, j) => (j === row % 12 || uniform() < row / 24 ? uniform() : 0));
    const total = parts.reduce((a, b) => a + b);
    return Object.fromEntries(names.map((name, j) => [name, (100 * parts[j]) / total]));
  });
  expect(await risk(model, rows)).toBeLessThan(1e-6);
});

test("subsistence levels leave only the noise, and their ranges hold the truth", async () => {
  const [model, rows] = await caseOf("subsistence");
  const unknowns = { g0: 10, g1: 5, g2: 8 };
  const result = await fit(model, rows);
  expect((await risk(model, rows, { unknowns })) / result.loss).toBeLessThan(1.1);
  const { ranges } = await identify(result);
  for (const [name, value] of Object.entries(unknowns)) {
    expect(ranges[name][0]).toBeLessThan(value);
    expect(ranges[name][1]).toBeGreaterThan(value);
  }
});

test.each([
  ["transport-costs", 9.03],
  ["transport-ties", 9.02],
])("%s ends in the truth's basin", async (name, most) => {
  const { loss, warnings } = await fit(...(await caseOf(name)));
  expect(loss).toBeLessThanOrEqual(most);
  expect(warnings.join()).not.toMatch(/model may be wrong/);
});

test("a diet's budget is the tightest that fits, and its loss is the noise's", async () => {
  const model = await modelOf("diet");
  const noise = { kind: "normal", sd: 0.05 } as const;
  const unknowns = { protein: 150, budget: 12 };
  const result = await fit(model, await simulate(model, { rows: 150, unknowns, noise, seed: 1 }));
  expect(Math.abs(result.estimate.budget - 12)).toBeLessThan(0.4);
  expect(result.undetermined).toEqual(["budget"]);
  // Two of the twelve directions lie along the surface.
  expect(result.loss / (10 * noise.sd ** 2)).toBeCloseTo(1, 1);
});

test("a cost's range is not narrowed by a face that only takes up noise", async () => {
  const limits = { min: 0, max: 4 };
  const model = {
    variables: { rice: limits, fish: limits, bean: limits, egg: limits },
    unknowns: { c2: { min: 0, max: 20 }, c3: { min: 0, max: 20 } },
    objectives: {
      cost: "0.3*rice + c2*fish + c3*bean + 1.5*egg",
      carbon: "4*rice + 0.8*fish + 2.5*bean + egg",
    },
    constraints: [
      "80*rice + 250*fish + 200*bean + 120*egg >= 900",
      "3500*rice + 2000*fish + 3300*bean + 900*egg >= 14000",
    ],
  };
  const unknowns = { c2: 2.4, c3: 0.9 };
  for (const seed of [0, 1, 2]) {
    const noise = { kind: "normal", sd: 0.03 } as const;
    const rows = await simulate(model, { rows: 60, unknowns, noise, seed });
    const { ranges } = await identify(await fit(model, rows));
    for (const [name, value] of Object.entries(unknowns)) {
      expect(ranges[name][0]).toBeLessThan(value);
      expect(ranges[name][1]).toBeGreaterThan(value);
    }
  }
});
