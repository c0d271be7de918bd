import type { Distribution, Outcome, Prediction } from "../../predict/prediction";
import { checkKeys } from "../../support/options";
import { sum } from "../../support/vector";
import { formatShare, shortened } from "../format";
import { checkKind } from "../kinds";
import { headingOf } from "../summaries/prediction-summary";
import type { Chart } from "../view";
import { checkNames, MOST_PANELS } from "./data/choose";
import { figure } from "./drawing/figure";
import type { Look } from "./drawing/marks";
import { FULL, type Layer, type Panel, type Size } from "./drawing/panel";
import { BLUE, GREY } from "./drawing/theme";
import type { Point } from "./drawing/thinning";

export interface PredictionChartOptions {
  /** By default all variables, or the six that change most. */
  readonly variables?: readonly string[];
  readonly objectives?: readonly string[];
}

/** The means stand below the curves, at these heights. */
const SIDES = {
  baseline: { name: "Baseline", colour: GREY, dashed: true, height: -6 },
  scenario: { name: "Scenario", colour: BLUE, height: -13 },
} as const;

/** A curve leaves out this percentage at each end, where a stray person would squeeze the rest. */
const TAIL = 0.5;

interface Quantity {
  readonly name: string;
  readonly isObjective: boolean;
}

/** Columns are found by their places, since one whose name was taken has another. */
function columnsOf(
  { rows, mean, objectives }: Outcome,
  { name, isObjective }: Quantity,
): Float64Array[] {
  const { columns } = rows;
  const [variables, names] = [mean, objectives.mean].map((each) => Object.keys(each));
  const first = columns.findIndex((column) => variables.includes(column.name));
  const place = isObjective
    ? columns.length - names.length + names.indexOf(name)
    : columns.findIndex((column) => column.name === name);
  return [columns[place].numbers, columns[first + variables.length].numbers];
}

/** The percentage of the people at or below each value. */
function cumulative([values, shares]: readonly Float64Array[]): Point[] {
  const order = [...values.keys()]
    .filter((row) => Number.isFinite(values[row]))
    .sort((a, b) => values[a] - values[b]);
  const total = sum(order.map((row) => shares[row]));
  let below = 0;
  return order.flatMap((row) => {
    const step = [below, (below += (100 * shares[row]) / total)];
    return step[1] < TAIL || step[0] > 100 - TAIL ? [] : step.map((share) => [values[row], share]);
  });
}

function layersOf(outcome: Outcome, quantity: Quantity, look: Look & { height: number }): Layer[] {
  const { name, isObjective } = quantity;
  const { mean, intervals }: Distribution = isObjective ? outcome.objectives : outcome;
  const { colour, height } = look;
  const ends = intervals?.mean[name] ?? [];
  return [
    { ...look, mark: "line", points: cumulative(columnsOf(outcome, quantity)) },
    { colour, mark: "line", thickness: 1.5, points: ends.map((end) => [end, height]) },
    { colour, mark: "points", thickness: 6, points: [[mean[name], height]] },
  ];
}

/** In the model's order, the variables whose mean and spread move most for their usual spread. */
function mostChanged({ mean, sd, baseline, change }: Prediction, most: number): string[] {
  const names = Object.keys(mean);
  const moveOf = (name: string): number =>
    Math.hypot(change.mean[name], sd[name] - baseline.sd[name]) /
      (Math.max(sd[name], baseline.sd[name]) + Math.abs(change.mean[name])) || 0;
  const top = names.toSorted((a, b) => moveOf(b) - moveOf(a)).slice(0, most);
  return names.filter((name) => top.includes(name));
}

export function drawPrediction(
  prediction: Prediction,
  { variables, objectives }: PredictionChartOptions,
  size: Size,
): Chart {
  const { scenario, baseline, infeasible, intervals } = prediction;
  const [all, goals] = [baseline, baseline.objectives].map(({ mean }) => Object.keys(mean));
  const isChosen = variables !== undefined || objectives !== undefined;
  const named = variables ? checkNames("variables", variables, all) : [];
  const quantities = [
    ...(isChosen ? named : mostChanged(prediction, MOST_PANELS)).map((name) => ({
      name,
      isObjective: false,
    })),
    ...(objectives ? checkNames("objectives", objectives, goals) : []).map((name) => ({
      name,
      isObjective: true,
    })),
  ];
  const panels = quantities.map((quantity, i): Panel => ({
    x: { label: shortened(quantity.name, 30) },
    y: { label: i === 0 ? "% at or below" : "", domain: [-18, 104] },
    layers: [
      ...layersOf(baseline, quantity, SIDES.baseline),
      ...(scenario.length > 0 ? layersOf(prediction, quantity, SIDES.scenario) : []),
    ],
  }));
  const notes = [
    `Curves span the middle ${100 - 2 * TAIL}%. Dots mark the means${intervals ? ", with 95% intervals" : ""}.`,
    !isChosen &&
      all.length > MOST_PANELS &&
      `${MOST_PANELS} of ${all.length} variables${scenario.length > 0 ? ": those that change most" : ""}.`,
    infeasible.share > 0 &&
      `Without the ${formatShare(infeasible.share)} that have no feasible decision.`,
  ].filter((note) => note !== false);
  const title = headingOf(prediction);
  const names = quantities.map(({ name }) => name).join(", ");
  const description = `${title}. The distribution of ${names}, as things are${scenario.length > 0 ? " and in the scenario" : ""}.`;
  return figure({ title, notes: [notes.join(" ")], description }, panels, size);
}

/** The distribution of each variable or objective, as things are and in the scenario. */
export function prediction(result: Prediction, options: PredictionChartOptions = {}): Chart {
  checkKind("charts.prediction", result, "prediction");
  checkKeys("the options of charts.prediction", options, ["variables", "objectives"]);
  return drawPrediction(result, options, FULL);
}
