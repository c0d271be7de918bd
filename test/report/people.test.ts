import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { bootstrap } from "../../src/diagnose/intervals/bootstrap";
import type { FitResult } from "../../src/estimate/result";
import { fit } from "../../src/fit/fit";
import { frontier } from "../../src/forward/sets/frontier";
import { solve } from "../../src/forward/solve";
import type { Model } from "../../src/model/spec";
import { charts, writeReport } from "../../src/report";
import { localMeans } from "../../src/report/charts/data/local-means";
import { present } from "../../src/report/present";
import { range } from "../../src/support/vector";
import { scratch } from "../io/files";
import { axesOf, bytes, rowsOf, texts, textsIn } from "./drawn";
import { madeUpIdentification } from "./examples";

/** With a weight of w on `near`, the decision is x = w*(slope*u + v), y = w*u. */
const pulled: Model = {
  inputs: { v: {}, u: { min: 0 } },
  variables: { x: {}, y: {} },
  unknowns: { slope: { min: 0, max: 5, per: "person" } },
  objectives: { near: "(x - slope*u - v)^2 + (y - u)^2", small: "x^2 + y^2" },
};
const MARKUP = '<img src="x">&';
/** With no weight on `near`, Zed's choices say nothing of the slope. */
const PEOPLE = [
  { who: "Al", w: 0.2, slope: 1 },
  { who: MARKUP, w: 0.6, slope: 4 },
  { who: "Cy", w: 0.9, slope: 2 },
  { who: "Zed", w: 0, slope: 3 },
];
/** Each situation comes twice, off by this much each way, so the best fit is the truth. */
const ERROR = 0.1;
const ROWS = PEOPLE.flatMap(({ who, w, slope }) =>
  [1, 2, 3, 4].flatMap((u) =>
    [0, 1].flatMap((v) =>
      [-ERROR, ERROR].map((error) => ({ who, u, v, x: w * (slope * u + v) + error, y: w * u })),
    ),
  ),
);
const trueX = ({ who, u, v }: (typeof ROWS)[number]) => {
  const { w, slope } = PEOPLE.find((person) => person.who === who)!;
  return w * (slope * u + v);
};

const oneGoal: Model = {
  inputs: { u: {} },
  variables: { x: {} },
  unknowns: { slope: { min: 0, max: 5 } },
  objectives: { near: "(x - slope*u)^2" },
};

const { folder } = scratch();
let result: FitResult;
let single: FitResult;
beforeAll(async () => {
  result = await fit(pulled, ROWS, { person: "who" });
  single = await fit(
    oneGoal,
    range(12).map((i) => ({ u: i, x: 2 * i + (i % 2) / 10 })),
  );
});

/** Charts round to a part of a pixel. */
const near = (points: number[][]) => points.map((p) => p.map((at) => expect.closeTo(at, 1)));
const xy = (rows: number[][]) => rows.map((row) => row.slice(0, 2));
const words = (value: unknown) =>
  (present(value)![0] as { text: string }).text.replace(/\s+/g, " ");
const notes = (chart: any): string => chart.title.subtitle.join(" ");

async function reportOf(fitted: FitResult): Promise<string> {
  const path = join(folder, "report.html");
  await writeReport(path, fitted, { identification: madeUpIdentification(fitted) });
  return readFileSync(path, "utf8");
}
const headings = (html: string) => [...html.matchAll(/<h2[^>]*>(.*?)</g)].map(([, text]) => text);

