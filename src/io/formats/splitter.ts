import { InputError } from "../../support/errors";

const [TAB, LF, CR, SPACE, QUOTE] = [9, 10, 13, 32, 34];
const LONGEST_RECORD = 16_000_000;
const INCOMPLETE = -1;

/**
 * Splits delimited text into records, chunk by chunk. General CSV parsers make a string of every
 * cell and lose count of lines; this one points into the chunk and knows each record's line.
 */
export class Splitter {
  /** The current record: the line on which it starts, and where its cells stand in `text`. */
  line = 1;
  text = "";
  count = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly quoted: boolean[] = [];
  private readonly delimiter: number;
  private at = 0;
  private nextLine = 1;
  private last = false;

  /** A space as the delimiter stands for any run of blanks. */
  constructor(
    private readonly name: string,
    delimiter: string,
  ) {
    this.delimiter = delimiter.charCodeAt(0);
  }

  feed(chunk: string, last: boolean): void {
    if (this.text.length - this.at > LONGEST_RECORD) {
      throw new InputError(
        `${this.name}, line ${this.nextLine}: the row does not end. ` +
          "Look for a quotation mark that is not closed, and put each row on its own line.",
      );
    }
    // Joining gives a flat string, which is faster to index than the result of +.
    this.text = [this.text.slice(this.at), chunk].join("");
    this.at = 0;
    this.last = last;
  }

  /** The line on which the next record starts, if no part of it has been fed yet. */
  get freshLine(): number | undefined {
    return this.at >= this.text.length ? this.nextLine : undefined;
  }

  /** Counts lines that another reader has taken. */
  skip(lines: number): void {
    this.nextLine += lines;
  }

  cell(index: number): string {
    const cell = this.text.slice(this.starts[index], this.ends[index]);
    return this.quoted[index] ? cell.replaceAll('""', '"') : cell;
  }

  cells(): string[] {
    return Array.from({ length: this.count }, (_, index) => this.cell(index));
  }

  /** Moves to the next record; false when more text is needed. */
  next(): boolean {
    const { text, delimiter } = this;
    const blanks = delimiter === SPACE;
    let at = this.at;
    if (at >= text.length) return false;
    let breaks = 1;
    let count = 0;
    for (;;) {
      let start = this.skipBlanks(at);
      const closing = text.charCodeAt(start) === QUOTE ? this.closingQuote(start) : undefined;
      if (closing === INCOMPLETE) return false;
      let end: number;
      if (closing === undefined) {
        for (at = start; at < text.length; at++) {
          const code = text.charCodeAt(at);
          if (code === delimiter || (code <= CR && this.endsCell(at))) break;
        }
        end = at;
      } else {
        [start, end] = [start + 1, closing];
        breaks += text.slice(start, end).match(/\r\n?|\n/g)?.length ?? 0;
        at = closing + 1;
      }
      this.starts[count] = start;
      this.ends[count] = end;
      this.quoted[count++] = closing !== undefined;
      if (blanks || closing !== undefined) at = this.skipBlanks(at);
      if (at >= text.length) break;
      const code = text.charCodeAt(at);
      if (code === LF || code === CR) break;
      if (!blanks) at++;
    }
    // A carriage return at the very end may be half of a pair.
    if (!this.last && at >= text.length - (text.charCodeAt(at) === CR ? 1 : 0)) return false;
    this.at = at + (text.charCodeAt(at) === CR && text.charCodeAt(at + 1) === LF ? 2 : 1);
    this.count = count;
    this.line = this.nextLine;
    this.nextLine += breaks;
    return true;
  }

  private skipBlanks(from: number): number {
    let at = from;
    for (; at < this.text.length; at++) {
      const code = this.text.charCodeAt(at);
      if (code !== SPACE && (code !== TAB || this.delimiter === TAB)) break;
    }
    return at;
  }

  private endsCell(at: number): boolean {
    if (at >= this.text.length) return true;
    const code = this.text.charCodeAt(at);
    const { delimiter } = this;
    return (
      code === delimiter || code === LF || code === CR || (code === TAB && delimiter === SPACE)
    );
  }

  /** Undefined where the quotation marks are part of the text, as in `"Big" Ltd`. */
  private closingQuote(opening: number): number | undefined {
    const { text } = this;
    let at = text.indexOf('"', opening + 1);
    while (at >= 0 && text.charCodeAt(at + 1) === QUOTE) at = text.indexOf('"', at + 2);
    if (at >= 0) {
      return this.endsCell(at + 1) || this.endsCell(this.skipBlanks(at + 1)) ? at : undefined;
    }
    if (!this.last) return INCOMPLETE;
    throw new InputError(
      `${this.name}, line ${this.nextLine}: a quotation mark is not closed. Close or remove it.`,
    );
  }
}
