import { InputError, quote } from "../../support/errors";
import { checkChoice, checkKeys } from "../../support/options";
import type { Chart } from "../view";
import { figure } from "./drawing/figure";
import type { Layer } from "./drawing/panel";
import { PALETTE } from "./drawing/theme";

export interface PlotSeries {
  /** Series of one name share a colour and an entry in the legend. "" has no entry. */
  readonly name: string;
  readonly mark: "line" | "points" | "area" | "bars";
  /** Each is [x, y], or [x, y, the half-width of an error bar]. NaN breaks a line. */
  readonly points: readonly (readonly number[])[];
  readonly dashed?: boolean;
  readonly faint?: boolean;
}

export interface PlotOptions {
  readonly title: string;
  /** What the chart shows, for readers who cannot see it. By default it is made from the labels. */
  readonly description?: string;
  /** The axes' labels. */
  readonly x: string;
  readonly y: string;
  /** Values that are not positive are left out. */
  readonly logX?: boolean;
  readonly logY?: boolean;
  /** One unit is as long on both axes. */
  readonly equalAxes?: boolean;
  readonly series: readonly PlotSeries[];
  /** Each stands just above its point. */
  readonly labels?: readonly { readonly x: number; readonly y: number; readonly text: string }[];
}

const KEYS = ["title", "description", "x", "y", "logX", "logY", "equalAxes", "series", "labels"];
const SHAPES = ["circle", "triangle-up", "square", "diamond", "cross", "triangle-down"];

function checkSeries(series: PlotSeries, index: number): void {
  if (typeof series?.name !== "string") {
    throw new InputError(`Series ${index + 1} of the plot has no name. Give it one, or "".`);
  }
  const place = `the series ${quote(series.name)}`;
  checkKeys(`the options of ${place}`, series, ["name", "mark", "points", "dashed", "faint"]);
  checkChoice(`The mark of ${place}`, series.mark, ["line", "points", "area", "bars"]);
  if (!Array.isArray(series.points)) {
    throw new InputError(`There are no points in ${place}. Give an array of [x, y].`);
  }
  const bad = series.points.findIndex(
    (p) => typeof p?.[0] !== "number" || typeof p[1] !== "number",
  );
  if (bad < 0) return;
  const found = quote(String(JSON.stringify(series.points[bad])));
  throw new InputError(`Point ${bad + 1} of ${place} is ${found}. Give two numbers, as [x, y].`);
}

function checkPlot(options: PlotOptions): void {
  checkKeys("the options of plot", options ?? {}, KEYS);
  for (const key of ["title", "x", "y"] as const) {
    if (typeof options?.[key] === "string") continue;
    throw new InputError(`The plot's ${key} is ${String(options?.[key])}. Give a text to show.`);
  }
  if (!Array.isArray(options.series)) {
    throw new InputError("The plot has no series. Give an array of { name, mark, points }.");
  }
  options.series.forEach(checkSeries);
  if (options.equalAxes && (options.logX || options.logY)) {
    throw new InputError("The plot has equalAxes and a logarithmic axis. Choose one of the two.");
  }
}

/** Lines, points, areas and bars on one pair of axes. */
export function plot(options: PlotOptions): Chart {
  checkPlot(options);
  const { title, x, y, logX, logY, equalAxes, series, labels } = options;
  const names = [...new Set(series.map(({ name }) => name))];
  const dotted = names.filter((name) => series.some((s) => s.name === name && s.mark === "points"));
  const layers = series.map((each): Layer => {
    const index = names.indexOf(each.name);
    return {
      ...each,
      name: names.length > 1 ? each.name : undefined,
      colour: PALETTE[index % PALETTE.length],
      shape: SHAPES[Math.max(0, dotted.indexOf(each.name)) % SHAPES.length],
    };
  });
  const whole = series.every(({ points }) => points.every((point) => Number.isInteger(point[0])));
  const description = options.description ?? (x && y ? `${title}: ${y} against ${x}.` : title);
  const axes = { x: { label: x, log: logX, whole }, y: { label: y, log: logY } };
  return figure({ title, description }, [{ ...axes, equalAxes, layers, labels }]);
}
