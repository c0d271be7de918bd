import { quote } from "../../support/errors";
import { type Column, isLabelHeader, looksLikeId } from "../../support/table";
import { isMissing, parseSpelling, PlainNumber, type Spelling } from "./number";
import { option } from "../options";

export type DecimalMark = "." | ",";

/** How a column is to be read. */
export interface ColumnPlan {
  readonly decimal?: DecimalMark;
  readonly keepText?: boolean;
}

/** What a whole file says about its columns. */
export interface FileHabits {
  /** The marks that its columns of numbers prove. */
  readonly marks: ReadonlySet<DecimalMark>;
  /** Whether a plain 1.234 is a decimal by the custom of the format. */
  readonly pointByDefault: boolean;
  /** Such as "decisions.csv, line 3". */
  place(line: number): string;
}

interface Sighting {
  readonly line: number;
  readonly cell: string;
}

/** What a bare number can tell of its column, as bits. "1.234" may hold a decimal mark or a group's. */
export const FORM = {
  empty: 1,
  whole: 2,
  negative: 4,
  large: 8,
  point: 16,
  comma: 32,
  pointOrGroup: 64,
  commaOrGroup: 128,
} as const;

/** A full column grows by this factor. A finished one is copied if more than this share of it is spare. */
const ROOM = { growth: 1.5, spare: 0.1 };
const MOST_SHARED_LABELS = 10_000;
/** Stands in for a formula that was never computed. The cell's address follows it. */
export const UNSAVED_FORMULA = "#UNSAVED!";
const plain = new PlainNumber();

/** Without outer blanks, padding or Excel's ="007" wrapper, and in one Unicode form. */
export function cleanCell(cell: string): string {
  const trimmed = cell.trim();
  if (/^(?!=)[ -~]*$/.test(trimmed)) return trimmed;
  return trimmed
    .replace(/[\0\u200b\ufeff]/g, "")
    .replace(/^="(.*)"$/, "$1")
    .trim()
    .normalize("NFC");
}

/**
 * Gathers one column. Text is kept only where it is needed, and the decimal mark may be known only
 * at the end of the file, so `revisedPlan` can ask for a second reading.
 */
export class ColumnReader {
  private numbers = new Float64Array(16);
  count = 0;
  private text: string[] | undefined;
  private readonly labels = new Map<string, string>();
  private readonly holdsLabels: boolean;
  private textLost = false;
  hasContent = false;
  // The first cell of each kind that bears on how the column is read.
  private point: Sighting | undefined;
  private comma: Sighting | undefined;
  private doubtful: Sighting | undefined;
  private doubtfulComma = false;
  private bad: Sighting | undefined;
  private withUnit: (Sighting & { unit: string }) | undefined;
  private otherUnit: Sighting | undefined;
  private aboveOne: Sighting | undefined;

  constructor(
    readonly name: string,
    private readonly plan: ColumnPlan,
  ) {
    this.text = plan.keepText ? [] : undefined;
    this.holdsLabels = isLabelHeader(name);
  }

  /** The forms of number that would tell nothing new. Those may be written straight into `withRoom`. */
  get knownForms(): number {
    if (this.text || !this.hasContent) return 0;
    const usual = FORM.empty | FORM.whole | (this.aboveOne ? FORM.large : 0);
    if (this.holdsLabels) return usual;
    const { decimal } = this.plan;
    const marked =
      (decimal === "." || this.point ? FORM.point : 0) |
      (decimal === "." || this.doubtful ? FORM.pointOrGroup : 0) |
      (decimal === "," || this.comma ? FORM.comma : 0) |
      (decimal === "," ? FORM.commaOrGroup : 0);
    return usual | FORM.negative | marked;
  }

  /** The numbers so far, with room for another, and for `expected` in all. */
  withRoom(expected = 0): Float64Array {
    const { numbers, count } = this;
    if (count < numbers.length && expected <= numbers.length) return numbers;
    this.numbers = new Float64Array(Math.max(Math.ceil(ROOM.growth * count) + 1, expected));
    this.numbers.set(numbers.subarray(0, count));
    return this.numbers;
  }

  /** Adds a plain number from a stretch of text. On false, pass the cell to `addText`. */
  tryPlain(text: string, start: number, end: number, line: number): boolean {
    if (this.text || this.holdsLabels || !plain.scan(text, start, end)) return false;
    const value = this.choose(plain, text, start, end, line);
    if (Number.isNaN(value)) return false;
    this.push(value);
    this.hasContent = true;
    return true;
  }

  /** Adds a cell that its format marks as a number. */
  addNumber(value: number): void {
    this.text?.push(String(value));
    this.push(value);
    this.hasContent = true;
  }

  addText(written: string, line: number): void {
    const cell = cleanCell(written);
    const isPlain = plain.scan(cell, 0, cell.length);
    const spelling = isPlain ? plain : parseSpelling(cell);
    const value = spelling ? this.choose(spelling, cell, 0, cell.length, line) : NaN;
    if (Number.isNaN(value)) {
      if (!isMissing(cell)) {
        this.bad ??= { line, cell };
        this.needText();
      }
    } else if (this.holdsLabels ? String(value) !== cell : !isPlain && looksLikeId(cell)) {
      this.needText();
    }
    this.text?.push(this.shared(cell));
    this.push(value);
    this.hasContent ||= cell !== "";
  }

  /** The decimal marks that this column proves. Columns of text prove nothing. */
  get marks(): DecimalMark[] {
    if (this.bad || this.holdsLabels) return [];
    return [...(this.point ? ["." as const] : []), ...(this.comma ? ["," as const] : [])];
  }

