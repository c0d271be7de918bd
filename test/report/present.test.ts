import { beforeAll, expect, test } from "vitest";
import type { FitResult } from "../../src/estimate/result";
import { frontier } from "../../src/forward/sets/frontier";
import { solve } from "../../src/forward/solve";
import { formatWeight } from "../../src/report/summaries/precision";
import {
  formatInterval,
  formatMeanAndError,
  formatNumber,
  formatShare,
} from "../../src/report/format";
import { toText } from "../../src/report/document/blocks";
import { fitSummary } from "../../src/report/summaries/fit-summary";
import { present } from "../../src/report/present";
import { studyTable } from "../../src/report/summaries/study-table";
import { toRecords, toTable } from "../../src/support/table";
import { range } from "../../src/support/vector";
import { textsIn } from "./drawn";
import { madeUpFit, madeUpIdentification, madeUpStudy, targets, truth, twoGoals } from "./examples";

let result: FitResult;
beforeAll(async () => {
  result = await madeUpFit(twoGoals, truth, 100);
});

const summary = (value: unknown) => present(value)![0] as { html: string; text: string };
const words = (value: unknown) => summary(value).text.replace(/\s+/g, " ");
const kinds = (value: unknown) => present(value)!.map(({ kind }) => kind);

test("numbers keep the digits that tell them apart", () => {
  expect([0.123456, 1842.9512, 1000001.25, 1.23456e-7, 0, NaN].map((x) => formatNumber(x))).toEqual(
    ["0.1235", "1842.95", "1000001.25", "1.235e-7", "0", ""],
  );
  expect(formatInterval([2.000012, 2.000034])).toBe("2.000012 to 2.000034");
  expect(formatMeanAndError(0.11149, 0.0123)).toBe("0.111 ± 0.012");
  expect([0.99999, 1, 0.5, 1e-6].map(formatShare)).toEqual([
    "over 99.9%",
    "100%",
    "50%",
    "under 0.1%",
  ]);
  expect([0.5, 1, 0.9999987, 1.3e-6].map(formatWeight)).toEqual([
    "0.500",
    "1.000",
    "0.9999987",
    "1.3e-6",
  ]);
});

test("other values have no look of their own, nor has a part of a result", () => {
  for (const value of [1, "fit", null, [1], { kind: "other" }, { kind: "fit" }, result.estimate]) {
    expect(present(value)).toBeUndefined();
  }
});

test("a model's text is whole, and only its lists of names are abbreviated", () => {
  expect(words(twoGoals)).toContain("f2: minimize x1^2 + 0.5*x2^2 - 6*x1 - 5*x2");
  expect(words(twoGoals)).toContain("-8 <= b1 <= -1");
  const names = range(5000).map((j) => `x${j}`);
  const variables = Object.fromEntries(names.map((name) => [name, {}]));
  const large = { variables, objectives: { a: names.join(" + "), b: { maximize: "x1" } } };
  expect(words(large)).toContain("x11 free … and 4,988 more");
  expect(words(large)).toContain(names.join(" + "));
  expect(summary(large).html).toContain(names.join(" + "));
});

test("a table is whole up to 40 rows, with its text in full", () => {
  const note = `<b>${"long ".repeat(60)}</b>`;
  const rows = (count: number) =>
    toTable(range(count).map((i) => ({ id: 123456789000 + i, note })));
  expect(summary(rows(40)).html.match(/<tr>/g)).toHaveLength(41);
  expect(textsIn(summary(rows(40)).html)).toEqual(expect.arrayContaining([note, "123456789039"]));
  expect(words(rows(41))).toContain("The first 10 of 41 rows.");
  expect(summary(toTable([{ a: "x\x1b[2J" }])).text).not.toContain("\x1b");
});

test("a solution and a frontier", async () => {
  expect(words(solve(twoGoals, { weights: [0.5, 0.5], unknowns: truth }))).toContain(
    "x1 1 x2 1.33333",
  );
  const set = await frontier(twoGoals, { unknowns: truth });
  expect(words(set)).toContain("f2 -19.5");
  expect(kinds(set)).toEqual(["html", "chart"]);
});

