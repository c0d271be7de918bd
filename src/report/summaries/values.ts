/** Tables and forward results, as blocks. */
import type { Score } from "../../diagnose/findings";
import type { Frontier } from "../../forward/sets/frontier";
import type { SolveResult } from "../../forward/solve";
import { listNames } from "../../support/errors";
import type { Column, Table } from "../../support/table";
import { maxAbs } from "../../support/vector";
import { type Block, list, paragraph, table, title } from "../document/blocks";
import { counted, formatNumber } from "../format";
import { columnsSummary } from "./columns";

const MOST = { wholeRows: 40, headRows: 10, columns: 24 };

function cellText({ numbers, text }: Column, row: number): string {
  const value = numbers[row];
  // A whole number may be an id, of which every digit counts.
  return text?.[row] ?? (Number.isSafeInteger(value) ? String(value) : formatNumber(value));
}

/** A table of more than `most` rows is shown by its first few. With Infinity, nothing is left out. */
function tableSummary({ columns, rowCount, caption }: Table, most = MOST.wholeRows): Block[] {
  const shown = most === Infinity ? columns : columns.slice(0, MOST.columns);
  const length = rowCount <= most || caption ? rowCount : MOST.headRows;
  const rows = Array.from({ length }, (_, row) => shown.map((column) => cellText(column, row)));
  const header = shown.map(({ name }) => name);
  const cuts = [
    ...(length < rowCount ? [`${length} of ${counted(rowCount, "row")}`] : []),
    ...(shown.length < columns.length ? [`${shown.length} of ${columns.length} columns`] : []),
  ];
  const blocks: Block[] = [...(caption ? [title(caption)] : []), { kind: "table", header, rows }];
  if (rowCount === 0) return [...blocks, paragraph("No rows.")];
  return cuts.length > 0 ? [...blocks, paragraph(`The first ${cuts.join(" and ")}.`)] : blocks;
}

/** A table of data comes with its columns' types, ranges and gaps. One made for print does not. */
export function exploredTable(data: Table, most = MOST.wholeRows): Block[] {
  const blocks = tableSummary(data, most);
  if (data.caption !== undefined || most === Infinity) return blocks;
  return [
    ...blocks,
    ...columnsSummary(data, data.rowCount <= most && data.columns.length <= MOST.columns),
  ];
}

export function solutionSummary(solution: SolveResult, most?: number): Block[] {
  const { status, weights, decision, objectives, kktResidual, warnings = [] } = solution;
  const dust = 1e-14 * maxAbs(Object.values(decision));
  const shown = (value: number): string => formatNumber(value, Math.abs(value) / 1e5);
  const hasWeights = Object.keys(objectives).length > 1;
  const weight = (name: string): string[] => (hasWeights ? [formatNumber(weights[name])] : []);
  return [
    title(`Solution (${status}, KKT residual ${formatNumber(Number(kktResidual.toPrecision(1)))})`),
    ...table(
      ["Variable", "Value"],
      Object.entries(decision).map(([name, x]) => [name, shown(Math.abs(x) < dust ? 0 : x)]),
      most,
    ),
    ...table(
      ["Objective", ...(hasWeights ? ["Weight"] : []), "Value"],
      Object.entries(objectives).map(([name, f]) => [name, ...weight(name), shown(f)]),
    ),
    ...list(warnings, "warnings"),
  ];
}

export function frontierSummary({ points, warnings = [] }: Frontier): Block[] {
  const rows = Object.keys(points[0]?.objectives ?? {}).map((name) => {
    const values = Float64Array.from(points, ({ objectives }) => objectives[name]).sort();
    return [name, formatNumber(values[0]), formatNumber(values[values.length - 1])];
  });
  return [
    title(`Frontier of ${counted(points.length, "efficient decision")}`),
    ...table(["Objective", "Least", "Greatest"], rows),
    ...list(warnings, "warnings"),
  ];
}

export function scoreSummary({ loss, rows, absent }: Score, most?: number): Block[] {
  const distance = `mean squared distance ${formatNumber(loss)} from the model's decisions`;
  return [
    title(`Score of ${counted(rows.rowCount, "row")}: ${distance}`),
    ...(absent ? [paragraph(`The rows have no column for ${listNames(absent)}.`)] : []),
    ...tableSummary(rows, most),
  ];
}
