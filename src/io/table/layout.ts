/** What a sheet shows that its cells do not hold: merged cells and hidden rows. */
import { listNames, quote, several } from "../../support/errors";
import { cellText, isLabelHeader } from "../../support/table";
import type { Remark } from "./assemble";
import { parseSpelling } from "./number";

/** Rows count from 1, and columns from 0. */
export interface Layout {
  readonly hidden: ReadonlySet<number>;
  /** The cells that reach over several rows, by their top row. */
  readonly merges: ReadonlyMap<number, readonly { column: number; bottom: number }[]>;
}

/** Goes down the rows of data, so that what is merged or hidden around them does not count. */
export class LayoutReader {
  private readonly open = new Map<number, { cell: unknown; bottom: number }>();
  private readonly hidden: string[] = [];
  private readonly filled = new Set<string>();
  private readonly unfilled = new Set<string>();

  constructor(
    private readonly layout: Layout,
    private readonly names: readonly string[],
  ) {}

  /** A merged label holds for each of its rows. A merged amount may be their sum, so it does not. */
  cellsOf(row: readonly unknown[], line: number): readonly unknown[] {
    if (this.layout.hidden.has(line)) this.hidden.push(String(line));
    const cells = [...row];
    for (const [column, { cell, bottom }] of this.open) {
      if (line > bottom) this.open.delete(column);
      else if (cellText(row[column]) === "") {
        const name = this.names[column] || `column ${column + 1}`;
        const isLabel = isLabelHeader(name) || !parseSpelling(cellText(cell));
        (isLabel ? this.filled : this.unfilled).add(quote(name));
        if (isLabel) cells[column] = cell;
      }
    }
    for (const { column, bottom } of this.layout.merges.get(line) ?? []) {
      if (cellText(row[column]) !== "") this.open.set(column, { cell: row[column], bottom });
    }
    return cells;
  }

  remarks(): Remark[] {
    const { hidden, filled, unfilled } = this;
    const remarks: Remark[] = [];
    if (filled.size > 0) {
      const text = `Merged labels in ${listNames([...filled])} were given to each of their rows.`;
      remarks.push({ text, warns: false });
    }
    if (unfilled.size > 0) {
      const text =
        `merged numbers in ${listNames([...unfilled])} were read in their first row only. ` +
        "If they hold for each row, unmerge the cells and fill them in.";
      remarks.push({ text, warns: true });
    }
    if (hidden.length > 0) {
      const text =
        `the data include ${several(hidden.length, "hidden row")} (row ${listNames(hidden)}). ` +
        "To leave a row out, delete it: hiding or filtering does not.";
      remarks.push({ text, warns: true });
    }
    return remarks;
  }
}
