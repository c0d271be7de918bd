import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { CellError, runNotebook } from "../../kernel/runner/run";
import { InputError } from "../../src/support/errors";
import { isRunning, scratchFolder, writeNotebook } from "./support";

let folder: string;
let path: string;

beforeEach(() => {
  folder = scratchFolder();
  path = join(folder, "study.ipynb");
});
afterEach(() => rmSync(folder, { recursive: true }));

const read = (file: string) => readFileSync(file, "utf8");

test("runs in the notebook's folder, with parameters and tags", async () => {
  writeFileSync(join(folder, "note.txt"), "from a file");
  writeNotebook(path, [
    { markdown: "# A study" },
    'console.log(require("node:fs").readFileSync("note.txt", "utf8"));',
    "",
    { code: 'const rows = 1, label = "a";', tags: ["parameters", "hide-input"] },
    "[process.env.GRID, rows, label]",
    { code: 'throw Error("expected")', tags: ["raises-exception"] },
    { code: "process.exit(1)", tags: ["skip-execution"] },
    { code: '"removed"', tags: ["remove-cell"] },
  ]);
  const steps: string[] = [];
  const parameters = new Map(Object.entries({ rows: "20", label: "7" }));
  const options = { outDir: folder, env: { GRID: "small" }, parameters, foldCode: true };
  const onCell = (done: number, total: number) => steps.push(`${done}/${total}`);
  const files = await runNotebook(path, { ...options, onCell });
  expect(files).toEqual({ notebook: path, html: join(folder, "study.html") });
  expect(steps).toEqual(["0/6", "1/6", "2/6", "3/6", "4/6", "5/6", "6/6"]);

  const [notebook, html] = [read(files.notebook), read(files.html)];
  expect(JSON.parse(notebook).cells).toMatchObject([
    { id: "cell-1", source: ["# A study"] },
    { execution_count: 1, outputs: [{ name: "stdout", text: "from a file\n" }] },
    { execution_count: null, outputs: [] },
    { execution_count: 2, outputs: [] },
    { metadata: { tags: ["injected-parameters"] } },
    { execution_count: 4, outputs: [{ data: { "text/plain": "[ 'small', 20, '7' ]" } }] },
    { execution_count: 5, outputs: [{ output_type: "error", evalue: "expected" }] },
    { execution_count: null, outputs: [] },
    { execution_count: 6, outputs: [{ data: { "text/plain": "'removed'" } }] },
  ]);
  expect(html).toContain("Error: expected");
  expect(html).not.toMatch(/removed|<details class="source" open/);
  expect(html).toContain("<title>A study</title>");
  expect(notebook + html).not.toContain(folder);
});

test("an unhandled rejection names its cell and line, writes nothing and leaves no kernel", async () => {
  const notePid = 'require("node:fs").writeFileSync("pid", String(process.pid));';
  const code = 'Promise.reject(new RangeError("x")); 1';
  const before = read(writeNotebook(path, [{ markdown: "Text" }, notePid, code, "1"]));
  const error = await runNotebook(path, { outDir: folder }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CellError);
  expect(error.message).toBe(`${path}, cell 3: RangeError: x\n    at cell 3, line 1: ${code}`);
  expect(read(path)).toBe(before);
  expect(readdirSync(folder).sort()).toEqual(["pid", "study.ipynb"]);
  expect(isRunning(Number(read(join(folder, "pid"))))).toBe(false);
});

test.each([
  [undefined, "no such file"],
  ["{", "it is not JSON"],
  ["null", 'it has no "nbformat"'],
  ['{"nbformat": 3}', '"nbformat" is 3, not 4'],
  ['{"nbformat": 4}', 'no list of "cells"'],
  ['{"nbformat": 4, "cells": [null]}', "cell 1 is not an object"],
  ['{"nbformat": 4, "cells": [{"cell_type": "poem"}]}', 'cell 1 has the type "poem"'],
  ['{"nbformat": 4, "cells": [{"cell_type": "code", "source": [1]}]}', "cell 1 is not text"],
  ['{"nbformat": 4, "cells": [], "metadata": {"kernelspec": {"language": "R"}}}', "written in R"],
])("%s is bad input", async (text, message) => {
  if (text) writeFileSync(path, text);
  const error = await runNotebook(path, { outDir: folder }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(path);
  expect(error.message).toContain(message);
});
