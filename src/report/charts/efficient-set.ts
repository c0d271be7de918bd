import type { FitResult } from "../../estimate/result";
import type { Frontier } from "../../forward/sets/frontier";
import { objectiveNamesOf } from "../../model/outline";
import type { Values } from "../../model/spec";
import { InputError, listNames } from "../../support/errors";
import { checkChoice, checkKeys } from "../../support/options";
import { clamp, dot, plus, type Vector } from "../../support/vector";
import { counted, formatShare, shortened } from "../format";
import { checkKind } from "../kinds";
import type { Chart } from "../view";
import { type Extent, extent, padded } from "./drawing/axis";
import { figure, pointsEach } from "./drawing/figure";
import { checkTruth, setLayer } from "./frontier";
import { histogram } from "./data/histogram";
import { FULL, type Layer, type Panel, type Size } from "./drawing/panel";
import { principalAxes } from "./data/principal-axes";
import {
  noiseScaleOf,
  observedColumn,
  observedNames,
  OUTLIER_LOOK,
  type ShownRows,
  shownRows,
  withoutOutliers,
} from "./data/rows";
import { GREY, INK } from "./drawing/theme";
import { type Point, sampleOf } from "./drawing/thinning";
import { checkEfficientSet, medianNotes } from "./data/trade-off";

export interface EfficientSetOptions<V extends string = string> {
  /** The true efficient set, as `frontier` gives it, to draw beside the estimate. */
  readonly truth?: Frontier;
  /** Default: all that are observed. More than three are shown on their principal axes. */
  readonly variables?: readonly V[];
}

/** More variables than this have too many pairs, and are drawn on their principal axes. */
export const MOST_ON_OWN_AXES = 3;

/** A direction to look along: a variable, or a blend of them. */
interface Coordinate {
  readonly label: string;
  ofRow(row: number): number;
  ofDecision(decision: Values): number;
}

interface Scene {
  readonly result: FitResult;
  readonly truth?: Frontier;
  readonly rows: ShownRows;
  /** False if rows have their own inputs: their distance from this set would mean nothing. */
  readonly withRows: boolean;
  /** The most points of an efficient surface. */
  readonly most: number;
}

function variableCoordinate(result: FitResult, name: string): Coordinate {
  const values = observedColumn(result, name);
  return { label: name, ofRow: (row) => values[row], ofDecision: (decision) => decision[name] };
}

function principalCoordinates({ result, rows }: Scene, names: readonly string[]): Coordinate[] {
  const columns = names.map((name) => observedColumn(result, name));
  const scales = names.map((name) => noiseScaleOf(result, name));
  const ofRow = (row: number): Vector =>
    names.map((name, j) => {
      const value = columns[j][row];
      return (Number.isNaN(value) ? result.rows.denoised[name][row] : value) / scales[j];
    });
  const ofDecision = (decision: Values): Vector => names.map((v, j) => decision[v] / scales[j]);
  const sample = sampleOf(rows.ordinary, Math.ceil(1e6 / names.length)).map(ofRow);
  const { centre, axes } = principalAxes(sample);
  return axes.map(({ direction, share }, k) => {
    const main = [...names.keys()]
      .sort((a, b) => Math.abs(direction[b]) - Math.abs(direction[a]))
      .slice(0, 2)
      .map((j) => shortened(names[j], 10));
    const along = (point: Vector): number => dot(plus(point, -1, centre), direction);
    const explained = axes[0].share > 0 ? ` (${formatShare(share)})` : "";
    return {
      label: `Axis ${k + 1}${explained}: mainly ${main.join(", ")}`,
      ofRow: (row) => along(ofRow(row)),
      ofDecision: (decision) => along(ofDecision(decision)),
    };
  });
}

/** The data, with as much of the sets and the outliers as leaves the data room to be seen. */
function windowOn(data: Extent, sets: readonly number[], outliers: readonly number[]): Extent {
  const [low, high] = data;
  const near = (values: readonly number[], reach: number): readonly number[] =>
    high > low
      ? values.map((value) => clamp(value, low - reach * (high - low), high + reach * (high - low)))
      : values;
  return padded(extent([...data, ...near(sets, 1.5), ...near(outliers, 0.25)]));
}

function pairPanel(scene: Scene, pair: readonly Coordinate[], sameUnits: boolean): Panel {
  const { result, truth, rows, withRows, most } = scene;
  const ofRows = (indices: readonly number[]): Point[] =>
    (withRows ? indices : []).map((row) => pair.map((coordinate) => coordinate.ofRow(row)));
  const ofSet = (set?: Frontier): Point[] =>
    (set?.points ?? []).map(({ decision }) => pair.map((each) => each.ofDecision(decision)));
  const [data, outliers] = [ofRows(rows.ordinary), ofRows(rows.outliers)];
  const [estimated, actual] = [ofSet(result.efficientSet), ofSet(truth)];
  const domains = [0, 1].map((c) => {
    const along = (points: Point[]): number[] => points.map((point) => point[c]);
    return windowOn(extent(along(data)), along([...estimated, ...actual]), along(outliers));
  });
  const inside = (point: Point): Point => point.map((value, c) => clamp(value, ...domains[c]));
  const isCurve = objectiveNamesOf(result.model).length === 2;
  // Wide enough to show from under the line, where decisions with little noise lie.
  const look = isCurve ? { colour: GREY, thickness: 7 } : { colour: INK, thickness: 3.5 };
  const dots: Layer[] = [
    { ...look, name: "Decisions", mark: "points", points: data, faint: true },
    { ...OUTLIER_LOOK, points: outliers.map(inside) },
  ];
  const sets = [
    setLayer("Efficient set", estimated, { isCurve, domains, most, asGround: true }),
    setLayer("Truth", actual, { isCurve, domains, most, isTruth: true }),
  ];
  const layers = isCurve ? [...dots, ...sets] : [...sets, ...dots];
  const [x, y] = pair.map(({ label }, c) => ({ label, domain: domains[c] }));
  const shape = (domains[0][1] - domains[0][0]) / (domains[1][1] - domains[1][0]);
  return { x, y, layers, equalAxes: sameUnits && shape > 1 / 3 && shape < 3 };
}

