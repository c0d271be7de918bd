import { outlineOf } from "../../model/outline";
import type { StudyCell, StudyResult } from "../../study/types";
import { checkChoice } from "../../support/options";
import type { Column, Table } from "../../support/table";
import { type Block, list, paragraph, table, title } from "../document/blocks";
import { counted, formatMeanAndError } from "../format";
import { checkKind } from "../kinds";

/** A setting's value in a few characters: the noise { kind: "normal", sd: 1 } is "normal, sd 1". */
export function settingLabel(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  const part = ([key, each]: [string, unknown]): string =>
    key === "kind" ? settingLabel(each) : `${key} ${settingLabel(each)}`;
  return Object.entries(value).map(part).join(", ");
}

export function metricsOf({ cells }: StudyResult): string[] {
  return [...new Set(cells.flatMap(({ mean }) => Object.keys(mean)))];
}

export interface StudyGrid {
  /** The settings that change from row to row, and the one that changes along a row. */
  readonly down: readonly string[];
  readonly across?: string;
  readonly rows: readonly (readonly StudyCell[])[];
}

/** The cells as a matrix, with the last varied setting across. */
export function studyGrid({ study, cells }: StudyResult): StudyGrid {
  const varied = Object.entries(study.vary ?? {});
  const width = varied.at(-1)?.[1]?.length ?? 1;
  const rows = Array.from({ length: cells.length / width }, (_, row) =>
    cells.slice(row * width, (row + 1) * width),
  );
  return { down: varied.slice(0, -1).map(([name]) => name), across: varied.at(-1)?.[0], rows };
}

function settingColumn(name: string, cells: readonly StudyCell[]): Column {
  const values = cells.map(({ settings }) => settings[name]);
  const numbers = Float64Array.from(values, (value) => (typeof value === "number" ? value : NaN));
  const column = { name, numbers, text: values.map(settingLabel) };
  if (!numbers.some(Number.isNaN)) return column;
  return { ...column, problem: `The setting "${name}" of the study is not a number.` };
}

function metricColumn(name: string, cells: readonly StudyCell[], metric: string): Column {
  const numbers = Float64Array.from(cells, ({ mean }) => mean[metric] ?? NaN);
  const text = cells.map((cell, i) => formatMeanAndError(numbers[i], cell.standardError[metric]));
  return { name, numbers, text };
}

/**
 * A metric's mean ± standard error in each cell. When two settings vary, the first runs down and
 * the second across. The columns' `numbers` are the means.
 */
export function studyTable(result: StudyResult, metric = "error"): Table {
  checkKind("studyTable", result, "study");
  checkChoice("The metric", metric, metricsOf(result));
  const { cells, study } = result;
  const { down, across, rows } = studyGrid(result);
  const source = `The study "${study.name}"`;
  if (down.length !== 1 || across === undefined) {
    const settings = Object.keys(study.vary ?? {}).map((name) => settingColumn(name, cells));
    const columns = [...settings, metricColumn(metric, cells, metric)];
    return { kind: "table", source, rowCount: cells.length, columns };
  }
  const column = (c: number): StudyCell[] => rows.map((row) => row[c]);
  const metrics = rows[0].map(({ settings }, c) =>
    metricColumn(`${across} = ${settingLabel(settings[across])}`, column(c), metric),
  );
  const columns = [settingColumn(down[0], column(0)), ...metrics];
  return { kind: "table", source, rowCount: rows.length, columns };
}

/** A model without unknowns has no error to show. */
export function mainMetric(result: StudyResult): string {
  const hasUnknowns = Object.keys(outlineOf(result.study.model).unknowns).length > 0;
  return hasUnknowns && metricsOf(result).includes("error") ? "error" : "loss";
}

function unfinishedRuns({ cells }: StudyResult): string[] {
  const statuses = cells.flatMap(({ runs }) => runs.map(({ status }) => status));
  return [...new Set(statuses)]
    .filter((status) => status !== "converged" && status !== "optimal")
    .map((status) => {
      const count = statuses.filter((each) => each === status).length;
      return `${count} of ${counted(statuses.length, "run")} ended with the status "${status}".`;
    });
}

export function studySummary(result: StudyResult, metric = mainMetric(result)): Block[] {
  const { columns, rowCount } = studyTable(result, metric);
  const { name, repetitions } = result.study;
  const header = columns.map((column) => column.name);
  const rows = Array.from({ length: rowCount }, (_, i) =>
    columns.map(({ text }) => text?.[i] ?? ""),
  );
  return [
    title(name),
    paragraph(`Mean ± standard error of ${metric}, over ${counted(repetitions, "repetition")}.`),
    ...table(header, rows, Infinity),
    ...list(unfinishedRuns(result), "warnings"),
  ];
}
