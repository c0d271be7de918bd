import { InputError, quote } from "../support/errors";
import { type ColumnMapping, renamedHeaders } from "../support/rename";
import type { Table } from "../support/table";
import { runTask, type Task } from "../support/task";
import { assemble, type RowSource } from "./table/assemble";
import { cleanCell } from "./table/column";
import { delimitedRows } from "./formats/delimited";
import { parseJson } from "./formats/json";
import { jsonRows } from "./formats/json-table";
import { isParquet, parquetRows } from "./formats/parquet";
import { checkOptions, type ReadOptions } from "./options";
import { checkDocumentSize, isZip, openSource } from "./files/source";
import { decode, wholeText } from "./files/text";
import { workbookRows } from "./formats/workbook";

/** A header such as "[kg],[m]" starts with a bracket too, so one more character is looked at. */
const JSON_START = /^\s*(\[\s*[[{\]]|\{\s*["}])/;

/** The content decides the format, since files are often misnamed. */
async function openRows(path: string, options: ReadOptions, task: Task): Promise<RowSource> {
  const source = await openSource(path, task.signal);
  if (isZip(source)) return workbookRows(source, options, task);
  if (isParquet(source)) return parquetRows(source, task);
  const { name } = source;
  const text = await decode(source, task, options.encoding);
  if (/^\s*<(\?xml|!doctype|html|table)/i.test(text.head)) {
    throw new InputError(`${name} is a web page or XML. Export the table as CSV, xlsx or JSON.`);
  }
  if (!/\.(json|jsonl|ndjson)(\.gz)?$/i.test(path) && !JSON_START.test(text.head)) {
    return delimitedRows(text, options, task);
  }
  checkDocumentSize(source, "Save the table as CSV.");
  const values = await parseJson(await wholeText(text, task), name, "table", task);
  return jsonRows(values, name, options, task);
}

/** Before the cells are read, since a column named as an id keeps its text. */
function renamed(rows: RowSource, mapping: ColumnMapping): RowSource {
  const names = rows.names.map((name, i) => cleanCell(name) || `column ${i + 1}`);
  const changed = renamedHeaders(names, mapping, rows.name, rows.headerRows);
  const remarks = Object.entries(mapping).map(([name, header]) => ({
    text: `The column ${quote(header)} was read as ${quote(name)}.`,
    warns: false,
  }));
  return {
    ...rows,
    names: changed.map((name, i) => (name === names[i] ? rows.names[i] : name)),
    fill: async (...parts) => [...(await rows.fill(...parts)), ...remarks],
  };
}

/**
 * Reads a table from CSV, TSV, xlsx, JSON or Parquet, packed with gzip or not; "-" is standard
 * input. Empty cells become NaN. A cell that is not a number
 * is an error only once its column is used as numbers.
 */
export function readDecisions(path: string, options: ReadOptions = {}): Promise<Table> {
  return runTask("Reading", options, async (task) => {
    checkOptions(options);
    const rows = await openRows(path, options, task);
    return assemble(options.rename ? renamed(rows, options.rename) : rows, options.decimal);
  });
}
