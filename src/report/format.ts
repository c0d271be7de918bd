/** Numbers and users' text, as a reader sees them. */
import { roundedOutwards, roundedWithError, roundedWithin } from "../support/rounding";

/**
 * Four significant digits, and two decimals for large numbers, which may differ only there.
 * `resolution` asks for enough digits to show a difference of that size.
 */
export function formatNumber(value: number, resolution = Infinity): string {
  if (!Number.isFinite(value) || value === 0) return Number.isNaN(value) ? "" : String(value);
  const size = Math.abs(value);
  const leading = Math.floor(Math.log10(size)) + 1;
  const wanted = resolution > 0 ? leading - Math.floor(Math.log10(resolution)) : 0;
  const digits = Math.min(12, Math.max(4, wanted, size < 1e10 ? leading + 2 : 0));
  const rounded = Number(value.toPrecision(digits));
  return size < 1e-4 || size >= 1e10 ? rounded.toExponential() : String(rounded);
}

/** "1.08 to 1.42", rounded outwards. */
export function formatInterval(interval: readonly [number, number]): string {
  return roundedOutwards(interval).join(" to ");
}

/** A figure rounded to its interval, if it has one. */
export function formatEstimate(value: number, interval?: readonly [number, number]): string {
  return interval ? roundedWithin(value, interval) : formatNumber(value);
}

/** The error gets two significant digits, and the mean is cut to match. */
export function formatMeanAndError(mean: number, error: number): string {
  if (!Number.isFinite(mean) || !(error > 0 && error < Infinity)) return formatNumber(mean);
  return roundedWithError(mean, error).join(" ± ");
}

/** Never rounds a part up to the whole, or down to nothing. */
export function formatShare(share: number): string {
  if (share > 0.999 && share < 1) return "over 99.9%";
  if (share > 0 && share < 0.001) return "under 0.1%";
  return `${Number((100 * share).toFixed(1))}%`;
}

export function formatCount(count: number): string {
  // toLocaleString would load locale data, which takes longer than a small fit.
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 row", "1,200 rows". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

/** Without the characters that steer a terminal, end a line or are illegal in SVG. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\ufffe\uffff]+/gu, " ");
}

export function shortened(text: string, most: number): string {
  const characters = [...oneLine(text.slice(0, 2 * most + 2))];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : oneLine(text);
}

/** Lines of at most `width` characters, but for single words that are longer. */
export function wrapped(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of oneLine(text).split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < width) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** Whether a table's source is a file, and not words such as "The simulated table". */
export function namesFile(source: string): boolean {
  return /\.\w{1,7}$/.test(source);
}
