/**
 * The bulk of a large file: rows of bare numbers, each of a form that its column has shown before.
 * They can change no verdict on the file, so they go from its bytes into the columns in one pass.
 * Any other row is left to the splitter.
 */
import { type ColumnReader, FORM } from "../table/column";
import { decimalValue, EXACT_DIGITS, POWERS_OF_TEN } from "../table/decimal";

// Constants of this module are compiled into the loop, where imported ones would be looked up.
const { empty, whole, negative, large, point, comma, pointOrGroup, commaOrGroup } = FORM;
const MOST_WHOLES = EXACT_DIGITS;
const POWERS = POWERS_OF_TEN;
const [LF, CR, PLUS, COMMA, MINUS, POINT, ZERO, NINE, LOWER_E] = Buffer.from("\n\r+,-.09e");
/** Digits below this have room for one more. */
const ROOMY = POWERS[EXACT_DIGITS - 1];
/** Printable ASCII or a tab, but nothing that may stand in a number. */
const DELIMITER = /^(?![\d.eE+-])[\t -~]$/;

export class NumberRows {
  /** Where the last row that was read ends. */
  at = 0;
  /** The same for the last long number. */
  private numberEnd = 0;
  private readonly forms: Int32Array;
  private readonly arrays: Float64Array[] = [];
  private readonly delimiter: number;
  private readonly allowed: number;

  constructor(
    private readonly columns: readonly ColumnReader[],
    delimiter: string,
    private readonly expectedRows: number,
  ) {
    this.forms = new Int32Array(columns.length);
    this.delimiter = DELIMITER.test(delimiter) ? delimiter.charCodeAt(0) : -1;
    // Blanks that follow each other are one delimiter, and hold no empty cell.
    this.allowed = delimiter === " " ? ~empty : ~0;
  }

  /** Adds up to `most` whole lines, starting at `from`, to the columns. Says how many. */
  read(bytes: Buffer, from: number, most: number): number {
    const { columns, forms, arrays } = this;
    this.at = from;
    columns.forEach((column, c) => (forms[c] = column.knownForms & this.allowed));
    if (forms.includes(0)) return 0;
    columns.forEach((column, c) => (arrays[c] = column.withRoom(this.expectedRows)));
    const first = columns[0].count;
    const end = Math.min(first + most, arrays[0].length);
    const count = this.scan(bytes, bytes.lastIndexOf(LF), first, end) - first;
    for (const column of columns) column.count += count;
    return count;
  }

  /** Gives the first row that it did not fill. It is one loop, since it runs for every byte of the file. */
  private scan(bytes: Buffer, lastFeed: number, first: number, end: number): number {
    const { arrays, forms, delimiter } = this;
    const last = arrays.length - 1;
    const otherMark = delimiter === COMMA ? POINT : COMMA;
    let { at } = this;
    let row = first;
    for (; row < end && at < lastFeed; row++) {
      let empties = 0;
      for (let c = 0; c <= last; c++) {
        const start = at;
        const isNegative = +(bytes[at] === MINUS);
        const digits = (at += isNegative);
        let code = bytes[at];
        let value = 0;
        for (; code >= ZERO && code <= NINE; code = bytes[++at]) value = 10 * value + (code - ZERO);
        const wholes = at - digits;
        let form: number = whole;
        if (wholes === 0 || wholes > MOST_WHOLES) {
          // A row with nothing after its first cell may be a note.
          if (at > start || ((c > 0 || last === 0) && ++empties >= last)) return row;
          form = empty;
          value = NaN;
        } else if (code === POINT || code === otherMark) {
          form = code === POINT ? point : comma;
          const mark = at;
          for (code = bytes[++at]; code >= ZERO && code <= NINE; code = bytes[++at]) {
            if (value >= ROOMY) break;
            value = 10 * value + (code - ZERO);
          }
          const decimals = at - mark - 1;
          if (code > NINE ? (code | 32) === LOWER_E : code >= ZERO) {
            value = this.longNumber(bytes, digits, at, value, decimals);
            if (!Number.isFinite(value)) return row;
            at = this.numberEnd;
            code = bytes[at];
          } else {
            if (decimals === 0 || decimals >= POWERS.length) return row;
            if (decimals === 3 && wholes <= 3 && bytes[digits] !== ZERO)
              form = large | (form === point ? pointOrGroup : commaOrGroup);
            value /= POWERS[decimals];
          }
        } else if (wholes > 1 && bytes[digits] === ZERO) return row;
        if ((form | (large * +(value > 1)) | (negative * isNegative)) & ~forms[c]) return row;
        // Arithmetic, as a branch on the sign would often be mispredicted.
        arrays[c][row] = value * (1 - 2 * isNegative);
        if (c === last && code === CR) code = bytes[++at];
        if (code !== (c === last ? LF : delimiter)) return row;
        at++;
      }
      this.at = at;
    }
    return row;
  }

  /** Goes on at `from` with a number that has more digits than a double holds, or an exponent. */
  private longNumber(
    bytes: Buffer,
    start: number,
    from: number,
    high: number,
    decimals: number,
  ): number {
    let at = from;
    let code = bytes[at];
    let low = 0;
    for (; code >= ZERO && code <= NINE; code = bytes[++at]) low = 10 * low + (code - ZERO);
    const lowDigits = at - from;
    let power = decimals + lowDigits;
    if (power === 0) return NaN;
    if ((code | 32) === LOWER_E) {
      const sign = bytes[++at];
      const digits = sign === PLUS || sign === MINUS ? ++at : at;
      let exponent = 0;
      for (code = bytes[at]; code >= ZERO && code <= NINE; code = bytes[++at])
        exponent = 10 * exponent + (code - ZERO);
      if (at === digits) return NaN;
      power += sign === MINUS ? exponent : -exponent;
    }
    this.numberEnd = at;
    const value = decimalValue(high, low, lowDigits, power);
    if (!Number.isNaN(value)) return value;
    return Number(bytes.toString("latin1", start, at).replace(",", "."));
  }
}
