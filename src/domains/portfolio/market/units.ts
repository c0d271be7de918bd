/** Whether values can be prices, and whether returns are fractions or percentages. */
import { brief, InputError, listNames, quote } from "../../../support/errors";
import { mean, quantile } from "../../../support/statistics";
import { PERCENT } from "../tickers";
import { type History, whenOf } from "./history";
import type { Series } from "./series";

/** The usual size of a return, scaled to a year. Shares have about 0.2, and Bitcoin 0.4. */
const YEARLY_MOVE = { doubtful: 0.6, impossible: 1 };
/** No asset earns this much a year without ever losing; a bill's 0.3% a month would seem to. */
const RISKLESS = { mostYearly: 0.5, fewestPeriods: 6 };
/** A typical value above this is a price, or one plus a return. */
const LARGEST_USUAL_RETURN = 0.9;
const SET_PERCENT = "If they are percentages, set the option percent (--percent).";

const known = (values: readonly number[]): number[] => values.filter((x) => !Number.isNaN(x));

function refuse(series: Series, values: readonly number[], at: number, why: string): never {
  throw new InputError(
    `${whenOf(series, series.rows[at])}, ticker ${quote(series.ticker)}: ${values[at]} ${why}`,
  );
}

export function checkPrices(series: Series, values: readonly number[]): void {
  const at = values.findIndex((value) => value <= 0);
  if (at < 0) return;
  const why =
    "is not a price. Leave a missing price empty, or name its code in the option missing " +
    "(--missing); pass a table of returns as returns.";
  refuse(series, values, at, why);
}

function checkReturns(series: Series, values: readonly number[], hint: string): void {
  const loss = values.findIndex((value) => value < -1);
  if (loss >= 0)
    refuse(
      series,
      values,
      loss,
      `is a loss of more than everything. Write returns as fractions. ${hint}`.trim(),
    );
  const some = known(values);
  if (some.length === 0 || quantile(some, 0.5) <= LARGEST_USUAL_RETURN) return;
  const typical = values.findIndex((value) => value > LARGEST_USUAL_RETURN);
  refuse(
    series,
    values,
    typical,
    `is typical of this column, but not of returns. Write fractions, or pass prices. ${hint}`.trim(),
  );
}

function yearlyMove(values: readonly number[], periodsPerYear: number): number {
  const sizes = known(values).filter(Boolean).map(Math.abs);
  return sizes.length === 0 ? 0 : quantile(sizes, 0.5) * Math.sqrt(periodsPerYear);
}

function exceedsFractions(values: readonly number[], periodsPerYear: number): boolean {
  const some = known(values);
  const neverLoses = some.length >= RISKLESS.fewestPeriods && some.every((value) => value >= 0);
  return (
    yearlyMove(some, periodsPerYear) > YEARLY_MOVE.impossible ||
    (neverLoses && mean(some) * periodsPerYear > RISKLESS.mostYearly)
  );
}

/** Without a declaration, returns that could only be percentages are refused, never divided. */
function checkSize(
  { joint }: History,
  series: readonly Series[],
  values: readonly number[][],
  periodsPerYear: number,
): void {
  const large = series.filter((_, i) => exceedsFractions(values[i], periodsPerYear));
  const doubtful = series.filter(
    (each, i) =>
      large.includes(each) || yearlyMove(values[i], periodsPerYear) > YEARLY_MOVE.doubtful,
  );
  const remedy = `${SET_PERCENT} If they are fractions, set it to false (--no-percent).`;
  if (2 * large.length >= series.length) {
    const typical = quantile(known(values[series.indexOf(large[0])]).map(Math.abs), 0.5);
    throw new InputError(
      `${joint.table.source}: a usual return of ${quote(large[0].ticker)} is ${brief(typical)}, ` +
        `which as a fraction is ${brief(100 * typical)}% in one period. ${remedy}`,
    );
  }
  if (doubtful.length === 0) return;
  joint.warn(
    `the returns of ${listNames(doubtful.map(({ ticker }) => ticker))} are very large as fractions. ${remedy}`,
  );
}

/** What each series is to be divided by, to give fractions. */
export function returnDivisors(
  history: History,
  series: readonly Series[],
  values: readonly number[][],
  periodsPerYear: number,
  percent: boolean | undefined,
): number[] {
  const { joint } = history;
  const marked = series.filter(({ column }) => percent === undefined && PERCENT.test(column.name));
  // Cells with a % sign of their own are fractions already, whatever their header says.
  const headersHold = marked.some((each) => {
    const own = values[series.indexOf(each)];
    return exceedsFractions(own, periodsPerYear) || own.some((value) => Math.abs(value) > 1);
  });
  const divided = percent ? series : headersHold ? marked : [];
  const fractions = values.map((own, i) =>
    divided.includes(series[i]) ? own.map((x) => x / 100) : own,
  );
  series.forEach((each, i) => checkReturns(each, fractions[i], percent ? "" : SET_PERCENT));
  if (percent === undefined) checkSize(history, series, fractions, periodsPerYear);
  if (marked.length > 0 && !headersHold) {
    joint.warn(
      `${quote(marked[0].column.name)} says percent, but its numbers are small and were taken as fractions. ${SET_PERCENT}`,
    );
  }
  const which =
    divided.length < series.length ? ` of ${listNames(divided.map(({ ticker }) => ticker))}` : "";
  joint.note(
    divided.length > 0
      ? `The returns${which} are in percent, and were divided by 100.`
      : "The returns were taken as fractions.",
  );
  return series.map((each) => (divided.includes(each) ? 100 : 1));
}
