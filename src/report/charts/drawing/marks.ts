/** Vega-Lite layers for each kind of series. */
import { clamp } from "../../../support/vector";
import type { Axis } from "./axis";
import { numberRows, type Spec } from "./theme";
import type { Point } from "./thinning";
import { tooltip, withHover } from "./tooltip";

export interface Look {
  /** Its entry in the legend, if it has one. */
  readonly name?: string;
  readonly colour: string;
  readonly shape?: string;
  readonly dashed?: boolean;
  readonly faint?: boolean;
  /** A line's width, or a dot's, in pixels. */
  readonly thickness?: number;
}

export class Marks {
  constructor(
    private readonly x: Axis,
    private readonly y: Axis,
  ) {}

  /** Each field is rounded for the axis that its name starts with. */
  private data(fields: readonly string[], rows: readonly Point[]): Spec {
    const axes = fields.map((field) => ({ x: this.x, y: this.y })[field[0]]);
    const rounded = rows.map((row) => axes.map((axis, c) => axis?.round(row[c]) ?? row[c]));
    return numberRows(fields, rounded);
  }

  private pointTooltip({ name }: Look): Spec {
    return tooltip(name, [this.x.reading("datum.x"), this.y.reading("datum.y")]);
  }

  /** A path says its name, and each of its points says where it is. */
  private path(look: Look, { mark, ...rest }: Spec & { readonly mark: Spec }): Spec {
    const named = { ...rest, mark: { ...mark, ...tooltip(look.name, []) } };
    return withHover(named, this.pointTooltip(look));
  }

  /** A path costs as much as twenty vertices, so lines share a few, with a gap after each. */
  lines(lines: readonly (readonly Point[])[], look: Look): Spec {
    const paths = look.faint ? 10 : 1;
    const rows = lines.flatMap((line, k) => [
      ...(k < paths ? [] : [[NaN, NaN, k % paths]]),
      ...line.map(([x, y]) => [x, y, k % paths]),
    ]);
    return this.path(look, {
      data: this.data(["x", "y", "path"], rows),
      mark: {
        type: "line",
        // In the order given, not from left to right: an efficient set may turn back.
        order: false,
        clip: true,
        color: look.colour,
        strokeWidth: look.thickness ?? (look.faint ? 1 : 2),
        ...(look.faint ? { opacity: lines.length > 20 ? 0.25 : 0.5 } : { strokeJoin: "round" }),
        ...(look.dashed && { strokeDash: [6, 4] }),
      },
      encoding: { detail: { field: "path", type: "nominal" } },
    });
  }

  /** Each point is [x, y, the area's lower edge]. */
  areas(areas: readonly (readonly Point[])[], look: Look): Spec {
    const rows = areas.flatMap((area, k) => area.map((point) => [...point, k]));
    return this.path(look, {
      data: this.data(["x", "y", "y2", "area"], rows),
      mark: {
        type: "area",
        orient: "vertical",
        order: false,
        clip: true,
        color: look.colour,
        opacity: look.faint ? 0.18 : 0.4,
      },
      encoding: { y2: { field: "y2" }, detail: { field: "area", type: "nominal" } },
    });
  }

  /** Each box is [left, top, right, bottom]. */
  boxes(boxes: readonly Point[], look: Look, readings: (string | undefined)[] = []): Spec {
    return {
      data: this.data(["x", "y", "x2", "y2"], boxes),
      mark: {
        type: "rect",
        color: look.colour,
        opacity: look.faint ? 0.25 : 0.85,
        ...tooltip(look.name, readings),
      },
      encoding: { x2: { field: "x2" }, y2: { field: "y2" } },
    };
  }

  /** Each bar is [left, top, right, bottom, the value on the x axis that it stands for]. */
  bars(bars: readonly Point[], look: Look): Spec {
    const readings = [this.x.reading("datum.at"), this.y.reading("datum.y")];
    return {
      ...this.boxes(bars, look, readings),
      data: this.data(["x", "y", "x2", "y2", "at"], bars),
    };
  }

  symbols(points: readonly Point[], look: Look): Spec {
    const { colour: color, shape = "circle", thickness = 7 } = look;
    const opacity = look.faint ? 0.45 : 1;
    return {
      data: this.data(["x", "y"], points),
      mark: {
        type: "point",
        filled: true,
        color,
        shape,
        size: thickness ** 2,
        opacity,
        ...this.pointTooltip(look),
      },
    };
  }

  /** Each point is [x, y, its area in square pixels, the share that it stands for]. */
  bubbles(points: readonly Point[], look: Look): Spec {
    const share = 'format(datum.share, ".1%")';
    return {
      data: this.data(["x", "y", "size", "share"], points),
      mark: { type: "circle", color: look.colour, opacity: 1, ...tooltip(look.name, [share]) },
      encoding: { size: { field: "size", type: "quantitative", scale: null } },
    };
  }

  /**
   * Many dots. In SVG a symbol takes 150 bytes, and a very short stroke with round ends takes 28,
   * so each dot is such a stroke in a broken line. A path does not darken where it overlaps
   * itself, so faint dots are dealt among several.
   */
  cloud(points: readonly Point[], look: Look): Spec {
    return this.path(look, {
      data: this.data(["x", "y"], points),
      transform: [
        { window: [{ op: "row_number", as: "row" }] },
        {
          calculate: `datum.row % ${look.faint ? Math.min(6, Math.ceil(points.length / 50)) : 1}`,
          as: "path",
        },
        { calculate: "[0, 1, 2]", as: "end" },
        { flatten: ["end"] },
        { calculate: `datum.end < 2 ? ${this.x.nudged("datum.x", "datum.end")} : null`, as: "x" },
      ],
      mark: {
        type: "line",
        order: false,
        color: look.colour,
        strokeWidth: look.thickness ?? 4,
        strokeCap: "round",
        opacity: look.faint ? 0.45 : 0.9,
      },
      encoding: { detail: { field: "path", type: "nominal" } },
    });
  }

  /** Each point is [x, y, half the bar's length]. */
  errorBars(points: readonly Point[], colour: string): Spec {
    const inside = (value: number): number => clamp(value, ...this.y.domain);
    const rows = points.map(([x, y, half]) => [x, inside(y - half), inside(y + half)]);
    return {
      data: this.data(["x", "y", "y2"], rows),
      mark: { type: "rule", color: colour, strokeWidth: 1.5 },
      encoding: { y2: { field: "y2" } },
    };
  }
}
