/** The double nearest to a decimal number, from its digits and without making a string of them. */

/** A double holds so many digits exactly, and ten to at most this power. */
export const EXACT_DIGITS = 15;
const EXACT_POWER = 22;
/** So many further digits can be handled, which covers what NumPy writes. */
const MOST_LOW_DIGITS = 4;
export const POWERS_OF_TEN = Float64Array.from({ length: EXACT_POWER + 1 }, (_, n) =>
  Number(`1e${n}`),
);
/** Far above the relative error of a quotient's correction, which is a few roundings. */
const DOUBT = 2 ** -30;
const SPLITTER = 2 ** 27 + 1;

/** What the rounded `product` of a and b left out, exactly (Dekker). */
function productError(a: number, b: number, product: number): number {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/**
 * The digits `high`, followed by the `lowDigits` digits of `low`, over ten to the `power`. It equals
 * what `Number` gives, or is NaN where that is not sure: near a tie, or outside the exact powers.
 */
export function decimalValue(high: number, low: number, lowDigits: number, power: number): number {
  if (power < 0 || power > EXACT_POWER || lowDigits > MOST_LOW_DIGITS) return NaN;
  const divisor = POWERS_OF_TEN[power];
  if (lowDigits === 0) return high / divisor;
  const shift = POWERS_OF_TEN[lowDigits];
  const head = high * shift;
  // Both terms are small whole numbers, so head and tail add up to the digits exactly.
  const tail = productError(high, shift, head) + low;
  const quotient = head / divisor;
  const product = quotient * divisor;
  const correction = (head - product - productError(quotient, divisor, product) + tail) / divisor;
  const value = quotient + correction * (1 + DOUBT);
  return value === quotient + correction * (1 - DOUBT) ? value : NaN;
}
