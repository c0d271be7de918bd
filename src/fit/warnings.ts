import { routeWarningsOver } from "../forward/missing-routes";
import { deciderOf } from "../forward/solve";
import type { Task } from "../support/task";
import {
  hasCorrelatedNoise,
  hasOtherNoise,
  hasPattern,
  isBeatenByMean,
} from "../diagnose/checks/checks";
import { ROUGHNESS } from "../diagnose/checks/rehearsal";
import type { Fitted } from "../diagnose/fitted";
import { isDetermined } from "../diagnose/identify/profile";
import type { Ranges, Uncertainty } from "../diagnose/intervals/intervals";
import { canHideNoise } from "../diagnose/noise";
import { isDescribed, type Regressor } from "../estimate/data/covariates";
import { isWindowEdge } from "../estimate/focus";
import type { Estimate } from "../estimate/methods/method";
import type { FitResult } from "../estimate/result";
import { accounted } from "../support/account";
import { brief, listNames, quote } from "../support/errors";
import { percent } from "../support/rounding";
import { findColumn, labelsOf, looseName } from "../support/table";
import { range, sum } from "../support/vector";

/** Ends a warning. Whatever shows the ranges beside that warning leaves it out. */
export const ADVICE_TO_IDENTIFY = "Run identify for the ranges.";

function aboutStatus({ status, certificate }: Omit<FitResult, "warnings">): string | false {
  const gap = certificate ? ` The gap to the lower bound is ${brief(100 * certificate.gap)}%.` : "";
  if (status === "time-limit")
    return `The time limit was reached; raise timeLimit for a better answer.${gap}`;
  if (status === "iteration-limit")
    return "The iteration limit was reached before convergence; raise iterations.";
  return status === "stalled" && `The method stopped improving before it met its tolerance.${gap}`;
}

/** For a fit that stays with the distance. An interval that is mostly a simulated bias is a rough one. */
export function aboutBias(
  { model }: Fitted,
  { biases, margins }: Uncertainty,
  { ranges }: Ranges,
): string | false {
  const biased = model.unknownNames.filter(
    (_, k) => isDetermined(ranges[k]) && Math.abs(biases[k]) > (1 + ROUGHNESS) * margins[k],
  );
  return (
    biased.length > 0 &&
    `Nearest points bias the estimate of ${listNames(biased)} by more than chance does, and the ` +
      "likelihood cannot remove that here. The intervals allow for a simulated bias, but may still " +
      "miss. More rows will not help."
  );
}

function aboutPersonalUnknowns({ people }: Omit<FitResult, "warnings">): string[] {
  return Object.entries(people?.unknowns ?? {}).flatMap(([name, own]) => {
    const count = own?.open.filter(Boolean).length ?? 0;
    if (count === 0) return [];
    return (
      `The choices of ${count} of ${people?.ids.length} people leave their own ${name} open: quite ` +
      "different values fit within noise. Those people are marked, and still count in its median and spread."
    );
  });
}

function aboutEmptyRows({ rows }: Fitted): string | false {
  if (rows.counted === rows.count) return false;
  const isEmpty = (row: number): boolean => rows.point(row).every(Number.isNaN);
  const count = range(rows.count).filter((row) => rows.mass(row) === 0 && isEmpty(row)).length;
  return (
    count > 0 &&
    `${count} of ${rows.count} rows have no observed value and do not count. The weights of ` +
      "anybody with only such rows mean nothing."
  );
}

function aboutCovariates({ rows }: Fitted, regressors: readonly Regressor[]): string | false {
  if (regressors.length === 0) return false;
  const count = range(rows.peopleCount).filter((person) => !isDescribed(regressors, person)).length;
  return (
    count > 0 &&
    `${count} of ${rows.peopleCount} people lack a covariate, and do not count in the effects.`
  );
}

function aboutRepeatedIds(
  { model }: Fitted,
  { options: { id, person }, data }: Omit<FitResult, "warnings">,
): string | false {
  const column = id !== undefined && person === undefined && findColumn(data, id);
  if (!column || model.inputNames.length === 0) return false;
  return (
    2 * new Set(labelsOf(column)).size <= data.rowCount &&
    `The ids in ${quote(column.name)} repeat, yet each row was fitted as a person of its own. If ` +
      'they name people, give that column as "person" (--person).'
  );
}

/** "South" and "south" are more likely one group, or one person, than two. */
function aboutSpellings({ options, data }: Omit<FitResult, "warnings">): string[] {
  return [options.group, options.person].flatMap((name) => {
    const column = name === undefined ? undefined : findColumn(data, name);
    const spellings = new Map<string, string[]>();
    for (const label of new Set(column?.text)) {
      spellings.set(looseName(label), [...(spellings.get(looseName(label)) ?? []), quote(label)]);
    }
    const alike = [...spellings.values()].filter((some) => some.length > 1);
    if (!column || alike.length === 0) return [];
    const examples = listNames(
      alike.map((some) => some.join(" and ")),
      4,
    );
    return (
      `In ${quote(column.name)}, ${examples} differ only in case or spacing, and were kept apart. ` +
      "Spell them alike if they mean the same."
    );
  });
}

