import { oneLine } from "../format";
import { numericColumns, type TableBlock } from "./blocks";

/** Keeps text from being read as emphasis, a link, a tag, a formula, a citation or a cell's end. */
function escapeMarkdown(text: string): string {
  return oneLine(text).replace(/[\\`*_[\]<>|$&~^@]/g, "\\$&");
}

/** A pipe table, as GitHub, Jupyter and Pandoc read it. */
export function tableMarkdown(block: TableBlock): string {
  const right = numericColumns(block);
  const [header, ...rows] = [block.header, ...block.rows].map((row) => row.map(escapeMarkdown));
  const widths = header.map((name, c) =>
    rows.reduce((most, row) => Math.max(most, row[c].length), Math.max(3, name.length)),
  );
  const rule = widths.map((width, c) => "-".repeat(width - 1) + (right[c] ? ":" : "-"));
  const pad = (cell: string, c: number): string =>
    right[c] ? cell.padStart(widths[c]) : cell.padEnd(widths[c]);
  return [header, rule, ...rows].map((row) => `| ${row.map(pad).join(" | ")} |`).join("\n");
}
