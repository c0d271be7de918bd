import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { joined } from "../../kernel/runner/notebook";
import { notebookPage } from "../../kernel/runner/page/notebook-page";
import { root, scratchFolder, TWO_GOALS, writeNotebook } from "../kernel/support";
import { example, filesIn, imop, launchBrowser, run } from "./support";

const folder = scratchFolder();
let browser: Browser;

beforeAll(async () => {
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Opens a file, and checks that it asks for nothing, logs no error and fits its window. */
async function open(path: string): Promise<Page> {
  const page = await browser.newPage({ offline: true, viewport: { width: 1000, height: 800 } });
  const address = pathToFileURL(path).href;
  const faults: string[] = [];
  page.on("request", (request) => request.url() !== address && faults.push(request.url()));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  await page.goto(address);
  await page.evaluate("document.fonts.ready");
  expect(faults).toEqual([]);
  expect(await page.locator(".katex-error").allInnerTexts()).toEqual([]);
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(1000);
  return page;
}

test("the report of a fit", async () => {
  await run([...imop, "fit", ...example, "--report", "fit.html"], folder);
  const page = await open(join(folder, "fit.html"));
  expect(await page.locator("svg").count()).toBeGreaterThan(0);
});

test("the page of a notebook that has just run", async () => {
  const markdown =
    "# Two goals\n\n$$\\min_{x \\in \\mathbb R^2} \\sum_l w_l f_l(x)$$\n\n<b>text</b>";
  writeNotebook(join(folder, "study.ipynb"), [{ markdown }, TWO_GOALS, "fit(model, data)"]);
  await run([...imop, "run", "study.ipynb", "--out", "."], folder);
  const page = await open(join(folder, "study.html"));
  expect(await page.locator(".output svg").count()).toBeGreaterThan(0);
  expect(await page.locator(".prose").innerText()).toContain("<b>text</b>");
  const fonts = "[...document.fonts].filter((f) => f.status === 'loaded').map((f) => f.family)";
  expect(await page.evaluate(fonts)).toContain("KaTeX_AMS");
});

const notebooks = filesIn(join(root, "notebooks"), ".ipynb").map((path) => relative(root, path));

test.each(notebooks)("the page of %s, with its saved outputs", async (name) => {
  const path = join(root, name);
  const saved = JSON.parse(readFileSync(path, "utf8"));
  for (const cell of saved.cells) {
    cell.source = joined(cell.source);
    for (const output of cell.outputs ?? []) output.text = joined(output.text);
  }
  writeFileSync(join(folder, "saved.html"), await notebookPage(saved, name, dirname(path)));
  const page = await open(join(folder, "saved.html"));
  expect(await page.locator("h1").count()).toBeGreaterThan(0);
  await page.close();
});
