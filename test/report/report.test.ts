import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";
import { identify } from "../../src/diagnose/identify/identify";
import { ADVICE_TO_IDENTIFY } from "../../src/fit/warnings";
import type { FitResult } from "../../src/estimate/result";
import { fit } from "../../src/fit/fit";
import { simulate } from "../../src/forward/simulation/simulate";
import { charts, type ReportOptions, saveChart, writeReport } from "../../src/report";
import { refusal, scratch } from "../io/files";
import { textsIn } from "./drawn";
import { madeUpFit, madeUpIdentification, targets, truth, twoGoals } from "./examples";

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
  const links = Array.from(
    /<nav.*<\/nav>/.exec(html)![0].matchAll(/href="#([^"]*)/g),
    ([, id]) => id,
  );
  expect(links).toEqual(Array.from(html.matchAll(/<h2 id="([^"]*)/g), ([, id]) => id));
  expect(html.match(/<svg role="img" aria-label="[^"]{20}/g)).toHaveLength(
    html.split("<svg").length - 1,
  );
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

  // The sentence and the table give one range, and it holds the exact one.
  const [, low, high] = /b2 is determined: it lies between (\S+) and (\S+)\./.exec(
    texts.join("\n"),
  )!;
  expect(texts).toContain(`${low} to ${high}`);
  const { ranges } = await identify(fitted);
  expect([Number(low) <= ranges.b2[0], Number(high) >= ranges.b2[1]]).toEqual([true, true]);
});

test("it does not advise running what it shows", async () => {
  const warnings = [`The data do not determine b1. ${ADVICE_TO_IDENTIFY}`];
  const html = await reportOf({ ...result, warnings });
  expect(html).toContain("The data do not determine b1.</p>");
  expect(html).not.toContain("Run identify");
});

test("each of many variables has a panel and a line of figures", async () => {
  const wide = await madeUpFit(targets(11, 2), { a: -1 }, 40);
  const { numbers } = wide.data.columns[10];
  numbers.forEach((_, row) => (numbers[row] = row % 2 ? 3 : 1));
  wide.rows.denoised.x11.fill(2.5);
  const texts = textsIn(await reportOf(wide));
  for (let j = 1; j <= 11; j++) expect(texts).toContain(`Observed x${j}`);
  // The misses are 0.5 and 1.5, and the mean's standard error is 0.16.
  expect(texts.join(" ")).toContain("x11 2.00 2.50 1.01 1.12");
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
