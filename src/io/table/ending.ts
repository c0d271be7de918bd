/** Where a table ends: notes below it, and further tables. */
import { quote, several } from "../../support/errors";
import { option } from "../options";
import type { Remark } from "./assemble";
import { countNumbers, type Header, type SampleRow } from "./sample";
import { isMissing, parseSpelling } from "./number";

/** A spreadsheet's error, such as #DIV/0!, is a cell and no comment. */
const NOTE_START =
  /^(©|(?!#\S+[!?])[#*†].*[a-z]|(sources?|notes?|copyright|disclaimer|quelle|generated|downloaded)\b)/i;
/** A name or a label rarely has this many words, and a sentence rarely has fewer. */
const WORDS_OF_PROSE = 5;
/** The first rows show what the data look like. */
const TYPICAL_ROWS = 5;

function isProse(cell: string): boolean {
  return NOTE_START.test(cell) || (cell.match(/\p{L}{2,}/gu)?.length ?? 0) >= WORDS_OF_PROSE;
}

function isText(cell: string): boolean {
  return !isMissing(cell) && !parseSpelling(cell);
}

/**
 * Holds back rows that do not look like data, until what follows shows what they are. Before more
 * data they are rows after all; at the end they are notes; above other rows they head a new table.
 */
export class Ending {
  private held: SampleRow[] = [];
  private afterGap = false;
  private nextHeader: SampleRow | undefined;
  private readonly firstLine: number;
  private readonly numeric: readonly boolean[];
  private readonly startsWithProse: boolean;

  constructor(
    private readonly header: Header,
    sample: readonly SampleRow[],
  ) {
    const body = sample.filter(({ line }) => line > header.line).slice(0, TYPICAL_ROWS);
    this.firstLine = body[0]?.line ?? 0;
    const typical = body.filter((row, i) => i === 0 || countNumbers(row) > 0);
    this.numeric = header.names.map((_, i) =>
      typical.some(({ cells }) => parseSpelling(cells[i] ?? "")),
    );
    this.startsWithProse = typical.length > 0 && typical.every(({ cells }) => isProse(cells[0]));
  }

  /** While this is false, a row of the header's width with a value after its first cell is data. */
  get isWatching(): boolean {
    return this.afterGap || this.held.length > 0;
  }

  /** Whether another table has begun, so that reading can stop. */
  get isReached(): boolean {
    return this.nextHeader !== undefined;
  }

  sawEmptyRow(): void {
    this.afterGap = true;
  }

  /** The rows that are now known to be data. */
  judge(row: SampleRow): SampleRow[] {
    const last = this.held.at(-1);
    const isAside = row.line > this.firstLine && (this.isNote(row) || this.isHeader(row));
    if (last && this.isHeader(last) && !isAside) this.nextHeader = last;
    else if (isAside) this.held.push(row);
    if (isAside || this.nextHeader) return [];
    const rows = [...this.held, row];
    [this.held, this.afterGap] = [[], false];
    return rows;
  }

  /** What was left out, once the last row has been judged. */
  remarks(unit: string): Remark[] {
    const [first] = this.held;
    if (!first) return [];
    const start = `${unit} ${first.line} (${quote(first.cells.filter(Boolean).join(", "))})`;
    if (this.nextHeader) {
      const text =
        `only the first table was read, and nothing from ${start} on. For the next table, set ` +
        `${option("headerRow")} to ${this.nextHeader.line}.`;
      return [{ text, warns: true }];
    }
    const rows = several(this.held.length, unit);
    const fillsRow = this.held.some((row) => this.isHeader(row) && !isProse(row.cells[0]));
    return fillsRow
      ? [{ text: `${rows} of text below the table were not read, from ${start}.`, warns: true }]
      : [{ text: `Skipped ${rows} of notes below the table, from ${start}.`, warns: false }];
  }

  private isNote(row: SampleRow): boolean {
    const { cells } = row;
    const width = this.header.names.findLastIndex(Boolean) + 1;
    const isShort = cells.length < width;
    const isAlone = cells.slice(1).every((cell) => cell === "");
    if (!isText(cells[0])) return false;
    if (isProse(cells[0])) {
      if (this.startsWithProse) return this.afterGap && isShort;
      return (
        isAlone ||
        ((isShort || (this.isWatching && cells.length > width)) && countNumbers(row) <= 1)
      );
    }
    if (this.held.length > 0 && isAlone) return true;
    return (
      this.afterGap &&
      countNumbers(row) === 0 &&
      (isShort || (isAlone && width > 1 && this.numeric[0]))
    );
  }

  /** After an empty row: the names again, or text wherever the table has had numbers. */
  private isHeader(row: SampleRow): boolean {
    const { cells } = row;
    const { names } = this.header;
    if (!this.afterGap || cells.filter(Boolean).length < 2) return false;
    if (names.every((name, i) => name === cells[i])) return true;
    if (countNumbers(row) > 0) return false;
    return cells.some((cell, i) => isText(cell) && (this.numeric[i] ?? true));
  }
}
