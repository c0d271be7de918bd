import { type Column, type TableLike, toTable } from "../../support/table";
import { writeWhole } from "../files/write";

const ROWS_PER_PIECE = 2048;
/** What a spreadsheet would run as a formula. A signed number is not one. */
const FORMULA = /^(?![+-](\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$)(\s*[=+\-@＝＋－＠]|[\t\r])/i;

function cellOf({ numbers, text, problem }: Column, row: number): string | number {
  const value = numbers[row];
  // Text that spells its number, such as the id 007, is kept; 1,5 is written as 1.5.
  if (text && (problem || Number(text[row]) === value)) return text[row];
  return Number.isNaN(value) ? "" : value;
}

/**
 * Writes a table as CSV in UTF-8, whole or not at all. Text that a spreadsheet would run as a
 * formula gets a leading apostrophe.
 */
export async function writeTable(path: string, table: TableLike): Promise<void> {
  const { columns, rowCount } = toTable(table);
  const { default: papa } = await import("papaparse");
  const lines = (rows: (string | number)[][]): string => {
    // Quotes keep a cell whole where the spreadsheet splits at semicolons or tabs.
    const quotes = (cell: unknown): boolean => typeof cell === "string" && /[;\t]/.test(cell);
    return `${papa.unparse(rows, { newline: "\n", escapeFormulae: FORMULA, quotes })}\n`;
  };
  function* pieces(): Generator<string> {
    const names = columns.map(({ name }) => name);
    const isAscii = (text: string): boolean => !/[\u0080-\uffff]/.test(text);
    // Without the mark, Excel reads UTF-8 in the local code page.
    if (!names.every(isAscii) || columns.some(({ text }) => text && !text.every(isAscii))) {
      yield "\ufeff";
    }
    yield lines([names]);
    for (let first = 0; first < rowCount; first += ROWS_PER_PIECE) {
      const length = Math.min(ROWS_PER_PIECE, rowCount - first);
      const rows = Array.from({ length }, (_, i) => columns.map((each) => cellOf(each, first + i)));
      // Readers skip empty rows, which would shift the rows below.
      for (const row of rows) if (!row.some((cell) => cell !== "")) row[0] = "NA";
      yield lines(rows);
    }
  }
  await writeWhole(path, pieces());
}
