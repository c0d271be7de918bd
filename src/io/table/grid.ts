import { InputError } from "../../support/errors";
import { cellText } from "../../support/table";
import type { Task } from "../../support/task";
import type { RowSource } from "./assemble";
import { cleanCell, type ColumnReader } from "./column";
import { Ending } from "./ending";
import { findHeader, headerRemarks } from "./header";
import { type Layout, LayoutReader } from "./layout";
import { SAMPLE_ROWS, type SampleRow } from "./sample";
import { option, type ReadOptions } from "../options";

type Row = readonly unknown[];

/** Adds a cell from a format that has types of its own. */
function addCell(column: ColumnReader, cell: unknown, line: number): void {
  if (typeof cell === "number" && Number.isFinite(cell)) column.addNumber(cell);
  else column.addText(cellText(cell), line);
}

export function isBlank(row: Row): boolean {
  return row.every((cell) => typeof cell !== "number" && cellText(cell).trim() === "");
}

/** The rows of a sheet, or of a JSON array of arrays. */
export function gridRows(
  grid: readonly Row[],
  format: "sheet" | "json",
  name: string,
  options: ReadOptions,
  task: Task,
  layout?: Layout,
): RowSource {
  const rowAt = (line: number): SampleRow => ({
    line,
    cells: grid[line - 1].map((cell) => cleanCell(cellText(cell))),
  });
  const sample: SampleRow[] = [];
  for (let i = (options.headerRow ?? 1) - 1; i < grid.length && sample.length < SAMPLE_ROWS; i++) {
    if (!isBlank(grid[i])) sample.push(rowAt(i + 1));
  }
  const header = findHeader(sample, options, name, "row");
  const { names } = header;
  const expected = options.columns ? `${option("columns")} names` : "the header has";
  const fill: RowSource["fill"] = async (columns, endRow, end) => {
    const shown = layout && new LayoutReader(layout, names);
    const add = ({ line }: Pick<SampleRow, "line">): void => {
      const row = shown?.cellsOf(grid[line - 1], line) ?? grid[line - 1];
      if (row.length < names.length || !isBlank(row.slice(names.length))) {
        throw new InputError(
          `${name}, row ${line} has ${row.length} cells, but ${expected} ${names.length}. ` +
            "Give every row a cell for each column.",
        );
      }
      columns.forEach((column, i) => addCell(column, row[i], line));
      endRow(line);
    };
    const ending = new Ending(header, sample);
    for (let line = header.line + 1; line <= Math.min(grid.length, end - 1); line++) {
      if (line % 1024 === 0) await task.pause();
      const row = grid[line - 1];
      if (isBlank(row)) ending.sawEmptyRow();
      else if (!ending.isWatching && row.some((cell) => typeof cell === "number")) add({ line });
      else ending.judge(rowAt(line)).forEach(add);
      if (ending.isReached) break;
    }
    return [
      ...headerRemarks(header, sample, "row"),
      ...ending.remarks("row"),
      ...(shown?.remarks() ?? []),
    ];
  };
  const headerRows = header.rows?.map(({ cells }) => cells);
  return { name, unit: "row", names, headerRows, pointByDefault: format === "json", fill };
}

/** The rows of a format that has names and types of its own. */
export function typedRows(
  name: string,
  names: readonly string[],
  rowCount: number,
  cell: (row: number, column: number) => unknown,
  task: Task,
): RowSource {
  const fill: RowSource["fill"] = async (columns, endRow, end) => {
    for (let row = 0; row < Math.min(rowCount, end - 1); row++) {
      if (row % 1024 === 0) await task.pause();
      columns.forEach((column, i) => addCell(column, cell(row, i), row + 1));
      endRow(row + 1);
    }
    return [];
  };
  return { name, unit: "record", names, pointByDefault: true, fill };
}
