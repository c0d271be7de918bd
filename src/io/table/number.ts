import { EXACT_DIGITS, POWERS_OF_TEN } from "./decimal";

/** A number as people write it. A reading is NaN where that decimal mark cannot be meant. */
export interface Spelling {
  readonly withPoint: number;
  readonly withComma: number;
  /** A percent sign, a currency sign, or nothing. */
  readonly unit: string;
}

const MISSING =
  /^(|na|n\/a|n\.a\.?|#n\/a|#na|<na>|-?nan|null|none|nil|missing|\\n|[-–—.?]|--|\.\.)$/i;

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

const LONGEST_NUMBER = 400;
const OUTLINE = /^([+-]?) ?([$€£¥₹]?) ?([+-]?)([\d.,][\d.,' ]*?)(e[+-]?\d+)? ?([%$€£¥₹]?)(-?)$/i;
// Groups of three with one kind of separator, or the Indian 12,34,567.
const WITH_POINT =
  /^(\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$/;
const WITH_COMMA = /^(\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\2\d{3})*)(?:,(\d+))?$/;

/** NFKC is not used here: it would turn 10² into 102. */
function toAscii(cell: string): string {
  if (/^[ -~]*$/.test(cell)) return cell;
  return cell
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0))
    .replace(/[\u2010-\u2014\u2212\ufe63]/g, "-")
    .replace(/\u2019/g, "'")
    .replace(/\s/g, " ");
}

/** Reads signs, brackets, units and separators. The cell must be trimmed. */
export function parseSpelling(cell: string): Spelling | undefined {
  if (cell.length > LONGEST_NUMBER || /^[a-z]/i.test(cell)) return undefined;
  const ascii = toAscii(cell);
  const bracketed = ascii.startsWith("(") && ascii.endsWith(")");
  const parts = OUTLINE.exec(bracketed ? ascii.slice(1, -1).trim() : ascii);
  if (!parts) return undefined;
  const [, outerSign, prefix, innerSign, digits, exponent = "e0", suffix, lastSign] = parts;
  const sign = (bracketed ? "-" : "") + outerSign + innerSign + lastSign;
  if (sign.length > 1 || (prefix && suffix)) return undefined;
  // Moving the exponent is exact, where dividing by 100 would round twice.
  const power = Number(exponent.slice(1)) - (suffix === "%" ? 2 : 0);
  const read = (pattern: RegExp): number => {
    const [, whole, , fraction = ""] = pattern.exec(digits) ?? [];
    if (whole === undefined) return NaN;
    const value = Number(`${sign}${whole.replace(/\D/g, "")}.${fraction}e${power}`);
    return Number.isFinite(value) ? value : NaN;
  };
  const [withPoint, withComma] = [read(WITH_POINT), read(WITH_COMMA)];
  if (Number.isNaN(withPoint) && Number.isNaN(withComma)) return undefined;
  return { withPoint, withComma, unit: prefix || suffix };
}

const [PLUS, COMMA, MINUS, POINT, ZERO, LOWER_E] = [43, 44, 45, 46, 48, 101];

/** Reads the commonest spellings in place, to spare a string and an object a cell. */
export class PlainNumber implements Spelling {
  withPoint = NaN;
  withComma = NaN;
  readonly unit = "";

  /** False for anything else, and for whole numbers that may be ids, such as 007. */
  scan(text: string, start: number, end: number): boolean {
    const negative = text.charCodeAt(start) === MINUS;
    const first = negative ? start + 1 : start;
    let mantissa = 0;
    let markAt = -1;
    let at = first;
    for (; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code >= ZERO && code <= ZERO + 9) mantissa = mantissa * 10 + (code - ZERO);
      else if (markAt < 0 && (code === POINT || code === COMMA)) markAt = at;
      else break;
    }
    const leadingZero = text.charCodeAt(first) === ZERO;
    if (negative) mantissa = -mantissa;
    if (markAt < 0) {
      const digits = at - first;
      if (at < end || digits < 1 || digits > EXACT_DIGITS || (leadingZero && digits > 1)) {
        return false;
      }
      this.withPoint = this.withComma = mantissa;
      return true;
    }
    const whole = markAt - first;
    const decimals = at - markAt - 1;
    if (whole === 0 || decimals === 0 || (at < end && !isExponent(text, at, end))) return false;
    const point = text.charCodeAt(markAt) === POINT;
    let value: number;
    if (at === end && whole + decimals <= EXACT_DIGITS) value = mantissa / POWERS_OF_TEN[decimals];
    else value = Number(point ? text.slice(start, end) : text.slice(start, end).replace(",", "."));
    const grouped = at === end && decimals === 3 && whole <= 3 && !leadingZero ? mantissa : NaN;
    this.withPoint = point ? value : grouped;
    this.withComma = point ? grouped : value;
    return Number.isFinite(value);
  }
}

function isExponent(text: string, start: number, end: number): boolean {
  if ((text.charCodeAt(start) | 32) !== LOWER_E) return false;
  const sign = text.charCodeAt(start + 1);
  const first = start + (sign === PLUS || sign === MINUS ? 2 : 1);
  for (let at = first; at < end; at++) {
    const digit = text.charCodeAt(at) - ZERO;
    if (digit < 0 || digit > 9) return false;
  }
  return first < end;
}
