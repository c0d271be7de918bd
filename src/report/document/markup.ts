/** Blocks as HTML. A notebook's output brings no style sheet, so what must hold there is inline. */
import { sum } from "../../support/vector";
import { mathml } from "../math/mathml";
import {
  type Block,
  columnWidths,
  type Formula,
  type FormulasBlock,
  numericColumns,
  type TableBlock,
  TEXT_WIDTH,
} from "./blocks";
import { escapeHtml } from "./html";

/** In letters: a phone's line, the room between columns, and what wrapping can still make fit. */
const PHONE = { letters: 54, gap: 2, squeezed: 62 };
/** More columns would make too long a card. */
const MOST_ON_A_CARD = 7;
/** In letters. A longer cell is a sentence, and has to wrap. */
const LONGEST_IN_A_GRID = 32;

/**
 * How a phone should show a table that is too wide for it. Words that are off the screen go unread,
 * so their rows become cards. A grid of numbers is read down its columns, so it scrolls,
 * and its cells stay on one line.
 */
function phoneLayout(
  block: TableBlock,
  isNumber: readonly boolean[],
): "cards" | "grid" | undefined {
  const { least } = columnWidths(block);
  const widths = least.map((header, c) =>
    block.rows.reduce((most, row) => Math.max(most, row[c].length), header),
  );
  const widthOf = (columns: number): number => sum(widths.slice(0, columns)) + PHONE.gap * columns;
  const hidesWords = widthOf(isNumber.lastIndexOf(false) + 1) > PHONE.letters;
  if (hidesWords && widths.length <= MOST_ON_A_CARD) return "cards";
  const isGrid = widths.every((width) => width <= LONGEST_IN_A_GRID);
  return isGrid && widthOf(widths.length) > PHONE.squeezed ? "grid" : undefined;
}

function tableHtml(block: TableBlock): string {
  const isNumber = numericColumns(block);
  const layout = phoneLayout(block, isNumber);
  // Jupyter's style sheets align every cell to the right, and only an inline style overrides them.
  const style = (c: number): string => `style="text-align:${isNumber[c] ? "right" : "left"}"`;
  // Long names such as posterior_mean_f1 would push a wide table off the page.
  const isWide = block.header.join("  ").length > TEXT_WIDTH;
  const names = block.header.map(escapeHtml);
  const th = (name: string, c: number): string =>
    `<th ${style(c)}>${isWide ? name.replaceAll("_", "_<wbr>") : name}</th>`;
  const td = (cell: string, c: number): string =>
    `<td ${style(c)}${layout === "cards" ? ` data-label="${names[c]}"` : ""}>${escapeHtml(cell)}</td>`;
  const head = `<thead><tr>${names.map(th).join("")}</tr></thead>`;
  const body = block.rows.map((row) => `<tr>${row.map(td).join("")}</tr>`).join("");
  const table = `<table${layout ? ` class="${layout}"` : ""}>${head}<tbody>${body}</tbody></table>`;
  return `<div class="scroll">${table}</div>`;
}

/** Browsers do not break a formula, so its pieces are boxes that wrap. */
const WRAPPING = "display:flex;flex-wrap:wrap;align-items:baseline";

function formulaHtml({ label, text, tex }: Formula): string {
  const pieces = tex?.map(mathml);
  if (!pieces?.every(Boolean))
    return `<div style="overflow-wrap:anywhere">${escapeHtml(text)}</div>`;
  // The first box hangs out to the left, so that further lines are indented.
  const opening = `<span style="margin:0 ${label ? "0.8em" : "0"} 0 -1em">${escapeHtml(label ?? "")}</span>`;
  const style = `${WRAPPING};row-gap:0.4em;padding-left:1em;break-inside:avoid`;
  return `<div style="${style}">${opening}${pieces.join("")}</div>`;
}

function formulasHtml({ heading, formulas, flows }: FormulasBlock): string {
  const layout = flows ? `${WRAPPING};gap:0.4em 2em` : "display:grid;gap:0.7em";
  return (
    `<div class="formulas"><p style="margin:0.8em 0 0.2em"><em>${escapeHtml(heading)}</em></p>` +
    `<div style="${layout};padding-left:1em">${formulas.map(formulaHtml).join("")}</div></div>`
  );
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
    case "formulas":
      return formulasHtml(block);
    case "table":
      return tableHtml(block);
  }
}

/** It sets no colour of text or background, so it follows the notebook's theme. */
export function toHtml(blocks: readonly Block[]): string {
  return blocks.map(blockHtml).join("\n");
}
