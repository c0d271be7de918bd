import type {
  BootstrapResult,
  Comparison,
  IdentifiabilityTest,
  Identification,
  Score,
} from "../diagnose/findings";
import type { FitResult } from "../estimate/result";
import type { Frontier } from "../forward/sets/frontier";
import type { SolveResult } from "../forward/solve";
import { looksLikeModel } from "../model/spec";
import type { Prediction } from "../predict/prediction";
import type { StudyResult } from "../study/types";
import { isTable } from "../support/table";
import { type Block, type TableBlock, toText } from "./document/blocks";
import { toLatex } from "./document/latex";
import { toHtml } from "./document/markup";
import { observedNames } from "./charts/data/rows";
import { drawEfficientSet, MOST_ON_OWN_AXES } from "./charts/efficient-set";
import { drawFitted } from "./charts/fitted";
import { frontier } from "./charts/frontier";
import { heatMap } from "./charts/heat-map";
import { comparison, drawEffects } from "./charts/intervals";
import { COMPACT } from "./charts/drawing/panel";
import { drawPersonalUnknowns } from "./charts/personal-unknowns";
import { drawPreferences } from "./charts/weights/preferences";
import { drawPrediction } from "./charts/prediction";
import { profiles } from "./charts/profiles";
import { drawResiduals } from "./charts/residuals";
import {
  bootstrapSummary,
  fitSummary,
  identificationSummary,
  testSummary,
} from "./summaries/fit-summary";
import { hasTradeOff, personalUnknowns, sharesOneSet } from "./facts/shape";
import { builderSummary, isAccounted } from "./summaries/account";
import { comparisonSummary } from "./summaries/likelihood";
import { modelSummary } from "./summaries/model-summary";
import { predictionSummary } from "./summaries/prediction-summary";
import { mainMetric, studySummary } from "./summaries/study-table";
import { frontierSummary, scoreSummary, solutionSummary, exploredTable } from "./summaries/values";
import { type Chart, isChart, type View } from "./view";

export type Result =
  | SolveResult
  | Frontier
  | FitResult
  | Identification
  | IdentifiabilityTest
  | BootstrapResult
  | Score
  | Prediction
  | Comparison
  | StudyResult;

/** A value in words and tables, and its charts, which are drawn only if they are asked for. */
interface Look {
  readonly blocks: readonly Block[];
  readonly charts?: (() => Chart[]) | false;
}

/** How well the model fits, and then how the people differ, if that is known. */
function fitCharts(result: FitResult): Chart[] {
  const hasSet = sharesOneSet(result);
  const agreement = hasSet ? [drawEfficientSet(result, {}, COMPACT)] : [];
  if (!hasSet || observedNames(result).length > MOST_ON_OWN_AXES) {
    agreement.push(drawFitted(result, {}, COMPACT));
  }
  const effects = result.preferences.effects ? [drawEffects(result, COMPACT)] : [];
  if (personalUnknowns(result).size > 0) {
    return [...agreement, drawPersonalUnknowns(result, {}, COMPACT), ...effects];
  }
  const hasWeights = hasTradeOff(result) && result.preferences.informative;
  return [
    ...agreement,
    (hasWeights ? drawPreferences : drawResiduals)(result, COMPACT),
    ...effects,
  ];
}

function resultLook(result: Result, most?: number): Look | undefined {
  switch (result.kind) {
    case "solution":
      return { blocks: solutionSummary(result, most) };
    case "frontier": {
      const drawn = Object.keys(result.points[0]?.objectives ?? {}).length > 1;
      return { blocks: frontierSummary(result), charts: drawn && (() => [frontier(result)]) };
    }
    case "fit":
      return { blocks: fitSummary(result, {}, most), charts: () => fitCharts(result) };
    case "identification": {
      const drawn = Object.values(result.profiles).some((points) => points.length > 1);
      const blocks = identificationSummary(result, most);
      return { blocks, charts: drawn && (() => [profiles(result)]) };
    }
    case "identifiability-test":
      return { blocks: testSummary(result, most) };
    case "bootstrap":
      return { blocks: bootstrapSummary(result, most) };
    case "comparison":
      return { blocks: comparisonSummary(result, most), charts: () => [comparison(result)] };
    case "score":
      return { blocks: scoreSummary(result, most) };
    case "prediction": {
      const charts = (): Chart[] => [drawPrediction(result, {}, COMPACT)];
      return { blocks: predictionSummary(result, most), charts };
    }
    case "study": {
      const drawn = Object.keys(result.study.vary).length > 1;
      const charts = drawn && (() => [heatMap(result, mainMetric(result))]);
      return { blocks: studySummary(result), charts };
    }
    default:
      return undefined;
  }
}

/** `most` is how many rows of a table are shown. */
function withLook<T>(value: unknown, use: (look: Look) => T, most?: number): T | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  try {
    if (isTable(value)) return use({ blocks: exploredTable(value, most) });
    if (isAccounted(value)) return use({ blocks: builderSummary(value, most) });
    if (looksLikeModel(value)) return use({ blocks: modelSummary(value) });
    const look = resultLook(value as Result, most);
    return look && use(look);
  } catch (error) {
    // A part of a result, or a user's own object, may share a `kind` and lack the rest.
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

function views({ blocks, charts }: Look): View[] {
  // The classes keep Jupyter from typesetting what stands between two dollar signs.
  const html = `<div class="tex2jax_ignore mathjax_ignore">${toHtml(blocks)}</div>`;
  return [
    { kind: "html", html, text: toText(blocks), latex: toLatex(blocks) },
    ...(charts ? charts() : []).map((chart): View => ({ kind: "chart", chart })),
  ];
}

/** What a value looks like in a notebook, or undefined if it has no look of its own. */
export function present(value: unknown): View[] | undefined {
  return isChart(value) ? [{ kind: "chart", chart: value }] : withLook(value, views);
}

/** The tables that a notebook shows for a value, with all their rows. */
export function tablesOf(value: unknown): TableBlock[] {
  const tables = ({ blocks }: Look): TableBlock[] => blocks.filter((each) => each.kind === "table");
  return withLook(value, tables, Infinity) ?? [];
}
