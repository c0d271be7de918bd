/** Holdings with a row for each position, turned into a row for each account and date. */
import { basename } from "node:path";
import { brief, InputError, listNames, quote, several } from "../../../support/errors";
import { quantile } from "../../../support/statistics";
import { type Column, labelsOf, numbersOf, type Table, toTable } from "../../../support/table";
import { anyColumn, cellPlace, CURRENCY, filledLabels, hasNumbers, isNamed } from "../../columns";
import type { Ledger } from "../../ledger";
import { findTicker } from "../tickers";
import { ACCOUNT, AS_OF } from "./labels";
import { BUDGET_TOLERANCE } from "./shares";

const SECURITY = [
  ...["ticker", "symbol", "ticker symbol", "holding ticker", "stock ticker", "asset", "cusip"],
  ...["isin", "sedol", "permno", "security", "instrument", "stock", "name of issuer", "name"],
];
const MONEY = [
  ...["market value", "current value", "value", "mkt val", "total value", "position value"],
  ...["market val", "amount", "balance"],
];
const WEIGHT = [
  ...["weight", "weight %", "weighting", "share", "allocation", "percent", "percent of account"],
  ...["% of net assets", "% of fund", "% of funds", "% of account", "portfolio weight"],
];
const QUANTITY = ["quantity", "qty", "shares", "units", "shares held"];
const PRICE = ["price", "last price", "share price", "mark price", "close price", "close"];
const SIDE = ["side", "long/short", "long or short", "payoff profile", "position type"];

interface Assets {
  readonly tickers: readonly string[];
  readonly source: string;
}

/** One account on one date. */
interface Book {
  readonly account?: string;
  readonly date?: string;
  /** By position among the market's tickers. */
  readonly shares: Map<number, number>;
}

function matches(column: Column, { tickers, source }: Assets): Map<string, number> {
  return new Map(
    [...new Set(labelsOf(column))].map((label) => [
      label,
      label === "" ? -1 : findTicker(tickers, label, source),
    ]),
  );
}

/** Of the columns that name securities, the one in which the market knows the most. */
export function securityColumn({ columns }: Table, market: Assets): Column | undefined {
  const candidates = SECURITY.flatMap((name) => columns.filter((each) => isNamed(each, [name])));
  const known = candidates.map(
    (each) => [...matches(each, market).values()].filter((at) => at >= 0).length,
  );
  return candidates[known.indexOf(Math.max(...known))];
}

function sizesOf(ledger: Ledger): { columns: Column[]; areWeights: boolean } {
  const filled = { ...ledger.table, columns: ledger.unused.filter(hasNumbers) };
  const [money, weight, quantity, price] = [MONEY, WEIGHT, QUANTITY, PRICE].map((names) =>
    anyColumn(filled, names),
  );
  if (money ?? weight)
    return { columns: [ledger.use((money ?? weight) as Column, "size")], areWeights: !money };
  const columns =
    quantity && price ? [quantity, price] : [ledger.need(["value", ...WEIGHT, ...MONEY], "size")];
  if (columns.length > 1)
    ledger.note(`A position's value is ${columns.map(({ name }) => name).join(" times ")}.`);
  return { columns: columns.map((column) => ledger.use(column, "size")), areWeights: false };
}

/** An "id" that never repeats numbers the rows, not the accounts. */
function accountColumn(ledger: Ledger): Column | undefined {
  const { table } = ledger;
  // Without dates, one filer's several filings would be added up.
  const filing = anyColumn(table, AS_OF) ? undefined : ledger.take(["accession number"], "account");
  if (filing) return filing;
  const id = anyColumn(table, ["id"]);
  const repeats = id && new Set(labelsOf(id)).size < table.rowCount;
  return ledger.take(repeats ? [...ACCOUNT, "id"] : ACCOUNT, "account");
}

function sizeAt(table: Table, columns: readonly Column[], row: number): number {
  return columns.reduce((product, column) => {
    const value = column.numbers[row];
    if (!Number.isNaN(value)) return product * value;
    numbersOf(column);
    throw new InputError(
      `${cellPlace(table, row, column)} is empty. Fill it in or delete the row.`,
    );
  }, 1);
}

