/** Putting assets on one list of dates, and how many of those a year has. */
import { brief, InputError, listNames, several } from "../../../support/errors";
import { quantile } from "../../../support/statistics";
import type { Ledger } from "../../ledger";
import type { Series } from "./series";

/** The assets side by side, oldest first. Every row has a value of some asset. */
export interface Aligned {
  /** Days since 1970, where the tables have dates. */
  readonly days?: readonly number[];
  /** For each asset, one value a row; NaN where it has none. */
  readonly values: readonly (readonly number[])[];
}

const TRADING_DAYS = 252;
const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const [SUNDAY, FRIDAY, SATURDAY] = [0, 5, 6];
const CALENDARS = [
  { shortest: 6, longest: 8, periods: 52 },
  { shortest: 13, longest: 15, periods: 26 },
  { shortest: 27, longest: 33, periods: 12 },
  { shortest: 87, longest: 95, periods: 4 },
  { shortest: 179, longest: 186, periods: 2 },
  { shortest: 362, longest: 368, periods: 1 },
];
/** Markets end a week or a month on different days, which lie within this share of the period. */
const SAME_PERIOD = 1 / 6;
/** An asset that is absent so often on one day of the week, and never present, does not trade then. */
const ABSENCES = 4;

function weekdayOf(day: number): number {
  return (((Math.floor(day) + 4) % 7) + 7) % 7;
}

/** The usual number of days between dates, which are in rising order. */
export function usualStep(days: readonly number[]): number {
  const steps = days.slice(1).map((day, i) => day - days[i]);
  // The lower median, which is a step that occurs.
  return quantile(steps, Math.floor((steps.length - 1) / 2) / Math.max(1, steps.length - 1));
}

function isDaily(days: readonly number[]): boolean {
  return Math.abs(usualStep(days) - 1) < 0.1;
}

function sortedUnion(lists: readonly (readonly number[])[]): number[] {
  const all = new Set<number>();
  for (const list of lists) for (const day of list) all.add(day);
  return [...all].sort((a, b) => a - b);
}

function allRise(lists: readonly (readonly number[])[]): boolean {
  return lists.every((days) => days.every((day, i) => i === 0 || day > days[i - 1]));
}

/** Midnight in Tokyo is the afternoon before in UTC, so a week there seems to start on Sunday. */
function seemsShifted(days: readonly number[]): boolean {
  const weekdays = new Set(days.map(weekdayOf));
  return (
    days.every((day) => day % 1 > 0) &&
    weekdays.has(SUNDAY) &&
    !weekdays.has(FRIDAY) &&
    !weekdays.has(SATURDAY)
  );
}

function withoutClocks(own: number[][], series: readonly Series[], ledger: Ledger): number[][] {
  const whole = own.map((days) => days.map(Math.floor));
  if (own.every((days) => days.every(Number.isInteger)) || !allRise(whole)) return own;
  ledger.note("Times of day were dropped, since no asset has two values on one day.");
  const shifted = series.filter((_, i) => seemsShifted(own[i])).map(({ ticker }) => ticker);
  if (shifted.length > 0 && shifted.length < series.length) {
    ledger.warn(
      `the week of ${listNames(shifted)} runs from Sunday to Thursday. If that comes from a ` +
        "change of time zone, write each market's own dates.",
    );
  }
  return whole;
}

function withSharedPeriods(own: number[][], ledger: Ledger): number[][] {
  const step = Math.min(...own.filter((days) => days.length > 1).map(usualStep));
  if (!(step >= CALENDARS[0].shortest && step < Infinity)) return own;
  const ends = new Map<number, number>();
  let end = Infinity;
  for (const day of sortedUnion(own).reverse()) {
    if (end - day > SAME_PERIOD * step) end = day;
    ends.set(day, end);
  }
  const moved = own.map((days) => days.map((day) => ends.get(day) ?? day));
  const count = [...ends].filter(([day, to]) => day !== to).length;
  if (count === 0 || !allRise(moved)) return own;
  ledger.note(
    `${several(count, "date")} joined another asset's date, a few days later in the same period.`,
  );
  return moved;
}

