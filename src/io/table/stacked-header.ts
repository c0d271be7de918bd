/** Headers of several rows, as survey tools and pandas write them. */
import type { Header, SampleRow } from "./sample";
import { parseSpelling } from "./number";

/** SurveyMonkey's second row, under a question that has one answer. */
const PLAIN_ANSWER = /^(open-ended )?response$/i;
const INDEX_NAME = /^(date|datetime|timestamp|time|day|month|year|period|index)$/i;
const IN_BRACKETS = /^(\(.*\)|\[.*\])$/;
const YEAR = /^(19|20)\d\d$/;

function isText({ cells }: SampleRow): boolean {
  return cells.every((cell) => !parseSpelling(cell));
}

function namesAll(cells: readonly string[]): boolean {
  return cells.slice(1).every(Boolean) && new Set(cells).size === cells.length;
}

/** A heading over several columns is written once, above the first. */
function joined([top, ...lower]: readonly SampleRow[]): string[] {
  let heading = "";
  return top.cells.map((cell, i) => {
    const parts = lower
      .map(({ cells }) => cells[i])
      .filter((part) => part && !PLAIN_ANSWER.test(part));
    if (cell !== "" || parts.length === 0) heading = cell;
    return [heading, ...parts].join(" ").trim();
  });
}

/** The first row gives the names if it can alone; otherwise the rows are joined, column by column. */
export function headerOfRows(
  rows: readonly SampleRow[],
  line = rows[rows.length - 1].line,
): Header {
  const [{ cells }] = rows;
  return { line, names: namesAll(cells) ? cells : joined(rows), rows };
}

/** Levels of column labels, and then a row with only the name of the index. yfinance writes these. */
function pandasHeader([first, second, third]: readonly SampleRow[]): Header | undefined {
  if (!third || first.cells.length !== second.cells.length || !isText(first)) return undefined;
  if (first.cells.length < 2 || !first.cells[1] || !second.cells.slice(1).every(Boolean))
    return undefined;
  const levels = [first, second];
  const [, ...names] = joined(levels);
  if (new Set(names).size < names.length) return undefined;
  const [index, ...rest] = third.cells;
  const namesIndex = INDEX_NAME.test(index) && rest.length === names.length && !rest.some(Boolean);
  const hasLevels =
    isText(second) || [first, second].some(({ cells }) => /^ticker$/i.test(cells[0]));
  if (
    namesIndex &&
    hasLevels &&
    (names.length === 1 || !levels.every(({ cells }) => namesAll(cells)))
  ) {
    return { line: third.line, names: [index, ...names], rows: [...levels, third] };
  }
  const needsBoth =
    isText(second) && !isText(third) && !levels.some(({ cells }) => namesAll(cells));
  if (!needsBoth || !first.cells.slice(1).every(Boolean)) return undefined;
  return { line: second.line, names: joined(levels), rows: levels };
}

/** Headings that each span several columns, with a year under each column and no row label. */
export function spansYears({ cells: top }: SampleRow, { cells }: SampleRow): boolean {
  const start = cells.findIndex(Boolean);
  const spans = start > 0 && top[start] !== "" && top.slice(start).includes("");
  return spans && cells.slice(start).every((cell) => YEAR.test(cell));
}

/** The last row of Qualtrics's header. */
export function isImportIds(cells: readonly string[]): boolean {
  return cells[0].startsWith('{"ImportId"');
}

/** A header of several rows that its layout gives away. */
export function stackedHeader(rows: readonly SampleRow[]): Header | undefined {
  const [first, second] = rows;
  if (!second) return undefined;
  const qualtrics = rows.slice(0, 3).findIndex(({ cells }) => isImportIds(cells));
  if (qualtrics > 0) return headerOfRows(rows.slice(0, qualtrics + 1));
  if (isText(first) && first.cells.length === second.cells.length) {
    const below = second.cells.filter(Boolean);
    const isSurvey =
      second.cells[0] === "" &&
      (/^respondent ?id$/i.test(first.cells[0]) ||
        below.some((cell) => /^open-ended response$/i.test(cell)));
    const isUnits = isText(second) && below.every((cell) => IN_BRACKETS.test(cell));
    if (isSurvey || isUnits || spansYears(first, second)) return headerOfRows([first, second]);
  }
  return pandasHeader(rows);
}
