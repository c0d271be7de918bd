/** An axis whose domain is settled here, so that data can be rounded and thinned to its pixels. */
import { wrapped } from "../../format";
import { guideText, labelExpression, type Spec } from "./theme";
import { literal } from "./tooltip";

export type Extent = readonly [low: number, high: number];

export interface AxisInput {
  readonly label: string;
  readonly log?: boolean;
  /** By default it holds all that is drawn. */
  readonly domain?: Extent;
  /** Names for the positions 0, 1, 2, ... in place of numbers. */
  readonly names?: readonly string[];
  /** Whether the values are counts, with nothing between them. */
  readonly whole?: boolean;
  readonly hidden?: boolean;
}

/** The least and greatest finite values; [Infinity, -Infinity] if there are none. */
export function extent(values: Iterable<number>): Extent {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** With a margin, and never empty. `grounded` keeps a zero at the edge, for bars to stand on. */
export function padded([low, high]: Extent, log = false, grounded = false): Extent {
  if (low > high) return log ? [1, 10] : [0, 1];
  if (log) {
    const [from, to] = padded([Math.log(low), Math.log(high)]);
    return low === high ? [low / 2, high * 2] : [Math.exp(from), Math.exp(to)];
  }
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-12 * size ? 0.04 * (high - low) : 0.05 * size || 1;
  return [grounded && low === 0 ? 0 : low - margin, high + margin];
}

export class Axis {
  constructor(
    private readonly input: AxisInput,
    readonly domain: Extent,
    readonly pixels: number,
  ) {}

  get log(): boolean {
    return this.input.log ?? false;
  }

  private get span(): number {
    const [low, high] = this.domain;
    return this.log ? Math.log(high / low) : high - low;
  }

  pixel(value: number): number {
    const [low] = this.domain;
    return (this.pixels * (this.log ? Math.log(value / low) : value - low)) / this.span;
  }

  /** To within a quarter of a pixel, however far the domain is from zero. */
  round(value: number): number {
    if (Number.isNaN(value)) return value;
    const step = (this.span / this.pixels / 2) * (this.log ? value : 1);
    const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
    return digits >= 1 ? Number(value.toPrecision(Math.min(digits, 17))) : 0;
  }

  /** An expression for `field` moved by a thousandth of a pixel, `times` times. */
  nudged(field: string, times: string): string {
    const step = (this.span / this.pixels / 1000).toPrecision(1);
    return `${field} + ${times} * ${step}${this.log ? ` * ${field}` : ""}`;
  }

  /** An expression that names `value` for a tooltip, unless the axis shows no numbers. */
  reading(value: string): string | undefined {
    const { label, names, hidden } = this.input;
    if (hidden || names) return undefined;
    return label === "" ? value : `${literal(label)} + "= " + ${value}`;
  }

  private ticks(channel: "x" | "y"): Spec {
    const { names, whole } = this.input;
    if (names) {
      const labelExpr = labelExpression(names, channel === "x" ? 14 : 24);
      return {
        values: [...names.keys()],
        tickCount: names.length,
        labelExpr,
        labelLimit: 240,
        labelOverlap: false,
      };
    }
    const [low, high] = this.domain;
    const size = Math.max(Math.abs(low), Math.abs(high));
    const long = channel === "x" && (size >= 1e4 || high - low < size / 100 || size < 0.01);
    const tickCount = Math.max(3, Math.round(this.pixels / (long ? 100 : 60)));
    if (this.log && high / low > 8) {
      const format = low < 1e-4 || high > 1e6 ? "~e" : ",~f";
      return {
        values: logTicks(this.domain, tickCount + 2),
        tickCount: 20,
        format,
        labelOverlap: false,
      };
    }
    const extreme = (size < 1e-3 || size >= 1e7) && high - low > size / 100;
    const powers = { format: ".3~e", labelExpr: "datum.value ? datum.label : '0'" };
    // Four digits need no comma, and a year must have none.
    const ungrouped = size >= 1e3 && size < 1e4 && { labelExpr: "replace(datum.label, ',', '')" };
    return { tickCount, ...ungrouped, ...(extreme && powers), ...(whole && { tickMinStep: 1 }) };
  }

  /** Vega pads a chart for a title longer than its axis, so an upright one takes a second line. */
  private title(channel: "x" | "y"): string | string[] | null {
    const { label } = this.input;
    if (label === "") return null;
    const text = guideText(label, Math.max(channel === "y" ? 60 : 36, Math.round(this.pixels / 6)));
    const lines = channel === "y" ? wrapped(text, Math.max(20, this.pixels / 9)) : [text];
    return lines.length > 1 ? lines.map((line) => guideText(line, Infinity)) : text;
  }

  encoding(channel: "x" | "y"): Spec {
    const { hidden } = this.input;
    const domain = this.domain.map((end) => this.round(end));
    const title = this.title(channel);
    return {
      field: channel,
      type: "quantitative",
      scale: { domain, nice: false, ...(this.log ? { type: "log" } : { zero: false }) },
      axis: hidden ? null : { title, labelFlush: false, ...this.ticks(channel) },
    };
  }
}

/** Powers of ten, with 2 and 5 between them where there is room. Vega would draw all nine. */
function logTicks([low, high]: Extent, most: number): number[] {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const decades = Math.log10(high / low);
  const leads = decades * 3 <= most + 2 ? [1, 2, 5] : decades < 2 ? [1, 3] : [1];
  const stride = Math.ceil(decades / most);
  return Array.from({ length: last - first + 1 }, (_, i) => first + i)
    .filter((power) => power % stride === 0)
    .flatMap((power) => leads.map((lead) => Number(`${lead}e${power}`)))
    .filter((tick) => tick >= low && tick <= high);
}
