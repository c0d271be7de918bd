/** Columns of dates. Luxon knows the calendar and the months' names; which spelling is meant is settled here. */
import { createRequire } from "node:module";
import type * as Luxon from "luxon";
import { InputError, quote } from "../support/errors";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const DAY = 86_400_000;
const LANGUAGES = ["en", "de", "fr", "es", "it", "pt", "nl"];
/** Spreadsheets count days from 30 December 1899. */
const SERIAL_OF_1970 = 25_569;
/** Two-digit years from this one on are of the last century, as in POSIX. */
const FIRST_OLD_YEAR = 69;
const CLOCK =
  /(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:z|[a-z]{1,3}[ct])? ?(?:[+-][\d:]+)?$/;
/** "Jan 24", "24-Jan" and "01/24" may be a month, or a day without its year. */
const SHORT_MONTH = /^(\p{L}{3,}\.? ?\d\d|\d\d[- /]\p{L}{3,}\.?|\d\d?[/-]\d\d)$/u;

let loaded: typeof Luxon | undefined;
/** The builders are synchronous, and most programs read no date. */
function luxon(): typeof Luxon {
  return (loaded ??= createRequire(__filename)("luxon") as typeof Luxon);
}

const monthNames = new Map<string, readonly string[]>();

/** The month that starts with this word, in the first language that has just one; otherwise 0. */
function monthOf(word: string): number {
  if (word.length < 3) return 0;
  for (const locale of LANGUAGES) {
    const names = monthNames.get(locale) ?? luxon().Info.months("long", { locale });
    monthNames.set(locale, names);
    const found = names.filter((name) => name.toLowerCase().startsWith(word));
    if (found.length === 1) return names.indexOf(found[0]) + 1;
  }
  return 0;
}

/** Days since 1970, or NaN where there is no such date. */
function dayOf(year: string, month: string | number, day: string | number): number {
  if (year.length !== 2 && year.length !== 4) return NaN;
  const century = year.length === 4 ? 0 : Number(year) < FIRST_OLD_YEAR ? 2000 : 1900;
  return (
    luxon()
      .DateTime.utc(century + Number(year), Number(month), Number(day))
      .toMillis() / DAY
  );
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
  if (/^\d{18,19}$/.test(digits)) return value / 1e6 / DAY;
  return /^\d{12,13}$/.test(digits) ? value / DAY : NaN;
}

function withMonthName(word: string, numbers: readonly string[]): number {
  const [first, second] = numbers;
  const month = monthOf(word);
  if (numbers.length === 1) return dayOf(first, month, 1);
  if (numbers.length !== 2) return NaN;
  return first.length === 4 ? dayOf(first, month, second) : dayOf(second, month, first);
}

/** 2024M01, Q1 2024 and the ISO week 2024-W05. */
function numberedPeriod(letter: string, numbers: readonly string[]): number {
  const [year, count] = numbers[0].length === 4 ? numbers : numbers.toReversed();
  if (letter === "m") return dayOf(year, count, 1);
  if (letter === "q") return dayOf(year, 3 * Number(count) - 2, 1);
  const week = `${year}-W${count.padStart(2, "0")}`;
  return luxon().DateTime.fromISO(week, { zone: "utc" }).toMillis() / DAY;
}

function parseDay(text: string, order: DateOrder): number {
  if (/^\d+$|^\d{5}\.\d+$/.test(text)) return fromDigits(text);
  const numbers = text.match(/\d+/g) ?? [];
  const words = text.match(/\p{Script=Latin}+/gu)?.filter((word) => word !== "de") ?? [];
  if (words.length > 1) return NaN;
  if (/^[mqw]$/.test(words[0]) && numbers.length === 2) return numberedPeriod(words[0], numbers);
  if (words.length === 1) return withMonthName(words[0], numbers);
  const [a = "", b, c] = numbers;
  // A number such as 2024.1 has lost the zero that tells October from January.
  if (numbers.length === 2 && (!text.includes(".") || /^(\d{4}\.\d\d|\d\d?\.\d{4})$/.test(text))) {
    return a.length === 4 ? dayOf(a, b, 1) : dayOf(b, a, 1);
  }
  if (numbers.length !== 3) return NaN;
  if (a.length === 4 || order === "ymd") return dayOf(a, b, c);
  return order === "dmy" ? dayOf(c, b, a) : dayOf(c, a, b);
}

/** Days since 1970 on the writer's own clock: a zone does not change which trading day is meant. */
export function parseDate(label: string, order: DateOrder): number {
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

export function written(day: number): string {
  return new Date(day * DAY).toISOString().slice(0, 10);
}

/** Read as numbers, the months 2024.09 and 2024.10 became 2024.09 and 2024.1. */
function withOctobers(labels: readonly string[]): readonly string[] {
  const areMonths = labels.some((label) => /^\d{4}\.0\d$/.test(label));
  return areMonths ? labels.map((label) => label.replace(/^\d{4}\.1$/, "$&0")) : labels;
}

/** Such labels are months if the month changes from each to the next, as days' would not. */
function checkShortMonths(
  labels: readonly string[],
  days: readonly number[],
  place: (row: number) => string,
): void {
  const monthAt = (row: number): string => written(days[row]).slice(5, 7);
  const row = labels.findIndex(
    (label, at) =>
      at > 0 &&
      SHORT_MONTH.test(label) &&
      days[at] !== days[at - 1] &&
      monthAt(at) === monthAt(at - 1),
  );
  if (row < 0) return;
  throw new InputError(
    `${place(row)}: ${quote(labels[row])} seems to be a day without its year. Write dates like 2024-01-31.`,
  );
}

/** Reads a column of dates in the one order of day, month and year that fits all of them. */
export function parseDates(
  labels: readonly string[],
  place: (row: number) => string,
  given?: DateOrder,
): number[] {
  const spelled = withOctobers(labels);
  const distinct = [...new Set(spelled)];
  const hasOneOrder = distinct.every((label) => /^\d{4}/.test(label));
  const readings = (given ? [given] : DATE_ORDERS.slice(hasOneOrder ? -1 : 0)).map((order) => {
    const parsed = new Map(distinct.map((label) => [label, parseDate(label, order)]));
    const days = spelled.map((label) => parsed.get(label) ?? NaN);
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
  checkShortMonths(labels, first.days, place);
  return first.days;
}

/** The last day of the year, quarter or month that a label names; the day itself if it names one. */
export function lastDayOf(label: string, day: number): number {
  const parts = label.match(/\d+|\p{L}{3,}/gu) ?? [];
  const namesDay = parts.length > 2 || (parts.length === 1 && !/^(\d{4}|\d{6})$/.test(label));
  if (namesDay) return Math.floor(day);
  const letter = /(?<!\p{L})[qw](?!\p{L})/iu.exec(label)?.[0].toLowerCase();
  const unit = /^\d{4}$/.test(label)
    ? "year"
    : letter === "q"
      ? "quarter"
      : letter === "w"
        ? "week"
        : "month";
  return Math.floor(
    luxon()
      .DateTime.fromMillis(day * DAY, { zone: "utc" })
      .endOf(unit)
      .toMillis() / DAY,
  );
}
