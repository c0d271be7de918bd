import { type Accounted, accounted, type Reading } from "../../../support/account";
import { InputError, quote } from "../../../support/errors";
import { checkKeys } from "../../../support/options";
import { mean } from "../../../support/statistics";
import type { TableInput } from "../../../support/table";
import { type History, readHistory, type Tables } from "./history";
import { type ReturnOptions, type Returns, returnsOf } from "./returns";
import { review } from "./review";

/**
 * Give either `prices` or `returns`: a column for each ticker, or date, ticker and value, or a
 * vendor's export. Several tables may come in a list, or by ticker.
 */
export interface MomentsInput<T = TableInput> extends ReturnOptions {
  readonly prices?: T;
  /** Simple returns for each period. */
  readonly returns?: T;
  /** The assets to use, in this order. */
  readonly tickers?: readonly string[];
  /** Settles dates such as 01/02/2024. */
  readonly dateOrder?: "dmy" | "mdy" | "ymd";
}

export interface Moments {
  readonly tickers: readonly string[];
  readonly mean: readonly number[];
  readonly covariance: readonly (readonly number[])[];
  readonly periodsPerYear: number;
  /** The fewest returns behind any entry. */
  readonly periods: number;
}

/** Yearly moments of simple returns, in the order of `tickers`. */
export interface ReturnMoments extends Moments, Accounted {}

export const MOMENTS_KEYS = [
  ...["prices", "returns", "tickers", "periodsPerYear", "dateOrder"],
  ...["gaps", "spanGaps", "percent", "missing"],
] as const;

export function historyOf({ prices, returns, dateOrder }: MomentsInput<Tables>): History {
  if (prices && !returns) return readHistory(prices, "prices", dateOrder);
  if (returns && !prices) return readHistory(returns, "returns", dateOrder);
  throw new InputError("Give either prices or returns, as a table.");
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

const isKnown = (value: number): boolean => !Number.isNaN(value);

/** With fewer than two `periods`, the numbers mean nothing. */
export function momentsOf({ tickers, values, periodsPerYear, pairwise }: Returns): Moments {
  const common = values[0].map((_, t) => values.every((own) => isKnown(own[t])));
  const series = pairwise ? values : values.map((own) => own.filter((_, t) => common[t]));
  const covariance = tickers.map(() => tickers.map(() => 0));
  let periods = Infinity;
  for (let i = 0; i < series.length; i++) {
    for (let j = 0; j <= i; j++) {
      const [value, count] = sampleCovariance(series[i], series[j]);
      covariance[i][j] = covariance[j][i] = periodsPerYear * value;
      periods = Math.min(periods, count);
    }
  }
  const means = series.map((own) => periodsPerYear * mean(own.filter(isKnown)));
  return { tickers, mean: means, covariance, periodsPerYear, periods };
}

/** The returns of some of a history's assets and their moments, with the account of both. */
export function measure(
  history: History,
  tickers: readonly string[],
  options: ReturnOptions,
): { returns: Returns; moments: Moments; account: Reading[] } {
  const { source, ledgers, joint } = history;
  const returns = returnsOf(history, tickers, options);
  const moments = momentsOf(returns);
  if (moments.periods < 2) {
    const counts = returns.values.map((own) => own.filter(isKnown).length);
    const fewest = Math.min(...counts);
    throw new InputError(
      `${source} has fewer than two periods in which its assets all have a return; ` +
        `${quote(returns.tickers[counts.indexOf(fewest)])} has the fewest, ${fewest}. Add dates, ` +
        "leave assets out with the option tickers (--tickers), or use only the dates that all " +
        "share with spanGaps (--span-gaps).",
    );
  }
  review(returns, moments.periods, options.periodsPerYear === undefined, joint);
  const account = [...new Set([...ledgers, joint])].map((ledger) => ledger.close());
  return { returns, moments, account };
}

/** The yearly mean and sample covariance of returns. Gaps are left out, never filled. */
export function estimateMoments(input: MomentsInput<Tables>): ReturnMoments {
  checkKeys("the options of estimateMoments", input ?? {}, MOMENTS_KEYS);
  const history = historyOf(input ?? {});
  const tickers = input.tickers ?? history.series.map(({ ticker }) => ticker);
  const { moments, account } = measure(history, tickers, input);
  return { ...moments, ...accounted(account) };
}
