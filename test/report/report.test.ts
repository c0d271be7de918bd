import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";
import type { FitResult } from "../../src/estimate/result";
import { fit } from "../../src/fit/fit";
import { simulate } from "../../src/forward/simulate";
import { charts, type ReportOptions, saveChart, writeReport } from "../../src/report";
import { refusal, scratch } from "../io/files";
import { textsIn } from "./drawn";
import { madeUpFit, madeUpIdentification, truth, twoGoals } from "./examples";

const { folder } = scratch();
let result: FitResult;
beforeAll(async () => {
  result = await madeUpFit(twoGoals, truth, 200, 100);
});

async function reportOf(fitted: FitResult, options?: ReportOptions): Promise<string> {
  const path = join(folder, "report.html");
  await writeReport(path, fitted, options ?? { identification: madeUpIdentification(fitted) });
  return readFileSync(path, "utf8");
}

test("the page opens with the findings, and needs no other file", async () => {
  const html = await reportOf(result);
  expect([...html.matchAll(/<h2[^>]*>(.*?)</g)].map(([, heading]) => heading)).toEqual([
    "Findings",
    "Estimates",
    "Efficient set",
    "Frontier",
    "Preferences",
    "Residuals and outliers",
    "Warnings",
    "Model",
    "How to rerun it",
  ]);
  expect(html.match(/<figure/g)).toHaveLength(5);
  expect(html).not.toMatch(/<script|<img|src=|href="(?!data:|#)/);
  expect(textsIn(html)).toEqual(
    expect.arrayContaining(["b1 is open below.", "-8.0 to -5.9", "100", "200"]),
  );
  expect(await reportOf(result)).toBe(html);
});

test("it finds the ranges itself", async () => {
  const noise = { kind: "normal", sd: 0.1 } as const;
  const fitted = await fit(
    twoGoals,
    await simulate(twoGoals, { unknowns: truth, rows: 60, noise }),
  );
  const texts = textsIn(await reportOf(fitted, { title: "Two <goals>" }));
  expect(texts).toEqual(expect.arrayContaining(["Two <goals>", "open below", "narrow"]));
});

test("a model without unknowns has no estimates", async () => {
  const model = { ...twoGoals, unknowns: {}, constraints: ["x2 <= 3"] };
  const fitted = await fit(model, await simulate(model, { rows: 30 }));
  const html = await reportOf(fitted, {});
  expect(html).toContain("only preferences were learned");
  expect(html).not.toContain(">Estimates<");
});

test.each(["/home/ann/secret/", "C:\\Users\\ann\\secret\\"])(
  "the folder %s stays private",
  async (place) => {
    const source = `${place}survey.csv`;
    const html = await reportOf({
      ...result,
      data: { ...result.data, source },
      warnings: [`${source} is odd.`],
    });
    expect(html).not.toContain("secret");
    expect(html).toContain("survey.csv is odd.");
  },
);

test("the program that reruns it keeps names as strings, and the model is given whole", async () => {
  const name = '"); process.exit(); ("</pre>`${x}`\n.csv';
  const texts = textsIn(
    await reportOf({
      ...result,
      data: { ...result.data, source: name },
      options: { seed: 3, group: name },
    }),
  );
  const source = ts.createSourceFile(
    "a.ts",
    texts.find((text) => text.startsWith("import"))!,
    ts.ScriptTarget.Latest,
  );
  const strings: string[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isStringLiteral(node)) strings.push(node.text);
    ts.forEachChild(node, visit);
  };
  visit(source);
  expect(strings).toEqual(["imop", "model.json", name, "seed", "group", name, "report.html"]);
  expect(JSON.parse(texts.find((text) => text.startsWith("{"))!)).toEqual(twoGoals);
});

test("a refused or stopped report writes nothing", async () => {
  const path = join(folder, "never.html");
  const identification = madeUpIdentification({ estimate: { b1: -7, b2: -3 } });
  expect(await refusal(() => writeReport(path, result, { identification }))).toContain(
    "another estimate",
  );
  const controller = new AbortController();
  const options = { identification: madeUpIdentification(result), signal: controller.signal };
  const stopped = writeReport(path, result, { ...options, onProgress: () => controller.abort() });
  await expect(stopped).rejects.toMatchObject({ name: "AbortError" });
  expect(existsSync(path)).toBe(false);
});

test("a chart is saved by its extension", async () => {
  const chart = charts.frontier(result);
  const [svg, json] = ["chart.SVG", "chart.vl.json"].map((name) => join(folder, name));
  await saveChart(svg, chart);
  await saveChart(json, chart);
  expect(readFileSync(svg, "utf8")).toMatch(/^<svg[^]*f1 \(minimized\)/);
  expect(JSON.parse(readFileSync(json, "utf8"))).toEqual(chart);
  expect(await refusal(() => saveChart(join(folder, "chart.gif"), chart))).toContain(
    ".svg, .png or .json",
  );
  expect(await refusal(() => saveChart(svg, result as any))).toContain("a chart");
});
