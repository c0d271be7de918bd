/** Finding and checking the columns of a builder's tables. */
import { InputError, quote } from "../support/errors";
import {
  type Column,
  findColumn,
  labelsOf,
  looseName,
  numbersOf,
  placeOfRow,
  type Table,
} from "../support/table";

export const CURRENCY = ["currency", "ccy"];

/** A header without its unit, its punctuation and its case: "<Adj. Close> (USD)" is "adjclose". */
export function keyOf(header: string): string {
  return looseName(header.replace(/(?<=\S)\s*[([][^()[\]]*[)\]]$/, "").replace(/[-.<>*/:]/g, ""));
}

export function isNamed({ name }: Pick<Column, "name">, spellings: readonly string[]): boolean {
  return spellings.some((spelling) => keyOf(spelling) === keyOf(name));
}

/** The column under the first of these spellings that the table has, with or without a unit. */
export function anyColumn(table: Table, spellings: readonly string[]): Column | undefined {
  for (const spelling of spellings) {
    const column = findColumn(table, spelling) ?? findColumn(table, spelling, keyOf);
    if (column) return column;
  }
  return undefined;
}

export function cellPlace(table: Table, row: number, column: Column): string {
  return `${placeOfRow(table, row)}, column ${quote(column.name)}`;
}

export function hasNumbers({ numbers }: Column): boolean {
  return numbers.some((value) => !Number.isNaN(value));
}

export function filledLabels(table: Table, column: Column): readonly string[] {
  const labels = labelsOf(column);
  const empty = labels.indexOf("");
  if (empty < 0) return labels;
  throw new InputError(
    `${cellPlace(table, empty, column)} is empty. Fill it in or delete the row.`,
  );
}

/** The numbers of a column that cannot be negative; NaN where it is empty. */
export function amountsOf(table: Table, column: Column): Float64Array {
  const numbers = numbersOf(column);
  const row = numbers.findIndex((value) => value < 0);
  if (row < 0) return numbers;
  throw new InputError(
    `${cellPlace(table, row, column)}: ${numbers[row]} is negative. Give a number from 0 up, or leave the cell empty if it is not known.`,
  );
}

export interface Pivot {
  readonly rows: readonly string[];
  /** One array for each key, NaN where the long table has no entry. */
  readonly series: ReadonlyMap<string, Float64Array>;
}

/** Turns one row per entry into one array per key. */
export function pivot(
  rowLabels: readonly string[],
  keys: readonly string[],
  values: Float64Array,
  repeated: (entry: number) => InputError,
): Pivot {
  const rows = [...new Set(rowLabels)];
  const rowOf = new Map(rows.map((label, row) => [label, row]));
  const series = new Map<string, Float64Array>();
  keys.forEach((key, entry) => {
    const numbers = series.get(key) ?? new Float64Array(rows.length).fill(NaN);
    series.set(key, numbers);
    const row = rowOf.get(rowLabels[entry]) ?? 0;
    if (Number.isNaN(values[entry])) return;
    if (!Number.isNaN(numbers[row])) throw repeated(entry);
    numbers[row] = values[entry];
  });
  return { rows, series };
}
