import { describe, expect, test } from "vitest";
import { charts, compare, fit } from "../../src";
import { present } from "../../src/report/present";
import { arc, fromRatios, peopleOf, sharing, splits, threeGoals } from "../support/populations.mjs";

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** The slope of ordinary least squares, and its standard error. */
function regression(xs, ys) {
  const [dx, dy] = [xs, ys].map((values) => values.map((value) => value - mean(values)));
  const slope = mean(dx.map((x, i) => x * dy[i])) / mean(dx.map((x) => x * x));
  const variance = mean(dy.map((y, i) => (y - slope * dx[i]) ** 2)) / mean(dx.map((x) => x * x));
  return { slope, error: Math.sqrt(variance / (xs.length - 2)) };
}

const byAge =
  (count) =>
  ({ uniform, normal }) => {
    const age = uniform(20, 70);
    const ratios = [0.03, -0.02]
      .slice(0, count)
      .map((effect) => effect * (age - 45) + 0.6 * normal());
    return { weights: fromRatios(ratios), age };
  };

describe("covariates", () => {
  test("with next to no noise, have the effects of least squares on the true weights", async () => {
    const { rows, weights } = peopleOf(threeGoals, { rows: 120, noise: 1e-5, draw: byAge(2) });
    const { effects } = (await fit(threeGoals.model, rows, { covariates: ["age"] })).preferences;
    expect(Object.keys(effects.age)).toEqual(["f1", "f2"]);
    Object.values(effects.age).forEach(({ estimate, interval: [low, high] }, l) => {
      const { slope, error } = regression(
        rows.map(({ age }) => age),
        weights.map((own) => Math.log(own[l] / own[2])),
      );
      expect(estimate).toBeCloseTo(slope, 4);
      expect((high - low) / (2 * 1.98 * error)).toBeCloseTo(1, 0.6);
    });
  });

  test("are not shrunk by noise or by people at corners", async () => {
    const lean = (age) => 1.2 + 0.03 * (age - 45);
    const { rows } = splits({ people: 250, each: 3, rho: 0.7, noise: 0.1, lean });
    const result = await fit(sharing, rows, { person: "id", covariates: ["age"] });
    const { estimate, interval } = result.preferences.effects.age.mine;
    expect(interval[1] - interval[0]).toBeLessThan(0.025);
    expect(Math.abs(estimate - 0.03)).toBeLessThan(0.75 * (interval[1] - interval[0]));
  });

  const regions = ["west", "east", "south"];
  const { rows } = peopleOf(arc, {
    rows: 90,
    noise: 0.002,
    draw: ({ integer, normal }) => {
      const k = integer(0, 2);
      return {
        weights: fromRatios([[1, 0, -0.5][k] + 0.1 * normal()]),
        region: regions[k],
        side: k ? "left" : "Left",
        one: 1,
        k,
      };
    },
  });

  test("of text are categories, and are shown", async () => {
    const gaps = rows.map((row, i) => (i < 4 ? { ...row, region: i % 2 ? "" : "NA" } : row));
    const result = await fit(arc.model, gaps, { covariates: ["region"] });
    const { effects } = result.preferences;
    expect(Object.keys(effects)).toEqual(["region=south", "region=west"]);
    expect(effects["region=south"].a.estimate).toBeCloseTo(-0.5, 0.6);
    expect(effects["region=west"].a.estimate).toBeCloseTo(1, 0.6);
    expect(result.warnings.join()).toMatch(/4 of 90 people lack a covariate/);
    expect(present(result)[0].text).toMatch(/region=west, against east +log\(a ÷ c\)/);
    expect(JSON.stringify(charts.effects(result))).toMatch(/region=west/);
    expect(JSON.stringify(charts.effects(result))).toMatch(/compared with east/);
  });

  test.each([
    [["income"], {}, /no column for the covariate "income"/],
    [["X"], {}, /The covariate "x" is one of the model's variables/],
    [["side"], {}, /has "Left" and "left", which differ only in case/],
    [["one"], {}, /"one" in The table is the same for everybody/],
    [["region", "k"], {}, /"k" in The table .* follows from those before it/],
    [
      ["k"],
      { person: "one" },
      /row \d+, column "k" is .* A covariate has one value for each person/,
    ],
    ["region", {}, /covariates must be a list/],
  ])("%j are refused", async (covariates, options, message) => {
    await expect(fit(arc.model, rows, { ...options, covariates })).rejects.toThrow(message);
  });
});

describe("compare", () => {
  const alike = {
    ...sharing,
    unknowns: { ...sharing.unknowns, w: { min: 0.01, max: 0.99 } },
    objectives: { both: { maximize: "w*self^rho/rho + (1 - w)*other^rho/rho" } },
  };

  test("prefers a weight per person where people differ, and its loss is that of a new decision", async () => {
    const { rows } = splits({
      people: 30,
      each: 20,
      rho: 0.3,
      noise: 0.03,
      free: true,
      lean: () => 0,
    });
    const comparison = await compare({ alike, own: sharing }, rows, { person: "id", folds: 2 });
    const [best, other] = comparison.models;
    expect(best).toMatchObject({ name: "own", difference: 0, standardError: 0 });
    // Two errors of 1.8, and a tenth of one more for a weight that ten rows gave.
    expect(best.loss / (2.1 * 1.8 ** 2)).toBeCloseTo(1, 0.5);
    expect(other.difference).toBeGreaterThan(3 * other.standardError);
    expect(present(comparison)[0].text).toMatch(/predicted best by own\. It leads/);
  });

  test("does not reward an objective that only takes up noise", async () => {
    const three = { ...threeGoals.model, unknowns: { goal: { min: 3, max: 3 } } };
    const { f1, f2 } = three.objectives;
    const draw = ({ uniform }) => [uniform()].flatMap((w) => [w, 1 - w, 0]);
    const { rows } = peopleOf(threeGoals, { rows: 200, noise: 0.03, draw });
    const { models } = await compare({ three, two: { ...three, objectives: { f1, f2 } } }, rows, {
      folds: 2,
    });
    expect(models.map(({ name }) => name)).toEqual(["two", "three"]);
  });

  test.each([
    [{ one: arc.model }, {}, /needs two models or more/],
    [
      { one: arc.model, other: threeGoals.model },
      {},
      /The model "other": .* no column for variable "w"/,
    ],
    [
      { one: arc.model, other: { ...arc.model, variables: { x: {}, y: { observed: false } } } },
      {},
      /observes x, y, but "other" observes x/,
    ],
    [{ one: arc.model, other: arc.model }, { folds: 21 }, /folds is 21, .* at most 20/],
  ])("refuses what cannot be compared (%#)", async (models, options, message) => {
    await expect(
      compare(models, peopleOf(arc, { rows: 20, noise: 0.1 }).rows, options),
    ).rejects.toThrow(message);
  });
});
