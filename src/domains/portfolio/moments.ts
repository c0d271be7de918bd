import { InputError, quote } from "../../support/errors";
import { checkChoice, checkKeys, checkNumber } from "../../support/options";
import { mean, quantile } from "../../support/statistics";
import { type Column, numbersOf, type TableInput, toTable } from "../../support/table";
import { DATE_ORDERS, inferPeriodsPerYear, usualStep } from "./dates";
import { type History, readHistory } from "./history";
import { requireTickers } from "./tickers";

/** Give either `prices` or `returns`: a column for each ticker, or date, ticker and value. */
export interface MomentsInput {
  readonly prices?: TableInput;
  /** Simple returns for each period, as fractions. */
  readonly returns?: TableInput;
  /** The assets to use, in this order. */
  readonly tickers?: readonly string[];
  /** Inferred from the dates unless given: 252 for trading days, 52, 12 and so on. */
  readonly periodsPerYear?: number;
  /** Settles dates such as 01/02/2024. */
  readonly dateOrder?: "dmy" | "mdy" | "ymd";
  /**
   * "common", the default, uses the periods in which every asset has a return. "pairwise" uses
   * all that each pair shares, which can give a covariance that needs repair.
   */
  readonly gaps?: "common" | "pairwise";
}

/** Yearly moments of simple returns, in the order of `tickers`. */
export interface ReturnMoments {
  readonly tickers: readonly string[];
  readonly mean: readonly number[];
  readonly covariance: readonly (readonly number[])[];
  readonly periodsPerYear: number;
  /** The fewest returns behind any entry. */
  readonly periods: number;
}

export const MOMENTS_KEYS = ["prices", "returns", "tickers", "periodsPerYear", "dateOrder", "gaps"];

export function historyOf({ prices, returns, dateOrder }: MomentsInput): History {
  if (dateOrder !== undefined) checkChoice("dateOrder", dateOrder, DATE_ORDERS);
  if (prices && !returns) return readHistory(toTable(prices, "The prices"), "prices", dateOrder);
  if (returns && !prices) return readHistory(toTable(returns, "The returns"), "returns", dateOrder);
  throw new InputError("Give either prices or returns, as a table.");
}

function refuseValue(history: History, asset: Column, row: number, why: string): never {
  const when = history.dates?.labels[row] ?? `data row ${row + 1}`;
  throw new InputError(
    `${history.source}, ${when}, ticker ${quote(asset.name)}: ${asset.numbers[row]} ${why}`,
  );
}

function checkValues(history: History, asset: Column, arePrices: boolean): void {
  const values = numbersOf(asset);
  const row = values.findIndex((value) => (arePrices ? value <= 0 : value < -1));
  if (row >= 0) {
    const why = arePrices
      ? "is not a price. Leave a missing price empty; pass a table of returns as returns."
      : "is a loss of more than everything. Write returns as fractions, or with a % sign.";
    refuseValue(history, asset, row, why);
  }
  const known = values.filter((value) => !Number.isNaN(value));
  if (!arePrices && known.length > 0 && quantile(known, 0.5) > 0.9) {
    const why = "is typical of this column, but not of returns. Write fractions, or pass prices.";
    const typical = values.findIndex((value) => value > 0.9);
    refuseValue(history, asset, typical, why);
  }
}

/** A return across a gap would cover several periods, so there is none. */
function returnsOf(prices: readonly number[], days: readonly number[] | undefined): number[] {
  // Long enough for a weekend with holidays, too short for a skipped month.
  const longest = days ? 1.5 * usualStep(days) + 8 : Infinity;
  return prices
    .slice(1)
    .map((price, i) => (days && days[i + 1] - days[i] > longest ? NaN : price / prices[i] - 1));
}

function sampleCovariance(a: readonly number[], b: readonly number[]): [number, number] {
  let [count, meanA, meanB, product] = [0, 0, 0, 0];
  for (let t = 0; t < a.length; t++) {
    if (Number.isNaN(a[t] + b[t])) continue;
    const offset = a[t] - meanA;
    meanA += offset / ++count;
    meanB += (b[t] - meanB) / count;
    product += offset * (b[t] - meanB);
  }
  return [product / (count - 1), count];
}

export function momentsOf(history: History, assets: Column[], input: MomentsInput): ReturnMoments {
  const { source, dates } = history;
  const gaps = checkChoice("gaps", input.gaps ?? "common", ["common", "pairwise"]);
  if (assets.length === 0) throw new InputError(`${source} has no assets. Add a column for each.`);
  for (const asset of assets) checkValues(history, asset, input.prices !== undefined);
  const isKnown = (value: number): boolean => !Number.isNaN(value);
  // A row without any value is a holiday, not a gap.
  const rows = history.order.filter((row) => assets.some(({ numbers }) => isKnown(numbers[row])));
  const days = dates && rows.map((row) => dates.days[row]);
  const all = assets
    .map(({ numbers }) => rows.map((row) => numbers[row]))
    .map((values) => (input.prices ? returnsOf(values, days) : values));
  const common = all[0].map((_, t) => all.every((values) => isKnown(values[t])));
  const series = gaps === "common" ? all.map((values) => values.filter((_, t) => common[t])) : all;

  const tickers = assets.map(({ name }) => name);
  const counts = all.map((values) => values.filter(isKnown).length);
  const covariance = tickers.map(() => tickers.map(() => 0));
  let periods = Infinity;
  for (let i = 0; i < series.length; i++) {
    for (let j = 0; j <= i; j++) {
      const [value, count] = sampleCovariance(series[i], series[j]);
      covariance[i][j] = covariance[j][i] = value;
      periods = Math.min(periods, count);
    }
  }
  if (periods < 2) {
    const fewest = Math.min(...counts);
    throw new InputError(
      `${source} has fewer than two periods in which its assets all have a return; ` +
        `${quote(tickers[counts.indexOf(fewest)])} has the fewest, ${fewest}. ` +
        "Add dates, or leave assets out with the option tickers.",
    );
  }
  const perYear = input.periodsPerYear ?? (days && inferPeriodsPerYear(days, source));
  if (perYear === undefined) {
    throw new InputError(
      `${source} has no column of dates. Add one named "date", or list the rows oldest first ` +
        "and set the option periodsPerYear.",
    );
  }
  checkNumber("periodsPerYear", perYear, { above: 0 });
  return {
    tickers,
    mean: series.map((values) => perYear * mean(values.filter(isKnown))),
    covariance: covariance.map((row) => row.map((value) => perYear * value)),
    periodsPerYear: perYear,
    periods,
  };
}

/** The tickers of a history, without its columns of notes. */
export function tickersOf({ assets }: History): string[] {
  const isNotes = ({ problem, numbers }: Column): boolean => !!problem && numbers.every(isNaN);
  return assets.filter((asset) => !isNotes(asset)).map(({ name }) => name);
}

export function selectAssets(history: History, tickers: readonly string[]): Column[] {
  const names = history.assets.map(({ name }) => name);
  const positions = requireTickers(names, tickers, history.source, "Check the option tickers.");
  return positions.map((position) => history.assets[position]);
}

/** The yearly mean and sample covariance of returns. Gaps are left out, never filled. */
export function estimateMoments(input: MomentsInput): ReturnMoments {
  checkKeys("the options of estimateMoments", input ?? {}, MOMENTS_KEYS);
  const history = historyOf(input ?? {});
  return momentsOf(history, selectAssets(history, input.tickers ?? tickersOf(history)), input);
}
