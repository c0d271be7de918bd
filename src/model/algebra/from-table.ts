import { InputError, listNames, quote } from "../../support/errors";
import { checkKeys } from "../../support/options";
import {
  type Column,
  labelsOf,
  placeOfRow,
  requireColumn,
  type Table,
  type TableLike,
  toTable,
} from "../../support/table";
import { type ConstantSpec, labelled } from "../spec";
import { wholeNumber } from "./indices";
import { isName } from "./scope";

export interface FromTableOptions {
  /** The name of the set that has a member for each row. */
  readonly set: string;
  /** The column that holds the members. The default is the first. */
  readonly key?: string;
  /** The name of one constant for the whole table, indexed by row and column. */
  readonly matrix?: string;
  /** With `matrix`, the name of a set of the columns. */
  readonly columns?: string;
}

/** Parts of a model, to be spread into it. */
export interface SetsAndConstants {
  readonly sets: Readonly<Record<string, readonly string[]>>;
  readonly constants: Readonly<Record<string, ConstantSpec>>;
}

/** An object lists its whole-number keys first, wherever they were written. */
function firstColumn({ columns, source }: Table, isFromRecords: boolean): Column {
  const named = columns.find(({ name }) => wholeNumber(name) === undefined);
  if (!isFromRecords || !named || named === columns[0]) return columns[0];
  throw new InputError(
    `${source} has no first column, because records do not keep the place of a name such as ` +
      `${quote(columns[0].name)}. Say which column holds the members: { key: ${quote(named.name)} }.`,
  );
}

function membersOf(table: Table, key: Column): readonly string[] {
  const members = labelsOf(key);
  const seen = new Set<string>();
  members.forEach((member, row) => {
    if (member === "" || seen.has(member)) {
      throw new InputError(
        `${placeOfRow(table, row)}, column ${quote(key.name)}: ` +
          `${member ? `${quote(member)} stands twice` : "the cell is empty"}. Give each row a ` +
          'name of its own, or choose another column with the option "key".',
      );
    }
    seen.add(member);
  });
  return members;
}

function valuesOf(table: Table, column: Column, members: readonly string[]): Float64Array {
  const row = column.numbers.findIndex(Number.isNaN);
  if (row < 0) return column.numbers;
  const text = column.text?.[row];
  throw new InputError(
    `${placeOfRow(table, row)}, column ${quote(column.name)}: the entry of ${quote(members[row])} ` +
      `is ${text ? `${quote(text)}, not a number` : "empty"}. A constant needs a number for ` +
      "every member: fill it in, or remove the row or the column.",
  );
}

/** "Protein (g)" becomes `Protein_g`. */
function nameOf(header: string): string {
  if (isName(header)) return header;
  const name = header.replace(/[^\p{L}\p{M}\p{N}]+/gu, "_").replace(/^_|_$/g, "");
  return isName(name) ? name : `_${name}`;
}

/**
 * A set with a member for each row of a table, and a constant for each column of numbers; or, with
 * `matrix`, one constant with two indices. Columns that hold only text are passed over.
 */
export function fromTable(input: TableLike, options: FromTableOptions): SetsAndConstants {
  checkKeys("the options of fromTable", options ?? {}, ["set", "key", "matrix", "columns"]);
  const { set, key, matrix, columns: columnSet } = options ?? {};
  if (typeof set !== "string") {
    throw new InputError('fromTable needs a name for the set of the rows: { set: "foods" }.');
  }
  if (columnSet !== undefined && (matrix === undefined || columnSet === set)) {
    throw new InputError(
      'The option "columns" of fromTable names a second set, for a "matrix". Write it like ' +
        '{ set: "foods", columns: "nutrients", matrix: "content" }.',
    );
  }
  const table = toTable(input);
  if (table.rowCount === 0 || table.columns.length === 0) {
    throw new InputError(`${table.source} is empty. Give one row for each member of ${set}.`);
  }
  const keyColumn =
    key === undefined
      ? firstColumn(table, Array.isArray(input))
      : requireColumn(table, key, "the key", 'Correct the option "key".');
  const members = membersOf(table, keyColumn);
  const columns = table.columns.filter(
    (column) => column !== keyColumn && !(column.problem && column.numbers.every(Number.isNaN)),
  );
  const values = columns.map((column) => valuesOf(table, column, members));
  const names = columns.map(({ name }) => (matrix === undefined ? nameOf(name) : name));
  const twice = names.find((name, c) => names.indexOf(name) < c);
  if (twice !== undefined) {
    const headers = columns.filter((_, c) => names[c] === twice).map(({ name }) => quote(name));
    throw new InputError(
      `${table.source}: the columns ${listNames(headers)} would all be ${quote(twice)}. Rename them.`,
    );
  }
  const sets = { [set]: [...members], ...(columnSet !== undefined && { [columnSet]: names }) };
  if (matrix === undefined) {
    const constants = values.map((column) => labelled(members, column));
    return { sets, constants: labelled(names, constants) };
  }
  const rows = members.map((_, row) => values.map((column) => column[row]));
  const entries = rows.map((row) => labelled(names, row));
  return { sets, constants: { [matrix]: labelled(members, entries) } };
}
