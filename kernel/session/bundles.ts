import { inspect } from "node:util";
import { present } from "../../src/report/present";
import { altText } from "../../src/report/pictures/alt-text";
import { svgToPng } from "../../src/report/pictures/png";
import { chartToSvg, sizeOf } from "../../src/report/pictures/svg";
import type { View } from "../../src/report/view";
import { InputError, quote } from "../../src/support/errors";
import type { Bundle, Content } from "../protocol/wire";
import { pngToPdf } from "./pdf";
import { asChart, asTable } from "./recognize";

/** The content of a `display_data` message. */
export type Display = { readonly data: Bundle; readonly metadata: Content };

/** JupyterLab and VS Code register version 5 only. */
const VEGA_LITE = "application/vnd.vegalite.v5+json";

/** The method by which an object draws itself, in this and other JavaScript kernels. */
const DRAWS_ITSELF = Symbol.for("Jupyter.display");

/** Enough dots for LaTeX and Word without swelling every notebook. */
const PNG_ZOOM = 1.5;

/** A longer list of charts or models is printed, rather than drawn one by one. */
const MOST_ITEMS_DRAWN = 24;

function printed(value: unknown): Bundle {
  return { "text/plain": inspect(value, { depth: 4 }) };
}

async function displayOf(view: View): Promise<Display> {
  if (view.kind === "html") {
    const data = { "text/html": view.html, "text/latex": view.latex, "text/plain": view.text };
    return { data, metadata: {} };
  }
  const svg = await chartToSvg(view.chart);
  const png = await svgToPng(svg, PNG_ZOOM);
  const data = {
    [VEGA_LITE]: view.chart,
    "image/svg+xml": svg,
    "image/png": png.toString("base64"),
    "application/pdf": pngToPdf(png, PNG_ZOOM).toString("base64"),
    "text/plain": altText(view.chart),
  };
  return { data, metadata: { "image/png": sizeOf(svg) } };
}

function ownBundle(value: unknown, drawn: unknown): Bundle {
  const forms = typeof drawn === "object" ? Object.entries(drawn ?? {}) : [];
  if (forms.length === 0 || forms.some(([type]) => !/^[\w.+-]+\/[\w.+-]+$/.test(type))) {
    throw new InputError(
      `A Jupyter.display method gave ${quote(inspect(drawn))}. ` +
        'Return the forms by MIME type, such as { "text/html": "<b>1</b>" }.',
    );
  }
  const encoded = forms.map(([type, form]) => [
    type,
    form instanceof Uint8Array ? Buffer.from(form).toString("base64") : form,
  ]);
  return { ...printed(value), ...Object.fromEntries(encoded) };
}

/** How to draw a value that has a look of its own. */
function drawingOf(value: unknown): (() => Promise<Display[]>) | undefined {
  const draw = Object(value)[DRAWS_ITSELF];
  if (typeof draw === "function") {
    return async () => [{ data: ownBundle(value, await draw.call(value)), metadata: {} }];
  }
  const views = present(asChart(value) ?? value);
  return views && (() => inTurn(views, async (view) => [await displayOf(view)]));
}

/** One at a time, since charts share a random number generator. */
async function inTurn<T>(
  items: readonly T[],
  draw: (item: T) => Promise<Display[]>,
): Promise<Display[]> {
  const displays: Display[] = [];
  for (const item of items) displays.push(...(await draw(item)));
  return displays;
}

/** The outputs that show a value: its own views if it has any, or else what Node would print. */
export async function bundlesOf(value: unknown): Promise<Display[]> {
  const whole = drawingOf(value) ?? drawingOf(asTable(value));
  if (whole) return whole();
  const isShort = Array.isArray(value) && value.length > 0 && value.length <= MOST_ITEMS_DRAWN;
  const items = isShort ? Array.from(value, drawingOf) : [undefined];
  if (items.every((item) => item !== undefined)) return inTurn(items, (draw) => draw());
  return [{ data: printed(value), metadata: {} }];
}
