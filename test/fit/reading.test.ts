/** Groups, noise scales, model checks and the warnings that come with them. */
import { describe, expect, it } from "vitest";
import { fit, simulate, toRecords } from "../../src";
import { problems } from "../../src/paper";
import { known, segment } from "../estimate/models";
import { mean, pointsOf, sample, squaredDistance } from "../estimate/reference";
import { generator } from "../support/random-models.mjs";

const { rightHandSide, objectiveTerms } = problems;
const population = { unknowns: { a: 3, b: 4 }, noise: { kind: "normal", sd: 0.1 } } as const;
const fixed = { ...segment, unknowns: { a: { min: 3, max: 3 }, b: { min: 4, max: 4 } } };

it("compares preferences by group", async () => {
  const team = async (name: string, centre: number, rows: number) => {
    const weights = { kind: "normal", mean: centre, sd: 0.08 } as const;
    const data = await simulate(fixed, {
      ...population,
      weights,
      rows,
      seed: rows,
      includeWeights: true,
    });
    return toRecords(data).map((row) => ({ ...row, w: Number(row.weight_f1), team: name }));
  };
  const teams = [await team("bold", 0.7, 300), await team("shy", 0.35, 100)];
  const { groups = [] } = (await fit(fixed, teams.flat(), { group: "team" })).preferences;
  expect(groups.map(({ group, rows }) => [group, rows])).toEqual([
    ["bold", 300],
    ["shy", 100],
  ]);
  groups.forEach((group, g) => {
    expect(Math.abs(group.mean.f1 - mean(teams[g].map(({ w }) => w)))).toBeLessThan(0.01);
    expect(Math.abs(group.sd.f1 - 0.08)).toBeLessThan(0.02);
    expect(Math.abs((group.standardError.f1 * Math.sqrt(group.rows)) / 0.082 - 1)).toBeLessThan(
      0.25,
    );
  });
});

it.each(["auto", "clustering"] as const)(
  "%s measures distances in the noise scales",
  async (method) => {
    // In units of (0.3, 0.1) the segment runs from (10, 0) to (0, 40). The first row is (4, 1) off its middle.
    const records = [
      { x1: 0.3 * 9, x2: 0.1 * 21 },
      { x1: 3, x2: -0.2 },
    ];
    const { loss, rows } = await fit(fixed, records, { method, noiseScale: { x1: 0.3, x2: 0.1 } });
    expect(rows.weights.f1[0]).toBeCloseTo(0.5, 3);
    expect(rows.denoised.x1[0]).toBeCloseTo(1.5, 3);
    expect(loss).toBeCloseTo((17 + 4) / 2, 3);
  },
);

it("reports the gain over one decision shared by everybody", async () => {
  const data = await sample(rightHandSide, 100);
  const points = pointsOf(data);
  const centre = [0, 1].map((j) => mean(points.map((y) => y[j])));
  const single = mean(points.map((y) => squaredDistance(y, centre)));
  const { checks, loss } = await fit(rightHandSide.model, data);
  expect(checks.singleObjectiveLoss).toBeCloseTo(single, 9);
  expect(checks.gain).toBeCloseTo(1 - loss / single, 9);
});

describe("the warning that the model may be wrong", () => {
  const warned = ({ warnings }: { warnings: readonly string[] }) =>
    warnings.some((text) => text.includes("may be wrong"));

  it.each([0, 1, 2, 3, 4])(
    "comes for a missing constraint, and not for right models, seed %i",
    async (seed) => {
      const data = await sample(rightHandSide, 200, { seed });
      expect(warned(await fit({ ...known, constraints: [] }, data))).toBe(true);
      expect(warned(await fit(rightHandSide.model, data))).toBe(false);
      expect(
        warned(await fit(objectiveTerms.model, await sample(objectiveTerms, 200, { seed }))),
      ).toBe(false);
    },
  );

  it("names the grid as a likely cause under the paper's methods", async () => {
    const data = await sample(rightHandSide, 300);
    // Free unknowns would move a coarse grid's few decisions to the middles of their rows.
    const unknowns = { b1: { min: -6, max: -6 }, b2: { min: -3, max: -3 } };
    const blamed = async (grid: number) =>
      (
        await fit({ ...rightHandSide.model, unknowns }, data, { method: "clustering", grid })
      ).warnings
        .join()
        .includes("The grid may be too coarse");
    expect([await blamed(3), await blamed(41)]).toEqual([true, false]);
  });

  it("does not come for a few repeats of one decision, whose mean fits their noise", async () => {
    const names = Array.from({ length: 30 }, (_, j) => `x${j}`);
    const squares = (goal) => names.map((name) => `(${name} - ${goal})^2`).join(" + ");
    const model = {
      variables: Object.fromEntries(names.map((name) => [name, {}])),
      objectives: { low: squares(0), high: squares(1) },
    };
    const { normal } = generator(0);
    const records = Array.from({ length: 4 }, () =>
      Object.fromEntries(names.map((name) => [name, 0.5 + 0.1 * normal()])),
    );
    const { checks, warnings } = await fit(model, records);
    expect(checks.gain).toBeLessThan(-0.1);
    expect(warnings.join()).not.toContain("may be wrong");
  });

  it("comes for data in the wrong units", async () => {
    const records = pointsOf(await sample(rightHandSide, 20)).map(([x1, x2]) => ({
      x1: 100 + x1,
      x2: 100 + x2,
    }));
    expect((await fit(known, records)).warnings.join()).toContain(
      "one decision shared by everybody",
    );
  });
});

it("warns of an estimate on its bound", async () => {
  const narrow = { ...segment, unknowns: { ...segment.unknowns, a: { min: 1, max: 2.9 } } };
  const { estimate, warnings } = await fit(
    narrow,
    await simulate(segment, { ...population, rows: 300 }),
  );
  expect(estimate.a).toBeCloseTo(2.9, 6);
  expect(warnings.join()).toContain("The estimate of a lies on its bound");
});

it("warns when many people make a decision that many weights lead to", async () => {
  const weights = { kind: "normal", mean: 0.85, sd: 0.15 } as const;
  const { warnings } = await fit(known, await sample(rightHandSide, 300, { weights }));
  expect(warnings.join()).toContain("a decision that many weights lead to");
});