/** Everything that the reader of a result should know before trusting it. */
export function warningsOf(
  fitted: Fitted,
  result: Omit<FitResult, "warnings">,
  { unconfirmed, obstacle, warnings = [] }: Estimate,
  regressors: readonly Regressor[],
): string[] {
  const { problem, rows, positions } = fitted;
  const { unknownNames, space, objectives } = problem.model;
  const { undetermined, preferences, checks, method } = result;
  const atBound = unknownNames.filter(
    (name, k) =>
      space.upper[k] > 0 &&
      Math.min(positions[k], 1 - positions[k]) < 1e-7 &&
      !isWindowEdge(fitted, k, positions[k] - 0.5) &&
      !undetermined.includes(name),
  );
  const ambiguous = sum(
    preferences.support.map((point) => (point.sameDecision === undefined ? 0 : point.mass)),
  );
  const shifting =
    objectives.length > 1 &&
    problem.unknownsInObjectives.some((k) => undetermined.includes(unknownNames[k]));
  const sharing = !rows.source.circumstances;
  const tieBroken =
    (method === "auto" || method === "exact") && sharing && fitted.response.stepwise.length === 0;
  const outliers = result.rows.outliers.length;
  return [
    obstacle === undefined
      ? aboutStatus(result)
      : `The loss would fall further, but just beyond the estimate there is no solution. ${obstacle}`,
    unconfirmed === true &&
      "The search's starts disagree: only one reached this loss, so a better estimate may exist. " +
        "Try other seeds, or narrower bounds, before doubting the model.",
    undetermined.length > 0 &&
      `The data do not determine ${listNames(undetermined, 40)}: other values fit equally well within noise. ` +
        (tieBroken ? "Among exact ties, the estimate has the tightest efficient set. " : "") +
        (shifting
          ? "The weights change with those values, so the preferences are as uncertain. "
          : "") +
        (result.intervals ? "Their intervals hold all that fit." : ADVICE_TO_IDENTIFY),
    atBound.length > 0 &&
      `The estimate of ${listNames(atBound)} lies on its bound. If the truth may lie beyond, widen the bounds.`,
    hasPattern(checks) &&
      `${method === "auto" ? "The model may be wrong" : "The grid may be too coarse, or the model wrong"}: ` +
        `${percent(checks.systematicShare)} of the loss is a pattern that neighbouring rows share, not noise. ` +
        "Look at the residuals for a missing constraint or objective, or a wrong constant.",
    hasOtherNoise(checks) &&
      "No form of noise fits the residuals: their sizes vary in other ways, or their tails are heavier or " +
        "lighter. The intervals were widened. Look at the residuals, and for outliers try robust.",
    hasCorrelatedNoise(checks) &&
      "The errors of some variables seem correlated, which biases the estimate. The intervals were " +
        "widened, but may still miss. Look for something that moves several variables at once, and model it.",
    isBeatenByMean(checks, fitted.rows.counted) &&
      "The model may be wrong: one decision shared by everybody would fit the data better. Check the " +
        "constraints, the units and the unknowns' bounds.",
    !preferences.informative &&
      "The preferences cannot be told from these data: nearly all weights lead to the same decisions within noise.",
    preferences.informative &&
      ambiguous > 0.25 &&
      `${percent(ambiguous)} of the people make a decision that many weights lead to. Their preferences ` +
        "cannot be told apart, and are spread evenly over those weights.",
    canHideNoise(fitted) &&
      (result.people
        ? "People have no more observed entries than numbers of their own to fit, which can hide the noise."
        : "There are more objectives than observed variables, so the efficient set can fill the space and hide the noise."),
    ...aboutPersonalUnknowns(result),
    aboutEmptyRows(fitted),
    aboutCovariates(fitted, regressors),
    aboutRepeatedIds(fitted, result),
    ...aboutSpellings(result),
    ...accounted(result.data.account ?? []).warnings,
    result.inputs !== undefined &&
      result.efficientSet.points.length === 0 &&
      "No solution was found at the median inputs, so efficientSet is empty and the support has no decisions.",
    outliers > 0 && `${outliers} of ${rows.count} rows were set aside as outliers.`,
    ...warnings,
  ].filter((warning) => warning !== false);
}

/** For a model on a sample of a network's routes, whether shortest paths would change the fit. */
export async function aboutRoutes(
  { model, estimate, inputs, rows }: Omit<FitResult, "warnings">,
  task: Task,
): Promise<string[]> {
  if (!model.network) return [];
  return routeWarningsOver(deciderOf(model, estimate, inputs), Object.values(rows.weights), task);
}
