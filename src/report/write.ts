/** Reports, charts and tables as files. Everything else in this folder only builds values. */
import { extname } from "node:path";
import type { BootstrapResult, Identification } from "../diagnose/findings";
import { identify } from "../diagnose/identify/identify";
import type { FitResult } from "../estimate/result";
import { checkPath } from "../io/files/file-error";
import { writeWhole } from "../io/files/write";
import type { Prediction } from "../predict/prediction";
import { InputError } from "../support/errors";
import { isFrame } from "../support/frames";
import { checkKeys } from "../support/options";
import { type TableLike, toTable } from "../support/table";
import { type Progress, runTask, type TaskOptions } from "../support/task";
import type { TableBlock } from "./document/blocks";
import { tableLatex } from "./document/latex";
import { tableMarkdown } from "./document/markdown";
import { checkKind } from "./kinds";
import { reportPage } from "./page/report";
import { svgToPng } from "./pictures/png";
import { chartToSvg } from "./pictures/svg";
import { type Result, tablesOf } from "./present";
import { type Chart, isChart } from "./view";

export interface ReportOptions extends TaskOptions {
  /** The result of `identify`. Without it, `identify` is run. */
  readonly identification?: Identification;
  /** The result of `bootstrap`, to add its intervals. */
  readonly bootstrap?: BootstrapResult;
  /** Results of `predict`, to add a section for each. */
  readonly predictions?: readonly Prediction[];
  /** Default: the model's name. */
  readonly title?: string;
  /** A command that repeats the fit, shown in place of a program that does. */
  readonly command?: string;
}

const OPTIONS = [
  "identification",
  "bootstrap",
  "predictions",
  "title",
  "command",
  "signal",
  "onProgress",
];

function checkBelongs(result: FitResult, options: ReportOptions): void {
  const { identification, bootstrap, predictions = [] } = options;
  if (!Array.isArray(predictions))
    throw new InputError("The option predictions is a list. Write { predictions: [prediction] }.");
  const parts = [
    ["identification", identification] as const,
    ["bootstrap", bootstrap] as const,
    ...predictions.map((each: Prediction) => ["prediction", each] as const),
  ];
  for (const [name, given] of parts) {
    if (given === undefined) continue;
    checkKind(`The option ${name}`, given, name);
    if (JSON.stringify(given.estimate) === JSON.stringify(result.estimate)) continue;
    throw new InputError(
      `The ${name} has another estimate than the fit. Compute it from this fit.`,
    );
  }
}

/** Writes one self-contained HTML page about a fit, whole or not at all. */
export async function writeReport(
  path: string,
  result: FitResult,
  options: ReportOptions = {},
): Promise<void> {
  checkPath(path, "write");
  checkKind("writeReport", result, "fit");
  checkKeys("the options of writeReport", options, OPTIONS);
  checkBelongs(result, options);
  const html = await runTask("Report", options, async (task) => {
    const onProgress = ({ stage, fraction }: Progress): void => task.report(stage, 0.7 * fraction);
    const identification =
      options.identification ?? (await identify(result, { signal: task.signal, onProgress }));
    return reportPage(result, { ...options, identification }, task.part(0.7, 1));
  });
  await writeWhole(path, html);
}

/** Dots to a pixel: 288 to the inch at the chart's own size, which is fine enough to print. */
const PRINT_ZOOM = 3;

const CHART_FORMATS: Readonly<Record<string, (chart: Chart) => Promise<string | Uint8Array>>> = {
  ".svg": async (chart) => `${await chartToSvg(chart)}\n`,
  ".png": async (chart) => svgToPng(await chartToSvg(chart), PRINT_ZOOM),
  ".json": async (chart) => `${JSON.stringify(chart, null, 2)}\n`,
};

/** The one of `formats` that the path's ending names. */
function formatOf<T>(path: string, what: string, formats: Readonly<Record<string, T>>): T {
  const format = formats[extname(path).toLowerCase()];
  if (format) return format;
  const endings = Object.keys(formats);
  throw new InputError(
    `Cannot save ${what} as ${path}. End the name with ${endings.slice(0, -1).join(", ")} or ${endings.at(-1)}.`,
  );
}

/** Saves a chart as a picture (.svg, .png) or as its Vega-Lite specification (.json). */
export async function saveChart(path: string, chart: Chart): Promise<void> {
  checkPath(path, "write");
  if (!isChart(chart)) {
    throw new InputError(
      "saveChart needs a path and then a chart, such as charts.frontier(result).",
    );
  }
  await writeWhole(path, await formatOf(path, "a chart", CHART_FORMATS)(chart));
}

const TABLE_FORMATS: Readonly<Record<string, (table: TableBlock) => string>> = {
  ".tex": tableLatex,
  ".md": tableMarkdown,
};

/**
 * Saves a table, or the tables that a notebook shows for a result, as LaTeX (.tex) or Markdown
 * (.md). Figures are rounded as they are shown; `writeTable` keeps every digit.
 */
export async function saveTable(path: string, value: TableLike | Result): Promise<void> {
  checkPath(path, "write");
  const format = formatOf(path, "a table", TABLE_FORMATS);
  const tables = tablesOf(Array.isArray(value) || isFrame(value) ? toTable(value) : value);
  if (tables.length === 0) {
    throw new InputError(
      value instanceof Promise
        ? "saveTable needs a table or a result, but got a promise. Await it."
        : "saveTable needs a path and then a table, a list of records, or a result that shows a table.",
    );
  }
  if (Array.isArray(value) && value.length === 0) {
    throw new InputError(
      "saveTable got an empty list, which names no columns. Give it at least one record.",
    );
  }
  await writeWhole(path, `${tables.map(format).join("\n\n")}\n`);
}
