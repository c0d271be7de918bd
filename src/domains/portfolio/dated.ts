/** Holdings of several dates, each with the moments that were known by then. */
import { InputError, quote, several } from "../../support/errors";
import { checkFlag, checkNumber } from "../../support/options";
import { labelsOf } from "../../support/table";
import { cellPlace, filledLabels } from "../columns";
import type { Holdings } from "./holdings/holdings";
import { validCovariance } from "./market/covariance";
import { type DateOrder, lastDayOf, parseDates } from "../dates";
import { type Moments, momentsOf } from "./market/moments";
import type { Returns } from "./market/returns";

export interface DatedOptions {
  /**
   * Whether each date of the holdings has its own moments, from the returns up to it. By default
   * it has if an account appears on several dates.
   */
  readonly byDate?: boolean;
  /** How many returns up to each date count. By default, all. */
  readonly window?: number;
  readonly dateOrder?: DateOrder;
  /** Replaces a covariance that is not positive semidefinite with a nearby one that is. */
  readonly repair?: boolean;
}

export function repeatsAccounts({ account, labels }: Holdings): boolean {
  return account !== undefined && new Set(labelsOf(account)).size < labels.rowCount;
}

function momentsUpTo(returns: Returns, day: number, window: number): Moments {
  const end = (returns.days ?? []).findLastIndex((each) => Math.floor(each) <= day) + 1;
  const values = returns.values.map((own) => own.slice(Math.max(0, end - window), end));
  return momentsOf({ ...returns, values });
}

function byRow(holdings: Holdings, returns: Returns | undefined, options: DatedOptions): Moments[] {
  const {
    date,
    labels,
    ledgers: [ledger],
  } = holdings;
  if (!date || !returns?.days) {
    throw new InputError(
      "Moments by date need dates in the holdings, and prices or returns with dates.",
    );
  }
  const texts = filledLabels(labels, date);
  const days = parseDates(texts, (row) => cellPlace(labels, row, date), options.dateOrder).map(
    (day, row) => lastDayOf(texts[row], day),
  );
  const known = new Map<number, Moments>();
  const warnings = new Set<string>();
  const rows = days.map((day, row) => {
    const earlier = known.get(day);
    if (earlier) return earlier;
    const moments = momentsUpTo(returns, day, options.window ?? Infinity);
    if (moments.periods <= returns.tickers.length) {
      throw new InputError(
        `The ${several(moments.periods, "return")} up to ${quote(texts[row])} are too few for a covariance of ` +
          `${several(returns.tickers.length, "asset")}. Add earlier prices, or drop that date.`,
      );
    }
    const valid = validCovariance(moments, options.repair ?? false);
    for (const warning of valid.warnings) warnings.add(`on ${texts[row]}: ${warning}`);
    known.set(day, { ...moments, covariance: valid.covariance });
    return known.get(day) as Moments;
  });
  for (const warning of warnings) ledger.warn(warning);
  const counts = [...known.values()].map(({ periods }) => periods);
  const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
  ledger.note(
    `Each of the ${several(known.size, "date")} has its own moments, from the ` +
      `${fewest < most ? `${fewest} to ${most}` : most} returns up to it. They are its rows' inputs.`,
  );
  return rows;
}

/** Each row's moments, or nothing if one set of moments serves all the rows. */
export function datedMoments(
  holdings: Holdings,
  returns: Returns | undefined,
  options: DatedOptions,
): Moments[] | undefined {
  const { byDate, window } = options;
  checkFlag("byDate", byDate);
  if (window !== undefined) checkNumber("window", window, { integer: true, min: 2 });
  if (window !== undefined && byDate === false) {
    throw new InputError(
      "The option window is for moments by date. Leave it out, or leave byDate out.",
    );
  }
  if (byDate || window !== undefined) return byRow(holdings, returns, options);
  const {
    date,
    ledgers: [ledger],
  } = holdings;
  const count = date ? new Set(labelsOf(date)).size : 0;
  if (count < 2) return undefined;
  const pooled = `set of moments serves all the ${count} dates`;
  if (byDate === false || !returns?.days || !repeatsAccounts(holdings)) {
    ledger.note(
      `One ${pooled}. With dated prices or returns, the option byDate (--by-date) gives each its own.`,
    );
    return undefined;
  }
  try {
    return byRow(holdings, returns, options);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    ledger.warn(`one ${pooled}, since they cannot each have their own. ${error.message}`);
    return undefined;
  }
}
