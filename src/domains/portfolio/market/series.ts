/** The assets in one table of prices or returns, whatever its layout. */
import { basename } from "node:path";
import { InputError, listNames, quote } from "../../../support/errors";
import { type Column, numbersOf } from "../../../support/table";
import { anyColumn, filledLabels, hasNumbers, isNamed } from "../../columns";
import type { Ledger } from "../../ledger";
import { withoutUnit } from "../tickers";
import { DATE, type Dates, isBookkeeping, readDates } from "./date-column";
import { type DateOrder, looksLikeDate } from "../../dates";
import { logReturnsError, saysLogReturns } from "./log-returns";
import { ADJUSTED, CLOSES, dayRange, priceColumns } from "./fields";

export type Kind = "prices" | "returns";

/** One asset's values, as they stand in a table. */
export interface Series {
  readonly ticker: string;
  readonly ledger: Ledger;
  readonly column: Column;
  /** Its rows of the table, oldest first. */
  readonly rows: readonly number[];
  readonly dates?: Dates;
  readonly unadjusted?: boolean;
}

const TICKER = ["ticker", "symbol", "asset"];
/** These name the assets only where the dates repeat. */
const OTHER_IDS = ["tic", "permno", "cusip", "isin", "security", "stock", "code", "name", "id"];
const VALUE = {
  prices: [...CLOSES, "value"],
  returns: ["return", "returns", "ret", "value"],
};

function chronological(rows: number[], dates: Dates | undefined, what = ""): number[] {
  if (!dates) return rows;
  const { days, labels, place } = dates;
  rows.sort((a, b) => days[a] - days[b]);
  const twice = rows.find((row, i) => i > 0 && days[row] === days[rows[i - 1]]);
  if (twice === undefined) return rows;
  throw new InputError(
    `${place(twice)}: ${what}${quote(labels[twice])} is given twice. Keep one row for each date.`,
  );
}

function tickerColumn({ table }: Ledger, dates: Dates | undefined): Column | undefined {
  const repeats = dates !== undefined && new Set(dates.days).size < table.rowCount;
  const column = anyColumn(table, repeats ? [...TICKER, ...OTHER_IDS] : TICKER);
  // An asset may be called ASSET, and then its column holds numbers that vary.
  return column && (repeats || !hasNumbers(column) || new Set(column.numbers).size === 1)
    ? column
    : undefined;
}

function fromLong(ledger: Ledger, kind: Kind, ticker: Column, dates: Dates): Series[] {
  const tickers = filledLabels(ledger.table, ledger.use(ticker, "ticker"));
  const filled = { ...ledger.table, columns: ledger.unused.filter(hasNumbers) };
  const logs = filled.columns.find(({ name }) => saysLogReturns(name));
  if (logs && kind === "returns" && !anyColumn(filled, VALUE.returns)) {
    throw logReturnsError(ledger, logs);
  }
  const column =
    anyColumn(filled, VALUE[kind]) ?? ledger.need([kind.slice(0, -1), ...VALUE[kind]], kind);
  const values = numbersOf(column);
  const rowsOf = new Map(tickers.map((name) => [name, [] as number[]]));
  tickers.forEach((name, row) => Number.isNaN(values[row]) || rowsOf.get(name)?.push(row));
  const unadjusted = kind === "prices" && !isNamed(column, [...ADJUSTED, "price", "value"]);
  return [...rowsOf].map(([name, rows]) => ({
    ...{ ticker: name, ledger, column, dates, unadjusted },
    rows: chronological(rows, dates, `${quote(name)} on `),
  }));
}

/** Formulas that were never computed are an asset's missing values, not notes. */
function isNotes(column: Column): boolean {
  const { problem } = column;
  return !!problem && !hasNumbers(column) && !problem.includes("no saved value");
}

/** AAPL.csv and aapl.us.txt.gz name their assets. A table from a program has no such name. */
function tickerOfFile(source: string): string | undefined {
  return /^(.+?)\.(csv|tsv|txt|xlsx|json|parquet)(\.gz)?( \(sheet .*\))?$/i.exec(
    basename(source),
  )?.[1];
}

export interface SeriesOptions {
  readonly dateOrder?: DateOrder;
  /** The name for the table's only asset. */
  readonly ticker?: string;
  /** Whether other tables come with this one, so that "Close" will not do as a name. */
  readonly hasCompany: boolean;
}

export function readSeries(ledger: Ledger, kind: Kind, options: SeriesOptions): Series[] {
  const { source, rowCount } = ledger.table;
  if (rowCount === 0) throw new InputError(`${source} has no rows. Give a row for each date.`);
  const dates = readDates(ledger, options.dateOrder);
  const ticker = tickerColumn(ledger, dates);
  if (
    !dates &&
    ledger.table.columns.filter(({ name }) => /\d\W/.test(name) && looksLikeDate(name)).length > 1
  ) {
    throw new InputError(
      `${source} has a column for each date. Transpose it, to have a row for each.`,
    );
  }
  if (ticker && !dates) ledger.need(DATE, "date");
  if (ticker && dates) return fromLong(ledger, kind, ticker, dates);
  const rows = chronological(
    Array.from({ length: rowCount }, (_, row) => row),
    dates,
  );
  const columns = ledger.unused.filter((column) => !isBookkeeping(column) && !isNotes(column));
  const quoted =
    kind === "prices"
      ? priceColumns(columns)
      : columns.map((column) => ({
          column,
          ticker: isNamed(column, VALUE.returns) && columns.length === 1 ? undefined : column.name,
        }));
  if (options.ticker !== undefined && quoted.length !== 1) {
    throw new InputError(
      `${source} is given for ${quote(options.ticker)}, but holds ${quoted.length} assets. Give it without a ticker.`,
    );
  }
  const range = kind === "prices" && dayRange(quoted.map(({ column }) => column));
  if (range) {
    ledger.warn(
      `${listNames(range.map(({ name }) => name))} were read as assets, but move like one asset's open, high, low and ` +
        'close. If they are, read the closing price as "close" with the option rename (--rename).',
    );
  }
  const fromFile = options.hasCompany || columns.length > 1 ? tickerOfFile(source) : undefined;
  const bare = new Set(quoted.map(({ ticker }) => withoutUnit(ticker ?? "")));
  const nameOf = bare.size === quoted.length ? withoutUnit : String;
  return quoted.map((each) => ({
    ...{ ...each, ledger, rows, dates },
    ticker: options.ticker ?? nameOf(each.ticker ?? fromFile ?? each.column.name),
  }));
}
