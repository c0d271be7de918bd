// What `imop run` does with whole processes. Each test starts a kernel or two.
import { spawn } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { runNotebook } from "../../kernel/runner/run";
import { busyTask, chart, IMPORT_TASKS, isRunning, lendTasks } from "../kernel/support";
import { scratchFolder, writeNotebook } from "../kernel/support";
import { imop, run } from "./support";

let folder: string;
let path: string;

beforeEach(() => {
  folder = scratchFolder();
  path = join(folder, "study.ipynb");
});
afterEach(() => rmSync(folder, { recursive: true }));

const read = (name: string) => readFileSync(join(folder, name), "utf8");
const STUCK = 'await 0; require("node:fs").writeFileSync("pid", String(process.pid)); for (;;);';

async function kernelPid(): Promise<number> {
  const pid = () => existsSync(join(folder, "pid")) && read("pid");
  await expect.poll(pid, { timeout: 60_000 }).toBeTruthy();
  return Number(pid());
}

test("the flags take effect, and a rerun in place gives the same bytes", async () => {
  lendTasks(folder);
  writeNotebook(path, [
    { code: "const rows = 1;", tags: ["parameters"] },
    `${IMPORT_TASKS} console.log(rows); await ${busyTask(900)}; console.log("rows");`,
    `(${JSON.stringify(chart)})`,
  ]);
  const runOnce = async () => {
    await run([...imop, "run", path, "--out", ".", "-p", "rows=20", "--fold-code"], folder);
    return [read("study.ipynb"), read("study.html")];
  };
  const [notebook, html] = await runOnce();
  expect(JSON.parse(notebook).cells[2].outputs).toMatchObject([{ text: "20\nrows\n" }]);
  expect(html).toMatch(/<details class="source">.*<svg /s);
  expect(await runOnce()).toEqual([notebook, html]);
});

test("a cell that ends the process is named", async () => {
  writeNotebook(path, ["process.exit(3)"]);
  const message = `${path}, cell 1: The kernel ended (status 3).`;
  await expect(runNotebook(path, { outDir: folder })).rejects.toMatchObject({ message });
});

test("aborting ends even a kernel that is stuck", async () => {
  writeNotebook(path, [STUCK]);
  const controller = new AbortController();
  const running = runNotebook(path, { outDir: folder, signal: controller.signal });
  const pid = await kernelPid();
  controller.abort(new Error("enough"));
  await expect(running).rejects.toThrow("enough");
  expect(isRunning(pid)).toBe(false);
});

test("a stuck kernel does not outlive a runner that is killed", async () => {
  writeNotebook(path, [STUCK]);
  const before = read("study.ipynb");
  const words = [...imop.slice(1), "run", path, "--out", "."];
  const runner = spawn(imop[0], words, { cwd: folder, stdio: "ignore" });
  const pid = await kernelPid().finally(() => runner.kill("SIGKILL"));
  await expect.poll(() => isRunning(pid), { timeout: 20_000 }).toBe(false);
  expect(read("study.ipynb")).toBe(before);
});
