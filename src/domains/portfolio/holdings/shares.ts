import { brief, InputError, listNames, quote } from "../../../support/errors";
import { evenIndices, quantile } from "../../../support/statistics";
import { type Column, numbersOf, placeOfRow, type Table } from "../../../support/table";
import { cellPlace } from "../../columns";
import { findTicker, requireTickers } from "../tickers";

const LABEL = /(^|[\s_])(id|group)$|^(investor|account|index|date|year|column 1|unnamed: 0)$/i;
/** Measured shares are noisy; a larger difference from 1 is a matter of units or lost columns. */
export const BUDGET_TOLERANCE = 0.1;

function looksHeld({ name, numbers }: Column, amounts: boolean): boolean {
  if (LABEL.test(name)) return false;
  if (amounts) return numbers.some((value) => value > 0);
  const isShare = numbers.some((value) => value > 0 && value < 1);
  return isShare && !numbers.some((value) => Math.abs(value) > 1 + BUDGET_TOLERANCE);
}

/** A column "id" is a label, even where the market has the ticker ID. */
export function tickerOfColumn(
  { name }: Column,
  market: readonly string[],
  source: string,
): number {
  return LABEL.test(name) ? market.indexOf(name) : findTicker(market, name, source);
}

/** The market's tickers that the holdings have, in the market's order. */
export function heldTickers(
  holdings: Table,
  market: readonly string[],
  marketSource: string,
  amounts: boolean,
): string[] {
  const positions = holdings.columns.map((column) => tickerOfColumn(column, market, marketSource));
  const stray = holdings.columns.find((each, i) => positions[i] < 0 && looksHeld(each, amounts));
  if (stray) {
    throw new InputError(
      `${holdings.source} has the column ${quote(stray.name)}, but ${marketSource} has no such ` +
        `ticker (it has: ${listNames(market)}). Correct the name, or list the assets with the ` +
        "option tickers if the column is something else.",
    );
  }
  const held = market.filter((_, i) => positions.includes(i));
  if (held.length >= 2) return held;
  throw new InputError(
    `${holdings.source} needs a column for each asset, and two at least. Its columns are: ` +
      `${listNames(holdings.columns.map(({ name }) => name))}. The tickers are: ${listNames(market)}.`,
  );
}

function normalized(holdings: Table, assets: readonly Column[], totals: Float64Array): Column[] {
  const row = totals.findIndex((total) => !(total > 0));
  if (row < 0) {
    return assets.map(({ name, numbers }) => ({
      name,
      numbers: numbers.map((value, i) => value / totals[i]),
    }));
  }
  const empty = assets.find(({ numbers }) => Number.isNaN(numbers[row]));
  throw new InputError(
    empty
      ? `${cellPlace(holdings, row, empty)} is empty, so the row cannot be normalized. ` +
          "Write 0 for an asset that is not held."
      : `${placeOfRow(holdings, row)}: the holdings add up to ${totals[row]}, so the ` +
          "row cannot be normalized. Delete it.",
  );
}

function checkBudget({ source, rowCount }: Table, assets: readonly Column[]): void {
  const rows = evenIndices(rowCount, 10_000).map((i) => assets.map(({ numbers }) => numbers[i]));
  const complete = rows.filter((row) => !row.some(Number.isNaN));
  const totals = (complete.length > 0 ? complete : rows).map((row) =>
    row.reduce((total, value) => total + (value || 0), 0),
  );
  const usual = quantile(totals, 0.5);
  const tooLow = complete.length > 0 && usual < 1 - BUDGET_TOLERANCE;
  if (!tooLow && usual <= 1 + BUDGET_TOLERANCE) return;
  throw new InputError(
    `The holdings in ${source} usually add up to ${brief(usual)}, not 1. If they are amounts of ` +
      "money or percentages, or assets are left out, set the option normalize to true.",
  );
}

export interface Shares {
  /** One for each ticker. */
  readonly shares: readonly Float64Array[];
  /** The columns that they came from. */
  readonly assets: readonly Column[];
}

/** The shares in a table that has a column for each ticker. */
export function sharesOf(holdings: Table, tickers: readonly string[], normalize: boolean): Shares {
  const { source, columns, rowCount } = holdings;
  if (rowCount === 0) throw new InputError(`${source} has no rows. Give one for each portfolio.`);
  const names = columns.map(({ name }) => name);
  const remedy = "Add its column, with 0 where it is not held, or drop it from the option tickers.";
  const assets = requireTickers(names, tickers, source, remedy).map((i) => columns[i]);
  const totals = new Float64Array(rowCount);
  for (const asset of assets) numbersOf(asset).forEach((value, row) => (totals[row] += value));
  if (!normalize) checkBudget(holdings, assets);
  const shares = normalize ? normalized(holdings, assets, totals) : assets;
  return { shares: shares.map(({ numbers }) => numbers), assets };
}