/** One variable: the histogram of the data, above the stretch that is efficient. */
function linePanel({ result, truth, rows, withRows }: Scene, name: string): Panel {
  const column = observedColumn(result, name);
  const values = withRows ? withoutOutliers(result, column) : [];
  const ends = (set?: Frontier): Extent => extent((set?.points ?? []).map((p) => p.decision[name]));
  const outliers = withRows ? rows.outliers.map((row) => column[row]) : [];
  const domain = windowOn(
    extent(values),
    [result.efficientSet, truth].flatMap((set) => (set ? ends(set) : [])),
    outliers,
  );
  const outline = withRows ? histogram(values, domain) : [];
  const top = Math.max(1, ...outline.map(([, count]) => count));
  const domains: Extent[] = [domain, [-0.16 * top, 1.05 * top]];
  const stretch = (set: Frontier | undefined, depth: number): Point[] =>
    set ? ends(set).map((end) => [end, -depth * top]) : [];
  const style = { isCurve: true, domains, most: 2 };
  const layers: Layer[] = [
    { name: "Decisions", mark: "area", points: outline, colour: GREY },
    { ...OUTLIER_LOOK, points: outliers.map((value) => [clamp(value, ...domain), 0]) },
    { ...setLayer("Efficient set", stretch(result.efficientSet, 0.06), style), thickness: 5 },
    setLayer("Truth", stretch(truth, 0.12), { ...style, isTruth: true }),
  ];
  return {
    x: { label: name, domain },
    y: { label: "Rows", domain: domains[1], hidden: !withRows },
    layers,
  };
}

function chosenNames(result: FitResult, { variables }: EfficientSetOptions): readonly string[] {
  const observed = observedNames(result);
  if (variables === undefined) return observed;
  if (!Array.isArray(variables) || variables.length === 0) {
    throw new InputError(`variables must list one or more of: ${listNames(observed)}.`);
  }
  return [...new Set(variables.map((name) => checkChoice("A variable to draw", name, observed)))];
}

export function drawEfficientSet(
  result: FitResult,
  options: EfficientSetOptions,
  size: Size,
): Chart {
  const { truth } = options;
  const names = chosenNames(result, options);
  checkTruth(truth, "decision", names);
  const isCurve = objectiveNamesOf(result.model).length === 2;
  const budget = pointsEach(size, names.length === 3 ? 3 : 1);
  // A surface is drawn as dots too, from the same budget.
  const most = isCurve ? 1 : Math.floor(budget * (truth ? 0.3 : 0.45));
  const columns = names.slice(0, 40).map((name) => observedColumn(result, name));
  const rows = shownRows(result, columns, budget - most * (truth ? 2 : 1));
  const withRows = result.inputs === undefined;
  const scene = { result, truth, rows, withRows, most };
  const notes = medianNotes(result);
  if (!withRows) notes.push("The rows are left out: each has a set of its own.");
  else if (names.length > 1) notes.push(...rows.notes);
  let panels: Panel[];
  if (names.length === 1) {
    panels = [linePanel(scene, names[0])];
  } else if (names.length > MOST_ON_OWN_AXES) {
    panels = [pairPanel(scene, principalCoordinates(scene, names), true)];
    notes.unshift(`${names.length} variables on two principal axes.`);
  } else {
    const [a, b, c] = names.map((name) => variableCoordinate(result, name));
    const pairs = c ? [a, b, a, c, b, c] : [a, b];
    const sameUnits = !c && !result.options.noiseScale;
    panels = [0, 2, 4]
      .filter((k) => k < pairs.length)
      .map((k) => pairPanel(scene, pairs.slice(k, k + 2), sameUnits));
  }
  const where = withRows
    ? `over ${counted(result.data.rowCount, "decision")}`
    : "at the median inputs";
  const description = `The estimated efficient set ${where}, in ${listNames(names, 4)}.`;
  const title = withRows ? "Efficient set and decisions" : "Efficient set";
  return figure({ title, notes, description }, panels, size);
}

/** The estimated efficient set over the data. Outliers beyond the axes are drawn at the edge. */
export function efficientSet<V extends string>(
  result: FitResult<V>,
  options: EfficientSetOptions<V> = {},
): Chart {
  checkKind("charts.efficientSet", result, "fit");
  checkKeys("the options of charts.efficientSet", options, ["truth", "variables"]);
  checkEfficientSet("charts.efficientSet", result);
  return drawEfficientSet(result, options, FULL);
}
