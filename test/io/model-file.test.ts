import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { parseJson } from "../../src/io/formats/json";
import { readModel } from "../../src/io/formats/model-file";
import { Task } from "../../src/support/task";
import { refusal, scratch } from "./files";

const { file } = scratch();
const MODEL = {
  variables: { Größe: { min: 0 } },
  objectives: { f1: "Größe^2", f2: "(Größe - 1)^2" },
};
const TEXT = JSON.stringify(MODEL, null, 2);

test.each([
  ["UTF-8", TEXT],
  ["a mark and CRLF", `\ufeff${TEXT.replaceAll("\n", "\r\n")}`],
  ["UTF-16", iconv.encode(`\ufeff${TEXT}`, "utf-16le")],
  ["Windows-1252", iconv.encode(TEXT, "windows-1252")],
  ["decomposed accents", TEXT.normalize("NFD")],
  ["comments and final commas", `// a model\n${TEXT.replace(": 0", ": 0, /* low */")}`],
])("reads %s", async (_, content) => {
  expect(await readModel(file("model.json", content))).toEqual(MODEL);
});

test.each([
  ["", /model.json is empty/],
  ["x1,x2\n1,2\n", /looks like a table/],
  [TEXT.replace('^2",', '^2"'), /model.json, line 9, column 5: expected "," or "}"/],
  [TEXT.replace('"f2"', '"f1"'), /line 9, column 5: "f1" is given twice/],
  [TEXT.replace('"f2"', '"__proto__"'), /line 9, column 5: "__proto__" cannot be a name/],
  [TEXT.replace('"f2"', "'f2'"), /line 9, column 5: expected a name in double quotes/],
  [TEXT.slice(0, -1), /the file ends/],
  [`${TEXT}\n{}`, /line 12, column 1: expected the end/],
  ["[".repeat(100_000), /nested/],
  [TEXT.replace("- 1", "- typo"), /model.json: .*typo/],
])("refuses case %#", async (content, message) => {
  expect(await refusal(() => readModel(file("model.json", content)))).toMatch(message);
});

test("the parser agrees with JSON.parse", async () => {
  const agrees = fc.asyncProperty(fc.json({ maxDepth: 5 }), async (text) => {
    fc.pre(!text.includes("__proto__"));
    expect(await parseJson(text, "text", "model", new Task())).toEqual([JSON.parse(text)]);
  });
  await fc.assert(agrees, { seed: 1, numRuns: 500 });
});
