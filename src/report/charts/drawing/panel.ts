/** One pair of axes and what is drawn on it, kept within a budget of points. */
import { formatCount, shortened } from "../../format";
import { Axis, type AxisInput, type Extent, extent, padded } from "./axis";
import { type Look, Marks } from "./marks";
import { INK, type Spec } from "./theme";
import { envelope, type Point, sampleOf, simplified } from "./thinning";

export interface Layer extends Look {
  readonly mark: "line" | "points" | "area" | "bars" | "boxes" | "bubbles";
  /**
   * [x, y] or [x, y, the half-width of an error bar]; `Marks` describes boxes and bubbles. A point
   * that cannot be drawn is left out, and breaks a line.
   */
  readonly points: readonly Point[];
  /** Where an area stands, if not on zero. */
  readonly base?: number;
}

export interface Label {
  readonly x: number;
  readonly y: number;
  readonly text: string;
  /** By default the text stands just above the point. */
  readonly below?: boolean;
}

export interface Panel {
  readonly title?: string;
  readonly x: AxisInput;
  readonly y: AxisInput;
  readonly equalAxes?: boolean;
  readonly layers: readonly Layer[];
  readonly labels?: readonly Label[];
}

export interface Size {
  readonly width: number;
  readonly height: number;
  /** The most dots, and the most vertices of lines. */
  readonly points: number;
}

export const FULL: Size = { width: 480, height: 300, points: 800 };
export const COMPACT: Size = { width: 400, height: 200, points: 400 };

export interface DrawnPanel {
  readonly spec: Spec & { readonly layer: readonly Spec[] };
  /** The layers as they were drawn: a cloud has lost its shape. */
  readonly layers: readonly Layer[];
  readonly notes: readonly string[];
}

/** Lines that look alike share a layer. `runs` holds the stretches that can be drawn. */
interface Group extends Layer {
  readonly runs: (readonly Point[])[];
}

export const MOST_LINES = 120;

function grouped({ layers, x, y }: Panel): Group[] {
  const fits = (value: number, { log }: AxisInput): boolean =>
    Number.isFinite(value) && (!log || value > 0);
  const groups = new Map<string, Group>();
  layers.forEach((layer, index) => {
    const { name, mark, colour, dashed, faint, thickness } = layer;
    const key = JSON.stringify(
      mark === "area" ? index : [name, mark, colour, dashed, faint, thickness],
    );
    const group = groups.get(key) ?? { ...layer, runs: [] };
    groups.set(key, group);
    let run: Point[] | undefined;
    for (const point of layer.points) {
      if (!fits(point[0], x) || !fits(point[1], y)) run = undefined;
      else if (run) run.push(point);
      else group.runs.push((run = [point]));
    }
  });
  return [...groups.values()]
    .filter(({ runs }) => runs.length > 0)
    .map((group) => ({ ...group, points: group.runs.flat() }));
}

/** Bars become boxes, and several series of them stand side by side. */
function barBoxes(groups: readonly Group[], log: boolean, most: number): Map<Group, Point[]> {
  const bars = groups.filter(({ mark }) => mark === "bars");
  const [to, from] = log ? [Math.log, Math.exp] : [Number, Number];
  const kept = bars.map(({ points }) => envelope(points, Math.ceil(most / bars.length / 2)));
  const places = [...new Set(kept.flat().map(([x]) => to(x)))].sort((a, b) => a - b);
  const [gap] = extent(places.slice(1).map((place, i) => place - places[i]));
  const room = Math.max(gap, (places[places.length - 1] - places[0]) / 200);
  const width = (0.88 * (room < Infinity ? room : 1)) / bars.length;
  const boxes = (k: number): Point[] =>
    kept[k].map(([x, y, half]) => {
      const left = to(x) + (k - bars.length / 2) * width;
      return [from(left), y, from(left + width), half, from(left + width / 2), x];
    });
  return new Map(bars.map((group, k) => [group, boxes(k)]));
}

function domainsOf(panel: Panel, groups: Group[], bars: Map<Group, Point[]>): [Extent, Extent] {
  const { x, y, labels = [] } = panel;
  const grounded = !y.log && groups.some(({ mark }) => mark === "area" || mark === "bars");
  function* across(): Generator<number> {
    for (const { points } of groups) for (const point of points) yield point[0];
    for (const box of [...bars.values()].flat()) yield* [box[0], box[2]];
    for (const label of labels) if (!x.log || label.x > 0) yield label.x;
  }
  function* up(): Generator<number> {
    if (grounded) yield 0;
    for (const { points, mark } of groups) {
      for (const [, value, half] of mark === "boxes" ? [] : points) {
        yield value;
        if (half > 0) yield* [value + half, y.log && half >= value ? value : value - half];
      }
    }
    for (const label of labels) if (!y.log || label.y > 0) yield label.y;
  }
  return [
    x.domain ?? padded(extent(across()), x.log),
    y.domain ?? padded(extent(up()), y.log, grounded),
  ];
}