/** Brokers and filings may give a short position a positive size, and mark it in a column. */
function shortRows(ledger: Ledger): boolean[] {
  const column = anyColumn(ledger.table, SIDE);
  const marks = column ? labelsOf(column).map((label) => /^(short|s)$/i.test(label)) : [];
  if (column && marks.includes(true)) ledger.use(column, "mark of a short position");
  return marks;
}

/** A broker may list a position as a summary, and then again lot by lot. These are such lots' rows. */
function restatedLots(ledger: Ledger, positionOf: (row: number) => string): Set<number> {
  const [summary, lot] = [/^summary$/i, /^lot$/i];
  const column = ledger.unused.find(({ text }) =>
    [summary, lot].every((level) => text?.some((label) => level.test(label))),
  );
  if (!column) return new Set();
  const levels = labelsOf(ledger.use(column, "level of detail"));
  const rowsOf = (level: RegExp): number[] =>
    [...levels.keys()].filter((row) => level.test(levels[row]));
  const summed = new Set(rowsOf(summary).map(positionOf));
  const rows = rowsOf(lot).filter((row) => summed.has(positionOf(row)));
  ledger.note(`Left out ${several(rows.length, "lot")} whose position has a summary row.`);
  return new Set(rows);
}

const total = (values: Iterable<number>): number => [...values].reduce((a, b) => a + b, 0);

/** Weights that add up to about 1 or 100 are measured shares, whose noise is left as it is. */
function unitOfWeights(books: readonly Book[]): number | undefined {
  const usual = quantile(
    books.map(({ shares }) => total(shares.values())),
    0.5,
  );
  return [1, 100].find((unit) => Math.abs(usual / unit - 1) <= BUDGET_TOLERANCE);
}

function asShares(books: readonly Book[], unit: number | undefined, ledger: Ledger): Book[] {
  const empty = books.filter(({ shares }) => total(shares.values()) <= 0);
  if (empty.length > 0) {
    const names = empty.map(({ account, date }) => [account, date].filter(Boolean).join(" on "));
    ledger.warn(
      `dropped ${several(empty.length, "portfolio")} with no net holding of the assets (${listNames(names)}).`,
    );
  }
  ledger.note(
    `${several(ledger.table.rowCount, "position")} in ${several(books.length, "portfolio")}. ` +
      (unit ? `The weights are parts of ${unit}.` : "Each was divided by its portfolio's total.") +
      " An asset without a row is not held.",
  );
  return books
    .filter((book) => !empty.includes(book))
    .map((book) => {
      const divisor = unit ?? total(book.shares.values());
      return { ...book, shares: new Map([...book.shares].map(([at, x]) => [at, x / divisor])) };
    });
}

/** The rows of assets that are not used, with a warning of how much they hold. */
function warnOfDropped(
  ledger: Ledger,
  names: readonly string[],
  sizes: readonly Column[],
  unused: ReadonlySet<number>,
  restated: ReadonlySet<number>,
): void {
  const dropped = [...unused].filter((row) => !restated.has(row));
  if (dropped.length === 0) return;
  const valueAt = (row: number): number =>
    restated.has(row) ? 0 : Math.abs(sizes.reduce((x, { numbers }) => x * numbers[row], 1)) || 0;
  const share = total(dropped.map(valueAt)) / total(names.map((_, row) => valueAt(row)));
  const labels = [...new Set(dropped.map((row) => quote(names[row])))];
  ledger.warn(
    `dropped ${several(dropped.length, "position")}, with ${brief(100 * share)}% of the value, in ` +
      `options or in assets that are not among the tickers: ${listNames(labels)}. Shares are of the rest.`,
  );
}

function warnOfCurrencies(ledger: Ledger, dropped: ReadonlySet<number>): void {
  const column = anyColumn(ledger.table, CURRENCY);
  const currencies = new Set(
    column && labelsOf(column).filter((label, row) => label && !dropped.has(row)),
  );
  if (currencies.size < 2) return;
  ledger.warn(
    `values were added as they stand, though the rows name ${listNames([...currencies])}. Give them in one currency.`,
  );
}

