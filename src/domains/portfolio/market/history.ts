/** The assets of one or several tables, and the checked values of those that are used. */
import { InputError, listNames, quote, several } from "../../../support/errors";
import { isFrame } from "../../../support/frames";
import { checkChoice, checkNumber } from "../../../support/options";
import { isTable, numbersOf, placeOfRow, type TableLike, toTable } from "../../../support/table";
import { anyColumn, CURRENCY } from "../../columns";
import { Ledger } from "../../ledger";
import { requireTickers } from "../tickers";
import { DATE_ORDERS, type DateOrder } from "../../dates";
import { checkSimple } from "./log-returns";
import { type Kind, readSeries, type Series } from "./series";

/** One table, several, or one for each ticker. */
export type Tables = TableLike | readonly TableLike[] | Readonly<Record<string, TableLike>>;

export interface History {
  readonly kind: Kind;
  /** What messages call the tables together. */
  readonly source: string;
  readonly series: readonly Series[];
  /** One for each table. */
  readonly ledgers: readonly Ledger[];
  /** For what holds of the tables together. */
  readonly joint: Ledger;
}

/** What vendors write for a missing value: Kenneth French's library, CRSP and others. */
const MISSING_CODES = [-99.99, -99, -999, -999.99, -9999, -99999, -88, -77, -66];

function isTableLike(value: unknown): boolean {
  return isTable(value) || isFrame(value) || Array.isArray(value);
}

/** Each table, with its key if it has one. */
export function tablesIn(input: Tables): [key: string | undefined, table: TableLike][] {
  const parts = isTable(input) || isFrame(input) ? [] : Object.entries(input);
  if (parts.length === 0 || !parts.every(([, part]) => isTableLike(part))) {
    return [[undefined, input as TableLike]];
  }
  return parts.map(([key, part]) => [Array.isArray(input) ? undefined : key, part as TableLike]);
}

export function readHistory(input: Tables, kind: Kind, dateOrder?: DateOrder): History {
  if (dateOrder !== undefined) checkChoice("dateOrder", dateOrder, DATE_ORDERS);
  const tables = tablesIn(input);
  const hasCompany = tables.length > 1;
  const ledgers = tables.map(([key, table], i) => {
    const suffix = key ? ` of ${key}` : hasCompany ? ` in table ${i + 1}` : "";
    return new Ledger(toTable(table, `The ${kind}${suffix}`), kind);
  });
  const series = ledgers.flatMap((ledger, i) =>
    readSeries(ledger, kind, { dateOrder, ticker: tables[i][0], hasCompany }),
  );
  const joint = hasCompany ? new Ledger(toTable([], `The ${kind} together`), kind) : ledgers[0];
  for (const each of hasCompany ? series : []) {
    const { source } = each.ledger.table;
    if (!each.dates)
      throw new InputError(`${source} has no column of dates. Add one named "date".`);
    const twin = series.find(({ ticker }) => ticker === each.ticker);
    if (!twin || twin.ledger === each.ledger) continue;
    throw new InputError(
      `${twin.ledger.table.source} and ${source} both hold ${quote(each.ticker)}. Keep one, or ` +
        `give each table its ticker: { AAA: table } or --${kind} AAA=FILE.`,
    );
  }
  return { kind, source: joint.table.source, series, ledgers, joint };
}

function warnOfCurrencies(series: readonly Series[], joint: Ledger): void {
  const currencies = new Set(
    series.flatMap(({ ledger, rows }) => {
      const labels = anyColumn(ledger.table, CURRENCY)?.text;
      return labels ? [...new Set(rows.map((row) => labels[row]))].filter(Boolean) : [];
    }),
  );
  if (currencies.size < 2) return;
  joint.warn(
    `the rows name ${listNames([...currencies])}, and no exchange rate was applied. Give all in the investors' currency.`,
  );
}

export function selectSeries(history: History, tickers: readonly string[]): Series[] {
  const { series, source, joint, kind } = history;
  const names = series.map(({ ticker }) => ticker);
  const chosen = requireTickers(names, tickers, source, "Check the option tickers.").map(
    (i) => series[i],
  );
  if (chosen.length === 0) throw new InputError(`${source} has no assets. Add a column for each.`);
  for (const { ledger, column } of chosen) ledger.use(column, kind);
  for (const ledger of kind === "returns" ? history.ledgers : []) {
    const columns = chosen.filter((each) => each.ledger === ledger).map(({ column }) => column);
    if (columns.length > 0) checkSimple(ledger, columns);
  }
  const unused = series.filter((each) => !chosen.includes(each)).map(({ ticker }) => ticker);
  joint.note(
    `${several(chosen.length, "asset")}: ${listNames(chosen.map(({ ticker }) => ticker))}.`,
  );
  if (unused.length > 0)
    joint.note(`Left out, as not held or not listed in tickers: ${listNames(unused)}.`);
  if (kind === "returns") joint.note("The returns were taken as simple returns, not log returns.");
  const raw = chosen.filter(({ unadjusted }) => unadjusted).map(({ ticker }) => ticker);
  if (raw.length > 0) {
    joint.note(
      `No column is marked as adjusted for ${listNames(raw)}, so dividends and splits may be left out.`,
    );
  }
  warnOfCurrencies(chosen, joint);
  return chosen;
}

export function whenOf({ dates, ledger }: Series, row: number): string {
  return dates ? `${ledger.table.source}, ${dates.labels[row]}` : placeOfRow(ledger.table, row);
}

/** Each series' values in the order of its rows, with NaN in place of a code for "missing". */
export function valuesOf(
  { joint }: History,
  series: readonly Series[],
  missing?: readonly number[],
): number[][] {
  const codes = new Set(
    [missing ?? MISSING_CODES].flat().map((code) => checkNumber("A code in missing", code)),
  );
  const found = new Map<number, number>();
  const values = series.map(({ column, rows }) => {
    const numbers = numbersOf(column);
    return rows.map((row) => {
      if (!codes.has(numbers[row])) return numbers[row];
      found.set(numbers[row], (found.get(numbers[row]) ?? 0) + 1);
      return NaN;
    });
  });
  for (const [code, count] of found) {
    const what = `${code} was taken as missing, in ${several(count, "cell")}.`;
    if (missing) joint.note(what);
    else joint.warn(`${what} To choose the codes yourself, set the option missing (--missing).`);
  }
  return values;
}
