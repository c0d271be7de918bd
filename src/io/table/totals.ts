import { InputError, quote } from "../../support/errors";
import { type Column, placeOfRow, type Table } from "../../support/table";

const WORDS = "(grand |sub)?totals?|sum|summe|gesamt|average|mean";
const TOTAL = new RegExp(`^(${WORDS}):?$`, "i");
/** Such as "Account Total", which counts only if the row does add up. */
const WITH_TOTAL = new RegExp(`\\b(${WORDS})\\b`, "i");
const TICKERS = /ticker|symbol/i;
/** Totals are taken before the rows are rounded. */
const ROUNDING = 0.005;

function sumsUp({ numbers }: Column): boolean {
  const above = numbers.subarray(0, -1).filter((value) => !Number.isNaN(value));
  const [last, total] = [numbers[numbers.length - 1], above.reduce((a, b) => a + b, 0)];
  return [total, total / above.length].some((x) => Math.abs(x - last) <= ROUNDING * Math.abs(last));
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
    const matching = filled.filter(sumsUp).length;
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
