import { looksLikeModel } from "../../model/spec";
import { InputError, listNames, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { looseName } from "../../support/table";
import type { Task } from "../../support/task";
import { noRows, type RowSource } from "../table/assemble";
import { gridRows, typedRows } from "../table/grid";
import type { ReadOptions } from "../options";

type Fields = Readonly<Record<string, unknown>>;

const SHAPES = 'Write a list of records, such as [{"x1": 1, "x2": 2}, {"x1": 3, "x2": 4}].';

function isRecord(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isScalar(value: unknown): boolean {
  return typeof value !== "object" || value === null;
}

/** "x1" in some records and "X1" in the others would leave both columns half empty. */
function refuseRespelledKeys(records: readonly Fields[], keys: string[], name: string): void {
  const seen = new Map<string, string>();
  for (const key of keys) {
    const twin = seen.get(looseName(key));
    seen.set(looseName(key), key);
    if (twin === undefined) continue;
    if (records.some((row) => Object.hasOwn(row, key) && Object.hasOwn(row, twin))) continue;
    const at = records.findIndex((row) => Object.hasOwn(row, key)) + 1;
    throw new InputError(
      `${name}, record ${at}: ${quote(key)} is spelled ${quote(twin)} in earlier records. ` +
        "Use one spelling.",
    );
  }
}

function recordRows(records: readonly Fields[], name: string, task: Task): RowSource {
  const found = new Set<string>();
  for (const record of records) for (const key in record) found.add(key);
  const keys = [...found];
  if (keys.length === 0) throw noRows(name);
  checkLimit("columns", keys.length, `columns in ${name}`, SHAPES);
  refuseRespelledKeys(records, keys, name);
  const cell = (row: number, column: number): unknown =>
    Object.hasOwn(records[row], keys[column]) ? records[row][keys[column]] : undefined;
  return typedRows(name, keys, records.length, cell, task);
}

function listRows(list: unknown[], name: string, options: ReadOptions, task: Task): RowSource {
  if (list.every(isRecord)) return recordRows(list, name, task);
  if (list.every(Array.isArray)) return gridRows(list, "json", name, options, task);
  const odd = list.findIndex(isRecord(list[0]) ? (x) => !isRecord(x) : (x) => !Array.isArray(x));
  const item = quote(JSON.stringify(list[odd]));
  throw new InputError(`${name}, item ${odd + 1}: ${item} is not a row of the table. ${SHAPES}`);
}

function columnRows(fields: Fields, name: string, task: Task): RowSource {
  const names = Object.keys(fields);
  const lists = Object.values(fields) as unknown[][];
  const odd = lists.findIndex((list) => list.length !== lists[0].length);
  if (odd < 0) return typedRows(name, names, lists[0].length, (row, i) => lists[i][row], task);
  throw new InputError(
    `${name}: ${quote(names[odd])} has ${lists[odd].length} values, but ${quote(names[0])} has ` +
      `${lists[0].length}. Write null for an entry that was not observed.`,
  );
}

/** The rows of a table in any of the shapes that programs export. */
export function jsonRows(
  values: unknown[],
  name: string,
  options: ReadOptions,
  task: Task,
): RowSource {
  if (values.length !== 1) return listRows(values, name, options, task);
  const [value] = values;
  if (Array.isArray(value)) return listRows(value, name, options, task);
  if (!isRecord(value)) throw new InputError(`${name} does not hold a table. ${SHAPES}`);
  if (looksLikeModel(value as unknown)) {
    throw new InputError(`${name} holds a model, not a table. Check the order of the files.`);
  }
  const { columns, data } = value;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) {
    return listRows(data, name, { columns: options.columns ?? columns.map(String) }, task);
  }
  const parts = Object.values(value);
  if (parts.every(isScalar)) return recordRows([value], name, task);
  if (parts.every((part) => Array.isArray(part) && part.every(isScalar))) {
    return columnRows(value, name, task);
  }
  const tables = parts.filter((part) => Array.isArray(part) && !part.every(isScalar));
  if (tables.length === 1) return listRows(tables[0] as unknown[], name, options, task);
  // pandas writes {column: {row number: value}} unless told otherwise.
  const labels = isRecord(parts[0]) ? Object.keys(parts[0]).join() : "";
  const isSeries = (part: unknown): boolean =>
    isRecord(part) && Object.keys(part).join() === labels;
  if (/^\d[\d,]*$/.test(labels) && parts.every(isSeries)) {
    const lists = Object.entries(value).map(([key, part]) => [key, Object.values(part as Fields)]);
    return columnRows(Object.fromEntries(lists) as Fields, name, task);
  }
  const keys = listNames(Object.keys(value).map(quote));
  throw new InputError(`${name} does not hold one table (its keys: ${keys}). ${SHAPES}`);
}
