/** A chart on a page that runs no script: drawn twice, for the style sheet to choose from. */
import type { Chart } from "../view";
import { NARROW, narrowed } from "./narrow";
import { chartToSvg, sizeOf } from "./svg";

/** A picture that still does not fit is shrunk no further than this, and scrolls instead. */
const LEAST_SCALE = 0.85;
/** In pixels. Long labels may take room from a panel, down to this width. */
const LEAST_PANEL = 160;

export const CHART_STYLE = `
.chart > svg { display: block; max-width: 100%; height: auto; }
.chart.narrow { display: none; }
@media screen and (max-width: 720px) {
  .chart.wide { display: none; }
  .chart.narrow { display: block; overflow-x: auto; }
  .chart.narrow > svg { min-width: var(--least); }
}
@media print { .chart > svg { zoom: 0.8; } }`;

async function narrowSvg(chart: Chart): Promise<string> {
  // A finger cannot hover.
  const draw = (panelWidth: number): Promise<string> =>
    chartToSvg(narrowed(chart, panelWidth), { tooltips: false });
  const svg = await draw(NARROW.panel);
  const { width } = sizeOf(svg);
  if (width * LEAST_SCALE <= NARROW.page) return svg;
  const panelWidth = Math.max(LEAST_PANEL, NARROW.panel + NARROW.page - width);
  const smaller = await draw(panelWidth);
  // If the width is a legend's, a smaller panel gains nothing.
  return width - sizeOf(smaller).width > (NARROW.panel - panelWidth) / 2 ? smaller : svg;
}

/** `drawn` is the chart's SVG, if that is at hand. */
export async function chartHtml(chart: Chart, drawn?: string): Promise<string> {
  const wide = drawn ?? (await chartToSvg(chart));
  if (sizeOf(wide).width <= NARROW.page) return `<div class="chart">${wide}</div>`;
  const narrow = await narrowSvg(chart);
  const least = Math.floor(LEAST_SCALE * sizeOf(narrow).width);
  return (
    `<div class="chart wide">${wide}</div>` +
    `<div class="chart narrow" style="--least:${least}px">${narrow}</div>`
  );
}
