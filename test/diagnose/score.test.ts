import { describe, expect, it } from "vitest";
import { fit, risk, score, simulate, toRecords } from "../../src";
import { problems } from "../../src/paper";
import { known, segment } from "../estimate/models";
import { decisionAt, evenly, gridLoss, mean, pointsOf, sample } from "../estimate/reference";

const { rightHandSide, objectiveTerms } = problems;
const unknowns = { a: 3, b: 4 };
/** Beside the middle of the segment from (3, 0) to (0, 4), beyond its end, and on it. */
const probes = [
  { x1: 1.5 + 0.8, x2: 2 + 0.6 },
  { x1: 3, x2: -2 },
  { x1: 0.75, x2: 3 },
];

describe("risk", () => {
  it("is the mean squared distance to the set, or to its grid", async () => {
    expect(await risk(segment, probes, { unknowns })).toBeCloseTo((1 + 4 + 0) / 3, 4);
    expect(await risk(segment, probes, { unknowns, grid: 3 })).toBeCloseTo(
      (1 + 4 + 1.25 ** 2) / 3,
      6,
    );
  });

  it("measures a row with empty cells on the others", async () => {
    const records = [...probes, { x1: 5, x2: null }, { x1: null, x2: 1.5 }];
    const rows = { set: 1 + 4 + 0, grid: 1 + 4 + 1.25 ** 2 };
    // A row with one cell of two can only miss beyond the ends, so it does not count.
    expect(await risk(segment, records, { unknowns })).toBeCloseTo(rows.set / 3, 4);
    expect(await risk(segment, records, { unknowns, grid: 3 })).toBeCloseTo(rows.grid / 3, 4);
    const wide = { ...segment, variables: { ...segment.variables, x3: { min: 1, max: 1 } } };
    const longer = records.map((record) => ({ ...record, x3: 1 }));
    expect(await risk(wide, longer, { unknowns })).toBeCloseTo((rows.set + 4) / 5, 4);
    expect(await risk(wide, longer, { unknowns, grid: 3 })).toBeCloseTo(
      (rows.grid + 4 + 0.25) / 5,
      4,
    );
  });

  it("agrees with the closed form of section 6.2.2, away from the truth too", async () => {
    const data = await sample(objectiveTerms, 200);
    for (const at of [objectiveTerms.population.unknowns, { c11: 1, c12: -2, c21: -9, c22: -3 }]) {
      const value = await risk(objectiveTerms.model, data, { unknowns: at });
      expect(value / gridLoss(pointsOf(data), 3000, at)).toBeCloseTo(1, 2);
    }
  });

  it("names a missing unknown", async () => {
    await expect(risk(segment, probes, { unknowns: { a: 3 } as never })).rejects.toThrow(/\bb\b/);
  });
});

