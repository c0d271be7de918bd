/** Which labels in a column of dates or times of day stand for the same time. */
import { quote } from "../../../support/errors";
import { DATE_ORDERS, type DateOrder, parseDate } from "../../dates";
import type { Ledger } from "../../ledger";

const TIME_OF_DAY = /^(\d+)(?::(\d\d)(?::(\d\d))?)? ?([ap]m)?$/;
/** What follows a time of day, such as its zone: when clocks go back, only that tells hours apart. */
const AFTER_CLOCK = /\d:\d\d(?::[\d.]+)? ?(?:[ap]m)?(.*)$/;

/** A month or a quarter is not its first day, and a word in another script may be "morning". */
function namesDay(text: string): boolean {
  const parts = text.match(/\d+|\p{L}{3,}/gu) ?? [];
  return (parts.length > 2 || /^\d{8}$/.test(text)) && !/(?!\p{Script=Latin})\p{L}/u.test(text);
}

function dateKey(text: string, order: DateOrder): string | undefined {
  const day = namesDay(text) ? parseDate(text, order) : NaN;
  return Number.isNaN(day) ? undefined : `${day} ${AFTER_CLOCK.exec(text)?.[1].trim() ?? ""}`;
}

function plainKey(text: string): string {
  const [, hours, minutes = "00", seconds = "00", half] = TIME_OF_DAY.exec(text) ?? [];
  if (!hours) return text;
  const hour = half ? (Number(hours) % 12) + (half === "pm" ? 12 : 0) : BigInt(hours);
  return `${hour}:${minutes}:${seconds}`;
}

/** The labels' keys under each order of day, month and year that makes the most of them dates. */
function readings(labels: readonly string[]): string[][] {
  const texts = labels.map((label) => label.trim().toLowerCase());
  const dates = DATE_ORDERS.map((order) => texts.map((text) => dateKey(text, order)));
  const counts = dates.map((keys) => keys.filter(Boolean).length);
  return dates
    .filter((_, i) => counts[i] === Math.max(...counts))
    .map((keys) => keys.map((key, i) => key ?? plainKey(texts[i])));
}

/** For each key, where it first stands. */
function firstPlaces(keys: readonly string[]): number[] {
  const first = new Map(keys.map((key, i) => [key, i] as const).reverse());
  return keys.map((key, i) => first.get(key) ?? i);
}

/** Each label in the first spelling of its time, so that 7 and 07 are one observation. */
export function inOneSpelling(
  labels: readonly string[],
  name: string,
  ledger: Ledger,
): readonly string[] {
  const distinct = [...new Set(labels)];
  if (new Set(distinct.map((label) => label.replace(/\d/g, "0"))).size === 1) return labels;
  const all = readings(distinct);
  const sure = firstPlaces(distinct.map((_, i) => all.map((keys) => keys[i]).join("\n")));
  const example = (firsts: readonly number[], i: number): string =>
    `${quote(distinct[firsts[i]])} and ${quote(distinct[i])}`;
  const joined = sure.findIndex((first, i) => first !== i);
  if (joined >= 0) {
    ledger.note(`In ${quote(name)}, spellings such as ${example(sure, joined)} count as one.`);
  }
  for (const firsts of all.map(firstPlaces)) {
    const doubtful = firsts.findIndex((first, i) => first !== sure[i]);
    if (doubtful < 0) continue;
    ledger.warn(
      `in ${quote(name)}, ${example(firsts, doubtful)} may be one date, but were kept apart. ` +
        "Write all dates like 2024-01-31.",
    );
    break;
  }
  const spellings = new Map(distinct.map((label, i) => [label, distinct[sure[i]]]));
  return labels.map((label) => spellings.get(label) ?? label);
}
