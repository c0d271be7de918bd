import { mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Chart } from "../../src/report/view";

export const root = join(__dirname, "..", "..");

export function scratchFolder(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), "imop test ")));
}

/** Writes a notebook. A string is a code cell. */
export function writeNotebook(
  path: string,
  cells: (string | { markdown: string } | { code: string; tags: string[] })[],
): string {
  const codeCell = (source: string, metadata: object) => ({
    cell_type: "code",
    source,
    metadata,
    outputs: [],
    execution_count: null,
  });
  const notebook = {
    nbformat: 4,
    nbformat_minor: 4,
    metadata: {
      kernelspec: { name: "imop", display_name: "TypeScript (imop)", language: "typescript" },
    },
    cells: cells.map((cell) => {
      if (typeof cell === "string") return codeCell(cell, {});
      if ("code" in cell) return codeCell(cell.code, { tags: cell.tags });
      return { cell_type: "markdown", source: cell.markdown, metadata: {} };
    }),
  };
  writeFileSync(path, JSON.stringify(notebook));
  return path;
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** It has a clip path and a gradient, the two things that need ids in SVG. */
export const chart: Chart = {
  $schema: "https://vega.github.io/schema/vega-lite/v5.json",
  description: "Squares of the first numbers",
  data: { values: [1, 2, 3, 4, 5, 6].map((x) => ({ x, y: x * x })) },
  mark: { type: "circle", clip: true, size: 120 },
  encoding: {
    x: { field: "x", type: "quantitative" },
    y: { field: "y", type: "quantitative" },
    color: { field: "y", type: "quantitative" },
  },
};

export const IMPORT_TASKS = 'import { runTask } from "./tasks";';

/** Lets cells in `folder` run tasks of a known length, which the public library has none of. */
export function lendTasks(folder: string): void {
  const path = JSON.stringify(join(root, "dist", "src", "support", "task"));
  writeFileSync(join(folder, "tasks.ts"), `export const { runTask } = require(${path});`);
}

/** An expression that computes for so long, as a fit does, and then gives 7. */
export function busyTask(milliseconds: number): string {
  return `runTask("Fitting", {}, async (task) => {
    for (const end = Date.now() + ${milliseconds}; Date.now() < end; await task.pause()) {
      task.report("<descent>", 0.5);
    }
    return 7;
  })`;
}

/** A cell that defines `model` and `data`. */
export const TWO_GOALS = `import { defineModel, fit, show, simulate } from "imop";
const model = defineModel({
  sets: { goals: [1, 2], goods: [1, 2] },
  constants: { "Q[goals, goods]": [[0.5, 1], [1, 0.5]], "c[goals, goods]": [[3, 1], [-6, -5]] },
  variables: { "x[goods]": { min: 0 } },
  unknowns: { b1: { min: -8, max: -1 }, b2: { min: -8, max: -1 } },
  objectives: { "f[l in goals]": "sum(j in goods: Q[l,j]*x[j]^2 + c[l,j]*x[j])" },
  constraints: ["-3*x[1] + x[2] >= b1", "-x[2] >= b2"],
});
const data = await simulate(model, {
  unknowns: { b1: -6, b2: -3 }, rows: 150, noise: { kind: "normal", sd: 0.1 }, seed: 1,
});`;

export const LONG_FITS = {
  admm: 'await fit(model, data, { method: "admm", grid: 41, iterations: 100000, tolerance: 0 })',
  exact: 'await fit(model, data, { method: "exact", grid: 41, timeLimit: 600 })',
};
