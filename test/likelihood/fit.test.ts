import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  bootstrap,
  fit,
  identify,
  loadResult,
  readDecisions,
  readModel,
  saveResult,
  score,
  toRecords,
} from "../../src";
import { arc, peopleOf, sharing, splits, twoGoals } from "../support/populations.mjs";
import { times } from "../support/random-models.mjs";
import { zooCase } from "../support/zoo/zoo.mjs";

const halfWidth = ([low, high]) => (high - low) / 2;
/** Three standard errors, so that no test rests on its seed. */
const expectNear = ({ estimate, intervals }, truth) => {
  for (const [name, value] of Object.entries(truth))
    expect(Math.abs(estimate[name] - value)).toBeLessThan(1.5 * halfWidth(intervals[name]));
};

const caseNamed = async (name) => {
  const path = join(__dirname, "../cases/fit", name);
  return fit(await readModel(`${path}.json`), await readDecisions(`${path}.csv`));
};

describe("where the set bends", async () => {
  const { rows } = peopleOf(twoGoals, { rows: 1500, noise: 0.1 });
  const result = await fit(twoGoals.model, rows);

  /** Kiefer and Wolfowitz's log-likelihood, by EM on the closed form with the true noise. */
  function logLikelihood(cap) {
    const atoms = times(41, (k) => {
      const w = k / 48;
      return [Math.max((6 - 9 * w) / (2 - w), 0), Math.min((5 - 6 * w) / (1 + w), cap)];
    });
    const densities = rows.map(({ x1, x2 }) =>
      atoms.map(([a, b]) => Math.exp(-((x1 - a) ** 2 + (x2 - b) ** 2) / 0.18)),
    );
    let [masses, total] = [atoms.map(() => 1 / atoms.length), 0];
    for (let step = 0; step < 150; step++) {
      const next = masses.map(() => 0);
      total = 0;
      for (const own of densities) {
        let mixed = 0;
        for (let k = 0; k < own.length; k++) mixed += own[k] * masses[k];
        for (let k = 0; k < own.length; k++) next[k] += (own[k] * masses[k]) / mixed / rows.length;
        total += Math.log(mixed);
      }
      masses = next;
    }
    return total;
  }

  test("the default fit has the estimate and the interval of a plain implementation", () => {
    expect(result).toMatchObject({
      criterion: "likelihood",
      status: "converged",
      undetermined: ["b1"],
    });
    const [cap, step] = [-result.estimate.b2, 0.04];
    const [below, at, above] = [cap - step, cap, cap + step].map(logLikelihood);
    const curvature = (2 * at - below - above) / step ** 2;
    const error = 1 / Math.sqrt(curvature);
    expect(Math.abs((above - below) / (2 * step) / curvature)).toBeLessThan(0.3 * error);
    expect(halfWidth(result.intervals.b2) / (1.96 * error)).toBeCloseTo(1, 0.4);
    expect(result.noise).toMatchObject({ kind: "additive", sizes: "one", cutOff: [], rounded: {} });
    expect(result.noise.sd.x1).toBeCloseTo(0.3, 1.5);
  });

  test("the distance is biased, and its interval allows for that", async () => {
    const nearest = await fit(twoGoals.model, rows, { method: "distance" });
    expect(nearest.noise).toBeUndefined();
    expect(nearest.estimate.b2).toBeLessThan(result.estimate.b2 - 0.025);
    expect(nearest.intervals.b2[1]).toBeGreaterThan(result.estimate.b2);
  });

  test("an undetermined unknown gets its whole range", () => {
    expect(result.intervals.b1[0]).toBe(-8);
    expect(result.intervals.b1[1]).toBeGreaterThan(-6);
    expect(result.intervals.b1[1]).toBeLessThan(-4);
  });

  test("a saved result is identified, resampled and scored by the likelihood", async () => {
    const path = join(mkdtempSync(join(tmpdir(), "imop-")), "result.json");
    await saveResult(path, result);
    const loaded = await loadResult(path);
    const { verdicts, ranges } = await identify(loaded);
    expect(verdicts).toEqual({ b1: "open below", b2: "narrow" });
    const { unknowns } = await bootstrap(loaded, { replicates: 10, workers: 1 });
    for (const [low, high] of [ranges.b2, unknowns.b2])
      expect(Math.abs((low + high) / 2 - result.estimate.b2)).toBeLessThan(0.015);
    const { weights } = peopleOf(twoGoals, { rows: 1500, noise: 0.1 });
    const covered = toRecords((await score(loaded)).rows).filter(
      (row, i) => Math.abs(row.posterior_mean_f1 - weights[i][0]) < 1.96 * row.posterior_sd_f1,
    );
    expect(covered.length / 1500).toBeGreaterThan(0.92);
    expect(covered.length / 1500).toBeLessThan(0.985);
  });
});

test("with little noise and few rows, the default fit is the fit by distance", async () => {
  const { rows } = peopleOf(arc, { rows: 200, noise: 0.005 });
  const [own, nearest] = [
    await fit(arc.model, rows),
    await fit(arc.model, rows, { method: "distance" }),
  ];
  expect(own.criterion).toBe("distance");
  expect(own.estimate).toEqual(nearest.estimate);
  expectNear(own, arc.truth);
});