describe("score", () => {
  it("measures new rows against the estimate", async () => {
    const result = await fit(
      segment,
      await simulate(segment, {
        unknowns,
        rows: 50,
        weights: { kind: "list", weights: evenly(50).map((w) => [w, 1 - w]) },
      }),
    );
    const { loss, rows } = await score(result, probes);
    expect(loss).toBeCloseTo(5 / 3, 3);
    [
      [0.5, 1.5, 2, 1],
      [1, 3, 0, 2],
      [0.25, 0.75, 3, 0],
    ].forEach((expected, row) => {
      const own = pointsOf(rows, ["weight_f1", "denoised_x1", "denoised_x2", "distance"])[row];
      expected.forEach((value, c) => expect(own[c]).toBeCloseTo(value, 3));
    });
  });

  it("gives the fit's own loss on its own rows, whatever the method", async () => {
    const data = await sample(rightHandSide, 60);
    for (const options of [{}, { method: "clustering", grid: 6 }] as const) {
      const result = await fit(rightHandSide.model, data, options);
      expect((await score(result)).loss).toBeCloseTo(result.loss, 10);
    }
  });

  it("gives the posterior that normal weights and normal noise imply", async () => {
    const model = { ...segment, unknowns: { a: { min: 3, max: 3 }, b: { min: 4, max: 4 } } };
    const data = await simulate(model, {
      unknowns,
      rows: 4000,
      weights: { kind: "normal", mean: 0.5, sd: 0.1 },
      noise: { kind: "normal", sd: 0.5 },
    });
    // Along a segment of length 5 the noise blurs a weight by 0.1 too, so the posterior is halfway.
    const { rows } = await score(await fit(model, data), [{ x1: 3 * 0.64, x2: 4 * 0.36 }]);
    const [row] = toRecords(rows);
    expect(row.weight_f1).toBeCloseTo(0.64, 3);
    expect(Math.abs(Number(row.posterior_mean_f1) - 0.57)).toBeLessThan(0.015);
    expect(Math.abs(Number(row.posterior_sd_f1) - 0.1 / Math.SQRT2)).toBeLessThan(0.01);
  });

  it("spreads a row over all the weights that lead to its decision", async () => {
    const records = evenly(61)
      .map((w) => decisionAt(w))
      .map(([x1, x2]) => ({ x1, x2 }));
    const last = toRecords((await score(await fit(known, records))).rows)[60];
    // Every weight from 5/6 to 1 gives the origin.
    expect(last.posterior_mean_f1).toBeCloseTo(11 / 12, 1);
    expect(Math.abs(Number(last.posterior_sd_f1) - 1 / 6 / Math.sqrt(12))).toBeLessThan(0.015);
  });

  it("carries ids and groups through, and does not ask new rows for them", async () => {
    const records = toRecords(await sample(rightHandSide, 12)).map((row, i) => ({
      ...row,
      who: `00${i}`,
      team: i < 4 ? "red" : "blue",
    }));
    const result = await fit(known, records, { id: "who", group: "team" });
    const { columns } = (await score(result)).rows;
    expect(columns[0].text).toEqual(records.map(({ who }) => who));
    expect(columns[1].text).toEqual(records.map(({ team }) => team));
    expect((await score(result, probes)).rows.columns[0].name).toBe("weight_f1");
  });

  it("leaves a robust fit's outliers marked", async () => {
    const data = await simulate(segment, {
      unknowns,
      rows: 100,
      noise: { kind: "uniform", limit: 0.05 },
    });
    const records = toRecords(data).with(3, { x1: 5, x2: 5 }).with(70, { x1: -1, x2: 0 });
    const result = await fit(segment, records, { robust: true });
    expect(result.rows.outliers).toEqual([3, 70]);
    expect(result.warnings).toContain("2 of 100 rows were set aside as outliers.");
    expect(result.loss).toBeCloseTo(
      mean(result.rows.squaredDistance.filter((_, i) => i !== 3 && i !== 70)),
      10,
    );
    const marks = toRecords((await score(result)).rows).flatMap(({ outlier }, row) =>
      outlier ? row : [],
    );
    expect(marks).toEqual([3, 70]);
    expect(toRecords((await score(result, probes)).rows).map(({ outlier }) => outlier)).toEqual([
      1, 1, 0,
    ]);
  });
});

describe("rows that lack a variable's column", () => {
  const fitted = () =>
    fit({ ...segment, unknowns: { a: { min: 3, max: 3 }, b: { min: 4, max: 4 } } }, probes);

  it("are placed by the others, and get the missing one filled in", async () => {
    const scored = await score(await fitted(), [{ x1: 0.75 }, { x1: 5 }]);
    const [on, beyond] = toRecords(scored.rows);
    expect(scored.absent).toEqual(["x2"]);
    expect(on.denoised_x2).toBeCloseTo(3, 3);
    expect(beyond.denoised_x2).toBeCloseTo(0, 3);
    expect(scored.loss).toBeCloseTo((0 + 2 ** 2) / 2, 3);
  });

  it("need a column for at least one", async () => {
    await expect(score(await fitted(), [{ y: 1 }])).rejects.toThrow(/no column for variable "x1"/);
  });
});
