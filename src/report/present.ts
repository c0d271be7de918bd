import type {
  BootstrapResult,
  IdentifiabilityTest,
  Identification,
  Score,
} from "../diagnose/findings";
import type { FitResult } from "../estimate/result";
import type { Frontier } from "../forward/frontier";
import type { SolveResult } from "../forward/solve";
import { looksLikeModel } from "../model/spec";
import type { StudyResult } from "../study/types";
import { isTable } from "../support/table";
import { type Block, toHtml, toText } from "./document/blocks";
import { drawEfficientSet } from "./charts/efficient-set";
import { drawFitted } from "./charts/fitted";
import { frontier } from "./charts/frontier";
import { heatMap } from "./charts/heat-map";
import { COMPACT } from "./charts/drawing/panel";
import { drawPersonalUnknowns } from "./charts/personal-unknowns";
import { drawPreferences } from "./charts/weights/preferences";
import { profiles } from "./charts/profiles";
import { drawResiduals } from "./charts/residuals";
import {
  bootstrapSummary,
  fitSummary,
  identificationSummary,
  testSummary,
} from "./summaries/fit-summary";
import { hasTradeOff, personalUnknowns, sharesOneSet } from "./facts/shape";
import { mainMetric, studySummary } from "./summaries/study-table";
import {
  frontierSummary,
  modelSummary,
  scoreSummary,
  solutionSummary,
  tableSummary,
} from "./summaries/values";
import { type Chart, isChart, type View } from "./view";

type Result =
  | SolveResult
  | Frontier
  | FitResult
  | Identification
  | IdentifiabilityTest
  | BootstrapResult
  | Score
  | StudyResult;

function views(blocks: readonly Block[], ...charts: Chart[]): View[] {
  // The classes keep Jupyter from typesetting what stands between two dollar signs.
  const html = `<div class="tex2jax_ignore mathjax_ignore">${toHtml(blocks)}</div>`;
  return [
    { kind: "html", html, text: toText(blocks) },
    ...charts.map((chart): View => ({ kind: "chart", chart })),
  ];
}

/** How well the model fits, and then how the people differ, if that is known. */
function fitCharts(result: FitResult): Chart[] {
  const first = (sharesOneSet(result) ? drawEfficientSet : drawFitted)(result, {}, COMPACT);
  if (personalUnknowns(result).size > 0) return [first, drawPersonalUnknowns(result, {}, COMPACT)];
  const hasWeights = hasTradeOff(result) && result.preferences.informative;
  return [first, (hasWeights ? drawPreferences : drawResiduals)(result, COMPACT)];
}

function resultViews(result: Result): View[] | undefined {
  switch (result.kind) {
    case "solution":
      return views(solutionSummary(result));
    case "frontier": {
      const drawn = Object.keys(result.points[0]?.objectives ?? {}).length > 1;
      return views(frontierSummary(result), ...(drawn ? [frontier(result)] : []));
    }
    case "fit":
      return views(fitSummary(result), ...fitCharts(result));
    case "identification": {
      const drawn = Object.values(result.profiles).some((points) => points.length > 1);
      return views(identificationSummary(result), ...(drawn ? [profiles(result)] : []));
    }
    case "identifiability-test":
      return views(testSummary(result));
    case "bootstrap":
      return views(bootstrapSummary(result));
    case "score":
      return views(scoreSummary(result));
    case "study": {
      const drawn = Object.keys(result.study.vary).length > 1;
      return views(studySummary(result), ...(drawn ? [heatMap(result, mainMetric(result))] : []));
    }
    default:
      return undefined;
  }
}

/** What a value looks like in a notebook, or undefined if it has no look of its own. */
export function present(value: unknown): View[] | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if (isChart(value)) return [{ kind: "chart", chart: value }];
  try {
    if (isTable(value)) return views(tableSummary(value));
    return looksLikeModel(value) ? views(modelSummary(value)) : resultViews(value as Result);
  } catch (error) {
    // A part of a result, or a user's own object, may share a `kind` and lack the rest.
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}