test("a fit gives findings, estimates, warnings and two charts", () => {
  const fit = { ...result, undetermined: ["b1"], warnings: ["Mind <this>."] };
  expect(kinds(fit)).toEqual(["html", "chart", "chart"]);
  expect(words(fit)).toContain("The data do not determine b1");
  expect(words(fit)).toContain("b1 -6 -8 to -1 not determined b2 -3");
  expect(words(fit)).toContain(`weight of ${result.preferences.mean.f1.toFixed(3)} on f1`);
  expect(summary(fit).html).toContain("Mind &lt;this&gt;.");
});

test.each(["iteration-limit", "time-limit", "stalled"])("the status %s is said first", (status) => {
  expect(words({ ...result, status })).toMatch(/^[^.]*\) - The method "auto" did not/);
  expect(words({ ...result, status })).not.toContain("converged");
});

test("a certificate gives its bound, its gap and its proviso", () => {
  const certificate = { lowerBound: 0.5, gap: 0.25, bigM: "checked" };
  expect(words({ ...result, status: "time-limit", certificate })).toContain(
    "below 0.5 (a gap of 25%), given big-M values that were checked",
  );
});

test("preferences that cannot be told are not quoted", () => {
  const text = words({ ...result, preferences: { ...result.preferences, informative: false } });
  expect(text).toContain("Preferences cannot be told");
  expect(text).not.toMatch(/Mean weight|On average/);
});

test("diagnostics", () => {
  const found = madeUpIdentification(result);
  expect(words(found)).toMatch(/^Not identifiable .* b1 -6.0 -8.0 to -5.9 open below -8.0/);
  expect(kinds(found)).toEqual(["html", "chart"]);
  expect(words({ ...found, kind: "identifiability-test" })).toContain("statistic is 2:");
  const moments = { f1: [0.4, 0.5] };
  const intervals = {
    kind: "bootstrap",
    level: 0.9,
    replicates: 200,
    estimate: truth,
    unknowns: found.ranges,
    preferences: { mean: moments, sd: moments },
    widened: [],
    warnings: [],
  };
  expect(words(intervals)).toContain("90% interval b1 -6.0 -8.0 to -5.9");
  expect(words({ kind: "score", loss: 0.25, rows: toTable([{ distance: 0.5 }]) })).toContain(
    "1 row: mean squared distance 0.25",
  );
});

test("a study's table is pivoted when two settings vary, and long otherwise", () => {
  const pivoted = studyTable(madeUpStudy({ grid: [2, 3], rows: [1, 10] }), "error");
  expect(toRecords(pivoted)).toEqual([
    { grid: 2, "rows = 1": 3, "rows = 10": 0.3 },
    { grid: 3, "rows = 1": 2, "rows = 10": 0.2 },
  ]);
  expect(pivoted.columns[1].text).toEqual(["3.00 ± 0.30", "2.00 ± 0.20"]);
  const long = studyTable(
    madeUpStudy({ noise: [{ kind: "normal", sd: 1 }], grid: [2], rows: [1, 3] }),
  );
  expect(toRecords(long)[1]).toEqual({ noise: "normal, sd 1", grid: 2, rows: 3, error: 1 });
});

test("a study owns up to runs that did not finish", () => {
  const study = madeUpStudy({ grid: [2, 3], rows: [1, 10] });
  Object.assign(study.cells[0].runs[0], { status: "time-limit" });
  expect(words(study)).toContain('1 of 4 runs ended with the status "time-limit"');
  expect(kinds(study)).toEqual(["html", "chart"]);
});

test("a weight has one rounding in sentences and tables, which few people make coarser", () => {
  const preferences = {
    ...result.preferences,
    mean: { f1: 0.4567, f2: 0.5433 },
    sd: { f1: 0.3, f2: 0.3 },
  };
  const shown = (rowCount: number) =>
    toText(fitSummary({ ...result, preferences, data: { ...result.data, rowCount } })).match(
      /0\.4[56]\d*/g,
    );
  expect(shown(100)).toEqual(["0.457", "0.457"]);
  expect(shown(9)).toEqual(["0.46", "0.46"]);
});

test("a fit of many variables shows observed against fitted beside the principal axes", async () => {
  const charts = present(await madeUpFit(targets(8, 2), { a: -1 }, 30))!.slice(1) as any[];
  expect(charts.map(({ chart }) => chart.concat?.length)).toEqual([undefined, 8, undefined]);
});
