import { InputError, quote } from "../../support/errors";
import { checkLimit, limits } from "../../support/limits";
import { rememberPlaces, type Table } from "../../support/table";
import { cleanCell, type ColumnPlan, ColumnReader, type DecimalMark } from "./column";

/** What the formats have in common: names, and rows that can be gone through twice. */
export interface RowSource {
  readonly name: string;
  /** What the format calls a place: "line", "row" or "record". */
  readonly unit: string;
  readonly names: readonly string[];
  /** Whether a plain 1.234 is a decimal by the custom of the format. */
  readonly pointByDefault: boolean;
  /** Adds one cell to every column, then calls `endRow`, for each row. */
  fill(columns: readonly ColumnReader[], endRow: (line: number) => void): Promise<void>;
}

const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|average|mean):?$/i;

export function noRows(name: string): InputError {
  return new InputError(
    `${name} has no rows of data. It needs a row of column names and at least one row below it.`,
  );
}

/** A row of totals would pass for one more decision, and a wild one. */
function refuseTotals(table: Table, place: string): void {
  for (const { text } of table.columns) {
    const label = text?.at(-1);
    if (!text || !label || !TOTAL.test(label) || text.indexOf(label) < text.length - 1) continue;
    throw new InputError(
      `${place}: the last row is labelled ${quote(label)}, so it seems to sum up the others. ` +
        "Delete it, or change the label if it is data.",
    );
  }
}

export async function assemble(source: RowSource, decimal?: DecimalMark): Promise<Table> {
  const { name, unit, pointByDefault } = source;
  checkLimit("variables", source.names.length, `columns in ${name}`, "Remove unused columns.");
  const names = source.names.map(cleanCell);
  const place = (line: number): string => `${name}, ${unit} ${line}`;
  let rowCount = 0;
  let lastLine = 0;
  let breaks: [row: number, line: number][] = [];
  const read = async (plans: readonly ColumnPlan[]): Promise<ColumnReader[]> => {
    const readers = plans.map((plan, i) => new ColumnReader(names[i] || `column ${i + 1}`, plan));
    [rowCount, breaks] = [0, []];
    await source.fill(readers, (line) => {
      if (rowCount === 0 || line !== lastLine + 1) breaks.push([rowCount, line]);
      lastLine = line;
      if (++rowCount <= limits.rows) return;
      checkLimit("rows", rowCount, `rows in ${name}`, "Use a sample of them.");
    });
    return readers;
  };

  let readers = await read(names.map(() => ({ decimal })));
  if (rowCount === 0) throw noRows(name);
  const marks = new Set(readers.flatMap((reader) => reader.marks));
  const habits = { marks, pointByDefault, place };
  const revised = readers.map((reader) => reader.revisedPlan(habits));
  if (revised.some((plan) => plan !== undefined)) {
    // The first reading is let go before the second is gathered.
    readers.length = 0;
    readers = await read(revised.map((plan) => plan ?? { decimal }));
  }
  const columns = readers
    .filter((reader, i) => names[i] !== "" || reader.hasContent)
    .map((reader) => reader.finish(habits));
  const table: Table = { kind: "table", source: name, rowCount, columns };
  refuseTotals(table, place(lastLine));
  rememberPlaces(table, { unit, breaks });
  return table;
}
