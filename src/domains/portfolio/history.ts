import { InputError, quote } from "../../support/errors";
import { type Column, labelsOf, numbersOf, type Table } from "../../support/table";
import { anyColumn, cellPlace, filledLabels, pivot } from "../columns";
import { Ledger } from "../ledger";
import { type DateOrder, looksLikeDate, parseDates } from "./dates";

/** Prices or returns with one column an asset, whatever the layout that they came in. */
export interface History {
  readonly source: string;
  readonly assets: readonly Column[];
  /** The rows, oldest first. */
  readonly order: readonly number[];
  /** For each row: its date as days since 1970, and as it was written. */
  readonly dates?: { readonly days: readonly number[]; readonly labels: readonly string[] };
}

const DATE = ["date", "dates", "datetime", "timestamp", "datum", "day", "month", "time", "year"];
const TICKER = ["ticker", "symbol", "asset"];
const VALUE = {
  prices: ["price", "adj close", "adjusted close", "adjusted", "close", "value"],
  returns: ["return", "returns", "ret", "value"],
};
/** What readers and pandas call a column of row labels that has no name. */
const UNNAMED = /^(column 1|unnamed: 0|index|period)$/i;

function dateColumn(table: Table): Column | undefined {
  const named = anyColumn(table, DATE);
  if (named) return named;
  const [first] = table.columns;
  const candidate = first && (first.problem || UNNAMED.test(first.name));
  return candidate && looksLikeDate(labelsOf(first)[0]) ? first : undefined;
}

function chronological(days: readonly number[], repeated: (row: number) => string): number[] {
  const order = days.map((_, row) => row).sort((a, b) => days[a] - days[b]);
  const twice = order.find((row, i) => i > 0 && days[row] === days[order[i - 1]]);
  if (twice === undefined) return order;
  throw new InputError(`${repeated(twice)} is given twice. Keep one row for each date.`);
}

export function readHistory(table: Table, kind: "prices" | "returns", given?: DateOrder): History {
  const { source, rowCount } = table;
  if (rowCount === 0) throw new InputError(`${source} has no rows. Give a row for each date.`);
  const ticker = anyColumn(table, TICKER);
  const date = ticker ? new Ledger(table, kind).need(DATE, "date") : dateColumn(table);
  const assets = table.columns.filter(
    (column) => column !== date && !UNNAMED.test(column.name) && !DATE.includes(column.name),
  );
  if (!date) return { source, assets, order: Array.from({ length: rowCount }, (_, row) => row) };

  const labels = filledLabels(table, date);
  const place = (row: number): string => cellPlace(table, row, date);
  const days = parseDates(labels, place, given);
  if (!ticker) {
    const order = chronological(days, (row) => `${place(row)}: ${quote(labels[row])}`);
    return { source, assets, order, dates: { days, labels } };
  }

  const tickers = filledLabels(table, ticker);
  const values = numbersOf(new Ledger(table, kind).need(VALUE[kind], kind));
  const { rows, series } = pivot(days.map(String), tickers, values, (row) => {
    const entry = `${quote(tickers[row])} on ${quote(labels[row])}`;
    return new InputError(`${place(row)}: ${entry} is given twice. Keep one of the two rows.`);
  });
  const labelOf = new Map(days.map((day, row) => [String(day), labels[row]]));
  const dates = { days: rows.map(Number), labels: rows.map((day) => labelOf.get(day) ?? day) };
  return {
    source,
    assets: [...series].map(([name, numbers]) => ({ name, numbers })),
    order: chronological(dates.days, (row) => `${source}: ${dates.labels[row]}`),
    dates,
  };
}