describe("charts", () => {
  test("fitted sets each row against its own fitted decision", () => {
    const [dots] = rowsOf(charts.fitted(result, { variables: ["x"] }), "point");
    const byPlace = (a: number[], b: number[]) => a[1] - b[1] || a[0] - b[0];
    const expected = ROWS.map((row) => [trueX(row), row.x].map((at) => +at.toFixed(1)));
    const drawn = dots.map((dot) => dot.map((at) => +at.toFixed(1)));
    expect(drawn.sort(byPlace)).toEqual(near(expected.sort(byPlace)));
  });

  test("byInput finds the input that matters, and gives the means along the one asked for", () => {
    expect(axesOf(charts.byInput(result, { variables: ["x"] })).x.axis.title).toBe("u");
    // Shifted, so that the observed and the fitted means cannot be mistaken for each other.
    const denoised = { ...result.rows.denoised, x: result.rows.denoised.x.map((x) => x + 1) };
    const shifted = { ...result, rows: { ...result.rows, denoised } };
    const chart = charts.byInput(shifted, { input: "v", variables: ["x"] });
    // The mean of w*slope is 1.1, of u 2.5, and of w 0.425.
    const means = (shift: number) => [0, 1].map((v) => [v, 2.75 + 0.425 * v + shift]);
    expect(rowsOf(chart, "point")[1]).toEqual(near(means(0)));
    expect(xy(rowsOf(chart, "line")[0])).toEqual(near(means(1)));
  });

  test("local means can keep equal values of x together", () => {
    const points = range(100).map((i) => [i < 70 ? 0 : 1, i]);
    expect(localMeans(points, true)).toEqual([
      [0, 34.5],
      [1, 84.5],
    ]);
  });

  test("a person's rule uses their own numbers, and says where other inputs are held", async () => {
    const chart = charts.person(result, { id: MARKUP, variables: ["x"] });
    const rule = xy(rowsOf(chart, "line").at(-1)!);
    expect(rule).toEqual(near([1, 4].map((u) => [u, 0.6 * (4 * u + 0.5)])));
    const own = ROWS.filter(({ who }) => who === MARKUP);
    expect(rowsOf(chart, "point")).toEqual([
      near(own.map((row) => [row.u, trueX(row)])),
      near(own.map(({ u, x }) => [u, x])),
    ]);
    expect(notes(chart)).toMatch(/0.600 on near.*slope = 4\..*drawn at v = 0.5/);
    expect(await texts(chart)).toContain(`Person ${MARKUP}: 16 choices`);
    expect(notes(charts.person(result, { id: "Zed" }))).toContain("(left open)");
  });

  test("the default person has the median loss", () => {
    const people = { ...result.people!, loss: Float64Array.of(9, 1, 5, 2) };
    expect(charts.person({ ...result, people }).description).toContain("Person Cy");
  });

  test("a rule breaks where there is no solution", () => {
    const model = { ...pulled, constraints: ["y >= u - 3", "y <= 0"] };
    const chart = charts.person({ ...result, model }, { id: "Al", input: "u", variables: ["x"] });
    expect(rowsOf(chart, "line").at(-1)!.at(-1)![0]).toBeCloseTo(3, 1);
    expect(notes(chart)).toContain("no solution");
  });

  test("personal unknowns count everybody once, and mark those left open", () => {
    const chart = charts.personalUnknowns(result);
    const counts = rowsOf(chart, "rect").map((boxes) => boxes.map(([, top, , low]) => top - low));
    expect(counts).toEqual([[1, 1, 1], [1]]);
    const [settled, open] = rowsOf(chart, "point");
    expect(settled).toEqual(near(PEOPLE.slice(0, 3).map(({ slope, w }) => [slope, w])));
    expect(open).toEqual([[expect.any(Number), expect.closeTo(0, 2)]]);
  });

  test("the weights' histogram counts people and not rows", () => {
    const [outline] = rowsOf(charts.preferences(result), "area");
    const heightAt = (w: number) => outline.findLast(([x]) => x <= w)![1];
    expect([0.01, 0.2, 0.4, 0.6, 0.9].map(heightAt)).toEqual([1, 1, 0, 1, 1]);
  });

  test("rows with their own inputs are not drawn over one efficient set", () => {
    const chart = charts.efficientSet(result);
    expect(rowsOf(chart, "point")).toEqual([]);
    expect(notes(chart)).toMatch(/v = 0.5, u = 2.5.*rows are left out/);
  });

  test("each profile has its own threshold", () => {
    const found = madeUpIdentification({ estimate: { a: 0, b: 1 } });
    const lines = rowsOf(charts.profiles({ ...found, thresholds: { a: 0.03, b: 0.05 } }), "line");
    expect([lines[1][0][1], lines[3][0][1]]).toEqual([0.03, 0.05]);
  });

  test("many rows are thinned", async () => {
    const rowCount = 64 * 500;
    const repeated = (values: Float64Array) =>
      new Float64Array(rowCount).map((_, row) => values[row % 64] + row / rowCount);
    const columns = result.data.columns.map(({ name, numbers }) => ({
      name,
      numbers: repeated(numbers),
    }));
    const denoised = { x: repeated(result.rows.denoised.x), y: repeated(result.rows.denoised.y) };
    const large = {
      ...result,
      data: { ...result.data, rowCount, columns },
      rows: { ...result.rows, denoised },
    };
    for (const chart of [charts.fitted(large), charts.byInput(large)]) {
      expect(notes(chart).match(/A sample of \d+ of [\d,]+/g)).toEqual([
        expect.stringContaining("32,000"),
      ]);
      expect(await bytes(chart)).toBeLessThan(60_000);
    }
  });

  test.each<[() => unknown, RegExp]>([
    [() => charts.person(result, { id: "Di" }), /"Di".*Al, .*Cy/],
    [() => charts.person(single), /"person" option/],
    [() => charts.byInput(result, { input: "w" }), /"w".*v, u/],
    [() => charts.fitted(result, { variables: [] }), /one or more of: x, y/],
    [() => charts.personalUnknowns(single), /"per": "person"/],
    [() => charts.preferences(single), /one objective/],
    [() => charts.efficientSet(single), /one objective/],
    [() => charts.frontier(withoutSet()), /no solution at the median inputs/],
  ])("a chart that cannot be drawn says why (%#)", (draw, cause) => {
    expect(draw).toThrow(cause);
  });
});

