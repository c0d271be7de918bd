import type { FitResult } from "../../estimate/result";
import { objectiveNamesOf } from "../../model/outline";
import { mean } from "../../support/statistics";
import { clamp, minBy } from "../../support/vector";
import { shortened } from "../format";
import { checkKind } from "../kinds";
import { fitsNearestPoints, hasTradeOff, personalUnknowns } from "../facts/shape";
import type { Chart } from "../view";
import { extent, padded } from "./drawing/axis";
import { figure } from "./drawing/figure";
import { histogram } from "./data/histogram";
import { localMeans } from "./data/local-means";
import { FULL, type Layer, type Panel, type Size } from "./drawing/panel";
import {
  noiseScaleOf,
  observedColumn,
  observedNames,
  OUTLIER_LOOK,
  shownRows,
  trendRows,
  withoutOutliers,
} from "./data/rows";
import { BLUE, GREY, INK } from "./drawing/theme";
import type { Point } from "./drawing/thinning";

function target(result: FitResult): string {
  return fitsNearestPoints(result) ? "the efficient set" : "the fitted decision";
}

function distancesPanel(result: FitResult): Panel {
  const distances = withoutOutliers(result, result.rows.squaredDistance).map(Math.sqrt);
  const domain = [0, extent(distances)[1] > 0 ? extent(distances)[1] : 1] as const;
  return {
    x: { label: `Distance from ${target(result)}`, domain },
    y: { label: result.rows.outliers.length > 0 ? "Rows, without outliers" : "Rows", whole: true },
    layers: [{ mark: "area", points: histogram(distances, domain), colour: GREY }],
  };
}

/** What the residuals of a variable are drawn against. */
function abscissa(result: FitResult, name: string): { label: string; of: (row: number) => number } {
  const { rows, preferences, model } = result;
  const [objective] = objectiveNamesOf(model);
  if (result.inputs || personalUnknowns(result).size > 0) {
    return { label: `Fitted ${shortened(name, 24)}`, of: (row) => rows.denoised[name][row] };
  }
  return hasTradeOff(result) && preferences.informative
    ? { label: `Weight on ${objective}`, of: (row) => rows.weights[objective][row] }
    : { label: "Row", of: (row) => row + 1 };
}

export function drawResiduals(result: FitResult, size: Size): Chart {
  const { rows } = result;
  const names = observedNames(result);
  const ordinary = trendRows(result);
  const wholeTies = !fitsNearestPoints(result);
  const pointsOf = (name: string, indices: readonly number[]): Point[] => {
    const [observed, denoised] = [observedColumn(result, name), rows.denoised[name]];
    const across = abscissa(result, name).of;
    return indices.map((row) => [across(row), observed[row] - denoised[row]]);
  };
  // A wrong model shows as residuals that neighbours share, so that variable is the one to see.
  const name = minBy(names, (each) => {
    const points = pointsOf(each, ordinary);
    const trend = localMeans(points, wholeTies);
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
      points: localMeans(pointsOf(name, ordinary), wholeTies),
      colour: BLUE,
    },
  ];
  const trend: Panel = {
    x: { label: abscissa(result, name).label },
    y: { label: `Residual of ${shortened(name, 24)}`, domain },
    layers,
  };
  const description = `The rows' distances from ${target(result)}, and the residuals of ${name}.`;
  const heading = { title: "Residuals", notes: shown.notes, description };
  return figure(heading, [distancesPanel(result), trend], size);
}

/** The rows' distances, and the residuals of the variable in which they look least like noise. */
export function residuals(result: FitResult): Chart {
  checkKind("charts.residuals", result, "fit");
  return drawResiduals(result, FULL);
}
