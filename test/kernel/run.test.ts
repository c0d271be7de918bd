import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { CellError, runNotebook } from "../../kernel/runner/run";
import { InputError } from "../../src/support/errors";
import { chart, isRunning, root, scratchFolder, writeNotebook } from "./support";

let folder: string;
let path: string;

beforeEach(() => {
  folder = scratchFolder();
  path = join(folder, "study.ipynb");
});
afterEach(() => rmSync(folder, { recursive: true }));

const read = (file: string) => readFileSync(file, "utf8");
const NOTE_PID = 'require("node:fs").writeFileSync("pid", String(process.pid));';

async function kernelPid(): Promise<number> {
  const file = join(folder, "pid");
  await expect.poll(() => existsSync(file) && read(file), { timeout: 60_000 }).toBeTruthy();
  return Number(read(file));
}

test("runs in the notebook's folder, with parameters and tags; the command's rerun changes nothing", async () => {
  writeFileSync(join(folder, "note.txt"), "from a file");
  writeNotebook(path, [
    { markdown: "# A study" },
    'console.log(require("node:fs").readFileSync("note.txt", "utf8"));',
    "",
    { code: 'const rows = 1, label = "a";', tags: ["parameters", "hide-input"] },
    "[process.env.GRID, rows, label]",
    `(${JSON.stringify(chart)})`,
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
  expect(steps).toEqual(["0/7", "1/7", "2/7", "3/7", "4/7", "5/7", "6/7", "7/7"]);

  const [notebook, html] = [read(files.notebook), read(files.html)];
  expect(JSON.parse(notebook).cells).toMatchObject([
    { id: "cell-1", source: ["# A study"] },
    { execution_count: 1, outputs: [{ name: "stdout", text: "from a file\n" }] },
    { execution_count: null, outputs: [] },
    { execution_count: 2, outputs: [] },
    { metadata: { tags: ["injected-parameters"] } },
    { execution_count: 4, outputs: [{ data: { "text/plain": "[ 'small', 20, '7' ]" } }] },
    { execution_count: 5, outputs: [{ data: { "application/vnd.vegalite.v5+json": chart } }] },
    { execution_count: 6, outputs: [{ output_type: "error", evalue: "expected" }] },
    { execution_count: null, outputs: [] },
    { execution_count: 7, outputs: [{ data: { "text/plain": "'removed'" } }] },
  ]);
  expect(html).toContain("Error: expected");
  expect(html).not.toMatch(/removed|<details class="source" open/);
  expect(html).toMatch(/<title>A study<\/title>.*<svg /s);
  expect(notebook + html).not.toContain(folder);

  const command = [join(root, "dist", "src", "cli", "main.js"), "run", path, "--out", folder];
  const flags = ["-p", "rows=20", "-p", "label=7", "--fold-code"];
  execFileSync(process.execPath, [...command, ...flags], {
    stdio: "pipe",
    env: { ...process.env, GRID: "small" },
  });
  expect([read(files.notebook), read(files.html)]).toEqual([notebook, html]);
});

test.each([
  [
    'Promise.reject(new RangeError("x")); 1',
    'RangeError: x\n    at cell 3, line 1: Promise.reject(new RangeError("x")); 1',
  ],
  ["process.exit(3)", "The kernel ended (status 3)."],
])("%s names its cell, writes nothing and leaves no kernel", async (code, message) => {
  const before = read(writeNotebook(path, [{ markdown: "Text" }, NOTE_PID, code, "1"]));
  const error = await runNotebook(path, { outDir: folder }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(CellError);
  expect(error.message).toBe(`${path}, cell 3: ${message}`);
  expect(read(path)).toBe(before);
  expect(readdirSync(folder).sort()).toEqual(["pid", "study.ipynb"]);
  expect(isRunning(await kernelPid())).toBe(false);
});

test("aborting ends even a kernel that is stuck", async () => {
  writeNotebook(path, [`await 0; ${NOTE_PID} for (;;);`]);
  const controller = new AbortController();
  const run = runNotebook(path, { outDir: folder, signal: controller.signal });
  const pid = await kernelPid();
  controller.abort(new Error("enough"));
  await expect(run).rejects.toThrow("enough");
  expect(isRunning(pid)).toBe(false);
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
