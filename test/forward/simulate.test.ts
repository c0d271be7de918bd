import { expect, test } from "vitest";
import { simulate } from "../../src/forward/simulation/simulate";
import { problems } from "../../src/paper/problems";
import { toRecords } from "../../src/support/table";
import { refusal } from "../io/files";
import { expectClose, named } from "../model/support";

/** Its decision is its first weight. */
const LINE = { variables: { x: {} }, objectives: { f: "(x - 1)^2", g: "x^2" } };
/** Its decision is its first two weights. */
const TRIANGLE = {
  variables: { x: {}, y: {} },
  objectives: { f: "(x - 1)^2 + y^2", g: "x^2 + (y - 1)^2", h: "x^2 + y^2" },
};
const AT_ZERO = { kind: "list", weights: [[0, 1]] };

async function columns(model: any, options: any): Promise<number[][]> {
  const table = await simulate(model, { rows: 5000, ...options });
  return table.columns.map(({ numbers }) => Array.from(numbers));
}

/** Within four standard errors. */
function expectMean(values: number[], wanted: number) {
  const mean = values.reduce((a, b) => a + b) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  expect(Math.abs(mean - wanted)).toBeLessThan((4 * Math.sqrt(squares)) / values.length);
}

function expectMoments(values: number[], mean: number, variance: number) {
  expectMean(values, mean);
  expectMean(
    values.map((value) => (value - mean) ** 2),
    variance,
  );
}

const normalAt = (mean: any, sd: number) => ({ kind: "normal", mean, sd });
const parts = [normalAt(0.2, 0.02), normalAt(0.6, 0.02)];

test.each([
  [undefined, 0.5, 1 / 12],
  [{ kind: "uniform", min: 0.3, max: 0.7 }, 0.5, 0.4 ** 2 / 12],
  [{ kind: "uniform", max: 0.6 }, 0.5, 0.2 ** 2 / 12],
  [normalAt(0.4, 0.05), 0.4, 0.05 ** 2],
  // Half a normal distribution: truncated, not clipped.
  [normalAt(0, 0.1), 0.1 * Math.sqrt(2 / Math.PI), 0.01 * (1 - 2 / Math.PI)],
  [{ kind: "mixture", parts }, 0.4, 0.04 + 0.0004],
  [{ kind: "mixture", parts, shares: [3, 1] }, 0.3, 0.03 + 0.0004],
])("the weights %j have mean %d and variance %d", async (weights, mean, variance) => {
  expectMoments((await columns(LINE, { weights }))[0], mean, variance);
});

test.each([
  [{ kind: "uniform" }, [1 / 3, 1 / 3], 1 / 18],
  [{ kind: "uniform", min: 0.2 }, [1 / 3, 1 / 3], 0.4 ** 2 / 18],
  [normalAt([0.2, 0.5], 0.03), [0.2, 0.5], 0.03 ** 2],
])("three weights %j have their moments", async (weights, means, variance) => {
  const found = await columns(TRIANGLE, { weights });
  means.forEach((mean, j) => expectMoments(found[j], mean, variance));
});

test("listed weights come in turn", async () => {
  const weights = {
    kind: "list",
    weights: [
      [1, 3],
      [1, 0],
    ],
  };
  expectClose((await columns(LINE, { rows: 3, weights }))[0], [0.25, 1, 0.25]);
});

test.each([
  [{ kind: "normal", sd: 0.3 }, 0.09, Infinity],
  [{ kind: "uniform", limit: 0.25 }, 0.25 ** 2 / 3, 0.25],
  // A standard normal variable within ±1 has variance 1 - 2φ(1)/(2Φ(1) - 1).
  [{ kind: "truncated-normal", sd: 2, limit: 2 }, 4 * 0.291125, 2],
])("the noise %j has variance %d", async (noise, variance, limit) => {
  const [x] = await columns(LINE, { weights: AT_ZERO, noise });
  expectMoments(x, 0, variance);
  expect(Math.max(...x.map(Math.abs))).toBeLessThan(limit);
  expectMean(
    x.slice(1).map((value, row) => value * x[row]),
    0,
  );
});

test("rounding gives the nearest decimal, as one would type it", async () => {
  const noise = { kind: "rounding", step: 0.001 };
  const [x, w] = await columns(LINE, { rows: 500, noise, includeWeights: true });
  expect(x).toEqual(w.map((value) => Number(value.toFixed(3))));
});

