/** The columns of a vendor's export of prices: Open, High, Low, Close, Adj Close, Volume and so on. */
import { quantile } from "../../../support/statistics";
import type { Column } from "../../../support/table";
import { hasNumbers, isNamed } from "../../columns";

export const ADJUSTED = [
  ...["adj close", "adjusted close", "adjusted", "close adj", "close adjusted", "adj price"],
  ...["adjusted price", "adj"],
];
/** In the order of preference. */
export const CLOSES = [
  ...ADJUSTED,
  ...["price", "close", "close/last", "close price", "closing price", "last", "last price"],
  ...["px_last", "prc", "nav"],
];
const OTHERS = [
  ...["open", "high", "low", "volume", "vol", "openint", "dividends", "stock splits"],
  ...[
    "capital gains",
    "market cap",
    "total volume",
    "change",
    "change %",
    "adj open",
    "adj high",
    "adj low",
    "adj volume",
  ],
];
const FIELDS = [...CLOSES, ...OTHERS];

/** Alpha Vantage numbers its fields, as in "4. close". */
function isField(name: string, spellings: readonly string[] = FIELDS): boolean {
  return isNamed({ name: name.replace(/^\d\. /, "") }, spellings);
}

export interface Quoted {
  readonly column: Column;
  /** Absent where the table is of one asset, which it does not name. */
  readonly ticker?: string;
  /** Whether the header says that it is a closing price, and not that it is adjusted. */
  readonly unadjusted?: boolean;
}

type Part = readonly [field: string, column: Column];

function bestClose(parts: readonly Part[]): Quoted | undefined {
  const closes = CLOSES.flatMap((spelling) =>
    parts.filter(([field]) => isField(field, [spelling])),
  );
  const [field, column] = closes.find(([, each]) => hasNumbers(each)) ?? closes[0] ?? [];
  return column && { column, unadjusted: !isField(field, ADJUSTED) };
}

/** "Adj Close AAA", "AAA.Close" or "('Close', 'AAA')", with the longest field that fits. */
function split(header: string): { field: string; ticker: string } | undefined {
  const text = header.replace(/^\('(.*)', '(.*)'\)$/, "$1 $2");
  const readings = [...text.matchAll(/[ ._:]/g)].flatMap(({ index }) => {
    const [left, right] = [text.slice(0, index).trim(), text.slice(index + 1).trim()];
    return [
      { field: left, ticker: right },
      { field: right, ticker: left },
    ];
  });
  const fitting = readings.filter(({ field, ticker }) => ticker !== "" && isField(field));
  // In "Low LOW" and "Close LOW", the ticker is the part in capitals.
  const rank = ({ field, ticker }: (typeof readings)[number]): number =>
    field.length +
    (ticker === ticker.toUpperCase() && field !== field.toUpperCase() ? text.length : 0);
  return fitting.sort((a, b) => rank(b) - rank(a))[0];
}

/** A day's high is usually less than this many times its low. */
const DAY_RANGE = 1.1;
const MOST_FIELDS = 8;

/**
 * Four neighbouring columns that behave as open, high, low and close, whatever their language: two
 * of them always enclose the others, closely.
 */
export function dayRange(columns: readonly Column[]): Column[] | undefined {
  const isRange = (four: readonly Column[]): boolean => {
    const rows = Array.from(four[0].numbers, (_, row) => four.map(({ numbers }) => numbers[row]));
    const whole = rows.filter((row) => !row.some(Number.isNaN));
    const alwaysHas = (extreme: (...values: number[]) => number): boolean =>
      four.some((_, i) => whole.every((row) => row[i] === extreme(...row)));
    const spreads = whole.map((row) => Math.max(...row) / Math.min(...row));
    const usual = whole.length > 1 ? quantile(spreads, 0.5) : 1;
    return usual > 1 && usual < DAY_RANGE && alwaysHas(Math.max) && alwaysHas(Math.min);
  };
  // An export has a few more columns; a table of many assets would have such four by chance.
  if (columns.length > MOST_FIELDS) return undefined;
  return columns
    .slice(3)
    .map((_, i) => columns.slice(i, i + 4))
    .find(isRange);
}

/** LOW and OPEN are tickers too, so it takes a closing price and more to make a table one asset's. */
function soleAsset(columns: readonly Column[]): Quoted | undefined {
  const numeric = columns.filter(hasNumbers);
  const fields = numeric.filter(({ name }) => isField(name));
  if (fields.length < Math.min(3, numeric.length) && !dayRange(numeric)) return undefined;
  return bestClose(fields.map((column) => [column.name, column]));
}

/** The columns that hold an asset's price. Of an asset's several fields, the best closing price. */
export function priceColumns(columns: readonly Column[]): Quoted[] {
  const sole = soleAsset(columns);
  if (sole) return [sole];
  const splits = columns.map(({ name }) => split(name));
  const groups = new Map<string, Part[]>();
  splits.forEach((each, i) => {
    if (each)
      groups.set(each.ticker, [...(groups.get(each.ticker) ?? []), [each.field, columns[i]]]);
  });
  return columns.flatMap((column, i): Quoted[] => {
    const ticker = splits[i]?.ticker ?? "";
    const parts = groups.get(ticker) ?? [];
    const isExport = parts.length > 1 || /^(\(')?(Adj )?Close(',)? /.test(column.name);
    const best = isExport ? bestClose(parts) : undefined;
    if (!best) return [{ column, ticker: column.name }];
    return best.column === column ? [{ ...best, ticker }] : [];
  });
}
