import type { Reading } from "./account";
import { InputError, listNames, quote } from "./errors";
import { type DataFrame, frameColumns, isFrame } from "./frames";

export interface Column {
  readonly name: string;
  /** One number a row: NaN where the cell is empty or is not a number. */
  readonly numbers: Float64Array;
  /** The cells as written, kept wherever `numbers` would lose something (ids, groups, dates). */
  readonly text?: readonly string[];
  /** Why the column cannot be used as numbers: a whole message, with line, value and remedy. */
  readonly problem?: string;
}

/** Rows and named columns. A bad cell is an error only once its column is used as numbers. */
export interface Table {
  readonly kind: "table";
  /** What messages call the table: its file name, if it has one. */
  readonly source: string;
  /** A line that sums it up. A notebook shows that line, and then every row. */
  readonly caption?: string;
  readonly rowCount: number;
  readonly columns: readonly Column[];
  /** What a reader or a builder left out or interpreted on the way to this table, if anything. */
  readonly account?: readonly Reading[];
}

export type Cell = number | string | boolean | null | undefined;

/** A table, or its rows as records. */
export type TableInput = Table | readonly Readonly<Record<string, Cell>>[];

/** What functions take as a table: ours, records, an Arquero or Arrow table, or a Polars frame. */
export type TableLike = TableInput | DataFrame;

/** A header without what people vary freely: case, spacing and Unicode form. */
export function looseName(name: string): string {
  return name
    .normalize("NFKC")
    .toUpperCase()
    .toLowerCase()
    .replace(/[\s_]+/g, "");
}

/** The column of that name; failing that, the only one that differs in case or spacing alone. */
export function findColumn(table: Table, name: string, loosen = looseName): Column | undefined {
  const exact = table.columns.filter((column) => column.name === name);
  const loose = loosen(name);
  const found =
    exact.length > 0 ? exact : table.columns.filter((column) => loosen(column.name) === loose);
  if (found.length > 1) {
    const names = listNames(found.map((column) => quote(column.name)));
    throw new InputError(
      `${table.source} has ${found.length} columns that could be ${quote(name)} (${names}). ` +
        "Rename or remove all but one.",
    );
  }
  return found[0];
}

/** Like `findColumn`, but a missing column is an error. `role` reads like "variable". */
export function requireColumn(table: Table, name: string, role: string, remedy: string): Column {
  const column = findColumn(table, name);
  if (column) return column;
  const names = listNames(table.columns.map((each) => each.name));
  throw new InputError(
    `${table.source} has no column for ${role} ${quote(name)} (columns: ${names}). ${remedy}`,
  );
}

/** Where a table's rows stand in their file. */
export interface RowPlaces {
  /** What the format calls a place: "line", "row" or "record". */
  readonly unit: string;
  /** Each row that does not directly follow the one before, and its place. */
  readonly breaks: readonly (readonly [row: number, place: number])[];
}

/** Kept beside the columns, so that tables with the same content stay equal whatever their layout. */
const placesByColumn = new WeakMap<Float64Array, RowPlaces>();

export function rememberPlaces({ columns }: Table, places: RowPlaces): void {
  for (const { numbers } of columns) placesByColumn.set(numbers, places);
}

export function lineOfRow(breaks: RowPlaces["breaks"], row: number): number {
  const [first, place] = breaks.findLast(([from]) => from <= row) ?? [0, 1];
  return place + row - first;
}

/** Reads like "decisions.csv, line 12". A table that no file is known for counts its rows from 1. */
export function placeOfRow({ source, columns }: Table, row: number): string {
  const places = columns.map(({ numbers }) => placesByColumn.get(numbers)).find(Boolean);
  return `${source}, ${places?.unit ?? "row"} ${lineOfRow(places?.breaks ?? [], row)}`;
}

/** A table of some of the rows. */
export function pickRows(table: Table, rows: readonly number[]): Table {
  const columns = table.columns.map(({ numbers, text, ...rest }) => ({
    ...rest,
    numbers: Float64Array.from(rows, (row) => numbers[row]),
    ...(text && { text: rows.map((row) => text[row]) }),
  }));
  return { ...table, rowCount: rows.length, columns };
}

export function numbersOf(column: Column): Float64Array {
  if (column.problem) throw new InputError(column.problem);
  return column.numbers;
}

export function labelsOf(column: Column): readonly string[] {
  return column.text ?? Array.from(column.numbers, (x) => (Number.isNaN(x) ? "" : String(x)));
}

