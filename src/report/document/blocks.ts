/** A small document model, so that a notebook, a report and the command say the same thing. */
import { formatCount, oneLine, wrapped } from "../format";
import { escapeHtml } from "./html";

export interface TableBlock {
  readonly kind: "table";
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export type Block =
  | { readonly kind: "title" | "paragraph" | "code"; readonly text: string }
  | { readonly kind: "list" | "warnings"; readonly items: readonly string[] }
  | TableBlock;

export const title = (text: string): Block => ({ kind: "title", text });
export const paragraph = (text: string): Block => ({ kind: "paragraph", text });
export const code = (text: string): Block => ({ kind: "code", text });

export function list(items: readonly string[], kind: "list" | "warnings" = "list"): Block[] {
  return items.length > 0 ? [{ kind, items }] : [];
}

/** A table of the first `most` rows, and a line for the rest. No rows give no table. */
export function table(header: readonly string[], rows: TableBlock["rows"], most = 40): Block[] {
  if (rows.length === 0) return [];
  const shown: Block = { kind: "table", header, rows: rows.slice(0, most) };
  if (rows.length <= most) return [shown];
  return [shown, paragraph(`The first ${most} of ${formatCount(rows.length)} are shown.`)];
}

const TEXT_WIDTH = 96;

function numericColumns({ header, rows }: TableBlock): boolean[] {
  const numeric = /^(-?(\d[\d.,]*(e[+-]?\d+)?%?|Infinity)( ± | to | of |$))*$/;
  return header.map((_, c) => rows.every((row) => numeric.test(row[c])));
}

function tableHtml(block: TableBlock): string {
  // Jupyter's style sheets align every cell to the right, and only an inline style overrides them.
  const styles = numericColumns(block).map((right) => `text-align:${right ? "right" : "left"}`);
  const line = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell, c) => `<${tag} style="${styles[c]}">${cell}</${tag}>`).join("")}</tr>`;
  // Long names such as posterior_mean_f1 would push a wide table off the page.
  const isWide = block.header.join("  ").length > TEXT_WIDTH;
  const header = block.header
    .map(escapeHtml)
    .map((name) => (isWide ? name.replaceAll("_", "_<wbr>") : name));
  const body = block.rows.map((row) => line("td", row.map(escapeHtml))).join("");
  return `<table><thead>${line("th", header)}</thead><tbody>${body}</tbody></table>`;
}

function blockHtml(block: Block): string {
  switch (block.kind) {
    case "title":
      return `<p><strong>${escapeHtml(block.text)}</strong></p>`;
    case "paragraph":
      return `<p>${escapeHtml(block.text)}</p>`;
    case "code":
      return `<pre style="white-space:pre-wrap">${escapeHtml(block.text)}</pre>`;
    case "list":
      return `<ul>${block.items.map((item) => `<li>${escapeHtml(item)}</li>`).join("")}</ul>`;
    case "warnings": {
      const opening = '<p style="border-left:4px solid #e69f00;padding-left:0.6em">';
      const warning = (item: string): string =>
        `${opening}<strong>Warning:</strong> ${escapeHtml(item)}</p>`;
      return block.items.map(warning).join("");
    }
    case "table":
      return tableHtml(block);
  }
}

/** It sets no colour of text or background, so it follows the notebook's theme. */
export function toHtml(blocks: readonly Block[]): string {
  return blocks.map(blockHtml).join("\n");
}

function tableText(block: TableBlock): string {
  const lines = [block.header, ...block.rows].map((row) => row.map(oneLine));
  const right = numericColumns(block);
  const widths = right.map((_, c) => Math.max(...lines.map((row) => row[c].length)));
  const pad = (cell: string, c: number): string =>
    right[c] ? cell.padStart(widths[c]) : cell.padEnd(widths[c]);
  return lines.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

function blockText(block: Block): string {
  switch (block.kind) {
    case "title":
    case "paragraph":
      return wrapped(block.text, TEXT_WIDTH).join("\n");
    case "code":
      return block.text.split("\n").map(oneLine).join("\n");
    case "list":
    case "warnings": {
      const opening = block.kind === "list" ? "- " : "Warning: ";
      return block.items.map((item) => wrapped(opening + item, TEXT_WIDTH).join("\n  ")).join("\n");
    }
    case "table":
      return tableText(block);
  }
}

export function toText(blocks: readonly Block[]): string {
  return blocks.map(blockText).join("\n\n");
}
