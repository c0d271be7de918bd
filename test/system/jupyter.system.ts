// Drives JupyterLab in a browser, as a user would.
import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import type { Browser, Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { isRunning, LONG_FITS, scratchFolder, TWO_GOALS, writeNotebook } from "../kernel/support";
import { imop, jupyterHome, launchBrowser, python, run } from "./support";

const folder = scratchFolder();
const token = randomUUID();
let server: ChildProcess;
let origin: string;
let browser: Browser;
let page: Page;

const CELLS = {
  model: TWO_GOALS,
  fit: "await fit(model, data)",
  help: "await fit(model, data, { seed: 2 })",
  loop: 'await new Promise((done) => setTimeout(done, 10));\nconsole.log("spinning");\nfor (;;);',
  longFit: LONG_FITS.exact,
  after: 'console.log(data.rowCount, "rows in process", process.pid)',
};
const path = writeNotebook(join(folder, "study.ipynb"), Object.values(CELLS));

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

beforeAll(async () => {
  await run([...imop, "kernel", "install"], folder, jupyterHome(folder));
  const port = await freePort();
  origin = `http://127.0.0.1:${port}`;
  const flags = ["--no-browser", "--ip=127.0.0.1", `--port=${port}`, "--port-retries=0"];
  // No news, updates or extensions, for which Lab would go to the network.
  flags.push(
    "--LabApp.news_url=",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
  );
  if (process.getuid?.() === 0) flags.push("--allow-root");
  const env = { ...process.env, ...jupyterHome(folder), JUPYTER_TOKEN: token };
  server = spawn(python, ["-m", "jupyterlab", ...flags], { cwd: folder, env, stdio: "ignore" });
  await vi.waitFor(() => fetch(`${origin}/api`), { timeout: 60_000, interval: 200 });
  browser = await launchBrowser();
  // Tall enough for every cell, since Lab draws only those in view.
  page = await browser.newPage({ viewport: { width: 1200, height: 2200 } });
  page.setDefaultTimeout(60_000);
  await page.goto(`${origin}/lab/tree/study.ipynb?token=${token}`);
  await page.getByText("TypeScript (imop) | Idle").waitFor();
});

afterAll(async () => {
  await browser?.close();
  if (server?.kill("SIGKILL")) await once(server, "exit");
  rmSync(folder, { recursive: true });
});

const cell = (name: keyof typeof CELLS): Locator =>
  page.locator(".jp-CodeCell").nth(Object.keys(CELLS).indexOf(name));

/** Runs a cell from the keyboard, and returns its output area. */
async function runCell(name: keyof typeof CELLS): Promise<Locator> {
  await cell(name).locator(".cm-content").click();
  await page.keyboard.press("Control+Enter");
  return cell(name).locator(".jp-OutputArea");
}

const pressStop = () => page.locator('[data-command="notebook:interrupt-kernel"]').first().click();

test("a fit shows its table, and a chart whose points have tooltips", async () => {
  await runCell("model");
  const output = await runCell("fit");
  await output.getByRole("cell", { name: "b2" }).first().waitFor();
  const picture = output.locator(".vega-embed :is(canvas, svg.marks)").first();
  const { x, y, width, height } = (await picture.boundingBox())!;
  const tooltip = page.locator("#vg-tooltip-element.visible").getByText("x[1]");
  // The decisions run across the picture, so a pointer that goes down its middle meets one.
  for (let down = 0; down < height && (await tooltip.count()) === 0; down += 3) {
    await page.mouse.move(x + width / 2, y + down);
  }
  expect(await tooltip.count()).toBeGreaterThan(0);
});

test("Shift-Tab inside a call's parentheses shows its signature", async () => {
  await cell("help").locator(".cm-content").click();
  for (const key of ["End", "ArrowLeft", "Shift+Tab"]) await page.keyboard.press(key);
  expect(await page.locator(".jp-Tooltip").innerText()).toMatch(/^fit<.*decisions: /s);
  await page.keyboard.press("Escape");
});

test("stop ends a busy loop that follows an await", async () => {
  const output = await runCell("loop");
  await output.getByText("spinning").waitFor();
  await pressStop();
  await output.getByText("Interrupted").waitFor();
});

test("stop ends a fit, and takes its progress bar away", async () => {
  const output = await runCell("longFit");
  await output.locator("progress").waitFor();
  await pressStop();
  await output.getByText("Interrupted").waitFor();
  expect(await output.locator("progress").count()).toBe(0);
});

test("the variables are kept, and the kernel ends with the server", async () => {
  const text = await (await runCell("after")).getByText("150 rows in process").innerText();
  await page.keyboard.press("Control+s");
  await expect.poll(() => readFileSync(path, "utf8"), { timeout: 20_000 }).toContain("150 rows");
  const { cells } = JSON.parse(readFileSync(path, "utf8"));
  expect(cells.at(-2).outputs).toMatchObject([{ output_type: "error", ename: "Interrupted" }]);

  const pid = Number(text.trim().split(" ").at(-1));
  expect(isRunning(pid)).toBe(true);
  server.kill("SIGKILL");
  await expect.poll(() => isRunning(pid), { timeout: 20_000 }).toBe(false);
});
