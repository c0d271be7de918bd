/** What a mark says under the pointer. */
import { shortened } from "../../format";
import { HOVER_STYLE } from "../../view";
import type { Spec } from "./theme";

const MOST_LETTERS = 40;

/** Users' text as a constant in one of Vega's expressions. */
export function literal(text: string): string {
  // The space keeps Vega from taking "if" or "constructor" for a name.
  return JSON.stringify(`${shortened(text, MOST_LETTERS)} `);
}

/** A mark's `tooltip`: the series' name, and then each reading, which is an expression. */
export function tooltip(name: string | undefined, readings: readonly (string | undefined)[]): Spec {
  const values = readings.filter(Boolean).join(' + ", " + ');
  if (values === "") return name ? { tooltip: { expr: `trim(${literal(name)})` } } : {};
  const opening = name ? `${JSON.stringify(`${shortened(name, MOST_LETTERS)}: `)} + ` : "";
  return { tooltip: { expr: opening + values } };
}

/** Vega treats a path as one thing, so its points answer the pointer through unseen marks. */
export function withHover({ data, ...path }: Spec, answer: Spec): Spec {
  const mark = { type: "square", style: HOVER_STYLE, opacity: 0, size: 80, clip: true, ...answer };
  return { data, layer: [path, { mark }] };
}