const PLAIN_NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** A cell of any type as text, which is empty where the cell is. */
export function cellText(cell: unknown): string {
  if (cell === null || cell === undefined || Number.isNaN(cell)) return "";
  if (cell instanceof Date) return cell.toJSON()?.replace(/(T00:00:00)?\.000Z$/, "") ?? "#DATE";
  if (typeof cell !== "object") return String(cell);
  return JSON.stringify(cell, (_, part) => (typeof part === "bigint" ? String(part) : part));
}

function columnOf(name: string, cells: readonly unknown[], source: string): Column {
  const isWritten = (cell: unknown): boolean =>
    typeof cell === "string" || (typeof cell === "bigint" && !Number.isSafeInteger(Number(cell)));
  const numbers = Float64Array.from(cells, (cell) => {
    const isNumber = typeof cell === "string" ? PLAIN_NUMBER.test(cell) : typeof cell === "bigint";
    const value = isNumber ? Number(cell) : cell;
    return typeof value === "number" && Number.isFinite(value) ? value : NaN;
  });
  const bad = cells.findIndex((cell, row) => Number.isNaN(numbers[row]) && cellText(cell) !== "");
  if (bad < 0 && !cells.some(isWritten)) return { name, numbers };
  const text = cells.map(cellText);
  if (bad < 0) return { name, numbers, text };
  const problem =
    `${source}, row ${bad + 1}, column ${quote(name)}: ${quote(text[bad])} is not a number. ` +
    "Correct it, or use null for an entry that was not observed.";
  return { name, numbers, text, problem };
}

/** Makes a table from records or a data frame; a table is returned as it is. */
export function toTable(input: TableLike, source = "The table"): Table {
  if (isTable(input)) return input;
  if (isFrame(input)) {
    const columns = frameColumns(input).map(([name, cells]) => columnOf(name, cells, source));
    return { kind: "table", source, rowCount: columns[0]?.numbers.length ?? 0, columns };
  }
  if (!Array.isArray(input) || input.some((row) => typeof row !== "object" || row === null)) {
    throw new InputError(
      `${source} must be a table, as readDecisions and simulate give, an array of records, ` +
        "an Arquero or Arrow table or a Polars frame. " +
        "If it comes from an asynchronous call, await it.",
    );
  }
  const names = [...new Set(input.flatMap((row) => Object.keys(row)))];
  const columns = names.map((name) => {
    const cells = input.map((row) => (Object.hasOwn(row, name) ? row[name] : undefined));
    return columnOf(name, cells, source);
  });
  return { kind: "table", source, rowCount: input.length, columns };
}

export function isTable(value: unknown): value is Table {
  const table = value as Partial<Table> | null | undefined;
  return table?.kind === "table" && Array.isArray(table.columns);
}

const LABEL_HEADER = /(^|[\s_.])(id|code|key|group|label)$|^(cusip|sedol|ticker|symbol)$/i;

/** Whether a header says that its cells are names, even where they spell numbers. */
export function isLabelHeader(header: string): boolean {
  return LABEL_HEADER.test(header);
}

/** Digits that a number would not give back: 007, more than it holds, or the CUSIP 12345E105. */
export function looksLikeId(cell: string): boolean {
  return /^\d+$|^\d{4,}E\d+$/.test(cell) && String(Number(cell)) !== cell;
}

/** Whether the column is text, or ids that would change as numbers. */
export function isTextColumn({ name, numbers, text, problem }: Column): boolean {
  if (!text || problem) return Boolean(text);
  const written = text.filter((_, row) => !Number.isNaN(numbers[row]));
  if (!isLabelHeader(name))
    return written.some(looksLikeId) && written.every((cell) => PLAIN_NUMBER.test(cell));
  // 1.0 is how pandas writes a whole number in a column with gaps.
  return written.some((cell) => String(Number(cell)) !== cell.replace(/\.0$/, ""));
}

/**
 * The rows as records. Columns of numbers give numbers, NaN where empty; ids and others give text.
 * Only the file knows which is which, so cells are of any type unless you name that of a row.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export function toRecords<Row extends object = Record<string, any>>(table: TableLike): Row[] {
  const { columns: given, rowCount } = toTable(table);
  const columns = withDistinctNames(given);
  const cells = columns.map((column) => (isTextColumn(column) ? labelsOf(column) : column.numbers));
  return Array.from(
    { length: rowCount },
    (_, row) => Object.fromEntries(columns.map(({ name }, i) => [name, cells[i][row]])) as Row,
  );
}

/** A user's name may be one that a table adds. The later column then gets an underscore. */
export function withDistinctNames(columns: readonly Column[]): Column[] {
  const taken = new Set<string>();
  return columns.map((column) => {
    let { name } = column;
    while (taken.has(name)) name += "_";
    taken.add(name);
    return { ...column, name };
  });
}
