import { brief, InputError, quote } from "../../support/errors";
import { quantile } from "../../support/statistics";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const DAY = 86_400_000;
const MONTHS =
  "january february march april may june july august september october november december".split(
    " ",
  );
/** Spreadsheets count days from 30 December 1899. */
const SERIAL_OF_1970 = 25_569;
const CLOCK =
  /(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|utc|gmt|[+-][\d:]+)?$/;

/** Days since 1970, or NaN where there is no such date. */
function dayOf(year: string, month: string | number, day: string | number): number {
  if (year.length !== 2 && year.length !== 4) return NaN;
  const century = year.length === 4 ? 0 : Number(year) < 69 ? 2000 : 1900;
  const date = new Date(Date.UTC(century + Number(year), Number(month) - 1, Number(day)));
  const exists = date.getUTCMonth() === Number(month) - 1 && date.getUTCDate() === Number(day);
  return exists ? date.getTime() / DAY : NaN;
}

function fromDigits(digits: string): number {
  const value = Number(digits);
  if (/^\d{4}$/.test(digits)) return value >= 1800 && value <= 2200 ? dayOf(digits, 1, 1) : NaN;
  if (/^\d{5}(\.\d+)?$/.test(digits)) return value - SERIAL_OF_1970;
  if (/^\d{6}(\d\d)?$/.test(digits)) {
    if (!/^(18|19|20)/.test(digits)) return NaN;
    return dayOf(digits.slice(0, 4), digits.slice(4, 6), digits.slice(6) || 1);
  }
  if (/^\d{9,10}$/.test(digits)) return (1000 * value) / DAY;
  return /^\d{12,13}$/.test(digits) ? value / DAY : NaN;
}

function withMonthName(text: string, word: string, numbers: readonly string[]): number {
  const month = word.length < 3 ? 0 : MONTHS.findIndex((name) => name.startsWith(word)) + 1;
  const [first, second] = numbers;
  // "Jan-24" is how spreadsheets show a month; "Jan 24" may be a day without its year.
  if (numbers.length === 1) {
    return first.length === 4 || /^[a-z]+-/.test(text) ? dayOf(first, month, 1) : NaN;
  }
  if (numbers.length !== 2) return NaN;
  return first.length === 4 ? dayOf(first, month, second) : dayOf(second, month, first);
}

function parseDay(text: string, order: DateOrder): number {
  if (/^\d+$|^\d{5}\.\d+$/.test(text)) return fromDigits(text);
  const numbers = text.match(/\d+/g) ?? [];
  const words = text.match(/[a-z]+/g) ?? [];
  if (words.length > 0) {
    return words.length === 1 ? withMonthName(text, words[0], numbers) : NaN;
  }
  const [a = "", b, c] = numbers;
  // A number such as 2024.1 has lost the zero that tells October from January.
  if (numbers.length === 2 && !text.includes(".")) {
    return a.length === 4 ? dayOf(a, b, 1) : b.length === 4 ? dayOf(b, a, 1) : NaN;
  }
  if (numbers.length !== 3) return NaN;
  if (a.length === 4 || order === "ymd") return dayOf(a, b, c);
  return order === "dmy" ? dayOf(c, b, a) : dayOf(c, a, b);
}

/** Days since 1970 on the writer's own clock: a zone does not change which trading day is meant. */
function parseDate(label: string, order: DateOrder): number {
  const text = label.normalize("NFKC").trim().toLowerCase();
  const [clock = "", hours = 0, minutes = 0, seconds = 0, half] = CLOCK.exec(text) ?? [];
  const hour = half ? (Number(hours) % 12) + (half === "pm" ? 12 : 0) : Number(hours);
  const date = text
    .slice(0, text.length - clock.length)
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*/, "")
    .replace(/(?<=\d)(st|nd|rd|th)\b/, "");
  return parseDay(date, order) + (hour + Number(minutes) / 60 + Number(seconds) / 3600) / 24;
}

export function looksLikeDate(label: string): boolean {
  return DATE_ORDERS.some((order) => !Number.isNaN(parseDate(label, order)));
}

function written(day: number): string {
  return new Date(day * DAY).toISOString().slice(0, 10);
}

/** Reads a column of dates in the one order of day, month and year that fits all of them. */
export function parseDates(
  labels: readonly string[],
  place: (row: number) => string,
  given?: DateOrder,
): number[] {
  const readings = (given ? [given] : DATE_ORDERS).map((order) => {
    const days = labels.map((label) => parseDate(label, order));
    return { order, days, failure: days.findIndex(Number.isNaN) };
  });
  const [first, ...others] = readings.filter(({ failure }) => failure < 0);
  if (!first) {
    const row = Math.max(...readings.map(({ failure }) => failure));
    const how = given ? ` in the order ${given}` : " in the spelling of those above it";
    throw new InputError(
      `${place(row)}: ${quote(labels[row])} is not a date${row > 0 || given ? how : ""}. ` +
        "Write dates like 2024-01-31.",
    );
  }
  for (const other of others) {
    const row = other.days.findIndex((day, i) => day !== first.days[i]);
    if (row < 0) continue;
    throw new InputError(
      `${place(row)}: ${quote(labels[row])} could be ${written(first.days[row])} or ` +
        `${written(other.days[row])}. Set the option dateOrder to "${first.order}" for the ` +
        `first or "${other.order}" for the second.`,
    );
  }
  return first.days;
}

/** The usual number of days between dates, which are in rising order. */
export function usualStep(days: readonly number[]): number {
  const steps = days.slice(1).map((day, i) => day - days[i]);
  // The lower median, which is a step that occurs.
  return quantile(steps, Math.floor((steps.length - 1) / 2) / Math.max(1, steps.length - 1));
}

const CALENDARS = [
  { shortest: 6, longest: 8, periods: 52 },
  { shortest: 13, longest: 15, periods: 26 },
  { shortest: 27, longest: 33, periods: 12 },
  { shortest: 87, longest: 95, periods: 4 },
  { shortest: 179, longest: 186, periods: 2 },
  { shortest: 362, longest: 368, periods: 1 },
];

export function inferPeriodsPerYear(days: readonly number[], source: string): number {
  const step = usualStep(days);
  if (step > 0.9 && step < 1.1) {
    const weekdays = new Set(days.map((day) => ((Math.floor(day) % 7) + 7) % 7));
    return weekdays.size === 7 ? 365 : 252;
  }
  const calendar = CALENDARS.find(({ shortest, longest }) => step >= shortest && step <= longest);
  if (calendar) return calendar.periods;
  throw new InputError(
    `The dates in ${source} are usually ${brief(step)} days apart, which is no common calendar. ` +
      "Set the option periodsPerYear.",
  );
}
