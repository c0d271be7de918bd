import { InputError, quote } from "../../support/errors";
import { checkLimit, limits } from "../../support/limits";
import { lineOfRow, rememberPlaces, type Table } from "../../support/table";
import { cleanCell, type ColumnPlan, ColumnReader, type DecimalMark } from "./column";
import { footerStart } from "./footer";
import { surveyWarnings } from "./survey";
import { keptTotals, totalsLabel } from "./totals";

/** Something that a reader left out or interpreted. A warning follows the file's name. */
export interface Remark {
  readonly text: string;
  readonly warns: boolean;
}

/** What the formats have in common: names, and rows that can be gone through twice. */
export interface RowSource {
  readonly name: string;
  /** What the format calls a place: "line", "row" or "record". */
  readonly unit: string;
  readonly names: readonly string[];
  /** Whether a plain 1.234 is a decimal by the custom of the format. */
  readonly pointByDefault: boolean;
  /** The cells of a header of several rows, by which a mapping may refer to a column. */
  readonly headerRows?: readonly (readonly string[])[];
  /**
   * Adds one cell to every column, then calls `endRow`, for each row above the line `end`. One call
   * may end `count` rows on lines that follow each other.
   */
  fill(
    columns: readonly ColumnReader[],
    endRow: (line: number, count?: number) => void,
    end: number,
  ): Promise<Remark[]>;
}

export function noRows(name: string): InputError {
  return new InputError(
    `${name} has no rows of data. It needs a row of column names and at least one row below it.`,
  );
}

interface Gathered {
  readonly table: Table;
  readonly lineOf: (row: number) => number;
  readonly remarks: readonly Remark[];
}

async function gather(source: RowSource, end: number, decimal?: DecimalMark): Promise<Gathered> {
  const { name, unit, pointByDefault } = source;
  checkLimit("columns", source.names.length, `columns in ${name}`, "Remove unused columns.");
  const names = source.names.map(cleanCell);
  const place = (line: number): string => `${name}, ${unit} ${line}`;
  let rowCount = 0;
  let lastLine = 0;
  let remarks: Remark[] = [];
  let breaks: [row: number, line: number][] = [];
  const read = async (plans: readonly ColumnPlan[]): Promise<ColumnReader[]> => {
    const readers = plans.map((plan, i) => new ColumnReader(names[i] || `column ${i + 1}`, plan));
    [rowCount, breaks] = [0, []];
    const endRow = (line: number, count = 1): void => {
      if (rowCount === 0 || line !== lastLine + 1) breaks.push([rowCount, line]);
      lastLine = line + count - 1;
      if ((rowCount += count) <= limits.rows) return;
      checkLimit("rows", rowCount, `rows in ${name}`, "Use a sample of them.");
    };
    remarks = await source.fill(readers, endRow, end);
    return readers;
  };

  let readers = await read(names.map(() => ({ decimal })));
  if (rowCount === 0) throw noRows(name);
  const marks = new Set(readers.flatMap((reader) => reader.marks));
  const habits = { marks, pointByDefault, place };
  const guesses = readers.flatMap((reader) => reader.borrowedMark(habits) ?? []);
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
  rememberPlaces(table, { unit, breaks });
  return {
    table,
    lineOf: (row) => lineOfRow(breaks, row),
    remarks: [...remarks, ...guesses.map((text) => ({ text, warns: false }))],
  };
}

export async function assemble(source: RowSource, decimal?: DecimalMark): Promise<Table> {
  let gathered = await gather(source, Infinity, decimal);
  const remarks = [...gathered.remarks];
  // Reading again, without the row, undoes what its label did to a column of numbers.
  const footer = footerStart(gathered.table, gathered.lineOf);
  if (footer !== undefined) {
    const line = gathered.lineOf(footer);
    const label = quote(gathered.table.columns[0].text?.[footer] ?? "");
    const text = `${source.unit} ${line}, labelled ${label}, starts a footer, which was left out.`;
    remarks.push({ text, warns: true });
    gathered = await gather(source, line, decimal);
  }
  for (let label; (label = totalsLabel(gathered.table));) {
    const line = gathered.lineOf(gathered.table.rowCount - 1);
    const row = `${source.unit} ${line}, labelled ${quote(label)}`;
    remarks.push({ text: `${row}, sums up the rows above it and was left out.`, warns: true });
    gathered = await gather(source, line, decimal);
  }
  const kept = keptTotals(gathered.table);
  if (kept) remarks.push({ text: kept, warns: true });
  const doubts = surveyWarnings(gathered.table, source, gathered.lineOf);
  remarks.push(...doubts.map((text) => ({ text, warns: true })));
  if (remarks.length === 0) return gathered.table;
  const notes = remarks.filter(({ warns }) => !warns).map(({ text }) => text);
  const warnings = remarks
    .filter(({ warns }) => warns)
    .map(({ text }) => `${source.name}: ${text}`);
  const reading = { source: source.name, role: "a table", used: {}, ignored: [], notes, warnings };
  return { ...gathered.table, account: [reading] };
}
