// The parts of the kernel that need no process.
import { describe, expect, test } from "vitest";
import { packageNameOf } from "../../kernel/packages";
import type { Cell } from "../../kernel/runner/notebook";
import { withParameters } from "../../kernel/runner/parameters";
import { bundlesOf } from "../../kernel/session/bundles";
import { History } from "../../kernel/session/history";
import { asChart } from "../../kernel/session/recognize";
import { completenessOf } from "../../kernel/tslab/completeness";
import { InputError } from "../../src/support/errors";
import { toTable } from "../../src/support/table";

test.each([
  ["complete", ["", "1", "await [p][0]", "if (a) {\n}", "// note"]],
  ["incomplete", ["f(1,", "const a =", "`text", "/* note", "if (a) {\n  b;\n", "1 +", "a."]],
  ["invalid", ["1 +* 2", "const 7 = 1", "'open", ")", "f(\n\n\n"]],
])("code that is %s", (status, samples) => {
  expect(samples.filter((code) => completenessOf(code).status !== status)).toEqual([]);
});

test("a specifier's package", () => {
  const specifiers = ["imop/paper", "@a/b/c", "x", "./x", "/x", "node:fs", "C:\\x", "#own"];
  expect(specifiers.map(packageNameOf).filter(Boolean)).toEqual(["imop", "@a/b", "x"]);
});

test.each([
  [{ hist_access_type: "tail", n: 2 }, [3, 4]],
  [{ hist_access_type: "tail", n: 9 }, [1, 2, 3, 4]],
  [{ hist_access_type: "range", session: 0, start: 2, stop: 4 }, [2, 3]],
  [{ hist_access_type: "range", session: -1, start: 1 }, []],
  [{ hist_access_type: "search", pattern: "f(?)*" }, [1, 3, 4]],
  [{ hist_access_type: "search", pattern: "*1*", unique: true }, [2, 3]],
  [{ hist_access_type: "search", pattern: "f*", n: 1 }, [4]],
])("history for %j", (request, lines) => {
  const history = new History();
  ["f(1)", "g(1)", "f(1)", "f(2);\nf(3)"].forEach((code, i) => history.add(i + 1, code, undefined));
  expect(history.find(request).map((entry: any) => entry[1])).toEqual(lines);
});

describe("what is shown", () => {
  const shown = async (value: unknown) => (await bundlesOf(value)).map(({ data }) => data as any);
  const drawing = (draw: () => unknown) => ({ [Symbol.for("Jupyter.display")]: draw });

  test("a list of records is a table, with their text kept as text", async () => {
    const [data] = await shown([
      { name: "<b>", at: { x: 1 } },
      { name: "c", at: { x: 2 } },
    ]);
    const [rows] = data["text/plain"].split("\n\n");
    expect(rows.split(/\s+/)).toEqual(["name", "at.x", "<b>", "1", "c", "2"]);
    expect(data["text/html"]).toContain("&lt;b&gt;");
  });

  test("a list of things with looks of their own shows each", async () => {
    const all = await shown([toTable([{ a: 1 }]), drawing(() => ({ "text/html": "<i>b</i>" }))]);
    expect(all.map((data) => data["text/html"].includes("<table"))).toEqual([true, false]);
  });

  test.each([[[]], [[1, 2]], [[{}]], [[{ a: 1 }, 2]], [[{ a: [1] }]], [[new Date(0)]], [null]])(
    "%j is printed",
    async (value) => expect((await shown(value)).flatMap(Object.keys)).toEqual(["text/plain"]),
  );

  test("an object draws itself, and is told if it does so wrongly", async () => {
    const [data] = await shown(drawing(async () => ({ "image/png": Uint8Array.of(1, 2, 3) })));
    expect(data).toEqual({ "image/png": "AQID", "text/plain": expect.any(String) });
    await expect(shown(drawing(() => "<b>1</b>"))).rejects.toThrow("by MIME type");
  });

  test("a chart is known by its marks and data", () => {
    const data = { values: [] };
    const charts = [
      { data, mark: { type: "bar" } },
      { data, layer: [{ mark: "line" }] },
      { hconcat: [{ data, mark: "rule" }] },
      { data, facet: {}, spec: { mark: "tick" } },
    ];
    const others = [{ data, mark: "A+" }, { mark: "bar" }, { data, layer: [1] }, { data }];
    expect([...charts, ...others].filter(asChart)).toEqual(charts);
  });
});

describe("parameters", () => {
  const cell = (source: string, ...tags: string[]): Cell => ({
    cell_type: "code",
    id: "a",
    metadata: { tags },
    source,
  });
  const DEFAULTS = `const rows = -5, label = "a"; let full = false, grid = [1];
    const cap: number | null = 1; const { home } = process.env; let zip: string;`;
  const inject = (name: string, text: string, tag = "parameters") =>
    withParameters(
      "a.ipynb",
      { cells: [cell(DEFAULTS, tag)], metadata: {} },
      new Map([[name, text]]),
    );

  test.each([
    ["rows", ".5", "const rows = 0.5;"],
    ["label", "2024", 'const label = "2024";'],
    ["label", '"; exit(); "', 'const label = "\\"; exit(); \\"";'],
    ["full", "True", "let full = true;"],
    ["grid", "[2, 3]", "let grid = [2, 3];"],
    ["cap", "null", "const cap: number | null = null;"],
    ["zip", "007", 'let zip: string = "007";'],
    ["home", "a=b", 'const home = "a=b";'],
  ])("%s=%s", (name, text, code) => expect(inject(name, text).cells[1].source).toBe(code));

  test.each([
    ["row", "1", "parameters", 'no parameter "row" (parameters: rows, label,'],
    ["rows", "many", "parameters", 'rows is "many". Give a number.'],
    ["rows", "", "parameters", "Give a number."],
    ["full", "1", "parameters", "Give true or false."],
    ["rows", "1", "other", 'no cell tagged "parameters"'],
  ])("%s=%s in a cell tagged %s is refused", (name, text, tag, message) => {
    expect(() => inject(name, text, tag)).toThrow(InputError);
    expect(() => inject(name, text, tag)).toThrow(message);
  });
});
