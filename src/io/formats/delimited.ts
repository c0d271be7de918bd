import { InputError, quote } from "../../support/errors";
import { limits } from "../../support/limits";
import type { Task } from "../../support/task";
import type { RowSource } from "../table/assemble";
import { cleanCell } from "../table/column";
import { Ending } from "../table/ending";
import { findHeader, headerRemarks } from "../table/header";
import { countNumbers, type Header, SAMPLE_ROWS, type SampleRow } from "../table/sample";
import { delimiterOf, option, type ReadOptions } from "../options";
import { NumberRows } from "./number-rows";
import { Splitter } from "./splitter";
import type { Skim, TextSource } from "../files/text";

/** Stands in for the delimiter of a file with one column. */
const NONE = "\uffff";
/** The mark with which DOS ends a file. */
const END_OF_FILE = "\x1a";
const SEP_LINE = /^"?sep=(.)"?[,;\t ]*[\r\n]/i;
/** Room is made for this many times the rows that the start of a file suggests. */
const ROOM = 1.03;

interface TextRow extends SampleRow {
  readonly startsQuoted: boolean;
}

function sample(text: TextSource, delimiter: string, firstLine: number): TextRow[] {
  const splitter = new Splitter(text.name, delimiter);
  // A cut-off last row is one among many, and the whole file is checked when it is read.
  splitter.feed(`${text.head}\n`, false);
  const rows: TextRow[] = [];
  while (rows.length < SAMPLE_ROWS && splitter.next()) {
    if (splitter.line < firstLine) continue;
    const cells = splitter.cells().map(cleanCell);
    // In text split at blanks, the # of a comment is not a cell of its own.
    if (delimiter === " " && cells[0] === "#" && cells.length > 1) {
      cells.splice(0, 2, `# ${cells[1]}`);
    }
    if (cells.some((cell) => cell !== ""))
      rows.push({ line: splitter.line, cells, startsQuoted: splitter.quoted[0] });
  }
  return rows;
}

/** High where the rows have one width and their cells are numbers; 0 where nothing is split. */
function merit(rows: readonly SampleRow[], delimiter: string, named: number): number {
  const split = rows.filter(({ cells }) => cells.length > 1);
  if (split.length === 0) return 0;
  const numbers = split.map(countNumbers);
  const allNumbers = split.every(({ cells }, i) => numbers[i] === cells.length);
  const pairs = split.every(({ cells }) => cells.length === 2);
  // Under a single name, 1,5 and 1 234 are single numbers.
  const oneName = named === 1 || (named === 0 && rows[0].cells.length === 1);
  if (oneName && allNumbers && pairs && ", ".includes(delimiter)) return 0;
  if (delimiter === " " && (rows.at(-1)?.cells.length === 1 || !numbers.some(Boolean))) return 0;
  const widths = split.map(({ cells }) => cells.length);
  const alike = Math.max(...widths.map((width) => widths.filter((w) => w === width).length));
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  return alike / rows.length + sum(numbers) / sum(widths);
}

function detectDelimiter(text: TextSource, firstLine: number, options: ReadOptions): string {
  const meritOf = (delimiter: string): number =>
    text.head.includes(delimiter)
      ? merit(sample(text, delimiter, firstLine), delimiter, options.columns?.length ?? 0)
      : 0;
  // A comma comes last, and so loses ties, because it also stands inside numbers and text.
  const candidates = ["\t", ";", "|", ","];
  const merits = candidates.map(meritOf);
  const best = Math.max(...merits);
  if (best > 0) return candidates[merits.indexOf(best)];
  return meritOf(" ") > 0 ? " " : NONE;
}

function isBlankFrom(splitter: Splitter, first: number): boolean {
  for (let i = first; i < splitter.count; i++) {
    if (splitter.starts[i] === splitter.ends[i]) continue;
    const code = splitter.text.charCodeAt(splitter.starts[i]);
    if ((code > 32 && code < 127) || cleanCell(splitter.cell(i)).replace(END_OF_FILE, ""))
      return false;
  }
  return true;
}

function startsAsNumber({ text, starts }: Splitter): boolean {
  return "0123456789-".includes(text[starts[0]]);
}

/** A note fills only the first cell of its row. */
function isSurelyData(splitter: Splitter): boolean {
  return (
    !isBlankFrom(splitter, splitter.count > 1 ? 1 : 0) &&
    (splitter.count > 1 || startsAsNumber(splitter))
  );
}

/** R's write.table gives the rows' names no header. Unquoted, 1,5 could pass for such a name. */
function hasRowNames(header: Header, rows: readonly TextRow[], delimiter: string): boolean {
  const body = rows.filter(({ line }) => line > header.line);
  const labels = body.map(({ cells }) => cells[0]);
  const isLonger = body.every(({ cells }) => cells.length === header.names.length + 1);
  if (!isLonger || !body.some(({ cells }) => cells.at(-1)) || new Set(labels).size < body.length) {
    return false;
  }
  if (rows.every(({ line, startsQuoted }) => startsQuoted || line < header.line)) return true;
  return delimiter !== "," && labels.every((label, i) => label === String(i + 1));
}

