/** From the assets' values to their returns over the same periods. */
import { InputError } from "../../../support/errors";
import { checkChoice, checkFlag, checkNumber } from "../../../support/options";
import { align, inferPeriodsPerYear, sharedWeekdays, usualStep } from "./calendar";
import { type History, selectSeries, valuesOf } from "./history";
import { checkPrices, returnDivisors } from "./units";

export interface ReturnOptions {
  /** Inferred from the dates unless given: 252 for trading days, 52, 12 and so on. */
  readonly periodsPerYear?: number;
  /**
   * "common", the default, uses the periods in which every asset has a return. "pairwise" uses
   * all that each pair shares, which can give a covariance that needs repair.
   */
  readonly gaps?: "common" | "pairwise";
  /** Takes returns between the dates that all assets share, across any one market's holidays. */
  readonly spanGaps?: boolean;
  /** Whether `returns` are in percent. Left out, returns that seem to be are refused. */
  readonly percent?: boolean;
  /** Numbers that stand for a missing value, in place of the usual ones such as -99.99. */
  readonly missing?: readonly number[];
}

export interface Returns {
  readonly tickers: readonly string[];
  /** For each asset, one simple return a period; NaN where it has none. */
  readonly values: readonly (readonly number[])[];
  /** The day on which each period ends. */
  readonly days?: readonly number[];
  readonly periodsPerYear: number;
  readonly pairwise: boolean;
}

/** A return across a gap would cover several periods, so there is none. */
function fromPrices(
  prices: readonly number[],
  days: readonly number[] | undefined,
  longest: number,
): number[] {
  return prices
    .slice(1)
    .map((price, i) => (days && days[i + 1] - days[i] > longest ? NaN : price / prices[i] - 1));
}

/** The returns of the rows that are kept, each with those of the dropped rows before it. */
function compounded(returns: readonly number[], kept: readonly boolean[], start: number): number[] {
  let carried = 0;
  return returns.flatMap((value, row) => {
    const total = carried + value + carried * value;
    carried = kept[row] || row < start ? 0 : Number.isNaN(value) ? carried : total;
    return kept[row] ? total : [];
  });
}

function periodsOf(
  { source }: History,
  days: readonly number[] | undefined,
  given?: number,
): number {
  if (given !== undefined) return checkNumber("periodsPerYear", given, { above: 0 });
  // With fewer dates there are too few returns, which has its own message.
  if (days) return days.length < 2 ? 1 : inferPeriodsPerYear(days, source);
  throw new InputError(
    `${source} has no column of dates. Add one named "date", or list the rows oldest first ` +
      "and set the option periodsPerYear (--periods-per-year).",
  );
}

export function returnsOf(
  history: History,
  wanted: readonly string[],
  options: ReturnOptions,
): Returns {
  const { kind, joint } = history;
  const gaps = checkChoice("gaps", options.gaps ?? "common", ["common", "pairwise"]);
  checkFlag("spanGaps", options.spanGaps);
  checkFlag("percent", options.percent);
  if (options.percent && kind === "prices") {
    throw new InputError(
      "The option percent is for returns. Pass the table as returns, or leave the option out.",
    );
  }
  const series = selectSeries(history, wanted);
  const tickers = series.map(({ ticker }) => ticker);
  const given = valuesOf(history, series, options.missing);
  if (kind === "prices") series.forEach((each, i) => checkPrices(each, given[i]));
  const aligned = align(series, given, joint);
  const kept = options.spanGaps
    ? aligned.values[0].map((_, row) => aligned.values.every((own) => !Number.isNaN(own[row])))
    : sharedWeekdays(aligned, tickers, joint);
  if (options.spanGaps) {
    joint.note(
      `Returns run between the ${kept.filter(Boolean).length} of ${kept.length} dates that all assets share.`,
    );
  }
  const days = aligned.days?.filter((_, row) => kept[row]);
  const periodsPerYear = periodsOf(history, days, options.periodsPerYear);
  const common = { tickers, periodsPerYear, pairwise: gaps === "pairwise" };
  if (kind === "prices") {
    // Long enough for a weekend with holidays, too short for a skipped month.
    const longest = days && days.length > 1 ? 1.5 * usualStep(days) + 8 : Infinity;
    const values = aligned.values.map((own) =>
      fromPrices(
        own.filter((_, row) => kept[row]),
        days,
        longest,
      ),
    );
    return { ...common, values, days: days?.slice(1) };
  }
  const divisors = returnDivisors(history, series, given, periodsPerYear, options.percent);
  const fractions = aligned.values.map((own, i) => own.map((value) => value / divisors[i]));
  return {
    ...common,
    values: fractions.map((own) => compounded(own, kept, kept.indexOf(true))),
    days,
  };
}