function readBooks(ledger: Ledger, market: Assets, normalize: boolean): Book[] {
  const { table } = ledger;
  const security = ledger.use(
    securityColumn(table, market) ?? ledger.need(SECURITY, "ticker"),
    "ticker",
  );
  const [names, positions] = [labelsOf(security), matches(security, market)];
  const { columns: sizes, areWeights } = sizesOf(ledger);
  const option = ledger.take(["putcall", "put/call"], "mark of an option");
  const marks = option ? labelsOf(option) : [];
  const isUsed = (row: number): boolean =>
    (positions.get(names[row]) ?? -1) >= 0 && !/^(put|call)$/i.test(marks[row] ?? "");
  const dropped = new Set([...names.keys()].filter((row) => !isUsed(row)));
  if (dropped.size === table.rowCount) {
    throw new InputError(
      `${table.source}: no entry of ${quote(security.name)} (${listNames([...positions.keys()], 6)}) is a ticker of ` +
        `${market.source} (${listNames(market.tickers, 6)}). Name the assets alike in both.`,
    );
  }
  const [accounts, dates] = [accountColumn(ledger), ledger.take(AS_OF, "date")].map((column) => {
    // A row that is dropped anyway, such as a broker's pending activity, may leave these empty.
    const text = column && labelsOf(column);
    if (column && text?.some((label, row) => label === "" && !dropped.has(row)))
      filledLabels(table, column);
    return text;
  });
  const books = new Map<string, Book>();
  const isShort = shortRows(ledger);
  const restated = restatedLots(ledger, (row) =>
    [accounts?.[row], dates?.[row], names[row], marks[row]].join("\n"),
  );
  let lots = 0;
  names.forEach((name, row) => {
    const [account, date] = [accounts?.[row], dates?.[row]];
    if (account === "" || date === "") return;
    const book = books.get(`${account}\n${date}`) ?? {
      account,
      date,
      shares: new Map<number, number>(),
    };
    books.set(`${account}\n${date}`, book);
    if (dropped.has(row) || restated.has(row)) return;
    const at = positions.get(name) ?? -1;
    if (book.shares.has(at)) lots++;
    const size = sizeAt(table, sizes, row);
    book.shares.set(at, (book.shares.get(at) ?? 0) + (isShort[row] ? -Math.abs(size) : size));
  });
  warnOfDropped(ledger, names, sizes, dropped, restated);
  if (!areWeights) warnOfCurrencies(ledger, dropped);
  if (lots > 0 && accounts)
    ledger.note(`${several(lots, "row")} added to an earlier one of the same account and asset.`);
  else if (lots > 0) {
    ledger.warn(
      `${several(lots, "row")} added to an earlier one of the same asset, as no column names ` +
        'accounts. If one does, read it as "account" with the option rename (--rename).',
    );
  }
  const all = [...books.values()];
  const short = all.flatMap(({ shares }) => [...shares].filter(([, size]) => size < 0));
  if (short.length > 0) {
    const tickers = listNames([...new Set(short.map(([at]) => market.tickers[at]))]);
    ledger.warn(
      `kept ${several(short.length, "short position")} (${tickers}), which the long-only model can only take for noise.`,
    );
  }
  return asShares(
    all,
    areWeights && !normalize && dropped.size === 0 ? unitOfWeights(all) : undefined,
    ledger,
  );
}

export interface Positions {
  /** The tickers that somebody holds, in the market's order. */
  readonly held: readonly string[];
  /** The columns "account" and "date", where the tables have them. */
  readonly labels: Table;
  sharesOf(ticker: string): Float64Array;
}

/** Of several tables without a column of accounts, each is one account's. */
export function readPositions(
  ledgers: readonly (readonly [key: string | undefined, ledger: Ledger])[],
  market: Assets,
  normalize: boolean,
): Positions {
  const books = ledgers.flatMap(([key, ledger]) => {
    const own = key ?? (ledgers.length > 1 ? basename(ledger.table.source) : undefined);
    return readBooks(ledger, market, normalize).map((book) => ({
      ...book,
      account: book.account ?? own,
    }));
  });
  const records = books.map(({ account, date }) => ({
    ...(account && { account }),
    ...(date && { date }),
  }));
  return {
    held: market.tickers.filter((_, at) => books.some(({ shares }) => shares.has(at))),
    labels: toTable(records, ledgers.length > 1 ? "The holdings" : ledgers[0][1].table.source),
    sharesOf(ticker) {
      const at = findTicker(market.tickers, ticker, market.source);
      return Float64Array.from(books, ({ shares }) => shares.get(at) ?? 0);
    },
  };
}
