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

/** The least height, in pixels, at which any chart's text is drawn. */
const SMALLEST_LABEL = `Math.min(...[...document.querySelectorAll("svg.marks text")]
  .filter((text) => text.getBoundingClientRect().width > 0)
  .map((text) => parseFloat(text.getAttribute("font-size")) *
    text.ownerSVGElement.getBoundingClientRect().width / text.ownerSVGElement.width.baseVal.value))`;

/** What sticks out of the window, among the things that a selector finds. */
const offScreen = (page: Page, selector: string) =>
  page.evaluate(`[...document.querySelectorAll(${JSON.stringify(selector)})]
    .filter((each) => each.getBoundingClientRect().right > innerWidth).map((each) => each.textContent)`);

/**
 * Opens a file, and checks that it asks for nothing, logs no error and fits a desktop's window and
 * a phone's, with legible charts. It leaves the page at the phone's width.
 */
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
  await page.setViewportSize({ width: 390, height: 800 });
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBeLessThanOrEqual(390);
  expect(await page.evaluate(SMALLEST_LABEL)).toBeGreaterThan(9);
  expect(await offScreen(page, ".formulas math")).toEqual([]);
  return page;
}

test("the report of a fit", async () => {
  await run([...imop, "fit", ...example, "--report", "fit.html"], folder);
  const page = await open(join(folder, "fit.html"));
  const figures = await page.locator("figure").count();
  expect(figures).toBeGreaterThan(0);
  expect(await page.getByRole("img").count()).toBe(figures);
  await page.getByRole("navigation").getByRole("link", { name: "Residuals" }).click();
  const heading = await page.getByRole("heading", { name: "Residuals" }).boundingBox();
  expect(Math.abs(heading!.y)).toBeLessThan(50);

  await page.emulateMedia({ media: "print" });
  expect(await page.locator("svg:visible").count()).toBe(figures);
  expect(await page.locator(".narrow:visible, nav:visible").count()).toBe(0);
});

test("on a phone, a long model and a table's verdicts stay on the screen, and code folds", async () => {
  const claim = {
    claim: "It holds",
    paper: "A long figure ".repeat(5),
    ours: "0.3225 (within 0.0028)",
  };
  writeNotebook(join(folder, "wide.ipynb"), [
    'import { problems, recordClaims, scoreboard } from "imop/paper";\nproblems.network.model',
    `await recordClaims("1", [${JSON.stringify({ ...claim, holds: true })}]);\nawait scoreboard(["1"])`,
  ]);
  await run([...imop, "run", "wide.ipynb", "--out", ".", "--fold-code"], folder);
  const page = await open(join(folder, "wide.html"));
  expect(await page.locator("math").count()).toBeGreaterThan(20);
  expect(await page.getByText("reproduced", { exact: true }).isVisible()).toBe(true);
  expect(await offScreen(page, "td")).toEqual([]);
  expect(await page.locator(".source pre:visible").count()).toBe(0);
  await page.locator(".source summary").first().click();
  expect(await page.locator(".source pre:visible").count()).toBe(1);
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
