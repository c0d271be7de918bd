import { InputError, quote } from "../../support/errors";
import { noRows, type Remark } from "./assemble";
import { isMissing, parseSpelling } from "./number";
import { countNumbers, type Header, type SampleRow } from "./sample";
import { headerOfRows, spansYears, stackedHeader } from "./stacked-header";
import { option, type ReadOptions } from "../options";

function filled({ cells }: SampleRow): string[] {
  return cells.filter((cell) => !isMissing(cell));
}

function isComment({ cells }: SampleRow): boolean {
  return /^(#.|\/\/)/.test(cells[0]);
}

function nameCount(row: SampleRow): number {
  return new Set(row.cells.filter((cell) => cell !== "")).size;
}

function excerpt(row: SampleRow): string {
  return quote(filled(row).join(", "));
}

/** Notes above a table read "label, value"; anything with more numbers is the table itself. */
function isSurelyData(row: SampleRow): boolean {
  const first = parseSpelling(row.cells[0]) !== undefined;
  return !isComment(row) && countNumbers(row) >= (first ? 1 : 2);
}

/** An empty corner, and numbers that come again as the labels of the rows. */
function headsMatrix(row: SampleRow, rows: readonly SampleRow[]): boolean {
  const [corner, ...names] = row.cells;
  const labels = rows.slice(rows.indexOf(row) + 1).map(({ cells }) => cells[0]);
  const shared = names.slice(0, labels.length);
  return corner === "" && shared.length > 1 && shared.every((label, i) => label === labels[i]);
}

/** A wider table further down must not make the first one pass for notes above it. */
function firstTable(rows: readonly SampleRow[]): readonly SampleRow[] {
  let start = 0;
  for (let end = 1; end < rows.length; end++) {
    if (rows[end].line === rows[end - 1].line + 1) continue;
    const [head, ...body] = rows.slice(start, end);
    const isData = (row: SampleRow): boolean =>
      countNumbers(row) > 1 && row.cells.length === head.cells.length;
    if (countNumbers(head) === 0 && body.length > 1 && body.every(isData))
      return rows.slice(0, end);
    start = end;
  }
  return rows;
}

/** The fullest row of text above the data. */
function findNames(rows: readonly SampleRow[], name: string, unit: string): SampleRow {
  const widest = Math.max(...rows.map((row) => filled(row).length));
  // A year or a date in a title is a number too, but it leaves most of its row empty.
  const dataAt = rows.findIndex((row) => isSurelyData(row) && 2 * filled(row).length > widest);
  const data = dataAt < 0 ? undefined : rows[dataAt];
  const above = dataAt < 0 ? rows : rows.slice(0, dataAt);
  const texts = above.filter((row) => countNumbers(row) === 0);
  const isWide = (row: SampleRow): boolean => !data || 2 * nameCount(row) >= filled(data).length;
  const wide = texts.filter(isWide);
  const candidates = wide.every(isComment) ? wide.slice(-1) : wide.filter((row) => !isComment(row));

  let best: SampleRow | undefined;
  for (const row of candidates) {
    const at = rows.indexOf(row);
    const startsBlock = best !== undefined && row.line - best.line > at - rows.indexOf(best);
    const leadsNumbers = at + 1 < rows.length && countNumbers(rows[at + 1]) > 0;
    if (!best || (nameCount(row) > nameCount(best) && filled(row).length >= nameCount(best))) {
      best = row;
    } else if (filled(row).length === nameCount(best) && excerpt(row) !== excerpt(best)) {
      if (startsBlock && leadsNumbers) best = row;
      else if (rows[at + 1] === data && data && countNumbers(data) >= 2) {
        throw new InputError(
          `${name}: ${unit} ${best.line} (${excerpt(best)}) and ${unit} ${row.line} ` +
            `(${excerpt(row)}) both hold text and no numbers. Set ${option("headerRow")} to the ` +
            `one with the column names or, if the second belongs to the header, ${option("dataRow")} ` +
            `to ${data.line}.`,
        );
      }
    }
  }
  if (best) return best;
  // Some names are numbers, such as the tickers in "date, 7203, 6758".
  const isFull = (row: SampleRow): boolean => !data || nameCount(row) >= filled(data).length;
  const first = above.find((row) => !isComment(row) && isFull(row)) ?? data ?? rows[0];
  if (countNumbers(first) < filled(first).length || headsMatrix(first, rows)) return first;
  throw new InputError(
    `${name}, ${unit} ${first.line}: ${excerpt(first)} has numbers where column names should be. ` +
      `Add a header, or name the columns with ${option("columns")}. ` +
      `If these are the names, set ${option("headerRow")} to ${first.line}.`,
  );
}

/** `unit` is "line" or "row". With `headerRow`, the sample starts there. */
export function findHeader(
  rows: readonly SampleRow[],
  { headerRow, dataRow, columns }: ReadOptions,
  name: string,
  unit: string,
): Header {
  if (headerRow !== undefined && rows[0]?.line !== headerRow) {
    throw new InputError(
      `${name} has nothing in ${unit} ${headerRow}. ` +
        `Set ${option("headerRow")} to the ${unit} with the column names, counted from 1.`,
    );
  }
  if (rows.length === 0) throw noRows(name);
  if (columns) return { line: (dataRow ?? rows[0].line + (headerRow ? 1 : 0)) - 1, names: columns };
  if (dataRow !== undefined) {
    const above = rows.filter(({ line }) => line < dataRow);
    const widest = Math.max(...above.map(nameCount));
    const start = headerRow
      ? 0
      : above.findIndex((row) => 2 * nameCount(row) > widest || nameCount(row) > 1);
    if (start >= 0) return headerOfRows(above.slice(start), dataRow - 1);
    throw new InputError(
      `${name} has no header above ${unit} ${dataRow}. Correct ${option("dataRow")}, or name the ` +
        `columns with ${option("columns")}.`,
    );
  }
  if (headerRow !== undefined) return { line: headerRow, names: rows[0].cells };
  const stacked = stackedHeader(rows);
  if (stacked) return stacked;
  const { line, cells } = findNames(firstTable(rows), name, unit);
  // NumPy writes its header as a comment.
  const names = cells.map((cell, i) => (i === 0 ? cell.replace(/^# (?=\S+$)/, "") : cell));
  const next = rows.find((row) => row.line === line + 1);
  if (next?.cells.length === cells.length && spansYears({ line, cells }, next)) {
    return headerOfRows([{ line, cells }, next]);
  }
  // Dashes right below the names are a rule, or a row of units that says there are none.
  return { line: next?.cells.every((cell) => /^[-–—]*$/.test(cell)) ? next.line : line, names };
}

/** What a reader should be told of the rows down to the header's last. */
export function headerRemarks(
  header: Header,
  sample: readonly SampleRow[],
  unit: string,
): Remark[] {
  const { rows = [], line } = header;
  if (rows.length > 1) {
    return [{ text: `The header takes ${unit}s ${rows[0].line} to ${line}.`, warns: false }];
  }
  const skipped = sample.find(
    (row) => row.line < line - 1 && !isComment(row) && countNumbers(row) > 1,
  );
  if (!skipped) return [];
  const text =
    `the numbers in ${unit} ${skipped.line} stand above the header in ${unit} ${line}, and were ` +
    `not read. If they are data, set ${option("headerRow")} to their header.`;
  return [{ text, warns: true }];
}
