/** What all charts share: colours, type, and the frame around their panels. */
import { oneLine, shortened, wrapped } from "../../format";
import type { Chart } from "../../view";

/** A piece of a Vega-Lite specification. */
export type Spec = Readonly<Record<string, unknown>>;

/** Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. */
export const BLUE = "#0072b2";
export const RED = "#d55e00";
export const ORANGE = "#e69f00";
export const SKY = "#56b4e9";
export const INK = "#1c2128";
export const GREY = "#7d8590";
export const PALETTE: readonly string[] = [BLUE, RED, "#009e73", "#cc79a7", ORANGE, SKY, INK];

const FAINT_INK = "#57606a";

/**
 * A chart brings its own white ground and names every colour: a picture cannot see the page's
 * theme, and front ends with a dark one would otherwise turn its text white.
 */
const CONFIG: Spec = {
  // Labels on marks would splice users' text into expressions. The description stands in.
  aria: false,
  font: "sans-serif",
  view: { stroke: null },
  title: { anchor: "start", color: INK, fontSize: 13, subtitleColor: FAINT_INK, offset: 10 },
  axis: {
    domainColor: GREY,
    gridColor: "#e6e9ed",
    labelColor: FAINT_INK,
    labelFontSize: 11,
    labelPadding: 5,
    ticks: false,
    titleColor: INK,
    titleFontSize: 12,
    titleFontWeight: "normal",
  },
  legend: { labelColor: INK, labelFontSize: 11, labelLimit: 400, titleColor: INK },
};

export interface Heading {
  readonly title: string;
  /** What a reader must know to read the picture rightly, such as that it shows a sample. */
  readonly notes?: readonly string[];
  readonly description: string;
}

/** Without a browser Vega takes a letter for 0.8 of the font's size, and pads the chart to fit. */
export function lettersIn(pixels: number, fontSize: number): number {
  return pixels / (0.8 * fontSize);
}

export function framed(heading: Heading, width: number, body: Spec): Chart {
  const lines = (text: string, size: number): string[] =>
    wrapped(shortened(text, 400), lettersIn(width + 70, size)).map((line) => guideText(line, 400));
  const subtitle = (heading.notes ?? []).flatMap((note) => lines(note, 11));
  return {
    $schema: "https://vega.github.io/schema/vega-lite/v5.json",
    description: oneLine(heading.description),
    title: {
      text: lines(heading.title, 13),
      ...(subtitle.length > 0 && { subtitle, subtitleFontSize: 11 }),
    },
    background: "#ffffff",
    padding: 10,
    ...body,
    config: structuredClone(CONFIG),
  };
}

/** Rows of numbers as inline CSV: a notebook would spread each JSON record over several lines. */
export function numberRows(fields: readonly string[], rows: readonly (readonly number[])[]): Spec {
  const parse = Object.fromEntries(fields.map((field) => [field, "number"]));
  const values = [fields, ...rows].map((row) => row.join(",").replaceAll("NaN", "")).join("\n");
  return { values, format: { type: "csv", parse } };
}

/**
 * Text for a title, axis or legend, which passes through Vega's expression parser. That takes
 * strings such as "if" and "constructor" for names, so they get a last space, never drawn.
 */
export function guideText(text: string, most: number): string {
  const short = shortened(text, most);
  return short === "if" || short in Object.prototype ? `${short} ` : short;
}

/**
 * An expression for the label of a tick or legend entry, by its position. Users' text is never a
 * field name or a key, where dots, brackets and "__proto__" have meanings.
 */
export function labelExpression(labels: readonly string[], most: number): string {
  return `${JSON.stringify(labels.map((label) => guideText(label, most)))}[datum.value]`;
}
