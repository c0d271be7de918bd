import { beforeAll, describe, expect, test } from "vitest";
import type { FitResult, SupportPoint } from "../../src/estimate/result";
import { frontier } from "../../src/forward/sets/frontier";
import { charts } from "../../src/report/charts";
import { principalAxes } from "../../src/report/charts/data/principal-axes";
import { densities, ownedCells } from "../../src/report/charts/weights/weight-density";
import { chartToSvg } from "../../src/report/pictures/svg";
import { range, sum } from "../../src/support/vector";
import { refusal } from "../io/files";
import { bytes, rowsOf, texts, textsIn } from "./drawn";
import { madeUpFit, madeUpIdentification, madeUpStudy, targets, truth, twoGoals } from "./examples";

let result: FitResult;
beforeAll(async () => {
  result = await madeUpFit(twoGoals, truth, 100, 50);
});

const ofFit = (fit: FitResult) => [
  charts.efficientSet(fit),
  charts.frontier(fit),
  charts.preferences(fit),
  charts.residuals(fit),
  charts.trace(fit),
];

describe("the efficient set", () => {
  test("shows every row of a small table where it is, and the outliers apart", () => {
    const [ordinary, outliers] = rowsOf(charts.efficientSet(result), "point");
    const [x1, x2] = result.data.columns.map(({ numbers }) => numbers);
    expect([ordinary.length, outliers.length]).toEqual([98, 2]);
    for (const row of range(49)) {
      const gaps = ordinary.map(([x, y]) => Math.hypot(x - x1[row], y - x2[row]));
      expect(Math.min(...gaps)).toBeLessThan(0.005);
    }
  });

  test("follows the closed form through its bends, in order", () => {
    const [line] = rowsOf(charts.efficientSet(result), "line");
    const bends = [
      [3, 3],
      [2.25, 3],
      [0, 0.6],
      [0, 0],
    ];
    const found = bends.map(([u, v]) =>
      line.findIndex(([x, y]) => Math.hypot(x - u, y - v) < 0.02),
    );
    expect(found).not.toContain(-1);
    expect([found, found.toReversed()]).toContainEqual(found.toSorted((a, b) => a - b));
  });

  test("draws one variable, three in pairs, and more on principal axes", async () => {
    const wide = await madeUpFit(targets(8, 2), { a: -1 }, 300);
    expect(await texts(charts.efficientSet(wide, { variables: ["x4"] }))).toEqual(
      expect.arrayContaining(["x4", "Rows"]),
    );
    expect(charts.efficientSet(wide, { variables: ["x1", "x2", "x3"] }).concat).toHaveLength(3);
    expect(await texts(charts.efficientSet(wide))).toContain("8 variables on two principal axes.");
  });

  test("gives an axis no share of the variation if the rows do not vary", async () => {
    const single = await madeUpFit(targets(8, 2), { a: -1 }, 1);
    expect((await texts(charts.efficientSet(single))).join()).toContain("Axis 1: mainly");
  });

  test("finds principal axes and their shares", () => {
    const { axes } = principalAxes([
      [3, 4, 0],
      [-3, -4, 0],
      [0, 0, 1],
      [0, 0, -1],
    ]);
    const rounded = axes.map(({ direction, share }) =>
      [...direction, share].map((x) => +x.toFixed(4) + 0),
    );
    expect(rounded).toEqual([
      [0.6, 0.8, 0, 0.9615],
      [0, 0, 1, 0.0385],
    ]);
  });

  test("refuses a variable, an option or a truth that does not belong", async () => {
    expect(await refusal(() => charts.efficientSet(result, { variables: ["x9"] }))).toContain(
      "x1, x2",
    );
    expect(await refusal(() => charts.efficientSet(result, { true: 1 } as any))).toContain(
      '"true"',
    );
    const other = await frontier(targets(1, 2), { unknowns: { a: 0 } });
    expect(await refusal(() => charts.efficientSet(result, { truth: other }))).toContain('no "x2"');
    expect(await refusal(() => charts.trace(Promise.resolve(result) as any))).toContain("Await it");
  });
});

describe("preferences", () => {
  const point = (w: number, mass: number, sameDecision?: number): SupportPoint => ({
    weights: [w, 1 - w],
    decision: [],
    mass,
    nearest: mass,
    sameDecision,
  });

  test("a uniform population has a level density however the points are spaced", () => {
    const support = [
      point(0, 0.05),
      point(0.1, 0.1),
      point(0.2, 0.25),
      point(0.6, 0.4),
      point(1, 0.2),
    ];
    for (const density of densities(ownedCells(support), "mass", [0, 0.25, 0.5, 0.75, 1])) {
      expect(density).toBeCloseTo(1, 12);
    }
  });

  test("weights that lead to one decision share its mass", () => {
    const cells = ownedCells([point(0, 0.25), point(0.5, 0.75, 1), point(1, 0, 1)]);
    expect(densities(cells, "mass", [0, 0.25, 0.5, 1])).toEqual([1, 1, 1]);
  });

  test("the histogram has unit area, and the band starts where the decision stops moving", () => {
    const chart = charts.preferences(result);
    const [outline] = rowsOf(chart, "area");
    const area = sum(outline.slice(1).map(([x, y], i) => (x - outline[i][0]) * y));
    expect(area).toBeCloseTo(1, 1);
    const [[[from, , to]]] = rowsOf(chart, "rect");
    expect(from).toBeCloseTo(5 / 6, 1);
    expect(to).toBeCloseTo(1, 2);
  });

  test("the triangle puts the largest circle at the people's weights", async () => {
    const fit = await madeUpFit(targets(2, 3), { a: -1 }, 50);
    const support = fit.preferences.support.map((each) => ({
      ...each,
      sameDecision: undefined,
      mass: each.weights[1] === 1 ? 1 : 0,
    }));
    const [circles] = rowsOf(
      charts.preferences({ ...fit, preferences: { ...fit.preferences, support } }),
      "circle",
    );
    expect(circles.toSorted((a, b) => b[2] - a[2])[0].slice(0, 2)).toEqual([1, 0]);
  });

  test("no distribution is drawn from data that hold none", () => {
    const chart = charts.preferences({
      ...result,
      preferences: { ...result.preferences, informative: false },
    });
    expect(chart.description).toContain("cannot be told");
    expect(rowsOf(chart, "area")).toEqual([]);
  });
});