/** As a fit is when the median inputs have no solution. */
function withoutSet(): FitResult {
  const support = result.preferences.support.map((point) => ({ ...point, decision: [NaN, NaN] }));
  return {
    ...result,
    efficientSet: { ...result.efficientSet, points: [] },
    preferences: { ...result.preferences, support },
  };
}

describe("summaries", () => {
  test("a model shows its inputs and personal unknowns", () => {
    expect(words(pulled)).toMatch(
      /2 inputs.*Inputs v free u >= 0.*slope <= 5 \(one for each person\)/,
    );
  });

  test("a fit counts people, and those whose own unknown is open", () => {
    expect(words(result)).toMatch(
      /64 decisions of 4 people.*choices of 1 of 4 people leave it open/,
    );
    expect(present(withoutSet())!.map(({ kind }) => kind)).toEqual(["html", "chart", "chart"]);
  });

  test("one objective has no weights anywhere", async () => {
    const at = { unknowns: { slope: 2 }, inputs: { u: 3 } };
    const intervals = await bootstrap(single, { replicates: 10, workers: 1 });
    for (const value of [single, solve(oneGoal, at), intervals, await frontier(oneGoal, at)]) {
      expect(JSON.stringify(present(value))).not.toMatch(/\bweight|efficient set/i);
      expect(words(value)).toMatch(/slope|near/);
    }
  });
});

describe("the report", () => {
  const END = ["Residuals and outliers", "Warnings", "Model", "How to rerun it"];

  test("of people has their sections, keeps ids as text, and reruns with them", async () => {
    const people = { ...result.people!, loss: Float64Array.of(1, 3, 2, 4) };
    const html = await reportOf({ ...withoutSet(), people });
    expect(headings(html)).toEqual([
      "Findings",
      "Estimates",
      "Decisions",
      "Preferences",
      "People",
      ...END,
    ]);
    expect(html).not.toMatch(/<img|NaN/);
    expect(textsIn(html)).toEqual(
      expect.arrayContaining([
        `Person ${MARKUP}: 16 choices`,
        "1 of 4",
        expect.stringContaining('"person":"who"'),
      ]),
    );
  });

  test("of one objective has no preferences", async () => {
    expect(headings(await reportOf(single))).toEqual([
      "Findings",
      "Estimates",
      "Decisions",
      ...END,
    ]);
  });
});
