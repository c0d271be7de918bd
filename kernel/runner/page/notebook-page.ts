import { stripVTControlCharacters } from "node:util";
import { CONTENTS_HERE } from "../../../src/report/document/contents";
import { escapeHtml, page } from "../../../src/report/document/html";
import { CHART_STYLE, chartHtml } from "../../../src/report/pictures/responsive";
import type { Chart } from "../../../src/report/view";
import { type Cell, hasTag, joined, type Notebook, type Output } from "../notebook";
import { CODE_STYLE, highlight } from "./code";
import { formulaStyle } from "./formula-style";
import { pictureOf, renderMarkdown } from "./markdown";

const STYLE = `
.source { margin: 1rem 0 0.5rem; }
.source > summary { width: fit-content; font-size: 0.8rem; color: var(--faint); cursor: pointer; }
.source > pre { margin: 0.2rem 0 0; border-left: 3px solid var(--rule); border-radius: 0 6px 6px 0;
  white-space: pre-wrap; }
.output { margin: 0.5rem 0 1rem; }
.output, .prose { overflow-x: auto; }
.output > pre { margin: 0; padding: 0.25rem 1rem; background: none; }
.output > pre:not(.columns) { white-space: pre-wrap; }
.output > pre.stderr { background: #fff4e5; }
.output:has(> svg, > .chart) { display: inline-block; max-width: 100%; vertical-align: top; }
.output > svg { max-width: 100%; height: auto; }
@media print { .output, .prose { overflow: visible; } .source > summary { display: none; } }`;

/** Text that is set in columns, as `console.table` sets it, would be spoiled by wrapping. */
const IN_COLUMNS = /\S {2,}\S|│/;

function plain(text: string, kind: string): string {
  return `<pre class="${kind}${IN_COLUMNS.test(text) ? " columns" : ""}">\n${escapeHtml(stripVTControlCharacters(text))}</pre>`;
}

async function outputHtml(output: Output, folder: string): Promise<string> {
  if (output.output_type === "stream") {
    return plain(output.text, output.name === "stderr" ? "stderr" : "stdout");
  }
  if (output.output_type === "error") return plain(output.traceback.join("\n"), "stderr");
  const part = (type: string): string | undefined => joined(output.data[type]);
  const [, chart] = Object.entries(output.data).find(([type]) => type.includes("vegalite")) ?? [];
  const svg = part("image/svg+xml");
  if (chart && svg !== undefined) return chartHtml(chart as Chart, svg);
  // Markup that the notebook's own code has just made; the page's policy keeps it inert.
  const markup = part("text/html") ?? svg;
  if (markup !== undefined) return markup;
  const text = part("text/plain") ?? "";
  const picture = pictureOf(output.data);
  if (picture) return `<img src="${escapeHtml(picture)}" alt="${escapeHtml(text)}">`;
  const prose = part("text/markdown") ?? part("text/latex");
  return prose === undefined ? plain(text, "result") : renderMarkdown(prose, folder);
}

export interface PageOptions {
  /** Whether all code starts folded, for readers who want the findings. */
  readonly foldCode?: boolean;
}

function sourceHtml(cell: Cell, { foldCode }: PageOptions): string {
  const state = foldCode || hasTag(cell, "hide-input") ? "" : " open";
  const code = `<pre><code>${highlight(cell.source.trimEnd(), "typescript")}</code></pre>`;
  return `<details class="source"${state}><summary>Code</summary>${code}</details>`;
}

async function cellHtml(cell: Cell, folder: string, options: PageOptions): Promise<string[]> {
  if (cell.source.trim() === "") return [];
  if (cell.cell_type === "raw") return [plain(cell.source, "raw")];
  if (cell.cell_type === "markdown") {
    return [`<div class="prose">\n${renderMarkdown(cell.source, folder, cell.attachments)}</div>`];
  }
  const parts = [sourceHtml(cell, options)];
  for (const output of cell.outputs ?? []) {
    parts.push(`<div class="output">${await outputHtml(output, folder)}</div>`);
  }
  return parts;
}

/**
 * An executed notebook as one page, titled by its first heading or else by `name`. A cell tagged
 * `remove-cell` is left out, and the code of one tagged `hide-input` starts folded.
 */
export async function notebookPage(
  notebook: Notebook,
  name: string,
  folder: string,
  options: PageOptions = {},
): Promise<string> {
  const shown = notebook.cells.filter((cell) => !hasTag(cell, "remove-cell"));
  const prose = shown.find((cell) => cell.cell_type === "markdown")?.source ?? "";
  const title = /^# +(.+)/m.exec(prose)?.[1].replace(/[`*]/g, "") ?? name;
  const parts: string[] = [];
  // One at a time, since charts share a random number generator.
  for (const cell of shown) parts.push(...(await cellHtml(cell, folder, options)));
  // After the opening cell, which has the title if there is one.
  parts.splice(shown[0]?.cell_type === "markdown" ? 1 : 0, 0, CONTENTS_HERE);
  const body = parts.join("\n");
  return page(title, body, STYLE + CHART_STYLE + CODE_STYLE + formulaStyle(body));
}
