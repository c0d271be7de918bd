import { InputError } from "../../support/errors";
import type { Task } from "../../support/task";
import type { RowSource } from "./assemble";
import { cleanCell, type ColumnReader } from "./column";
import { findHeader, SAMPLE_ROWS, type SampleRow } from "./header";
import { option, type ReadOptions } from "../options";

type Row = readonly unknown[];

function textOf(cell: unknown): string {
  if (cell === null || cell === undefined || Number.isNaN(cell)) return "";
  if (cell instanceof Date) return cell.toJSON()?.replace(/(T00:00:00)?\.000Z$/, "") ?? "#DATE";
  return typeof cell === "object" ? JSON.stringify(cell) : String(cell);
}

/** Adds a cell from a format that has types of its own. */
export function addCell(column: ColumnReader, cell: unknown, line: number): void {
  if (typeof cell === "number" && Number.isFinite(cell)) column.addNumber(cell);
  else column.addText(textOf(cell), line);
}

export function isBlank(row: Row): boolean {
  return row.every((cell) => typeof cell !== "number" && textOf(cell).trim() === "");
}

/** The rows of a sheet, or of a JSON array of arrays. */
export function gridRows(
  grid: readonly Row[],
  format: "sheet" | "json",
  name: string,
  options: ReadOptions,
  task: Task,
): RowSource {
  const sample: SampleRow[] = [];
  for (let i = (options.headerRow ?? 1) - 1; i < grid.length && sample.length < SAMPLE_ROWS; i++) {
    if (isBlank(grid[i])) continue;
    sample.push({ line: i + 1, cells: grid[i].map((cell) => cleanCell(textOf(cell))) });
  }
  const { line: headerLine, names } = findHeader(sample, options, name, "row");
  const expected = options.columns ? `${option("columns")} names` : "the header has";
  const fill: RowSource["fill"] = async (columns, endRow) => {
    for (let line = headerLine + 1; line <= grid.length; line++) {
      if (line % 1024 === 0) await task.pause();
      const row = grid[line - 1];
      if (isBlank(row)) continue;
      if (row.length < names.length || !isBlank(row.slice(names.length))) {
        throw new InputError(
          `${name}, row ${line} has ${row.length} cells, but ${expected} ${names.length}. ` +
            "Give every row a cell for each column.",
        );
      }
      columns.forEach((column, i) => addCell(column, row[i], line));
      endRow(line);
    }
  };
  return { name, unit: "row", names, pointByDefault: format === "json", fill };
}
