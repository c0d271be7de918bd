/** Estimates with their intervals, one to a line: the effects of covariates, and models compared. */
import type { Comparison } from "../../diagnose/findings";
import type { FitResult, Interval } from "../../estimate/result";
import { InputError, listNames } from "../../support/errors";
import { checkKind } from "../kinds";
import type { Chart } from "../view";
import { MOST_PANELS } from "./data/choose";
import { extent, padded } from "./drawing/axis";
import { figure } from "./drawing/figure";
import { FULL, type Layer, type Panel, type Size } from "./drawing/panel";
import { BLUE, GREY } from "./drawing/theme";

interface Line {
  readonly name: string;
  readonly estimate: number;
  readonly interval: Interval;
}

/** In pixels. */
const LINE_HEIGHT = 34;

function panelOf(label: string, lines: readonly Line[], title?: string): Panel {
  const upwards = lines.toReversed();
  const ends = [-0.5, lines.length - 0.5] as const;
  const layers: Layer[] = [
    { mark: "line", points: ends.map((y) => [0, y]), colour: GREY, dashed: true, thickness: 1 },
    ...upwards.map(({ interval }, y): Layer => ({
      mark: "line",
      points: interval.map((x) => [x, y]),
      colour: BLUE,
    })),
    {
      mark: "points",
      points: upwards.map(({ estimate }, y) => [estimate, y]),
      colour: BLUE,
      thickness: 9,
    },
  ];
  const domain = padded(extent([0, ...lines.flatMap(({ interval }) => interval)]));
  const names = upwards.map(({ name }) => name);
  return { title, x: { label, domain }, y: { label: "", names, domain: ends }, layers };
}

const sized = (size: Size, lines: number): Size => ({
  ...size,
  height: Math.min(LINE_HEIGHT * (lines + 0.5), 2 * size.height),
});

export function drawEffects({ preferences: { effects, mean } }: FitResult, size: Size): Chart {
  if (!effects) {
    throw new InputError(
      'charts.effects needs a fit with covariates. Name their columns: { covariates: ["age"] }.',
    );
  }
  const objectives = Object.keys(mean);
  const last = objectives.pop();
  const panels = objectives.slice(0, MOST_PANELS).map((objective) => {
    const lines = Object.entries(effects).flatMap(([name, own]) => {
      const effect = own[objective];
      return effect ? { name, ...effect } : [];
    });
    return panelOf(`Change in log(${objective} ÷ ${last})`, lines);
  });
  const baselines = new Set(
    Object.values(effects).flatMap((own) => own[objectives[0]]?.baseline ?? []),
  );
  const heading = {
    title: "Effects on the weights",
    notes: [
      "For one unit of each covariate, with 95% intervals.",
      ...(baselines.size > 0 ? [`Categories are compared with ${listNames([...baselines])}.`] : []),
    ],
    description: `How ${listNames(Object.keys(effects))} shift the weights, with 95% intervals.`,
  };
  return figure(heading, panels, sized(size, Object.keys(effects).length));
}

/** How each covariate shifts the weights. */
export function effects(result: FitResult): Chart {
  checkKind("charts.effects", result, "fit");
  return drawEffects(result, FULL);
}

/** Each model's held-out loss above the best one's. */
export function comparison(result: Comparison): Chart {
  checkKind("charts.comparison", result, "comparison");
  const lines = result.models.map(({ name, difference, standardError }): Line => ({
    name,
    estimate: difference,
    interval: [difference - 2 * standardError, difference + 2 * standardError],
  }));
  const heading = {
    title: "Models compared on held-out people",
    notes: ["Each line reaches two standard errors to either side."],
    description: `Held-out loss above that of the best model, which is ${lines[0].name}.`,
  };
  return figure(
    heading,
    [panelOf("Loss above the best model's", lines)],
    sized(FULL, lines.length),
  );
}
