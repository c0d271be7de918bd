import { describe, expect, it } from "vitest";
import { bootstrap, fit, type Model, readModel, score, simulate, toRecords } from "../../src";
import { problems } from "../../src/paper";
import { mean, sample } from "../estimate/reference";
import { threeGoals, timesObjective } from "./unequal";

const normal = (sd: number) => ({ kind: "normal", sd }) as const;
const sdOf = (values: number[]) => Math.sqrt(mean(values.map((w) => w * w)) - mean(values) ** 2);
const curvature = await readModel("test/cases/fit/curvature.json");
const savers = (rows: number, noise: number) =>
  simulate(curvature, {
    rows,
    unknowns: { g: 2 },
    weights: { ...normal(0.05), mean: 0.3 },
    noise: normal(noise),
  });

describe("bootstrap intervals of the preferences", () => {
  it.each([600, 2000])(
    "lie around the fit's own, and are as wide as %i rows allow",
    async (rows) => {
      const result = await fit(curvature, await savers(rows, 0.05));
      const { preferences } = await bootstrap(result, { replicates: 30, workers: 1 });
      const errors = { mean: 0.05 / Math.sqrt(rows), sd: 0.05 / Math.sqrt(2 * rows) };
      for (const [moment, truth] of [
        ["mean", 0.3],
        ["sd", 0.05],
      ] as const) {
        const [[low, high], own] = [preferences[moment].a, result.preferences[moment].a];
        expect(Math.abs(own - truth)).toBeLessThan(3 * errors[moment]);
        for (const reach of [own - low, high - own]) {
          expect(reach).toBeGreaterThan(errors[moment]);
          expect(reach).toBeLessThan(4 * errors[moment]);
        }
      }
    },
  );

  it("do so with three objectives, far from the origin", async () => {
    const result = await fit(threeGoals.model, await threeGoals.rows(300));
    const { preferences } = await bootstrap(result, { replicates: 10, workers: 1 });
    expect(result.preferences.method).toBe("mixture");
    for (const moment of ["mean", "sd"] as const) {
      for (const [name, [low, high]] of Object.entries(preferences[moment])) {
        expect(low).toBeLessThan(result.preferences[moment][name]);
        expect(high).toBeGreaterThan(result.preferences[moment][name]);
        expect(high - low).toBeLessThan(0.04);
      }
    }
  });
});

describe("known weights among unknown ones", async () => {
  const model = await readModel("notebooks/data/two-goals.json");
  const records = toRecords(
    await simulate(model, {
      rows: 3000,
      unknowns: { b1: -6, b2: -3 },
      weights: { ...normal(0.1), mean: 0.5 },
      noise: normal(0.3),
      includeWeights: true,
    }),
  );
  const [first] = Object.keys(model.objectives);
  const weights = records.map((row) => Number(row[`weight_${first}`]));
  const EXACT = { [first]: "w" };
  const FIFTHS = { [first]: { min: "low", max: "high" } };
  const knowing = (count: number) =>
    records.map((row, i) => {
      const w = i < count ? weights[i] : NaN;
      return { ...row, w, low: Math.floor(5 * w) / 5, high: Math.ceil(5 * w) / 5 };
    });

  it.each([
    [1, "exactly", EXACT],
    [1500, "exactly", EXACT],
    [1, "to a fifth", FIFTHS],
    [3000, "to a fifth", FIFTHS],
  ])("leave the noise taken out, with %i of 3,000 known %s", async (count, _, knownWeights) => {
    const { preferences } = await fit(model, knowing(count), { knownWeights });
    expect(preferences.method).toBe("mixture");
    expect(Math.abs(preferences.sd[first] - sdOf(weights))).toBeLessThan(0.003);
    expect(preferences.noise).toBeCloseTo(0.3, 1);
  });

  it("are taken as they are when all are known, and show the whole noise", async () => {
    const { preferences } = await fit(model, knowing(3000), { knownWeights: EXACT });
    expect(preferences.method).toBe("nearest");
    expect(preferences.sd[first]).toBeCloseTo(sdOf(weights), 6);
    expect(preferences.noise).toBeCloseTo(0.3, 1);
  });

  it("bind each row's posterior", async () => {
    const rows = knowing(300)
      .slice(0, 600)
      .map((row, i) => (i < 100 ? { ...row, low: row.w, high: row.w } : row));
    const scored = toRecords((await score(await fit(model, rows, { knownWeights: FIFTHS }))).rows);
    rows.forEach(({ low, high }, i) => {
      const [centre, spread] = ["mean", "sd"].map((moment) =>
        Number(scored[i][`posterior_${moment}_${first}`]),
      );
      if (i < 100) expect(spread).toBeLessThan(1e-6);
      else expect(spread).toBeGreaterThan(1e-3);
      if (i < 300) expect(Math.max(low - centre, centre - high)).toBeLessThan(1e-6);
    });
  });

  it.each([
    [1, false],
    [3, false],
    [10, true],
  ])(
    "tell section 6.4's preferences only if most are known: %i of 10",
    async (count, informative) => {
      const { network } = problems;
      const rows = toRecords(await sample(network, 10, { includeWeights: true })).map((row, i) => ({
        ...row,
        w: i < count ? row.weight_time : null,
      }));
      const { preferences, warnings } = await fit(network.model, rows, {
        knownWeights: { time: "w" },
      });
      expect(preferences.informative).toBe(informative);
      expect(warnings.join().includes("preferences cannot be told from")).toBe(!informative);
    },
  );
});

describe("very unequal weights", () => {
  it.each([1e12, 1e-12, 1e20])(
    "keep their digits when an objective is %d times larger",
    async (factor) => {
      const rows = await savers(1000, 0.2);
      const result = await fit(timesObjective(curvature, "a", factor), rows);
      const { mean, sd, support } = result.preferences;
      const [small, large, l, unit] =
        factor > 1 ? (["a", "b", 0, 1 / factor] as const) : (["b", "a", 1, factor] as const);
      // The odds w / (1 - w) of a normal (0.3, 0.05) weight, or their inverse, by quadrature.
      const [centre, spread] = factor > 1 ? [0.436, 0.1041] : [2.435, 0.6314];
      expect(mean[small] / unit / centre).toBeCloseTo(1, 1);
      expect(Math.abs(sd[small] / unit / spread - 1)).toBeLessThan(0.1);
      expect(sd[large] / sd[small]).toBeCloseTo(1, 9);
      const total = support.reduce((sum, { weights, mass }) => sum + mass * weights[l], 0);
      expect(total / mean[small]).toBeCloseTo(1, 9);
      const [low, high] = (await bootstrap(result, { replicates: 10, workers: 1 })).preferences.sd[
        large
      ];
      expect(low).toBeLessThan(sd[large]);
      expect(high).toBeGreaterThan(sd[large]);
      expect(high / low).toBeLessThan(1.5);
    },
  );

  it("are not called known where no weight changes the decision", async () => {
    const model: Model = {
      variables: { x: {}, y: {} },
      objectives: { a: "(x - 1)^2 + y^2", b: "3*(x - 1)^2 + y^2" },
    };
    const rows = await simulate(model, { rows: 50, noise: normal(0.1) });
    expect((await fit(timesObjective(model, "a", 1e12), rows)).preferences.informative).toBe(false);
  });
});
