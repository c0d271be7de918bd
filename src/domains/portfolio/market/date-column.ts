/** Finding the dates of a table of prices or returns. */
import { type Column, labelsOf } from "../../../support/table";
import { cellPlace, filledLabels, hasNumbers, isNamed } from "../../columns";
import type { Ledger } from "../../ledger";
import { type DateOrder, looksLikeDate, parseDates } from "../../dates";

export const DATE = [
  ...["date", "dates", "datetime", "timestamp", "datum", "trade date", "price date"],
  ...["observation date", "datadate", "caldt"],
];
/** DAY, TIME and YEAR are tickers too. */
const PERIOD = ["day", "month", "time", "year", "quarter", "week", "period"];
/** What readers and pandas call a column of row labels that has no name. */
const UNNAMED = /^(column 1|unnamed: 0|__index_level_0__)$/i;

export interface Dates {
  /** For each row: days since 1970, and the date as it was written. */
  readonly days: readonly number[];
  readonly labels: readonly string[];
  place(row: number): string;
}

function isWhole({ numbers }: Column): boolean {
  return numbers.every(Number.isInteger);
}

/** Row numbers and parts of dates. A benchmark called Index is not one. */
export function isBookkeeping(column: Column): boolean {
  const { name, numbers } = column;
  if (UNNAMED.test(name)) return true;
  if (!isNamed(column, [...PERIOD, ...DATE, "index"]) || !isWhole(column)) return false;
  const counts = numbers.every(
    (value, row) => row === 0 || Math.abs(value - numbers[row - 1]) === 1,
  );
  return counts || (name !== name.toUpperCase() && !isNamed(column, ["index"]));
}

function startsWithDate(column: Column): boolean {
  return looksLikeDate(labelsOf(column)[0]);
}

function dateColumns(ledger: Ledger): Column[] {
  const { columns } = ledger.table;
  const named = (spellings: readonly string[]): Column[] =>
    spellings.flatMap((spelling) => columns.filter((column) => isNamed(column, [spelling])));
  const [plain] = named(DATE);
  if (plain) return [plain];
  const [year, month, day] = ["year", "month", "day"].map((name) =>
    named([name]).find((each) => isWhole(each) || !hasNumbers(each)),
  );
  if (year && month && !startsWithDate(month))
    return day && isWhole(day) ? [year, month, day] : [year, month];
  const found = [
    ...columns
      .slice(0, 1)
      .filter(({ problem, name }) => problem || UNNAMED.test(name) || /^index$/i.test(name)),
    ...named(PERIOD),
    ...columns.filter((column) => !hasNumbers(column)),
  ].find(startsWithDate);
  return found ? [found] : [];
}

export function readDates(ledger: Ledger, order?: DateOrder): Dates | undefined {
  const { table } = ledger;
  const columns = dateColumns(ledger).map((column) => ledger.use(column, "date"));
  if (columns.length === 0) return undefined;
  const parts = columns.map((column) => filledLabels(table, column));
  const labels = parts[0].map((_, row) => parts.map((part) => part[row]).join("-"));
  const place = (row: number): string => cellPlace(table, row, columns[0]);
  return { days: parseDates(labels, place, order), labels, place };
}