test("a seed fixes the rows, whatever their number, and the weights, whatever the noise", async () => {
  const options = { rows: 20, seed: 7, noise: { kind: "normal", sd: 1 }, includeWeights: true };
  const first = await columns(LINE, options);
  const longer = await columns(LINE, { ...options, rows: 30 });
  expect(longer.map((column) => column.slice(0, 20))).toEqual(first);
  expect((await columns(LINE, { ...options, noise: undefined }))[1]).toEqual(first[1]);
  expect((await columns(LINE, { ...options, seed: 8 }))[1]).not.toEqual(first[1]);
});

test("rows of section 6.2 are the closed form at their weights", async () => {
  const { model, population } = problems.rightHandSide;
  const table = await simulate(model, {
    rows: 300,
    unknowns: population.unknowns,
    includeWeights: true,
  });
  for (const { x1, x2, weight_f1: w, weight_f2: rest } of toRecords(table) as any[]) {
    const wanted = [(6 - 9 * w) / (2 - w), Math.min(3, (5 - 6 * w) / (1 + w)), 1 - w];
    expectClose(
      [x1, x2, rest],
      wanted.map((value) => Math.max(0, value)),
    );
  }
});

test("a column of weights never takes the name of a variable", async () => {
  const model = { variables: { weight_f: {} }, objectives: { f: "weight_f^2", g: "weight_f^2" } };
  expect(await refusal(() => columns(model, { includeWeights: true }))).toContain('"weight_f"');
});

test("a table too large for any memory is refused", async () => {
  const model = { variables: named(400, {}), objectives: { f: "x0^2", g: "x1^2" } };
  expect(await refusal(() => columns(model, { rows: 2e7 }))).toContain("Too many cells");
});

test("unobserved variables get no column", async () => {
  const { model, population } = problems.network;
  const rows = toRecords(await simulate(model, { rows: 1, ...population }));
  const flows = { v13: 1840, v24: 2250, v15: 660, v56: 1910, v25: 1250, v63: 660, v64: 1250 };
  expect(rows).toEqual([flows]);
});

test("the faces of section 6.1 are drawn in proportion to their areas", async () => {
  const { model, population } = problems.linearObjectives;
  const [, , x3] = await columns(model, { ...population, noise: undefined });
  // The faces meet at x3 = 2. Their shadows on the floor have the areas 8 and 4.5.
  const [low, high] = [8 * Math.sqrt(3), (4.5 * Math.sqrt(11)) / 3];
  expectMean(
    x3.map((value) => Number(value > 2)),
    high / (low + high),
  );
});

test.each([
  [{ rows: 0 }, /rows is 0/],
  [{ rows: 20_000_001 }, /Too many rows .* the limit is 20,000,000/],
  [{ seed: -1 }, /seed is -1/],
  [{ nois: {} }, /"nois" is not among/],
  [{ noise: 0.1 }, /noise.kind is undefined/],
  [{ noise: { kind: "normal", sd: -1 } }, /noise.sd is -1/],
  [{ noise: { kind: "normal", sd: 1, limit: 2 } }, /"limit" is not among/],
  [{ noise: { kind: "uniform", limit: 1, sd: 2 } }, /"sd" is not among/],
  [{ noise: { kind: "rounding", step: 0 } }, /noise.step is 0/],
  [{ weights: { kind: "beta" } }, /weights.kind is "beta"/],
  [{ weights: { kind: "faces" } }, /needs a linear model/],
  [{ weights: { kind: "uniform", min: 0.6 } }, /weights.min is 0.6/],
  [{ weights: normalAt(50, 0.1) }, /Hardly any draw/],
  [{ weights: normalAt([0.3, 0.3], 0.1) }, /weights.mean has 2 entries/],
  [{ weights: { ...normalAt(0.5, 0.1), min: 0.3 } }, /"min" is not among/],
  [{ weights: { kind: "mixture", parts, share: [3, 1] } }, /"share" is not among/],
  [{ weights: { kind: "mixture", parts, shares: [1, 1, 1] } }, /weights.shares has 3 entries/],
  [{ weights: { kind: "mixture", parts: "ab" } }, /weights.parts must be a list/],
  [{ weights: { kind: "list", weights: [] } }, /weights.weights must be a list/],
  [{ weights: { kind: "list", weights: [[1, 1, 1]] } }, /3 weights for 2 objectives/],
])("the options %j are refused with their cause", async (options, cause) => {
  expect(await refusal(() => columns(LINE, options))).toMatch(cause);
});
