import { describe, expect, it } from "vitest";
import { fit, type FitOptions, type Model, simulate, toRecords } from "../../src";
import { problems } from "../../src/paper";
import { segment } from "./models";
import { largestError, mean, sample } from "./reference";

const METHODS: FitOptions[] = [
  { method: "auto" },
  { method: "clustering", grid: 5 },
  { method: "admm", grid: 5, tolerance: 1e-4, iterations: 300 },
  { method: "exact", grid: 5, timeLimit: 170 },
];

describe.each(METHODS)("$method", (options) => {
  it("gives equation 16's weighted least squares, with emphasis on the known rows", async () => {
    const records = [
      { w: 1, x1: 2.3, x2: 0.1 },
      { w: 0.25, x1: 0.4, x2: 2.4 },
      { w: null, x1: 1.05, x2: 1.4 },
      { w: null, x1: -0.1, x2: 2.8 },
    ];
    // The last two rows are plainly nearest to these weights. Off a grid, the third slides along.
    const [ws, masses] = [
      [1, 0.25, 0.5, 0],
      [4, 4, 1, 1],
    ];
    const slope = (us: number[], ys: number[]) =>
      mean(us.map((u, i) => masses[i] * u * ys[i])) / mean(us.map((u, i) => masses[i] * u * u));
    const result = await fit(segment, records, {
      ...options,
      knownWeights: { f1: "w" },
      emphasis: 4,
    });
    if (options.method === "auto") ws.splice(2, 2, ...result.rows.weights.f1.slice(2));
    const a = slope(
      ws,
      records.map(({ x1 }) => x1),
    );
    const b = slope(
      ws.map((w) => 1 - w),
      records.map(({ x2 }) => x2),
    );
    const distances = records.map(
      ({ x1, x2 }, i) => (x1 - ws[i] * a) ** 2 + (x2 - (1 - ws[i]) * b) ** 2,
    );
    expect(largestError(result.estimate, { a, b })).toBeLessThan(0.005);
    expect(result.loss).toBeCloseTo(mean(distances.map((d, i) => masses[i] * d)), 3);
    ws.forEach((w, i) => expect(result.rows.weights.f1[i]).toBeCloseTo(w, 4));
  });

  it("keeps each row's weight in its range, in the user's scale of the objectives", async () => {
    // Weight w on f1 gives x1 = 2u and x2 = 3(1 - u), for u = 3w / (1 + 2w).
    const objectives = { f1: "3*(x1 - 2)^2 + 3*x2^2", f2: "x1^2 + (x2 - 3)^2" };
    const model = { variables: segment.variables, unknowns: {}, objectives };
    const row = { x1: 1.5, x2: 0.75 };
    const records = [
      { ...row, low: null, high: null },
      { ...row, low: 0.25, high: 0.75 },
      { ...row, low: 0.75, high: null },
      { ...row, low: null, high: 0.25 },
    ];
    const knownWeights = { f1: { min: "low", max: "high" } };
    const { rows } = await fit(model as Model, records, { ...options, knownWeights });
    [0.5, 0.5, 0.75, 0.25].forEach((w, i) => {
      expect(rows.weights.f1[i]).toBeCloseTo(w, 4);
      expect(rows.denoised.x1[i]).toBeCloseTo((6 * w) / (1 + 2 * w), 4);
    });
  });
});

it("pins one weight of three and leaves the other two free", async () => {
  const model = {
    variables: { x1: {}, x2: {}, x3: {} },
    unknowns: {},
    objectives: {
      f1: "(x1 - 1)^2 + x2^2 + x3^2",
      f2: "x1^2 + (x2 - 1)^2 + x3^2",
      f3: "x1^2 + x2^2 + (x3 - 1)^2",
    },
  };
  const records = [0.2, 0, 1].map((w) => ({ x1: 0.4, x2: 0.4, x3: 0.2, w }));
  const { rows } = await fit(model, records, { knownWeights: { f1: "w" } });
  [0.5, 0.6, 0].forEach((w2, i) => expect(rows.weights.f2[i]).toBeCloseTo(w2, 2));
});

it("settles section 6.2.2's costs, which the decisions alone leave open", async () => {
  const { objectiveTerms } = problems;
  const data = await sample(objectiveTerms, 300, { includeWeights: true });
  const result = await fit(objectiveTerms.model, data, { knownWeights: { f1: "weight_f1" } });
  expect(largestError(result.estimate, objectiveTerms.population.unknowns)).toBeLessThan(0.4);
  expect(result.undetermined).toEqual([]);
  const weights = toRecords(data).map((row) => Number(row.weight_f1));
  expect(result.preferences.mean.f1).toBeCloseTo(mean(weights), 4);
});

it("takes weights that were rounded, in columns for every objective", async () => {
  const data = await simulate(segment, {
    unknowns: { a: 2, b: 3 },
    rows: 20,
    includeWeights: true,
  });
  const down = (w: unknown) => Math.floor(1000 * Number(w)) / 1000;
  const records = toRecords(data).map((row) => ({
    ...row,
    u: down(row.weight_f1),
    v: down(row.weight_f2),
  }));
  const { estimate } = await fit(segment, records, { knownWeights: { f1: "u", f2: "v" } });
  expect(largestError(estimate, { a: 2, b: 3 })).toBeLessThan(0.005);
});

it.each([
  [{ f1: "low" }, /row 2: no weights fit.*"f1" 1.5 to 1.5/],
  [{ f1: "high", f2: "high" }, /row 1: no weights fit/],
  [{ f1: { min: "high", max: "low" } }, /row 1: no weights fit.*0.7 to 0.2/],
  [{ f1: "lo" }, /no column for the known weight "lo"/],
  [{ f3: "low" }, /"f3" is not among the model's objectives/],
  [{ f1: { minimum: "low" } }, /"minimum" is not among.*knownWeights.f1/],
  [{ f1: 0.3 }, /knownWeights.f1 is 0.3.*name of a column/],
  [{ f1: { min: 0.3 } }, /knownWeights.f1.min is 0.3.*name of a column/],
  ["low", /knownWeights is "low"/],
])("refuses the known weights %j", async (knownWeights, message) => {
  const records = [
    { x1: 1, x2: 1, low: 0.2, high: 0.7 },
    { x1: 2, x2: 0, low: 1.5, high: 0.7 },
  ];
  await expect(fit(segment, records, { knownWeights } as FitOptions)).rejects.toThrow(message);
});