describe("the noise", () => {
  test.each([
    ["unequal", arc, { kind: "additive", sizes: "each" }],
    ["rounded", arc, { rounded: { x: 1, y: 1 } }],
    ["cut off", twoGoals, { cutOff: ["x1", "x2"] }],
    ["multiplicative", twoGoals, { kind: "multiplicative", cutOff: ["x1", "x2"] }],
  ])("is found when it is %s", async (kind, family, expected) => {
    const result = await fit(
      family.model,
      peopleOf(family, { rows: 800, noise: 0.08, kind }).rows,
      { method: kind === "rounded" ? "auto" : "likelihood" },
    );
    expect(result.noise).toMatchObject(expected);
    expect(result.warnings.join()).not.toMatch(/No form|may be wrong|correlated/);
    expectNear(result, family.truth);
  });

  test("is warned of when it is correlated", async () => {
    const { rows } = peopleOf(arc, { rows: 3000, noise: 0.1, kind: "correlated" });
    const result = await fit(arc.model, rows, { noiseModel: { kind: "additive", sizes: "one" } });
    expect(result.warnings.join()).toMatch(/The errors of some variables seem correlated/);
  });

  test("of euros beside hours needs no option", async () => {
    const { estimate, noise } = await caseNamed("mixed-units");
    expect(noise.kind).toBe("multiplicative");
    expect(estimate.wage / 20).toBeCloseTo(1, 1.25);
    expect(estimate.y / 200).toBeCloseTo(1, 1.25);
  });

  test("can be fixed, and is then doubted if it does not fit", async () => {
    const { rows } = peopleOf(arc, { rows: 800, noise: 0.1, kind: "multiplicative" });
    const { noise, warnings } = await fit(arc.model, rows, {
      noiseModel: { kind: "additive", sizes: "one" },
    });
    expect(noise).toMatchObject({ kind: "additive", sizes: "one" });
    expect(warnings.join()).toMatch(/No form of noise fits/);
  });

  test("that keeps a budget and is cut off at its ends leaves the curvature unbiased", async () => {
    const { rows } = splits({ people: 400, each: 3, rho: 0.7, noise: 0.1 });
    const result = await fit(sharing, rows, { person: "id" });
    expect(result.noise).toMatchObject({ kind: "multiplicative", cutOff: ["self", "other"] });
    expect(result.noise.confinedTo).toMatch(/Constraint 1/);
    expect(result.noise.sd.self / Math.SQRT2).toBeCloseTo(0.1, 1.7);
    expect(result.preferences.method).toBe("mixture");
    expectNear(result, { rho: 0.7 });
  });
});

test("with three objectives, the bias of nearest points is found and removed", async () => {
  const { model, rows, truth } = zooCase("radiotherapy", { rows: 500, noise: 0.1 });
  const result = await fit(model, rows);
  expect(result.criterion).toBe("likelihood");
  expectNear(result, truth);
});

test("empty cells are not taken for another form of noise", async () => {
  const { rows } = peopleOf(arc, { rows: 1000, noise: 0.1, empty: 0.2 });
  const result = await fit(arc.model, rows, { method: "likelihood" });
  expect(result.warnings.join()).not.toMatch(/No form|may be wrong/);
  expectNear(result, arc.truth);
});

test("a missing constraint is warned of", async () => {
  expect((await caseNamed("missing-constraint")).warnings.join()).toMatch(/The model may be wrong/);
});

test("clouds that overlap around a linear model's vertices leave its limits unbiased", async () => {
  const { model, rows, truth } = zooCase("feedBlend", { rows: 600, noise: 0.1 });
  const result = await fit(model, rows);
  expect(result).toMatchObject({ criterion: "likelihood", undetermined: [] });
  expectNear(result, truth);
});

test("a jump in a linear model's likelihood does not cut an interval short", async () => {
  const { model, rows, truth } = zooCase("feedBlend", { rows: 200, noise: 0.3 });
  expectNear(await fit(model, rows), truth);
});

test("a bias that outweighs chance, and that no likelihood removes, is warned of", async () => {
  const { rows, weights } = peopleOf(arc, { rows: 2000, noise: 0.1 });
  const known = rows.map((row, i) => ({ ...row, w: i < 5 ? weights[i][0] : null }));
  const warningsOn = async (some) =>
    (await fit(arc.model, some, { knownWeights: { a: "w" } })).warnings.join();
  expect(await warningsOn(known)).toMatch(/Nearest points bias the estimate of (px, )?py/);
  expect(await warningsOn(known.slice(0, 50))).not.toContain("Nearest points bias");
});

test("a likelihood that cannot be used is said not to have been", async () => {
  const { rows, weights } = peopleOf(arc, { rows: 100, noise: 0.05 });
  const known = rows.map((row, i) => ({ ...row, w: i < 5 ? weights[i][0] : null }));
  const result = await fit(arc.model, known, { method: "likelihood", knownWeights: { a: "w" } });
  expect(result.criterion).toBe("distance");
  expect(result.warnings.join()).toMatch(
    /The likelihood was not used, because it takes no known weights/,
  );
});

test.each([
  [{ noiseModel: { kind: "poisson" } }, /noiseModel.kind is "poisson". Choose one of: additive/],
  [{ noiseModel: { size: "each" } }, /"size" is not among the settings of noiseModel/],
  [
    { method: "admm", noiseModel: {} },
    /"noiseModel" is not among the options of the method "admm"/,
  ],
  [{ method: "distance", noiseModel: {} }, /noiseModel is for the likelihood/],
  [{ noiseModel: { kind: "log-normal" } }, /log-normal.*"x" has values of zero or less/],
])("refuses %j", async (options, message) => {
  await expect(
    fit(arc.model, peopleOf(arc, { rows: 100, noise: 0.1 }).rows, options),
  ).rejects.toThrow(message);
});
