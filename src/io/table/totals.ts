import { InputError, listNames, quote } from "../../support/errors";
import { type Column, placeOfRow, type Table } from "../../support/table";

const WORDS = "(grand |sub)?totals?|sum|summe|(ins)?gesamt|average|mean";
export const TOTAL = new RegExp(`^(${WORDS}):?$`, "i");
/** Such as "Account Total", which counts only if the row does add up. */
const WITH_TOTAL = new RegExp(`\\b(${WORDS})\\b`, "i");
const TICKERS = /ticker|symbol/i;
/** Totals are taken before the rows are rounded. */
const ROUNDING = 0.005;
/** Each labelled row that is checked costs a pass over the table. */
const MOST_CHECKED = 8;
/** Without a label, fewer rows or columns than these add up by chance too often. */
const UNLABELLED = { terms: 3, columns: 2 };

function sumsUp(value: number, others: Float64Array, orMean = true): boolean {
  let total = 0;
  let count = 0;
  for (let row = 0; row < others.length; row++) {
    if (Number.isNaN(others[row])) continue;
    total += others[row];
    count++;
  }
  const isNear = (x: number): boolean => Math.abs(x - value) <= ROUNDING * Math.abs(value);
  return isNear(total) || (orMean && isNear(total / count));
}

/**
 * The label of a last row that sums up the others, and would pass for one more decision. Such a
 * label on other numbers is refused, unless it is a ticker or the name of a matrix's row.
 */
export function totalsLabel(table: Table): string | undefined {
  const { columns, rowCount } = table;
  const last = rowCount - 1;
  for (const { name, text } of columns) {
    const label = text?.[last];
    if (!text || !label || !WITH_TOTAL.test(label) || text.indexOf(label) < last) continue;
    const filled = columns.filter(({ numbers }) => numbers[last]);
    const matching = filled.filter(({ numbers }) =>
      sumsUp(numbers[last], numbers.subarray(0, last)),
    ).length;
    const isName = columns.some((column) => column.name === label);
    const isTicker = TICKERS.test(name) && /^[A-Z]{1,4}$/.test(label);
    const isSure = TOTAL.test(label) && !isName && !isTicker;
    // A fund's name may hold "Total", and its row then fills the other columns of text too.
    const isBare = columns.every(
      (column) =>
        column.text === text || !column.problem || !/\p{L}{2}/u.test(column.text?.[last] ?? ""),
    );
    const needed = isSure || (isBare && !isName && !isTicker) ? filled.length / 2 : filled.length;
    if ((isSure || (isBare && last > 1)) && matching > 0 && matching >= needed) return label;
    if (!isSure) continue;
    throw new InputError(
      `${placeOfRow(table, last)}: the last row is labelled ${quote(label)}, but its numbers are ` +
        "not the sums or means of the others. Delete it, or change the label if it is data.",
    );
  }
  return undefined;
}

/** A label such as "Average" that comes again is an answer, whereas each group has its "Total". */
function labelledRows({ columns }: Table): number[] {
  const { text = [] } = columns.find(({ problem }) => problem) ?? {};
  const rows = [...text.keys()].filter((row) => WITH_TOTAL.test(text[row])).slice(0, MOST_CHECKED);
  const isAlone = (label: string): boolean => text.indexOf(label) === text.lastIndexOf(label);
  return rows.filter((row) => /total/i.test(text[row]) || isAlone(text[row]));
}

/**
 * A warning of rows that sum up others, but are too doubtful to leave out: a subtotal, a total on
 * top, a mean with more statistics below it, or sums without a known label.
 */
export function keptTotals(table: Table): string | undefined {
  const { columns, rowCount } = table;
  const covers = (row: number, start: number, end: number, isLabelled: boolean): boolean => {
    const filled = columns.filter(({ numbers }) => numbers[row]);
    const matches = ({ numbers }: Column): boolean => {
      const others = numbers.subarray(start, end);
      if (!sumsUp(numbers[row], others, isLabelled)) return false;
      return isLabelled || others.filter(Boolean).length >= UNLABELLED.terms;
    };
    if (!isLabelled) return filled.length >= UNLABELLED.columns && filled.every(matches);
    return end - start > 1 && 2 * filled.filter(matches).length > filled.length;
  };
  const labelled = labelledRows(table);
  const found = labelled.filter(
    (row, i) =>
      covers(row, (labelled[i - 1] ?? -1) + 1, row, true) ||
      covers(row, row + 1, labelled[i + 1] ?? rowCount, true),
  );
  if (covers(0, 1, rowCount, false)) found.unshift(0);
  if (covers(rowCount - 1, 0, rowCount - 1, false)) found.push(rowCount - 1);
  if (found.length === 0) return undefined;
  const places = [...new Set(found)].map((row) =>
    placeOfRow(table, row).slice(`${table.source}, `.length),
  );
  return (
    `the sums or means of other rows stand in ${listNames(places)}, and were kept as data. ` +
    "Delete every row of totals or statistics."
  );
}
