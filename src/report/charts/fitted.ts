import type { FitResult } from "../../estimate/result";
import { listNames } from "../../support/errors";
import { checkKeys } from "../../support/options";
import { shortened } from "../format";
import { checkKind } from "../kinds";
import type { Chart } from "../view";
import { extent, padded } from "./drawing/axis";
import { chosenVariables } from "./data/choose";
import { figure, pointsEach } from "./drawing/figure";
import { localMeans } from "./data/local-means";
import { FULL, type Panel, type Size } from "./drawing/panel";
import { observedColumn, rowLayers, type ShownRows, shownRows, trendRows } from "./data/rows";
import { BLUE, INK } from "./drawing/theme";
import type { Point } from "./drawing/thinning";

export interface FittedOptions<V extends string = string> {
  /** Default: all that are observed, or the nine that are fitted worst. */
  readonly variables?: readonly V[];
}

/** Three rows of three, which one printed page holds. */
export const MOST_FITTED = 9;
/** In dots. With fewer, a panel would not show how its rows scatter. */
const LEAST_PER_PANEL = 120;

function fittedPanel(result: FitResult, name: string, shown: ShownRows): Panel {
  const [observed, fitted] = [observedColumn(result, name), result.rows.denoised[name]];
  const pointOf = (row: number): Point => [fitted[row], observed[row]];
  const domain = padded(extent(shown.ordinary.flatMap(pointOf)));
  const diagonal = domain.map((end) => [end, end]);
  const trend = localMeans(trendRows(result).map(pointOf), true);
  return {
    x: { label: `Fitted ${shortened(name, 24)}`, domain },
    y: { label: `Observed ${shortened(name, 24)}`, domain },
    layers: [
      ...rowLayers(shown, pointOf, [domain, domain]),
      { name: "Exact fit", mark: "line", points: diagonal, colour: INK, thickness: 1 },
      { name: "Local mean", mark: "line", points: trend, colour: BLUE },
    ],
  };
}

export function drawFitted(result: FitResult, options: FittedOptions, size: Size): Chart {
  const { names, notes } = chosenVariables(result, options.variables, MOST_FITTED);
  const columns = names.map((name) => observedColumn(result, name));
  const points = Math.max(
    size.points,
    LEAST_PER_PANEL * Math.min(names.length + 1, MOST_FITTED + 1),
  );
  const shown = shownRows(result, columns, pointsEach({ ...size, points }, names.length));
  const heading = {
    title: "Observed against fitted",
    notes: [...notes, ...shown.notes],
    description: `The observed values of ${listNames(names)} against the fitted ones.`,
  };
  const panels = names.map((name) => fittedPanel(result, name, shown));
  return figure(heading, panels, { ...size, points });
}

/** Each variable's observed values against the decisions that the fit gives the same rows. */
export function fitted<V extends string>(
  result: FitResult<V>,
  options: FittedOptions<V> = {},
): Chart {
  checkKind("charts.fitted", result, "fit");
  checkKeys("the options of charts.fitted", options, ["variables"]);
  return drawFitted(result, options, FULL);
}