  /** A note, if only the other columns say that this one's mark separates thousands. */
  borrowedMark(habits: FileHabits): string | undefined {
    const { doubtful, bad, point, comma } = this;
    const decimal = this.decimal(habits);
    if (!doubtful || bad || point || comma || !decimal || doubtful.cell.includes(decimal))
      return undefined;
    const value = parseSpelling(doubtful.cell)?.[decimal === "." ? "withPoint" : "withComma"];
    return (
      `In the column ${quote(this.name)}, ${quote(doubtful.cell)} was read as ${value}, since ` +
      `other columns have the decimal mark "${decimal}".`
    );
  }

  /** The plan for a second reading, if the first guessed wrong or dropped text that is needed. */
  revisedPlan(habits: FileHabits): ColumnPlan | undefined {
    const decimal = this.decimal(habits);
    const keepText = this.textLost || this.text !== undefined || !!this.problem(habits);
    const misread = this.doubtful !== undefined && decimal === ",";
    if (!misread && keepText === (this.text !== undefined)) return undefined;
    return { decimal: misread ? decimal : this.plan.decimal, keepText };
  }

  finish(habits: FileHabits): Column {
    const { name, text, count } = this;
    const used = this.numbers.subarray(0, count);
    const numbers = count < (1 - ROOM.spare) * this.numbers.length ? used.slice() : used;
    const problem = this.problem(habits);
    return { name, numbers, ...(text && { text }), ...(problem && { problem }) };
  }

  private choose(read: Spelling, text: string, start: number, end: number, line: number): number {
    const { withPoint, withComma, unit } = read;
    if (unit !== "") {
      this.withUnit ??= { line, cell: text.slice(start, end), unit };
      if (unit !== this.withUnit.unit) this.otherUnit ??= { line, cell: text.slice(start, end) };
    } else if (!this.aboveOne && (Math.abs(withPoint) > 1 || Math.abs(withComma) > 1)) {
      this.aboveOne = { line, cell: text.slice(start, end) };
    }
    if (this.plan.decimal) return this.plan.decimal === "." ? withPoint : withComma;
    if (Number.isNaN(withPoint)) {
      this.comma ??= { line, cell: text.slice(start, end) };
      return withComma;
    }
    if (Number.isNaN(withComma)) this.point ??= { line, cell: text.slice(start, end) };
    else if (withPoint !== withComma) {
      this.doubtful ??= { line, cell: text.slice(start, end) };
      this.doubtfulComma ||= Math.abs(withPoint) > Math.abs(withComma);
    }
    return withPoint;
  }

  private decimal({ marks, pointByDefault }: FileHabits): DecimalMark | undefined {
    if (this.point && this.comma) return undefined;
    if (this.point || this.comma) return this.point ? "." : ",";
    // A quoted list such as "1,2" in another column must not turn 1.234 into 1234.
    if (pointByDefault && !this.doubtfulComma) return marks.has(",") ? undefined : ".";
    return marks.size === 1 ? [...marks][0] : undefined;
  }

  private problem(habits: FileHabits): string | undefined {
    const at = ({ line, cell }: Sighting): string =>
      `${habits.place(line)}, column ${quote(this.name)}: ${quote(cell)}`;
    const { bad, point, comma, doubtful, withUnit } = this;
    if (bad?.cell.startsWith(UNSAVED_FORMULA)) {
      return (
        `${habits.place(bad.line)}, column ${quote(this.name)}: the formula in ` +
        `${bad.cell.slice(UNSAVED_FORMULA.length)} has no saved value. Open the workbook in a ` +
        "spreadsheet program and save it, so that its formulas are computed."
      );
    }
    if (bad && parseSpelling(bad.cell)) {
      return (
        `${at(bad)} is not a number with the decimal mark "${this.plan.decimal}". ` +
        `Correct it, or change ${option("decimal")}.`
      );
    }
    if (bad) {
      return `${at(bad)} is not a number. Correct it, or leave it empty if it was not observed.`;
    }
    if (point && comma) {
      const [first, second] = point.line < comma.line ? [point, comma] : [comma, point];
      return (
        `${at(second)} has another decimal mark than ${quote(first.cell)} above it. ` +
        "Use one mark throughout the column."
      );
    }
    if (doubtful && !this.decimal(habits)) {
      const { withPoint, withComma } = parseSpelling(doubtful.cell) ?? {};
      return (
        `${at(doubtful)} could be ${withPoint} or ${withComma}. ` +
        `Set ${option("decimal")} to "." for the first or "," for the second.`
      );
    }
    const stranger = this.otherUnit ?? (withUnit?.unit === "%" ? this.aboveOne : undefined);
    if (!withUnit || !stranger) return undefined;
    return (
      `${at(stranger)} may not be in the same unit as ${quote(withUnit.cell)}. ` +
      "Write the whole column in one unit."
    );
  }

  private needText(): void {
    if (this.text) return;
    if (this.hasContent) this.textLost = true;
    else this.text = Array.from({ length: this.count }, () => "");
  }

  private shared(cell: string): string {
    const known = this.labels.get(cell);
    if (known !== undefined) return known;
    // A slice would keep the whole chunk that it came from alive; this makes a copy.
    const copy = ` ${cell}`.slice(1);
    if (this.labels.size < MOST_SHARED_LABELS) this.labels.set(copy, copy);
    return copy;
  }

  private push(value: number): void {
    this.withRoom()[this.count++] = value;
  }
}
