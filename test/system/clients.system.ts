import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { busyTask, IMPORT_TASKS, lendTasks, scratchFolder } from "../kernel/support";
import { TWO_GOALS } from "../kernel/support";
import { filesIn, imop, jupyterHome, python, quarto, run } from "./support";

const folder = scratchFolder();
const home = jupyterHome(folder);
const read = (name: string) => readFileSync(join(folder, name), "utf8");

beforeAll(() => run([...imop, "kernel", "install"], folder, home));
afterAll(() => rmSync(folder, { recursive: true }));

test("jupyter_kernel_test passes, and skips nothing", async () => {
  const summary = await run([python, join(__dirname, "messaging.py")], folder, home);
  expect(summary).toMatch(/^[1-9]\d+ run, 0 skipped$/m);
});

const DOCUMENT = `---
title: Two goals
jupyter: imop
---

\`\`\`{typescript}
${TWO_GOALS}
${IMPORT_TASKS}
console.log("Fitting.");
await ${busyTask(1000)};
const result = await fit(model, data);
result
\`\`\`

The bound is \`{typescript} result.estimate.b2.toFixed(0)\`, from \`{typescript} data.rowCount\` rows.
`;

test("Quarto renders a document with a chart and inline expressions", async () => {
  lendTasks(folder);
  writeFileSync(join(folder, "paper.qmd"), DOCUMENT);
  const env = { ...home, QUARTO_PYTHON: python, XDG_CACHE_HOME: join(folder, "cache") };
  await run([...quarto, "render", "paper.qmd", "--to", "html", "--no-execute-daemon"], folder, env);
  const html = read("paper.html");
  expect(html).toContain("The bound is -3, from 150 rows.");
  const [picture] = filesIn(join(folder, "paper_files", "figure-html"), ".svg");
  expect(readFileSync(picture, "utf8")).toContain("mark-symbol");
  expect(html).toContain(`<img src="${picture.slice(folder.length + 1)}"`);
});
