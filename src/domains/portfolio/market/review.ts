/** What a reader should know about the returns behind the moments. */
import { brief, listNames, several } from "../../../support/errors";
import { quantile } from "../../../support/statistics";
import type { Ledger } from "../../ledger";
import { written } from "../../dates";
import type { Returns } from "./returns";

/** A price that changes by this factor, and by so many usual moves, has probably split or changed its unit. */
const JUMP = { factor: 1.4, usualMoves: 12, certainFactor: 20 };
/** A price that otherwise moves and then stands for this many periods was probably filled in. */
const FROZEN_PERIODS = 20;
/** A history that keeps less than this share of the longest is worth a warning. */
const MOSTLY_KEPT = 0.9;
/** Holidays make a calendar's count differ by less than this share from its usual one. */
const CALENDAR_TOLERANCE = 0.1;
const DAYS_PER_YEAR = 365.25;

const isKnown = (value: number): boolean => !Number.isNaN(value);

function warnOfJumps(
  { tickers, values, days }: Returns,
  used: readonly boolean[],
  ledger: Ledger,
): void {
  const jumps = values.flatMap((own, i) => {
    const moves = own.map((value) => Math.abs(Math.log1p(value)));
    const usual = moves.some(isKnown) ? quantile(moves.filter(isKnown), 0.5) : 0;
    const least = Math.min(
      Math.log(JUMP.certainFactor),
      Math.max(Math.log(JUMP.factor), JUMP.usualMoves * usual),
    );
    return moves.flatMap((move, t) => {
      if (!used[t] || !(move >= least)) return [];
      return {
        move,
        text: `${tickers[i]} by ${brief(1 + own[t])} ${days ? `on ${written(days[t])}` : `in period ${t + 1}`}`,
      };
    });
  });
  if (jumps.length === 0) return;
  const largest = jumps.sort((a, b) => b.move - a.move).map(({ text }) => text);
  ledger.warn(
    `a price is multiplied in one period: ${listNames(largest, 6)}. Such moves were kept, and can ` +
      "swamp the variance. If one is a split or a change of unit, as from pounds to pence, correct it.",
  );
}

function warnOfFrozen(
  { tickers, values }: Returns,
  used: readonly boolean[],
  ledger: Ledger,
): void {
  const frozen = values.flatMap((all, i) => {
    const own = all.filter((value, t) => used[t] && isKnown(value));
    let [run, longest] = [0, 0];
    for (const value of own) {
      run = value === 0 ? run + 1 : 0;
      longest = Math.max(longest, run);
    }
    return longest >= FROZEN_PERIODS && longest < own.length
      ? `${tickers[i]} for ${longest} periods`
      : [];
  });
  if (frozen.length === 0) return;
  ledger.warn(
    `a price stands still: ${listNames(frozen, 6)}. That lowers the variance. If it was filled in ` +
      "while the asset was not traded, leave those cells empty.",
  );
}

function warnOfLosses(
  { tickers, values, pairwise }: Returns,
  periods: number,
  ledger: Ledger,
): void {
  const counts = values.map((own) => own.filter(isKnown).length);
  const most = Math.max(...counts);
  if (periods < MOSTLY_KEPT * most) {
    const short = tickers.filter((_, i) => counts[i] < MOSTLY_KEPT * most);
    ledger.warn(
      `${short.length > 0 ? listNames(short) : "gaps on different dates"} cut ${most} returns to ${periods}` +
        (pairwise ? " for some pairs. " : ", for every asset. ") +
        "Leave assets out with the option tickers (--tickers)" +
        (pairwise ? "" : ', use all that each pair shares with gaps "pairwise" (--gaps pairwise)') +
        ", or bridge holidays with spanGaps (--span-gaps).",
    );
  }
  if (periods > tickers.length) return;
  ledger.warn(
    `${several(periods, "return")} are too few for ${several(tickers.length, "asset")}: some ` +
      "portfolios will seem to have no risk. Add dates, or use fewer assets.",
  );
}

function warnOfCalendar({ days, periodsPerYear }: Returns, ledger: Ledger): void {
  const years = days ? (days[days.length - 1] - days[0]) / DAYS_PER_YEAR : 0;
  const found = ((days?.length ?? 0) - 1) / years;
  if (years < 1 || Math.abs(found / periodsPerYear - 1) <= CALENDAR_TOLERANCE) return;
  ledger.warn(
    `a year was taken to have ${periodsPerYear} periods, but the dates average ${brief(found)}. ` +
      "If none are missing, set the option periodsPerYear (--periods-per-year).",
  );
}

/** `periods` is the fewest returns behind any moment. */
export function review(
  returns: Returns,
  periods: number,
  isInferred: boolean,
  ledger: Ledger,
): void {
  const { values, days, periodsPerYear, pairwise } = returns;
  const used = values[0].map((_, t) =>
    pairwise ? values.some((own) => isKnown(own[t])) : values.every((own) => isKnown(own[t])),
  );
  const ends = days?.filter((_, t) => used[t]);
  const count = used.filter(Boolean).length;
  const span = ends
    ? `, ending from ${written(ends[0])} to ${written(ends[ends.length - 1])}`
    : ", taken as oldest first";
  ledger.note(`Simple returns over ${several(count, "period")}${span}.`);
  if (count < used.length) {
    ledger.note(
      `Dropped ${several(used.length - count, "period")} in which an asset has no return, or that span a long break in the dates.`,
    );
  }
  ledger.note(
    `A year has ${several(periodsPerYear, "period")}, ${isInferred ? "judging by the dates" : "as given"}. Means and covariances are yearly.`,
  );
  if (isInferred) warnOfCalendar(returns, ledger);
  warnOfLosses(returns, periods, ledger);
  warnOfJumps(returns, used, ledger);
  warnOfFrozen(returns, used, ledger);
}
