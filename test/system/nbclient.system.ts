import { readFileSync, rmSync } from "node:fs";
import { delimiter, dirname, join, relative } from "node:path";
import { afterAll, expect, test } from "vitest";
import { busyTask, chart, IMPORT_TASKS, lendTasks, root } from "../kernel/support";
import { scratchFolder, TWO_GOALS, writeNotebook } from "../kernel/support";
import { filesIn, imop, jupyterHome, python, run, runWithNbclient } from "./support";

const folder = scratchFolder();
afterAll(() => rmSync(folder, { recursive: true }));

// The schema itself, because nbformat.validate repairs some faults, such as missing ids.
const VALIDATE = `
import json, sys
from nbformat.validator import iter_validate
for path in sys.argv[1:]:
    with open(path, encoding="utf8") as file:
        notebook = json.load(file)
    for error in iter_validate(notebook, version=4, version_minor=notebook["nbformat_minor"]):
        print(path, error.message[:300])`;

const faultsOf = (paths: string[]) => run([python, "-c", VALIDATE, ...paths], folder);

test("nbclient gets results, charts and errors, and no trace of a progress bar", async () => {
  await run([...imop, "kernel", "install"], folder, jupyterHome(folder));
  lendTasks(folder);
  const path = writeNotebook(join(folder, "client.ipynb"), [
    `${IMPORT_TASKS} await ${busyTask(1200)}; console.log("after"); 7`,
    'throw new RangeError("too far")',
    TWO_GOALS,
    "fit(model, data)",
  ]);
  const [slow, failed, definitions, fitted] = await runWithNbclient(path, folder);
  expect(slow).toMatchObject([{ text: "after\n" }, { data: { "text/plain": "7" } }]);
  expect(failed).toMatchObject([{ output_type: "error", ename: "RangeError", evalue: "too far" }]);
  expect(definitions).toEqual([]);
  expect(fitted.map((output) => Object.keys(output.data).sort())).toContainEqual([
    "application/pdf",
    "application/vnd.vegalite.v5+json",
    "image/png",
    "image/svg+xml",
    "text/plain",
  ]);
});

test("what `imop run` writes is nbformat 4, and nbconvert turns it into LaTeX", async () => {
  const cells = [
    { markdown: "Text" },
    "",
    "console.error(1); 2",
    `(${JSON.stringify(chart)})`,
    { code: "const n = 1;", tags: ["parameters"] },
    { code: "throw Error()", tags: ["raises-exception"] },
  ];
  const path = writeNotebook(join(folder, "written.ipynb"), cells);
  await run([...imop, "run", path, "--out", "out", "-p", "n=2"], folder);
  expect(await faultsOf([join(folder, "out", "written.ipynb")])).toBe("");

  const out = join(folder, "out");
  const env = { ...jupyterHome(folder), PATH: dirname(python) + delimiter + process.env.PATH };
  await run([python, "-m", "nbconvert", "--to", "latex", "written.ipynb"], out, env);
  const [picture] = filesIn(out, ".pdf");
  expect(readFileSync(join(out, "written.tex"), "utf8")).toContain(`{${relative(out, picture)}}`);

  // Poppler reads the PDF back as the very dots of the PNG.
  const png = filesIn(out, ".png")[0];
  await run(["pdfimages", "-png", picture, "read"], out);
  const dots = (file: string) => run(["pngtopnm", "-plain", file], out);
  expect(await dots("read-000.png")).toBe(await dots(png));
});

test("the project's notebooks are nbformat 4", async () => {
  const paths = filesIn(join(root, "notebooks"), ".ipynb");
  expect(paths).not.toEqual([]);
  expect(await faultsOf(paths)).toBe("");
});
