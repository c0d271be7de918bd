/** Panels side by side, under one title and over one legend. */
import type { Chart } from "../../view";
import { drawPanel, FULL, type Layer, type Panel, type Size } from "./panel";
import { framed, type Heading, labelExpression, type Spec } from "./theme";

const LINE = "M-1.8,-.3H1.8V.3H-1.8Z";
const DASHES = "M-1.8,-.3H-.4V.3H-1.8ZM.4,-.3H1.8V.3H.4Z";
const MOST_LETTERS = 40;

/** A key looks like its marks, so that a print in grey can still be read. */
function keyOf(layers: readonly Layer[]): { shape: string; colour: string } {
  const strong = layers.filter(({ faint }) => !faint);
  const candidates = strong.length > 0 ? strong : layers;
  const layer = candidates.find(({ mark }) => mark === "points") ?? candidates[0];
  const { mark, colour, dashed, faint, shape = "circle" } = layer;
  if (mark === "line") return { shape: dashed ? DASHES : LINE, colour };
  if (mark === "points" || mark === "bubbles") return { shape, colour };
  const alpha = faint ? "40" : mark === "area" ? "66" : "d9";
  return { shape: "square", colour: colour + alpha };
}

/** A layer that draws nothing and carries the legend. */
function legendLayers(layers: readonly Layer[], width: number): Spec[] {
  const names = [...new Set(layers.flatMap(({ name }) => name || []))];
  if (names.length === 0) return [];
  const keys = names.map((name) => keyOf(layers.filter((layer) => layer.name === name)));
  const widths = names.map((name) => 9 * Math.min(name.length, MOST_LETTERS) + 36);
  const inOneRow = widths.reduce((a, b) => a + b) <= width + 70;
  const legend = {
    title: null,
    orient: "bottom",
    columns: inOneRow ? 0 : Math.max(1, Math.floor((width + 70) / Math.max(...widths))),
    labelExpr: labelExpression(names, MOST_LETTERS),
    labelOffset: 7,
    symbolOpacity: 1,
    symbolSize: 90,
    symbolStrokeWidth: 0,
    offset: 10,
  };
  const channel = (range: string[]): Spec => ({
    field: "key",
    type: "nominal",
    scale: { domain: [...names.keys()], range },
    legend,
  });
  const encoding = {
    color: channel(keys.map(({ colour }) => colour)),
    shape: channel(keys.map(({ shape }) => shape)),
  };
  return [{ data: { values: [] }, mark: { type: "point", filled: true }, encoding }];
}

/** Each panel's axes take the room of some points. */
export function pointsEach({ points }: Size, panels: number): number {
  return Math.round(points / (panels > 2 ? panels + 1 : panels));
}

/** `size` is that of a lone panel. Several are smaller, and share its budget of points. */
export function figure(heading: Heading, panels: readonly Panel[], size: Size = FULL): Chart {
  const columns = panels.length === 4 ? 2 : Math.min(3, panels.length);
  const scale = [1, 0.68, 0.44][columns - 1];
  const each: Size = {
    width: Math.round(size.width * scale),
    height: Math.round(Math.min(size.height, size.width * scale * 0.85)),
    points: pointsEach(size, panels.length),
  };
  const drawn = panels.map((panel) => drawPanel(panel, each));
  const width = columns * (each.width + 60) - 60;
  const [first, ...others] = drawn.map(({ spec }) => spec);
  const legend = legendLayers(
    drawn.flatMap(({ layers }) => layers),
    width,
  );
  const keyed = { ...first, layer: [...first.layer, ...legend] };
  const notes = [...new Set([...(heading.notes ?? []), ...drawn.flatMap((panel) => panel.notes)])];
  const lone = others.length === 0 && !panels[0].title;
  return framed(
    { ...heading, notes },
    width,
    lone ? keyed : { columns, concat: [keyed, ...others] },
  );
}
