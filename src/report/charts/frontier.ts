import type { FitResult } from "../../estimate/result";
import type { Frontier } from "../../forward/sets/frontier";
import { outlineOf } from "../../model/outline";
import { InputError, listNames, quote } from "../../support/errors";
import { checkKeys } from "../../support/options";
import { formatNumber } from "../format";
import { checkKind } from "../kinds";
import type { Chart } from "../view";
import { type Extent, extent, padded } from "./drawing/axis";
import { figure, pointsEach } from "./drawing/figure";
import { FULL, type Layer, type Panel } from "./drawing/panel";
import { BLUE, ORANGE } from "./drawing/theme";
import { type Point, sampleOf, spreadOut } from "./drawing/thinning";
import { checkEfficientSet, medianNotes } from "./data/trade-off";

export interface FrontierChartOptions {
  /** The true frontier, as `frontier` gives it, to draw beside the estimate. */
  readonly truth?: Frontier;
}

export function checkTruth(
  truth: Frontier | undefined,
  part: "decision" | "objectives",
  names: readonly string[],
): void {
  if (truth === undefined) return;
  checkKind("The option truth", truth, "frontier");
  const missing = names.find((name) => !Object.hasOwn(truth.points[0]?.[part] ?? {}, name));
  if (missing === undefined) return;
  throw new InputError(`The truth has no ${quote(missing)}. Give a frontier of the same model.`);
}

interface SetStyle {
  readonly isCurve: boolean;
  readonly isTruth?: boolean;
  /** A surface is drawn broad and pale, as a ground for other dots. */
  readonly asGround?: boolean;
  readonly domains: readonly Extent[];
  /** The most points of a surface. */
  readonly most: number;
}

/** Efficient points: a line for two objectives, dots for more, and one symbol if they coincide. */
export function setLayer(name: string, points: readonly Point[], style: SetStyle): Layer {
  const { isCurve, isTruth, asGround, domains, most } = style;
  const colour = isTruth ? ORANGE : BLUE;
  const shape = isTruth ? "diamond" : "circle";
  const isSpeck = domains.every(([from, to], c) => {
    const [low, high] = extent(points.map((point) => point[c]));
    return high - low < 0.02 * (to - from);
  });
  if (isCurve && !isSpeck) {
    return { name, mark: "line", points, colour, dashed: isTruth, thickness: isTruth ? 2 : 3 };
  }
  const shown = spreadOut(points, domains, isSpeck ? 1 : most);
  const dots: Layer = {
    name,
    mark: "points",
    points: shown,
    colour,
    shape,
    thickness: isTruth ? 3 : 5,
  };
  if (isSpeck) return { ...dots, thickness: isTruth ? 7 : 11 };
  return asGround ? { ...dots, colour: "#a9d6f2", thickness: 16 } : dots;
}

interface Sets {
  readonly estimated: Frontier;
  readonly truth?: Frontier;
}

function valuesOf(set: Frontier | undefined, names: readonly string[]): Point[] {
  return (set?.points ?? []).map(({ objectives }) => names.map((name) => objectives[name]));
}

function pairPanel(sets: Sets, pair: string[], isCurve: boolean, labels: string[]): Panel {
  const [estimated, actual] = [sets.estimated, sets.truth].map((set) => valuesOf(set, pair));
  const domains = [0, 1].map((c) => padded(extent([...estimated, ...actual].map((p) => p[c]))));
  const style = { isCurve, domains, most: Math.floor(pointsEach(FULL, 3) / (sets.truth ? 2 : 1)) };
  const [x, y] = labels.map((label, c) => ({ label, domain: domains[c] }));
  const layers = [
    setLayer(sets.truth ? "Estimate" : "", estimated, style),
    setLayer("Truth", actual, { ...style, isTruth: true }),
  ];
  return { x, y, layers };
}

/** Many objectives: one line for each efficient decision, across an axis for each objective. */
function parallelPanel(sets: Sets, names: readonly string[]): Panel {
  const [estimated, actual] = [sets.estimated, sets.truth].map((set) => valuesOf(set, names));
  const ranges = names.map((_, l) => extent([...estimated, ...actual].map((point) => point[l])));
  const share = (value: number, [low, high]: Extent): number =>
    high > low ? (value - low) / (high - low) : 0.5;
  const level = (l: number): number => names.length - 1 - l;
  const lines = (name: string, points: Point[], colour: string): Layer[] =>
    sampleOf(points, sets.truth ? 35 : 70).map((point) => ({
      name,
      mark: "line",
      faint: true,
      colour,
      points: point.map((value, l) => [share(value, ranges[l]), level(l)]),
    }));
  return {
    x: { label: "", domain: [-0.2, 1.2], hidden: true },
    y: { label: "", domain: [-0.3, names.length - 0.5], names: [...names].reverse() },
    layers: [
      ...lines(sets.truth ? "Estimate" : "", estimated, BLUE),
      ...lines("Truth", actual, ORANGE),
    ],
    labels: ranges.flatMap(([low, high], l) => [
      { x: -0.1, y: level(l), text: formatNumber(Math.abs(low) < 1e-6 * (high - low) ? 0 : low) },
      { x: 1.1, y: level(l), text: formatNumber(Math.abs(high) < 1e-6 * (high - low) ? 0 : high) },
    ]),
  };
}

/** The efficient decisions' objective values. */
export function frontier(source: FitResult | Frontier, options: FrontierChartOptions = {}): Chart {
  checkKind("charts.frontier", source, "fit", "frontier");
  checkKeys("the options of charts.frontier", options, ["truth"]);
  if (source.kind === "fit") checkEfficientSet("charts.frontier", source);
  const estimated = source.kind === "fit" ? source.efficientSet : source;
  const specs = source.kind === "fit" ? outlineOf(source.model).objectives : undefined;
  const names = Object.keys(specs ?? estimated.points[0]?.objectives ?? {});
  if (names.length < 2) {
    throw new InputError(
      `charts.frontier needs values of two or more objectives, but this frontier has ${names.length}. ` +
        "For one objective's best value, use solve.",
    );
  }
  const medians = source.kind === "fit" ? medianNotes(source) : [];
  checkTruth(options.truth, "objectives", names);
  const sets = { estimated, truth: options.truth };
  const label = (name: string): string => {
    const spec = specs?.[name];
    if (spec === undefined) return name;
    return `${name} (${typeof spec === "object" && "maximize" in spec ? "maximized" : "minimized"})`;
  };
  const description = `The frontier of efficient values of ${listNames(names)}.`;
  if (names.length > 3) {
    const notes = [...medians, "Each line is one of a sample of efficient decisions."];
    return figure({ title: "Frontier", notes, description }, [parallelPanel(sets, names)]);
  }
  const pairs = names.flatMap((first, i) => names.slice(i + 1).map((second) => [first, second]));
  const panels = pairs.map((pair) => pairPanel(sets, pair, names.length === 2, pair.map(label)));
  return figure({ title: "Frontier", notes: medians, description }, panels);
}
