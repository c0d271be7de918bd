/** A chart laid out anew for a phone. Shrinking the picture would shrink its labels too. */
import { wrapped } from "../format";
import { guideText, lettersIn } from "../charts/drawing/theme";
import type { Chart } from "../view";

type Spec = Record<string, unknown>;

/** In pixels: a phone's page, and the widest panel that leaves it room for an axis and margins. */
export const NARROW = { page: 362, panel: 280 };
/** A panel is shrunk in proportion, for the sake of equal axes, but a category needs this width. */
const LEAST_CELL = 46;
const FEWEST_TICKS = 3;

function isSpec(value: unknown): value is Spec {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The objects under `key`, at any depth but within data. */
function* under(key: string, value: unknown): Generator<Spec> {
  if (typeof value !== "object" || value === null) return;
  for (const [name, inner] of Object.entries(value)) {
    if (name === key && isSpec(inner)) yield inner;
    else if (name !== "data" && name !== "datasets") yield* under(key, inner);
  }
}

function categoriesOf(channel: Spec | undefined): number {
  const { scale, axis, type } = (channel ?? {}) as { scale?: Spec; axis?: Spec; type?: string };
  const isNamed = axis?.labelExpr !== undefined && Array.isArray(axis.values);
  const list = type === "ordinal" ? scale?.domain : isNamed && axis.values;
  return Array.isArray(list) ? list.length : 0;
}

function shrink(panel: Spec, most: number): void {
  const { width, height } = panel;
  if (typeof width !== "number" || width <= most) return;
  const [[x], [y]] = [under("x", panel), under("y", panel)];
  const factor = Math.min(1, Math.max(most, LEAST_CELL * categoriesOf(x)) / width);
  panel.width = Math.round(width * factor);
  const keepsHeight = categoriesOf(y) > 0 || typeof height !== "number";
  if (!keepsHeight) panel.height = Math.round(height * factor);
  for (const channel of keepsHeight ? [x] : [x, y]) {
    const axis = channel?.axis;
    if (!isSpec(axis) || categoriesOf(channel) > 0) continue;
    axis.labelOverlap = true;
    if (typeof axis.tickCount !== "number" || axis.values) continue;
    axis.tickCount = Math.max(FEWEST_TICKS, Math.round(axis.tickCount * factor));
  }
  if (isSpec(x?.axis)) rewrap(x.axis, "title", most + 40, 12);
  if (isSpec(y?.axis) && !keepsHeight) rewrap(y.axis, "title", Number(panel.height) + 80, 12);
}

function rewrap(holder: Spec, key: string, pixels: number, fontSize: number): void {
  const lines = [holder[key]].flat();
  if (!lines.every((line) => typeof line === "string")) return;
  const most = lettersIn(pixels, fontSize);
  holder[key] = wrapped(lines.join(" "), most).map((line) => guideText(line, Infinity));
}

function stack(spec: Spec, most: number): void {
  if (spec.hconcat) {
    spec.vconcat = spec.hconcat;
    delete spec.hconcat;
  }
  const wraps = isSpec(spec.facet) ? "field" in spec.facet : Array.isArray(spec.repeat);
  if (spec.concat || wraps) spec.columns = 1;
  const parts = [spec.concat ?? spec.vconcat ?? spec.spec ?? []].flat().filter(isSpec);
  if (parts.length === 0) shrink(spec, most);
  for (const part of parts) stack(part, most);
}

/** The same chart with its panels one below the other, none wider than `panelWidth`. */
export function narrowed(chart: Chart, panelWidth = NARROW.panel): Chart {
  const spec = JSON.parse(JSON.stringify(chart)) as Chart & Spec;
  stack(spec, panelWidth);
  if (isSpec(spec.title)) {
    rewrap(spec.title, "text", NARROW.page - 20, 13);
    rewrap(spec.title, "subtitle", NARROW.page - 20, 11);
  }
  for (const legend of under("legend", spec)) if ("columns" in legend) legend.columns = 1;
  return spec;
}
