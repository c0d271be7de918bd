/** The rows of a fit that a chart shows. */
import type { FitResult } from "../../../estimate/result";
import { outlineOf } from "../../../model/outline";
import { type Column, requireColumn } from "../../../support/table";
import { clamp } from "../../../support/vector";
import { formatCount } from "../../format";
import type { Extent } from "../drawing/axis";
import type { Layer } from "../drawing/panel";
import { GREY, RED } from "../drawing/theme";
import { type Point, sampleIndices, sampleOf } from "../drawing/thinning";

export const OUTLIER_LOOK: Omit<Layer, "points"> = {
  name: "Outliers",
  mark: "points",
  colour: RED,
  shape: "M-1,-.7L-.7,-1L0,-.3L.7,-1L1,-.7L.3,0L1,.7L.7,1L0,.3L-.7,1L-1,.7L-.3,0Z",
};

export function observedNames({ model }: FitResult): string[] {
  const { variables } = outlineOf(model);
  return Object.keys(variables).filter((name) => variables[name].observed !== false);
}

export function observedColumn({ data }: FitResult, name: string): Column["numbers"] {
  const column = data.columns.find((each) => each.name === name);
  return (column ?? requireColumn(data, name, "variable", "Fit the model again.")).numbers;
}

export function noiseScaleOf({ options }: FitResult, name: string): number {
  const scales = options.noiseScale ?? {};
  return (Object.hasOwn(scales, name) && scales[name]) || 1;
}

/** A copy of a per-row array, with NaN for the rows that were set aside. */
export function withoutOutliers({ rows }: FitResult, values: Float64Array): Float64Array {
  const copy = values.slice();
  for (const row of rows.outliers) copy[row] = NaN;
  return copy;
}

/** A trend reads about so many cells, but no fewer rows than show one and no more than can move it. */
const TREND = { cells: 1e6, fewestRows: 100, mostRows: 20_000 };

/** The rows that local means are taken over: no outliers, and a sample of a large table. */
export function trendRows(result: FitResult): number[] {
  const aside = new Set(result.rows.outliers);
  const wanted = Math.ceil(TREND.cells / observedNames(result).length);
  const most = clamp(wanted, TREND.fewestRows, TREND.mostRows);
  return sampleIndices(result.data.rowCount, most).filter((row) => !aside.has(row));
}

export interface ShownRows {
  readonly ordinary: readonly number[];
  readonly outliers: readonly number[];
  readonly notes: readonly string[];
}

/** A sample that holds the extremes of `columns`, since rare decisions often decide a fit. */
export function shownRows(
  { rows, data }: FitResult,
  columns: readonly Float64Array[],
  most: number,
): ShownRows {
  const aside = new Uint8Array(data.rowCount);
  for (const row of rows.outliers) aside[row] = 1;
  const kept = new Set<number>();
  for (const values of columns.slice(0, most / 20)) {
    let [low, high] = [-1, -1];
    for (let row = 0; row < values.length; row++) {
      if (aside[row] || Number.isNaN(values[row])) continue;
      if (low < 0 || values[row] < values[low]) low = row;
      if (high < 0 || values[row] > values[high]) high = row;
    }
    if (low >= 0) kept.add(low).add(high);
  }
  const outliers = sampleOf(rows.outliers, Math.floor(most / 16));
  // An outlier's symbol takes the room of several dots.
  const room = Math.floor(most - 4 * outliers.length);
  const count = data.rowCount <= room ? room : room - kept.size;
  for (const row of sampleIndices(data.rowCount, count)) if (!aside[row]) kept.add(row);
  const shown = kept.size + outliers.length;
  const sample = `A sample of ${formatCount(shown)} of ${formatCount(data.rowCount)} rows.`;
  const notes = [
    ...(shown < data.rowCount ? [sample] : []),
    ...(outliers.length > 0 ? ["Far outliers are drawn at the edge."] : []),
  ];
  return { ordinary: [...kept], outliers, notes };
}

/** The rows as faint dots, and the outliers as crosses that stay within the axes. */
export function rowLayers(
  shown: ShownRows,
  pointOf: (row: number) => Point,
  domains: readonly Extent[],
): Layer[] {
  const inside = (row: number): Point => pointOf(row).map((at, c) => clamp(at, ...domains[c]));
  const points = shown.ordinary.map(pointOf);
  return [
    { name: "Decisions", mark: "points", points, colour: GREY, faint: true, thickness: 4.5 },
    { ...OUTLIER_LOOK, points: shown.outliers.map(inside) },
  ];
}