/** `values` follow each series' rows. A row without any value is a holiday, not a gap. */
export function align(
  series: readonly Series[],
  values: readonly number[][],
  ledger: Ledger,
): Aligned {
  const dated = series[0].dates !== undefined;
  const stamps = series.map(({ rows, dates }) => rows.map((row) => dates?.days[row] ?? row));
  const known = stamps.map((own, i) => own.filter((_, at) => !Number.isNaN(values[i][at])));
  const empty = sortedUnion(stamps).length - sortedUnion(known).length;
  if (empty > 0) ledger.note(`Dropped ${several(empty, "row")} in which no asset has a value.`);
  const own = dated ? withSharedPeriods(withoutClocks(known, series, ledger), ledger) : known;
  const days = sortedUnion(own);
  const rowOf = new Map(days.map((day, row) => [day, row]));
  const columns = own.map((ownDays, i) => {
    const column = days.map(() => NaN);
    values[i]
      .filter((value) => !Number.isNaN(value))
      .forEach((value, at) => (column[rowOf.get(ownDays[at]) ?? 0] = value));
    return column;
  });
  return { days: dated ? days : undefined, values: columns };
}

/** For each row, whether it is on a day of the week on which all the assets trade. */
export function sharedWeekdays(
  { days, values }: Aligned,
  tickers: readonly string[],
  ledger: Ledger,
): boolean[] {
  if (!days || days.length < 2 || !isDaily(days)) return values[0].map(() => true);
  const weekdays = days.map(weekdayOf);
  const idle = values.map((own) => {
    const [present, absent] = [WEEKDAYS.map(() => 0), WEEKDAYS.map(() => 0)];
    const isKnown = (value: number): boolean => !Number.isNaN(value);
    const [first, last] = [Math.max(0, own.findIndex(isKnown)), own.findLastIndex(isKnown)];
    for (let row = first; row <= last; row++) {
      (isKnown(own[row]) ? present : absent)[weekdays[row]]++;
    }
    const least = (weekday: number): number =>
      weekday === SATURDAY || weekday === SUNDAY ? 1 : ABSENCES;
    const never = [...WEEKDAYS.keys()].filter(
      (day) => present[day] === 0 && absent[day] >= least(day),
    );
    // An asset with a value once a week has another frequency, not another calendar.
    return present.filter(Boolean).length > 2 ? never : [];
  });
  const closed = new Set(idle.flat());
  const shared = weekdays.map((weekday) => !closed.has(weekday));
  if (closed.size > 0) {
    const names = [...closed]
      .sort((a, b) => (a || 7) - (b || 7))
      .map((weekday) => `${WEEKDAYS[weekday]}s`)
      .join(" and ");
    ledger.note(
      `Dropped ${several(shared.filter((is) => !is).length, "date")} on ${names}, when there is no ` +
        `trade in ${listNames(tickers.filter((_, i) => idle[i].length > 0))}. The others' moves ` +
        "on those days count in the next return.",
    );
  }
  return shared;
}

function dailyPeriods(days: readonly number[]): number {
  const weekdays = days.map(weekdayOf);
  const count = new Set(weekdays).size;
  const weekends = weekdays.filter((day) => day === SATURDAY || day === SUNDAY).length;
  // Half the weekends' share of a full week: a few stray dates make no calendar.
  if (count === 7 && weekends > days.length / 7) return 365;
  const isShortWeek = count < 5 && days.length >= ABSENCES * count;
  return isShortWeek ? Math.round((TRADING_DAYS * count) / 5) : TRADING_DAYS;
}

export function inferPeriodsPerYear(days: readonly number[], source: string): number {
  if (isDaily(days)) return dailyPeriods(days);
  const step = usualStep(days);
  const calendar = CALENDARS.find(({ shortest, longest }) => step >= shortest && step <= longest);
  if (calendar) return calendar.periods;
  throw new InputError(
    `The dates in ${source} are usually ${brief(step)} days apart, which is no common calendar. ` +
      "Set the option periodsPerYear (--periods-per-year).",
  );
}
