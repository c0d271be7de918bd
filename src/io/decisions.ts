import { InputError } from "../support/errors";
import type { Table } from "../support/table";
import { runTask, type Task } from "../support/task";
import { assemble, type RowSource } from "./table/assemble";
import { delimitedRows } from "./formats/delimited";
import { parseJson } from "./formats/json";
import { jsonRows } from "./formats/json-table";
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
  const text = await decode(source, task, options.encoding);
  if (/^\s*<(\?xml|!doctype|html|table)/i.test(text.head)) {
    throw new InputError(`${path} is a web page or XML. Export the table as CSV, xlsx or JSON.`);
  }
  if (!/\.(json|jsonl|ndjson)$/i.test(path) && !JSON_START.test(text.head)) {
    return delimitedRows(text, options, task);
  }
  checkDocumentSize(source, "Save the table as CSV.");
  const values = await parseJson(await wholeText(text, task), path, "table", task);
  return jsonRows(values, path, options, task);
}

/**
 * Reads a table from CSV, TSV, xlsx or JSON. Empty cells become NaN. A cell that is not a number
 * is an error only once its column is used as numbers.
 */
export function readDecisions(path: string, options: ReadOptions = {}): Promise<Table> {
  return runTask("Reading", options, async (task) => {
    checkOptions(options);
    return assemble(await openRows(path, options, task), options.decimal);
  });
}