test("residuals show the variable with a pattern, and its local mean", async () => {
  const fit = await madeUpFit(twoGoals, truth, 2000);
  fit.data.columns[1].numbers.forEach((value, row, all) => (all[row] = value + 0.3));
  const chart = charts.residuals(fit);
  expect(await texts(chart)).toContain("Residual of x2");
  for (const [, y] of rowsOf(chart, "line").at(-1)!) expect(y).toBeCloseTo(0.3, 1);
});

test("an outlier's weight does not stretch the axis of the residuals", async () => {
  const fit = await madeUpFit(twoGoals, truth, 100, 50);
  fit.rows.weights.f1.forEach(
    (weight, row, all) => (all[row] = fit.rows.outliers.includes(row) ? 1 : weight / 4),
  );
  const outliers = rowsOf(charts.residuals(fit), "point").at(-1)!;
  expect(outliers.map(([weight]) => weight <= 0.25)).toEqual([true, true]);
});

test("profiles shade the ranges, and choose the least determined of many", async () => {
  const shaded = rowsOf(charts.profiles(madeUpIdentification(result)), "rect");
  expect(shaded.map(([[low, , high]]) => [low, high])).toEqual([
    [-8, -5.9],
    [-3.1, -2.9],
  ]);
  const many = madeUpIdentification({
    estimate: Object.fromEntries(range(9).map((k) => [`r${k}`, k])),
  });
  const chart = charts.profiles({ ...many, verdicts: { ...many.verdicts, r8: "flat" } });
  expect(chart.concat).toHaveLength(6);
  expect(await texts(chart)).toEqual(expect.arrayContaining(["r0: open below", "r8: flat"]));
});

test("the trace adds ADMM's residuals and the lower bound where they were recorded", async () => {
  const trace = range(5).map((i) => ({
    stage: "admm",
    iteration: i,
    loss: 2,
    estimate: [],
    lowerBound: 1,
    primalResidual: 10 ** -i,
    dualResidual: i && 1,
  }));
  const chart = charts.trace({ ...result, trace });
  expect(await texts(chart)).toEqual(expect.arrayContaining(["Lower bound", "Dual residual"]));
  expect(rowsOf(chart, "line").at(-2)!.at(-1)!.slice(0, 2)).toEqual([5, 1e-4]);
});

test("a heat map has the first setting down and the last across", async () => {
  const study = madeUpStudy({ grid: [2, 3], rows: [1, 10, 100] });
  const chart = charts.heatMap(study, "error");
  expect((chart.data as any).values[4]).toMatchObject({ row: 1, column: 1, mean: 0.2 });
  expect(await texts(chart)).toEqual(expect.arrayContaining(["grid", "rows", "0.03", "0.2"]));
  expect(await refusal(() => charts.heatMap(study, "risk"))).toContain("Choose one of: error");
  await chartToSvg(charts.heatMap(madeUpStudy({})));
});

test.each([
  [2, 2, 1_000_000],
  [3, 3, 20_000],
  [8, 5, 20_000],
  [8, 12, 2000],
])(
  "charts of %i variables, %i objectives and %i rows stay small",
  async (variables, objectives, rows) => {
    const fit = await madeUpFit(targets(variables, objectives), { a: -1 }, rows, 100);
    for (const chart of ofFit(fit)) {
      expect(await bytes(chart), chart.description).toBeLessThan(60_000);
      expect(JSON.parse(JSON.stringify(chart))).toStrictEqual(chart);
    }
  },
);

test("Vega-Lite compiles every chart without a warning, and the same result gives the same chart", async () => {
  const { compile } = await import("vega-lite");
  const fits = [
    result,
    await madeUpFit(targets(3, 3), { a: -1 }, 500),
    await madeUpFit(targets(4, 4), { a: -1 }, 1),
  ];
  const all = [
    ...fits.flatMap(ofFit),
    charts.profiles(madeUpIdentification(result)),
    charts.heatMap(madeUpStudy({ grid: [2, 3], rows: [1, 10] })),
  ];
  const warnings: unknown[] = [];
  const logger: any = {
    level: () => logger,
    warn: (text: unknown) => warnings.push(text),
    info() {},
    debug() {},
  };
  for (const chart of all) compile(structuredClone(chart) as any, { logger });
  expect(warnings).toEqual([]);
  expect(fits.flatMap(ofFit)).toEqual(all.slice(0, 15));
});

test.each(["<script>", "=1+1", "__proto__", "constructor", "if", "a.b", "Größe", `a\\"]'`])(
  "the name %s stays text in legends, ticks and titles",
  async (name) => {
    const series = [name, "other"].map((each) => ({
      name: each,
      mark: "points" as const,
      points: [[1, 2]],
    }));
    const svg = await chartToSvg(
      charts.plot({ title: name, x: name, y: name, series, labels: [{ x: 1, y: 2, text: name }] }),
    );
    expect(svg).not.toContain("<script");
    expect(textsIn(svg).filter((text) => text === name)).toHaveLength(5);
    expect(await texts(charts.heatMap(madeUpStudy({ id: [name, "b"] })))).toContain(name);
  },
);
