import { InputError, quote } from "../../support/errors";
import { noRows } from "./assemble";
import { isMissing, parseSpelling } from "./number";
import { option, type ReadOptions } from "../options";

/** One of the first rows of a file that are not empty, with its cells trimmed. */
export interface SampleRow {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Header {
  /** The header's last line. The data stand below it. */
  readonly line: number;
  readonly names: readonly string[];
}

export const SAMPLE_ROWS = 60;

export function countNumbers({ cells }: SampleRow): number {
  return cells.filter((cell) => parseSpelling(cell) !== undefined).length;
}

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
    const startsBlock = at > 0 && rows[at - 1].line < row.line - 1;
    const leadsNumbers = at + 1 < rows.length && countNumbers(rows[at + 1]) > 0;
    if (!best || (nameCount(row) > nameCount(best) && filled(row).length >= nameCount(best))) {
      best = row;
    } else if (filled(row).length === nameCount(best) && excerpt(row) !== excerpt(best)) {
      if (startsBlock && leadsNumbers) best = row;
      else if (rows[at + 1] === data && data && countNumbers(data) >= 2) {
        throw new InputError(
          `${name}: ${unit} ${best.line} (${excerpt(best)}) and ${unit} ${row.line} ` +
            `(${excerpt(row)}) both hold text and no numbers. Set ${option("headerRow")} to the ` +
            "one with the column names, and delete any row of units below it.",
        );
      }
    }
  }
  if (best) return best;
  // Some names are numbers, such as the tickers in "date, 7203, 6758".
  const isFull = (row: SampleRow): boolean => !data || nameCount(row) >= filled(data).length;
  const first = above.find((row) => !isComment(row) && isFull(row)) ?? data ?? rows[0];
  if (countNumbers(first) < filled(first).length) return first;
  throw new InputError(
    `${name}, ${unit} ${first.line}: ${excerpt(first)} has numbers where column names should be. ` +
      `Add a header, or name the columns with ${option("columns")}. ` +
      `If these are the names, set ${option("headerRow")} to ${first.line}.`,
  );
}

/** `unit` is "line" or "row". With `headerRow`, the sample starts there. */
export function findHeader(
  rows: readonly SampleRow[],
  { headerRow, columns }: ReadOptions,
  name: string,
  unit: string,
): Header {
  if (headerRow !== undefined) {
    if (rows[0]?.line === headerRow) return { line: headerRow, names: columns ?? rows[0].cells };
    throw new InputError(
      `${name} has nothing in ${unit} ${headerRow}. ` +
        `Set ${option("headerRow")} to the ${unit} with the column names, counted from 1.`,
    );
  }
  if (rows.length === 0) throw noRows(name);
  if (columns) return { line: rows[0].line - 1, names: columns };
  const { line, cells } = findNames(rows, name, unit);
  // NumPy writes its header as a comment.
  const names = cells.map((cell, i) => (i === 0 ? cell.replace(/^# (?=\S+$)/, "") : cell));
  // Dashes right below the names are a rule, or a row of units that says there are none.
  const next = rows.find((row) => row.line === line + 1);
  return { line: next?.cells.every((cell) => /^[-–—]*$/.test(cell)) ? next.line : line, names };
}
