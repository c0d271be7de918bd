/** A Vega-Lite specification that versions 5 and 6 both read. */
export interface Chart {
  readonly $schema: string;
  /** What the chart shows, in a sentence; it stands in wherever a picture cannot. */
  readonly description: string;
  readonly [property: string]: unknown;
}

/** The style of marks that are never seen, and are there to carry a live chart's tooltips. */
export const HOVER_STYLE = "hover";

/** One piece of what a value looks like in a notebook or a report. */
export type View =
  | { readonly kind: "html"; readonly html: string; readonly text: string; readonly latex: string }
  | { readonly kind: "chart"; readonly chart: Chart };

export function isChart(value: unknown): value is Chart {
  const schema = (value as Partial<Chart> | null | undefined)?.$schema;
  return typeof schema === "string" && schema.includes("vega-lite");
}