function ragged(
  name: string,
  { line, cells }: SampleRow,
  expected: string,
  delimiter: string,
): InputError {
  const count = cells.length;
  const remedy =
    count > 1 && delimiter === ","
      ? "Give every row a cell for each column, and put cells that hold a comma in quotes"
      : "Give every row a cell for each column, and leave an empty line above any notes";
  return new InputError(
    `${name}, line ${line}: ${quote(cells.join(delimiter))} has ${count} ` +
      `${count === 1 ? "cell" : "cells"}, but ${expected}. ${remedy}. ` +
      `If the layout was mistaken, set ${option("delimiter")} or ${option("headerRow")}.`,
  );
}

/** Columns that get their size at once are never copied. A row takes a character for each cell. */
function expectedRows({ head, headShare }: TextSource, width: number): number {
  let lines = 0;
  for (let at = head.indexOf("\n"); at >= 0; at = head.indexOf("\n", at + 1)) lines++;
  const inHead = Math.min(lines, head.length / width);
  return Math.min(Math.ceil((ROOM * inHead) / headShare), limits.rows);
}

/** The rows of CSV, TSV and the like. */
export function delimitedRows(text: TextSource, options: ReadOptions, task: Task): RowSource {
  const { name } = text;
  const declared = SEP_LINE.exec(text.head)?.[1];
  const firstLine = options.headerRow ?? (declared ? 2 : 1);
  const delimiter = delimiterOf(options) ?? declared ?? detectDelimiter(text, firstLine, options);
  const rows = sample(text, delimiter, firstLine);
  const found = findHeader(rows, options, name, "line");
  const rowNames = !options.columns && !found.rows && hasRowNames(found, rows, delimiter);
  const header = rowNames ? { ...found, names: ["", ...found.names] } : found;
  const { names } = header;
  const remarks = headerRemarks(header, rows, "line");
  if (rowNames) {
    const note = 'Each row starts with a name that has no header. It was read as "column 1".';
    remarks.push({ text: note, warns: false });
  }
  const needed = names.findLastIndex((each) => each !== "") + 1;
  const expected = options.columns
    ? `${option("columns")} names ${needed}`
    : `the header in line ${header.line} has ${needed}`;

  const fill: RowSource["fill"] = async (columns, endRow, end) => {
    const splitter = new Splitter(name, delimiter);
    const ending = new Ending(header, rows);
    const addInPlace = (): void => {
      const { line, count, starts, ends } = splitter;
      for (let i = 0; i < columns.length; i++) {
        if (i >= count) columns[i].addText("", line);
        else if (!columns[i].tryPlain(splitter.text, starts[i], ends[i], line)) {
          columns[i].addText(splitter.cell(i), line);
        }
      }
      endRow(line);
    };
    const add = (row: SampleRow): void => {
      const { line, cells } = row;
      // A row of a triangular matrix ends at the column with its own name.
      const isShort =
        cells.length < needed && (cells.length < 2 || names[cells.length - 1] !== cells[0]);
      if (isShort || cells.slice(names.length).some((cell) => cell.replace(END_OF_FILE, ""))) {
        throw ragged(name, row, expected, delimiter);
      }
      columns.forEach((column, i) => column.addText(cells[i] ?? "", line));
      endRow(line);
    };
    const numberRows = new NumberRows(columns, delimiter, expectedRows(text, names.length));
    const skim: Skim = (bytes, from) => {
      const first = splitter.freshLine;
      if (first === undefined || first <= header.line || ending.isWatching) return from;
      const count = numberRows.read(bytes, from, end - first);
      if (count > 0) endRow(first, count);
      splitter.skip(count);
      return numberRows.at;
    };
    const take = (chunk: string, last: boolean): boolean => {
      splitter.feed(chunk, last);
      while (splitter.next()) {
        const { line, count } = splitter;
        if (line >= end) return false;
        if (line <= header.line) continue;
        const fits = count >= needed && isBlankFrom(splitter, names.length);
        if (fits && !ending.isWatching && isSurelyData(splitter)) addInPlace();
        else if (isBlankFrom(splitter, 0)) ending.sawEmptyRow();
        else ending.judge({ line, cells: splitter.cells().map(cleanCell) }).forEach(add);
        if (ending.isReached) return false;
      }
      return true;
    };
    let goesOn = true;
    for await (const chunk of text.chunks(task, skim)) if (!(goesOn = take(chunk, false))) break;
    if (goesOn) take("", true);
    return [...remarks, ...ending.remarks("line")];
  };
  const headerRows = header.rows?.map(({ cells }) => cells);
  // Spreadsheets turn to semicolons and tabs where the comma is the decimal mark.
  return {
    name,
    unit: "line",
    names,
    headerRows,
    pointByDefault: !";\t".includes(delimiter),
    fill,
  };
}
