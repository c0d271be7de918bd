import { InputError, quote } from "../../support/errors";
import type { Task } from "../../support/task";
import type { RowSource } from "../table/assemble";
import { cleanCell } from "../table/column";
import { countNumbers, findHeader, SAMPLE_ROWS, type SampleRow } from "../table/header";
import { delimiterOf, option, type ReadOptions } from "../options";
import { Splitter } from "./splitter";
import type { TextSource } from "../files/text";

/** Stands in for the delimiter of a file with one column. */
const NONE = "\uffff";
const SEP_LINE = /^"?sep=(.)"?[,;\t ]*[\r\n]/i;

function sample(text: TextSource, delimiter: string, firstLine: number): SampleRow[] {
  const splitter = new Splitter(text.name, delimiter);
  // A cut-off last row is one among many, and the whole file is checked when it is read.
  splitter.feed(`${text.head}\n`, false);
  const rows: SampleRow[] = [];
  while (rows.length < SAMPLE_ROWS && splitter.next()) {
    if (splitter.line < firstLine) continue;
    const cells = splitter.cells().map(cleanCell);
    // In text split at blanks, the # of a comment is not a cell of its own.
    if (delimiter === " " && cells[0] === "#" && cells.length > 1) {
      cells.splice(0, 2, `# ${cells[1]}`);
    }
    if (cells.some((cell) => cell !== "")) rows.push({ line: splitter.line, cells });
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
    // 0x1a is the end-of-file mark of DOS.
    if ((code > 32 && code < 127) || cleanCell(splitter.cell(i)).replace("\x1a", "")) return false;
  }
  return true;
}

function ragged(name: string, splitter: Splitter, expected: string, delimiter: string): InputError {
  const { line, count } = splitter;
  const remedy =
    count > 1 && delimiter === ","
      ? "Give every row a cell for each column, and put cells that hold a comma in quotes"
      : "Give every row a cell for each column, and delete notes below the table";
  return new InputError(
    `${name}, line ${line}: ${quote(splitter.cells().join(delimiter))} has ${count} ` +
      `${count === 1 ? "cell" : "cells"}, but ${expected}. ${remedy}. ` +
      `If the layout was mistaken, set ${option("delimiter")} or ${option("headerRow")}.`,
  );
}

/** The rows of CSV, TSV and the like. */
export function delimitedRows(text: TextSource, options: ReadOptions, task: Task): RowSource {
  const { name } = text;
  const declared = SEP_LINE.exec(text.head)?.[1];
  const firstLine = options.headerRow ?? (declared ? 2 : 1);
  const delimiter = delimiterOf(options) ?? declared ?? detectDelimiter(text, firstLine, options);
  const header = findHeader(sample(text, delimiter, firstLine), options, name, "line");
  const { names } = header;
  const needed = names.findLastIndex((each) => each !== "") + 1;
  const expected = options.columns
    ? `${option("columns")} names ${needed}`
    : `the header in line ${header.line} has ${needed}`;

  const fill: RowSource["fill"] = async (columns, endRow) => {
    const splitter = new Splitter(name, delimiter);
    const take = (chunk: string, last: boolean): void => {
      splitter.feed(chunk, last);
      while (splitter.next()) {
        const { line, count, starts, ends } = splitter;
        if (line <= header.line || isBlankFrom(splitter, 0)) continue;
        if (count < needed || !isBlankFrom(splitter, names.length)) {
          throw ragged(name, splitter, expected, delimiter);
        }
        for (let i = 0; i < columns.length; i++) {
          if (i >= count) columns[i].addText("", line);
          else if (!columns[i].tryPlain(splitter.text, starts[i], ends[i], line)) {
            columns[i].addText(splitter.cell(i), line);
          }
        }
        endRow(line);
      }
    };
    for await (const chunk of text.chunks(task)) take(chunk, false);
    take("", true);
  };
  // Spreadsheets turn to semicolons and tabs where the comma is the decimal mark.
  return { name, unit: "line", names, pointByDefault: !";\t".includes(delimiter), fill };
}
