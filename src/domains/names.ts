import { InputError, listNames, quote } from "../support/errors";
import { type Column, findColumn, labelsOf, numbersOf, type Table } from "../support/table";

const RESERVED = ["exp", "log", "sqrt", "__proto__"];

/** Hands out names that a model accepts, each once, as close to the user's labels as can be. */
export class Names {
  private readonly taken = new Set(RESERVED);

  claim(label: string): string {
    const base = label
      .normalize("NFC")
      .replace(/[^\p{L}\p{N}_]+/gu, "_")
      .replace(/^(?![\p{L}_])/u, "_");
    let name = base;
    for (let copy = 2; this.taken.has(name); copy++) name = `${base}_${copy}`;
    this.taken.add(name);
    return name;
  }
}

/** Joins terms, some of which may start with a minus sign. */
export function sumOf(terms: readonly string[]): string {
  return terms.join(" + ").replaceAll(" + -", " - ") || "0";
}

/** The column under the first of these spellings that the table has. */
export function anyColumn(table: Table, spellings: readonly string[]): Column | undefined {
  for (const spelling of spellings) {
    const column = findColumn(table, spelling);
    if (column) return column;
  }
  return undefined;
}

export function neededColumn(table: Table, spellings: readonly string[]): Column {
  const column = anyColumn(table, spellings);
  if (column) return column;
  const names = listNames(table.columns.map(({ name }) => name));
  throw new InputError(
    `${table.source} has no column ${quote(spellings[0])} (columns: ${names}). ` +
      `Give the column one of these names: ${listNames(spellings)}.`,
  );
}

/** Names the cell by its place among the rows of data, since a table does not keep lines. */
export function cellPlace(table: Table, row: number, column: Column): string {
  return `${table.source}, data row ${row + 1}, column ${quote(column.name)}`;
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
    `${cellPlace(table, row, column)}: ${numbers[row]} is negative. Give a number from 0 up.`,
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
