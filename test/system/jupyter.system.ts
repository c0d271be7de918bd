// Drives the classic Notebook interface, which is the one Debian 12 ships.
import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { isRunning, LONG_FITS, scratchFolder, TWO_GOALS, writeNotebook } from "../kernel/support";
import { imop, jupyterHome, launchBrowser, python, run } from "./support";

const folder = scratchFolder();
const token = randomUUID();
let server: ChildProcess;
let origin: string;
let browser: Browser;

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
  if (process.getuid?.() === 0) flags.push("--allow-root");
  const env = { ...process.env, ...jupyterHome(folder), JUPYTER_TOKEN: token };
  server = spawn(python, ["-m", "notebook", ...flags], { cwd: folder, env, stdio: "ignore" });
  await vi.waitFor(() => fetch(`${origin}/api`), { timeout: 60_000, interval: 200 });
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  if (server?.kill("SIGKILL")) await once(server, "exit");
  rmSync(folder, { recursive: true });
});

test("in Jupyter: a chart, a progress bar, the stop button, and on with the next cell", async () => {
  const path = writeNotebook(join(folder, "study.ipynb"), [
    TWO_GOALS,
    "await fit(model, data)",
    LONG_FITS.admm,
    LONG_FITS.exact,
    'console.log(data.rowCount, "rows in process", process.pid)',
  ]);
  const page = await browser.newPage({ viewport: { width: 1200, height: 1000 } });
  page.setDefaultTimeout(60_000);
  await page.goto(`${origin}/notebooks/study.ipynb?token=${token}`);
  await page.waitForFunction("window.Jupyter?.notebook?.kernel?.info_reply?.status === 'ok'");
  const runCell = async (index: number) => {
    const cell = page.locator(".code_cell").nth(index);
    await cell.locator(".CodeMirror").click();
    await page.keyboard.press("Control+Enter");
    return cell.locator(".output");
  };

  await runCell(0);
  await (await runCell(1)).locator(".output_svg :is(svg, img)").first().waitFor();

  for (const index of [2, 3]) {
    const output = await runCell(index);
    await output.locator("progress").waitFor();
    await page.locator('button[data-jupyter-action$="interrupt-kernel"]').click();
    await output.getByText("Interrupted").waitFor({ timeout: 2000 });
    expect(await output.locator("progress").count()).toBe(0);
  }

  const text = await (await runCell(4)).getByText("150 rows in process").innerText();
  await page.evaluate("Jupyter.notebook.save_notebook()");
  await expect.poll(() => readFileSync(path, "utf8"), { timeout: 20_000 }).toContain("150 rows");
  const { cells } = JSON.parse(readFileSync(path, "utf8"));
  expect(cells[2].outputs).toMatchObject([{ output_type: "error", ename: "Interrupted" }]);

  const pid = Number(text.trim().split(" ").at(-1));
  expect(isRunning(pid)).toBe(true);
  server.kill("SIGKILL");
  await expect.poll(() => isRunning(pid), { timeout: 20_000 }).toBe(false);
});
