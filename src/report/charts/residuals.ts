import type { FitResult } from "../../estimate/result";
import { mean } from "../../support/statistics";
import { clamp, minBy } from "../../support/vector";
import { shortened } from "../format";
import { checkKind } from "../kinds";
import type { Chart } from "../view";
import { extent, padded } from "./axis";
import { figure } from "./figure";
import { histogram } from "./histogram";
import { FULL, type Layer, type Panel, type Size } from "./panel";
import {
  noiseScaleOf,
  observedColumn,
  observedNames,
  OUTLIER_LOOK,
  shownRows,
  withoutOutliers,
} from "./rows";
import { BLUE, GREY, INK } from "./theme";
import { type Point, sampleIndices } from "./thinning";

function distancesPanel(result: FitResult): Panel {
  const distances = withoutOutliers(result, result.rows.squaredDistance).map(Math.sqrt);
  const domain = [0, extent(distances)[1] > 0 ? extent(distances)[1] : 1] as const;
  return {
    x: { label: "Distance from the efficient set", domain },
    y: { label: result.rows.outliers.length > 0 ? "Rows, without outliers" : "Rows", whole: true },
    layers: [{ mark: "area", points: histogram(distances, domain), colour: GREY }],
  };
}

/** The means of consecutive stretches of the points, from left to right. */
function localMeans(points: readonly Point[]): Point[] {
  const sorted = points.filter(([, y]) => !Number.isNaN(y)).sort((a, b) => a[0] - b[0]);
  const count = Math.min(20, Math.floor(Math.sqrt(sorted.length) / 2.5));
  return Array.from({ length: count < 2 ? 0 : count }, (_, k) => {
    const stretch = sorted.slice((k * sorted.length) / count, ((k + 1) * sorted.length) / count);
    return [0, 1].map((c) => mean(stretch.map((point) => point[c])));
  });
}

export function drawResiduals(result: FitResult, size: Size): Chart {
  const { rows, data, preferences } = result;
  const [objective] = Object.keys(result.model.objectives);
  const aside = new Set(rows.outliers);
  const names = observedNames(result);
  const sample = sampleIndices(data.rowCount, clamp(Math.ceil(1e6 / names.length), 100, 20_000));
  const ordinary = sample.filter((row) => !aside.has(row));
  const across = (row: number): number =>
    preferences.informative ? rows.weights[objective][row] : row + 1;
  const pointsOf = (name: string, indices: readonly number[]): Point[] => {
    const [observed, denoised] = [observedColumn(result, name), rows.denoised[name]];
    return indices.map((row) => [across(row), observed[row] - denoised[row]]);
  };
  // A wrong model shows as residuals that neighbours share, so that variable is the one to see.
  const name = minBy(names, (each) => {
    const points = pointsOf(each, ordinary);
    const trend = localMeans(points);
    const squares = (trend.length > 0 ? trend : points).map(([, y]) => y * y || 0);
    return -mean(squares) / noiseScaleOf(result, each) ** 2;
  });

  const shown = shownRows(result, [rows.squaredDistance], size.points / 2);
  const [dots, outliers] = [pointsOf(name, shown.ordinary), pointsOf(name, shown.outliers)];
  const reach = (points: Point[]): number => extent([0, ...points.map(([, y]) => Math.abs(y))])[1];
  const limit = clamp(reach(outliers), reach(dots), 3 * reach(dots));
  const domain = padded([-limit, limit]);
  // An outlier's weight means little, and would squeeze the other rows into a corner.
  const ends = extent(dots.map(([x]) => x));
  const layers: Layer[] = [
    { name: "Decisions", mark: "points", points: dots, colour: GREY, faint: true, thickness: 4.5 },
    { ...OUTLIER_LOOK, points: outliers.map(([x, y]) => [clamp(x, ...ends), clamp(y, ...domain)]) },
    { mark: "line", points: ends.map((x) => [x, 0]), colour: INK, thickness: 1 },
    {
      name: "Local mean",
      mark: "line",
      points: localMeans(pointsOf(name, ordinary)),
      colour: BLUE,
    },
  ];
  const trend: Panel = {
    x: { label: preferences.informative ? `Weight on ${objective}` : "Row" },
    y: { label: `Residual of ${shortened(name, 24)}`, domain },
    layers,
  };
  const description = `The rows' distances from the efficient set, and the residuals of ${name}.`;
  const heading = { title: "Residuals", notes: shown.notes, description };
  return figure(heading, [distancesPanel(result), trend], size);
}

/** The rows' distances, and the residuals of the variable in which they look least like noise. */
export function residuals(result: FitResult): Chart {
  checkKind("charts.residuals", result, "fit");
  return drawResiduals(result, FULL);
}
