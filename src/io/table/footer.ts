/** Rows of a label and a value below the data, such as "Rows exported:, 2". */
import type { Table } from "../../support/table";
import { TOTAL } from "./totals";

const TALLY = /\b(rows|records|(row|record) count)\b/i;

/**
 * The first row of a footer. Since "Other:" and "Records" may be labels of data, it takes two signs:
 * a colon or the number of rows, and an empty line above or a word for rows.
 */
export function footerStart(table: Table, lineOf: (row: number) => number): number | undefined {
  const [first, ...others] = table.columns;
  const labels = first?.text;
  if (!labels) return undefined;
  const isEntry = (row: number): boolean => {
    const filled = others.filter(({ numbers, text }) => text?.[row] || !Number.isNaN(numbers[row]));
    if (filled.length > 1 || TOTAL.test(labels[row])) return false;
    const countsRows = TALLY.test(labels[row]) && filled[0]?.numbers[row] === row;
    return labels[row].endsWith(":") || (countsRows && others.length > 1);
  };
  let start = table.rowCount;
  while (start > 0 && isEntry(start - 1)) start--;
  if (start === 0 || labels.slice(0, start).some((label) => label.endsWith(":"))) return undefined;
  for (let row = start; row < table.rowCount; row++) {
    if (lineOf(row) > lineOf(row - 1) + 1 || TALLY.test(labels[row])) return row;
  }
  return undefined;
}
