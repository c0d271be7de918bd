import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { score } from "../../src/diagnose/checks/score";
import type { FitResult } from "../../src/estimate/result";
import { fit } from "../../src/fit/fit";
import { simulate } from "../../src/forward/simulation/simulate";
import { loadResult, saveResult } from "../../src/io/saved/result-file";
import { present } from "../../src/report/present";
import { toRecords } from "../../src/support/table";
import { madeUpFit, truth, twoGoals } from "../report/examples";
import { refusal, scratch } from "./files";

const { folder, file } = scratch();
const NAMES = ["<script>", "=1+1", "__proto__", "a.b", "Größe", '\n,"arrays":[\n'];
let result: FitResult;
let saved: string;

async function roundTrip(value: FitResult): Promise<FitResult> {
  await saveResult(join(folder, "trip.json"), value);
  return loadResult(join(folder, "trip.json"));
}

beforeAll(async () => {
  const { f1, f2 } = twoGoals.objectives;
  const model = { ...twoGoals, objectives: { "@array": f1, "@@value": f2 } };
  const table = await simulate(model, {
    unknowns: truth,
    rows: 60,
    noise: { kind: "normal", sd: 0.1 },
  });
  const rows = toRecords(table).map((row, i) => ({
    ...row,
    ...(i === 5 && { x1: NaN }),
    ["__proto__"]: NAMES[i % 6],
  }));
  result = await fit(model, rows, { group: "__proto__", seed: 4 });
  await saveResult(join(folder, "result.json"), result);
  saved = readFileSync(join(folder, "result.json"), "utf8");
});

test("a result loads back whole, and can be used", async () => {
  const loaded = await loadResult(join(folder, "result.json"));
  expect(loaded).toStrictEqual(result);
  expect(loaded.data.columns[0].numbers[5]).toBeNaN();
  expect(loaded.preferences.groups!.map(({ group }) => group)).toEqual(NAMES);
  expect(await score(loaded)).toEqual(await score(result));
});

test("so do the values and keys that JSON lacks", async () => {
  const estimate = { a: NaN, b: -Infinity, c: -0, ["__proto__"]: 1 };
  const odd = { ...result, estimate, loss: Infinity, certificate: undefined };
  expect(isDeepStrictEqual(await roundTrip(odd), odd)).toBe(true);
});

test("the file is JSON that names its version, model, seed and data", () => {
  const { version } = JSON.parse(readFileSync(join(__dirname, "../../package.json"), "utf8"));
  expect(JSON.parse(saved)).toMatchObject({
    format: "imop-result",
    formatVersion: 1,
    packageVersion: version,
    dataSha256: expect.stringMatching(/^[0-9a-f]{64}$/),
    result: { model: { constraints: twoGoals.constraints }, options: { seed: 4 } },
  });
});

test("another layout or other line ends do no harm", async () => {
  const layouts = [
    JSON.stringify(JSON.parse(saved), null, 2),
    JSON.stringify(JSON.parse(saved)),
    `\ufeff${saved.replaceAll("\n", "\r\n")}`,
  ];
  for (const text of layouts) expect(await loadResult(file("layout.json", text))).toEqual(result);
});

test.each<[string, (text: string) => string, string]>([
  [
    "a newer version",
    (text) => text.replace('"formatVersion":1', '"formatVersion":2'),
    "format version 2",
  ],
  ["a cut in the first line", (text) => text.slice(0, 500), "cut short"],
  ["a cut in the arrays", (text) => text.slice(0, -200), "is damaged"],
  ["a changed label", (text) => text.replaceAll("Größe", "Size"), "data do not match"],
  [
    "a changed estimate",
    (text) => text.replace('"estimate":{"b1":-', '"estimate":{"b1":'),
    "result does not match",
  ],
  ["changed numbers", (text) => text.replace(/\n"..../g, '\n"BBBB'), "data do not match"],
  ["no result", () => '{"format":"imop-result","formatVersion":1}', "is damaged"],
  ["a model", () => JSON.stringify(twoGoals), "not a saved result"],
  ["a table", () => "x1,x2\n1,2\n", "not a saved result"],
  ["an empty file", () => "", "not a saved result"],
])("%s is refused", async (_name, change, message) => {
  expect(await refusal(() => loadResult(file("changed.json", change(saved))))).toContain(message);
});

test("a missing file, and something that is no fit, are refused", async () => {
  expect(await refusal(() => loadResult(join(folder, "none.json")))).toContain("no such file");
  expect(await refusal(() => saveResult(join(folder, "none.json"), twoGoals as any))).toContain(
    "result of fit",
  );
});

test("a million rows", async () => {
  const large = await madeUpFit(twoGoals, truth, 1_000_000);
  expect(isDeepStrictEqual(await roundTrip(large), large)).toBe(true);
});

test("a file of format version 1 still opens", async () => {
  const old = await loadResult(join(__dirname, "../fixtures/result-version-1.json"));
  expect(old.estimate.b2).toBeCloseTo(-3, 0);
  expect(old.data.rowCount).toBe(40);
  expect(old.data.columns[0].numbers[0]).toBe(0.8696);
  expect(present(old)).toHaveLength(3);
  expect((await score(old)).loss).toBeCloseTo(old.loss, 4);
});