/** Equal axes take the shape of what is drawn, within reason, and then widen a domain to fit. */
function axesOf(panel: Panel, [across, up]: [Extent, Extent], size: Size): [Axis, Axis] {
  let { width, height } = size;
  if (panel.equalAxes) {
    const [wide, tall] = [across[1] - across[0], up[1] - up[0]];
    const unit = Math.max(wide / width, tall / (1.15 * height));
    width = Math.round(Math.max(wide / unit, 0.7 * width));
    height = Math.round(Math.max(tall / unit, 0.7 * height));
    const widened = ([low, high]: Extent, pixels: number): Extent => [
      (low + high - pixels * unit) / 2,
      (low + high + pixels * unit) / 2,
    ];
    [across, up] = [widened(across, width), widened(up, height)];
  }
  return [new Axis(panel.x, across, width), new Axis(panel.y, up, height)];
}

/** Shares out a budget: small wants are met in full, and the large ones get equal parts. */
function shares(wants: readonly number[], budget: number): number[] {
  const result = wants.map(() => 0);
  const order = [...wants.keys()].filter((i) => wants[i] > 0).sort((a, b) => wants[a] - wants[b]);
  order.forEach((i, rank) => {
    result[i] = Math.min(wants[i], Math.max(4, Math.floor(budget / (order.length - rank))));
    budget -= result[i];
  });
  return result;
}

function textLayers(labels: readonly Label[], x: Axis, y: Axis): Spec[] {
  const visible = labels.filter((label) => Number.isFinite(x.pixel(label.x) + y.pixel(label.y)));
  return [false, true].flatMap((below) => {
    const values = visible
      .filter((label) => Boolean(label.below) === below)
      .map((label) => ({
        x: x.round(label.x),
        y: y.round(label.y),
        text: shortened(label.text, 60),
      }));
    const mark = { type: "text", color: INK, fontSize: 11, dy: below ? 12 : -11 };
    const encoding = { text: { field: "text", type: "nominal" } };
    return values.length > 0 ? [{ data: { values }, mark, encoding }] : [];
  });
}

export function drawPanel(panel: Panel, size: Size): DrawnPanel {
  const groups = grouped(panel);
  const mostSymbols = Math.round(size.points / 5);
  const bars = barBoxes(groups, panel.x.log ?? false, mostSymbols);
  const [x, y] = axesOf(panel, domainsOf(panel, groups, bars), size);
  const marks = new Marks(x, y);
  const wants = (...kinds: Layer["mark"][]): number[] =>
    groups.map(({ mark, points }) => (kinds.includes(mark) ? points.length : 0));
  const dots = shares(wants("points"), size.points);
  const symbols = shares(wants("points"), mostSymbols);
  const vertices = shares(wants("line", "area"), 1.5 * size.points);
  const notes: string[] = [];
  const noteSample = (shown: number, all: number, what: string): void => {
    if (shown < all)
      notes.push(`A sample of ${formatCount(shown)} of ${formatCount(all)} ${what}.`);
  };
  const isCloud = (g: number): boolean => groups[g].mark === "points" && symbols[g] < dots[g];
  const ground = (base = 0): number => Math.max(base, y.domain[0]);

  function draw(group: Group, g: number): Spec[] {
    const { points, runs, colour } = group;
    const errorBars = (centres: readonly Point[], ink = colour): Spec[] => {
      const known = centres.filter(([, , half]) => half > 0);
      return known.length > 0 ? [marks.errorBars(sampleOf(known, mostSymbols / 2), ink)] : [];
    };
    switch (group.mark) {
      case "line": {
        const shown = sampleOf(runs, MOST_LINES);
        noteSample(shown.length, runs.length, "lines");
        const lone = shown.filter((run) => run.length === 1).flat();
        return [
          marks.lines(simplified(shown, x, y, vertices[g]), group),
          ...(lone.length > 0 ? [marks.cloud(lone, { ...group, thickness: 6 })] : []),
          ...errorBars(points),
        ];
      }
      case "area": {
        const edges = simplified(sampleOf(runs, MOST_LINES), x, y, vertices[g]);
        const areas = edges.map((edge) => edge.map(([u, v]) => [u, v, ground(group.base)]));
        return [marks.areas(areas, group), ...errorBars(points)];
      }
      case "points": {
        const shown = sampleOf(points, dots[g]);
        noteSample(shown.length, points.length, "points");
        return [...errorBars(shown), marks[isCloud(g) ? "cloud" : "symbols"](shown, group)];
      }
      case "bars": {
        const boxes = bars.get(group) ?? [];
        noteSample(boxes.length, points.length, "bars");
        const standing = boxes.map(([left, top, right, , , at]) => [
          left,
          top,
          right,
          ground(),
          at,
        ]);
        const tops = boxes.map(([, top, , half, middle]) => [middle, top, half]);
        return [marks.bars(standing, group), ...errorBars(tops, INK)];
      }
      case "boxes":
        return [marks.boxes(points, group)];
      case "bubbles":
        return [marks.bubbles(points, group)];
    }
  }

  const drawn = [...groups.flatMap(draw), ...textLayers(panel.labels ?? [], x, y)];
  const title = panel.title && { text: shortened(panel.title, 40), fontSize: 12, anchor: "middle" };
  const layer = drawn.length > 0 ? drawn : [marks.symbols([], { colour: INK })];
  const encoding = { x: x.encoding("x"), y: y.encoding("y") };
  return {
    // One level down, so that the legend's layer can stand beside it without inheriting the axes.
    spec: {
      ...(title && { title }),
      width: x.pixels,
      height: y.pixels,
      layer: [{ encoding, layer }],
    },
    layers: groups.map((group, g) => (isCloud(g) ? { ...group, shape: "circle" } : group)),
    notes,
  };
}
