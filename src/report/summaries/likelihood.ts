/** The noise, the covariates' effects and a comparison of models, in words and tables. */
import type { Comparison } from "../../diagnose/findings";
import type { FitResult, FittedNoise } from "../../estimate/result";
import { listNames } from "../../support/errors";
import { type Block, list, paragraph, table, title } from "../document/blocks";
import {
  counted,
  formatEstimate,
  formatInterval,
  formatMeanAndError,
  formatShare,
} from "../format";

/** Of so many variables the size of the noise is spelled out. */
const MOST_SIZES = 6;

function sizesOf({ kind, sd }: FittedNoise): string {
  const sizes = Object.entries(sd).map(([name, size = NaN]) => ({
    name,
    text:
      kind === "additive" ? formatEstimate(size, [0.95 * size, 1.05 * size]) : formatShare(size),
  }));
  if (sizes.every(({ text }) => text === sizes[0].text)) return sizes[0].text;
  return listNames(
    sizes.map(({ name, text }) => `${text} in ${name}`),
    MOST_SIZES,
  );
}

export function noiseSentences({ noise }: FitResult): string[] {
  if (!noise) return [];
  const { kind, cutOff, rounded, confinedTo } = noise;
  const steps = Object.entries(rounded).map(([name, step]) => `${name} to ${step}`);
  const parts = [
    "The estimate maximizes the likelihood, which is free of the bias of nearest points.",
    `It takes the noise to be ${kind}, with a standard deviation of ${sizesOf(noise)}.`,
    cutOff.length > 0 && `Values of ${listNames(cutOff)} on a bound count as cut off there.`,
    steps.length > 0 && `The rows are rounded: ${listNames(steps)}.`,
    confinedTo !== undefined && `The noise keeps an equality: ${confinedTo}.`,
  ];
  return [parts.filter(Boolean).join(" ")];
}

export function effectsTable(
  { preferences: { effects = {}, mean } }: FitResult,
  most?: number,
): Block[] {
  const last = Object.keys(mean).at(-1);
  const rows = Object.entries(effects).flatMap(([covariate, own]) =>
    Object.entries(own).flatMap(([objective, effect]) =>
      effect
        ? [
            [
              effect.baseline === undefined
                ? covariate
                : `${covariate}, against ${effect.baseline}`,
              `log(${objective} ÷ ${last})`,
              formatEstimate(effect.estimate, effect.interval),
              formatInterval(effect.interval),
            ],
          ]
        : [],
    ),
  );
  return table(["Covariate", "Shifts", "For each unit", "95% interval"], rows, most);
}

export function comparisonSummary(
  { models, folds, people, warnings }: Comparison,
  most?: number,
): Block[] {
  const [best, ...others] = models;
  const close = others.filter(({ difference, standardError }) => difference <= 2 * standardError);
  const verdict =
    close.length === 0
      ? "It leads each of the others by more than two standard errors."
      : `The data do not tell it from ${listNames(close.map(({ name }) => name))}.`;
  const finest = Math.min(...others.map(({ standardError }) => standardError));
  const rows = models.map(({ name, loss, difference, standardError }, rank) => [
    name,
    formatEstimate(loss, [loss - finest, loss + finest]),
    rank === 0 ? "" : formatMeanAndError(difference, standardError),
  ]);
  return [
    title(`Models compared on ${counted(people, "person", "people")}, in ${folds} folds`),
    paragraph(`Held-out decisions are predicted best by ${best.name}. ${verdict}`),
    ...table(["Model", "Held-out loss", "Above the best ± SE"], rows, most),
    ...list(warnings, "warnings"),
  ];
}
