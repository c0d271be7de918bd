/** Reports and charts as files. Everything else in this folder only builds values. */
import { extname } from "node:path";
import type { BootstrapResult, Identification } from "../diagnose/findings";
import { identify } from "../diagnose/identify/identify";
import type { FitResult } from "../estimate/result";
import { checkPath } from "../io/files/file-error";
import { writeWhole } from "../io/files/write";
import { InputError } from "../support/errors";
import { checkKeys } from "../support/options";
import { type Progress, runTask, type TaskOptions } from "../support/task";
import { checkKind } from "./kinds";
import { reportPage } from "./page/report";
import { chartToSvg } from "./pictures/svg";
import { type Chart, isChart } from "./view";

export interface ReportOptions extends TaskOptions {
  /** The result of `identify`. Without it, `identify` is run. */
  readonly identification?: Identification;
  /** The result of `bootstrap`, to add its intervals. */
  readonly bootstrap?: BootstrapResult;
  /** Default: the model's name. */
  readonly title?: string;
  /** A command that repeats the fit, shown in place of a program that does. */
  readonly command?: string;
}

const OPTIONS = ["identification", "bootstrap", "title", "command", "signal", "onProgress"];

function checkBelongs(result: FitResult, options: ReportOptions): void {
  for (const name of ["identification", "bootstrap"] as const) {
    const given = options[name];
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

/** Saves a chart as a picture (.svg) or as its Vega-Lite specification (.json). */
export async function saveChart(path: string, chart: Chart): Promise<void> {
  checkPath(path, "write");
  if (!isChart(chart)) {
    throw new InputError(
      "saveChart needs a path and then a chart, such as charts.frontier(result).",
    );
  }
  const extension = extname(path).toLowerCase();
  if (extension !== ".svg" && extension !== ".json") {
    throw new InputError(`Cannot save a chart as ${path}. End the name with .svg or .json.`);
  }
  const text = extension === ".svg" ? await chartToSvg(chart) : JSON.stringify(chart, null, 2);
  await writeWhole(path, `${text}\n`);
}
