/** A fit in words. */
import type { Identification } from "../../diagnose/findings";
import type { FitResult, Status } from "../../estimate/result";
import { listNames } from "../../support/errors";
import { roundedBound, roundedWithError } from "../../support/rounding";
import { type Diagnostics, formatMoment, formatUnknown, formatWeight } from "./precision";
import { noiseSentences } from "./likelihood";
import { counted, formatCount, formatNumber, formatShare } from "../format";
import { type Ratios, ratiosOf } from "../facts/ratios";
import { fitsNearestPoints, hasTradeOff, openCount, personalUnknowns } from "../facts/shape";

const STATUSES: Readonly<Record<Status, string>> = {
  optimal: "proved its estimate the best on its grid of weights, within the gap asked",
  converged: "converged, which does not rule out a better estimate elsewhere",
  "iteration-limit": "did not converge: it stopped at its iteration limit, with its best so far",
  "time-limit": "did not finish: it stopped at its time limit, with its best so far",
  stalled: "did not converge: it stopped improving before it met its tolerance",
};

/** "200 decisions", or "200 decisions of 20 people". */
export function decisionCount({ data, people }: FitResult): string {
  const whose = people ? ` of ${counted(people.ids.length, "person", "people")}` : "";
  return counted(data.rowCount, "decision") + whose;
}

function statusSentence({ method, status, certificate }: FitResult): string {
  const sentence = `The method "${method}" ${STATUSES[status]}.`;
  if (!certificate) return sentence;
  const { lowerBound, gap, bigM } = certificate;
  const proviso = bigM === "checked" ? ", given big-M values that were checked, not derived" : "";
  return (
    `${sentence} No loss on that grid is below ${roundedBound(lowerBound, "lower", 4)} ` +
    `(a gap of ${formatShare(gap)})${proviso}.`
  );
}

function lossSentence(result: FitResult): string {
  const { loss, checks, options } = result;
  const [target, subject, rival] = fitsNearestPoints(result)
    ? ["the efficient set", "The trade-off", "one shared objective"]
    : ["its fitted one", "The model", "their mean does"];
  const units = options.noiseScale ? " noise scales" : "";
  const distance =
    `A typical decision lies ${formatNumber(Math.sqrt(loss))}${units} from ${target} ` +
    `(loss ${formatNumber(loss)}).`;
  // With nothing to tell rows apart, the model gives all one decision and cannot beat their mean.
  if (!hasTradeOff(result) && !result.inputs && personalUnknowns(result).size === 0)
    return distance;
  if (!(checks.gain > 0)) {
    return `${distance} ${subject} explains the decisions no better than ${rival}.`;
  }
  return `${distance} ${subject} explains ${formatShare(checks.gain)} of their variation.`;
}

function unknownsSentences(result: FitResult, identification?: Identification): string[] {
  const names = Object.keys(result.estimate);
  if (names.length === 0) {
    const learned = hasTradeOff(result) ? "only preferences were" : "nothing was";
    return [`The model has no unknowns, so ${learned} learned.`];
  }
  if (identification) return [...identification.findings];
  if (result.undetermined.length === 0) return [];
  return [`The data do not determine ${listNames(result.undetermined)}: other values fit as well.`];
}

function personalSentences(result: FitResult, known: Diagnostics): string[] {
  return [...personalUnknowns(result)].map(([name, own]) => {
    const [low, median, high] = own.quartiles.map((at) => formatUnknown(result, known, name, at));
    const open = openCount(own);
    const whose = `${formatCount(open)} of ${counted(own.values.length, "person", "people")}`;
    return (
      `The people's own estimates of ${name} have a median of ${median}, and the middle half lie from ` +
      `${low} to ${high}.${open > 0 ? ` The choices of ${whose} leave it open.` : ""}`
    );
  });
}

export const NO_PREFERENCES =
  "Preferences cannot be told from these data: the decisions hardly depend on the weights.";

function ratiosSentence({ reference, others }: Ratios, alone: boolean): string {
  const ranked = [...others].sort(([, a], [, b]) => b.median - a.median);
  const parts = ranked.slice(0, 3).map(([name, { median }]) => `${formatRatio(median)} on ${name}`);
  const rest = ranked.length > 3 ? ", and no more on any other" : "";
  const [name, { usual }] = ranked[0];
  const typical = `For a weight of 1 on ${reference}, the ${alone ? "one" : "median"} person puts ${parts.join(", ")}${rest}.`;
  if (alone) return typical;
  return `${typical} The middle 80% put from ${usual.map(formatRatio).join(" to ")} on ${name}.`;
}

function preferencesSentence(result: FitResult, known: Diagnostics): string {
  const { preferences, people } = result;
  if (!preferences.informative) return NO_PREFERENCES;
  const ratios = ratiosOf(result);
  if (ratios) return ratiosSentence(ratios, people?.ids.length === 1);
  const { mean } = preferences;
  const ranked = Object.keys(mean);
  if (ranked.length > 3) ranked.sort((a, b) => mean[b] - mean[a]);
  const parts = ranked
    .slice(0, 3)
    .map((name) => `${formatMoment(result, known, "mean", name)} on ${name}`);
  const rest = ranked.length > 3 ? ", and no more on any other" : "";
  const weights = rest ? parts.join(", ") : `${parts.slice(0, -1).join(", ")} and ${parts.at(-1)}`;
  if (people?.ids.length === 1) return `The one person puts a weight of ${weights}${rest}.`;
  return (
    `On average, people put a weight of ${weights}${rest}. From person to person, the weight on ` +
    `${ranked[0]} varies with a standard deviation of ${formatMoment(result, known, "sd", ranked[0])}.`
  );
}

/** A weight that leaves the others less than this is read from theirs, and not from its nines. */
const LEFT_TO_OTHERS = 1e-4;
export const THE_REST = "the rest";

export function isTheRest(weight: number): boolean {
  return weight > 1 - LEFT_TO_OTHERS;
}

/** Two digits, which is as fine as the mixture's support. */
export function formatRatio(ratio: number): string {
  return formatNumber(Number(ratio.toPrecision(2)));
}

function groupsSentences({ preferences }: FitResult): string[] {
  const { groups = [], informative, mean } = preferences;
  if (!informative || groups.length < 2) return [];
  const readable = Object.keys(mean).filter((name) => !isTheRest(mean[name]));
  const extremes = readable.map((name) => {
    const sorted = [...groups].sort((a, b) => a.mean[name] - b.mean[name]);
    const [low, high] = [sorted[0], sorted[sorted.length - 1]];
    return { name, low, high, gap: high.mean[name] - low.mean[name] };
  });
  // Two objectives give the same gap twice, and rounding should not choose between them.
  const { name, low, high, gap } = extremes.reduce((a, b) => (b.gap > a.gap * (1 + 1e-6) ? b : a));
  const error = Math.hypot(low.standardError[name], high.standardError[name]);
  const rounded = (value: number, error: number): string[] =>
    error > 0 ? roundedWithError(value, error) : [formatWeight(value), formatWeight(error)];
  const [from, to] = [low, high].map(
    (each) => rounded(each.mean[name], each.standardError[name])[0],
  );
  const [difference, itsError] = rounded(gap, error);
  return [
    `Among ${groups.length} groups, the mean weight on ${name} runs from ` +
      `${from} (${low.group}) to ${to} ` +
      `(${high.group}), a difference of ${difference} with a standard error of ` +
      `${itsError}.`,
  ];
}

function outliersSentences({ rows, data, options }: FitResult): string[] {
  if (!options.robust) return [];
  if (rows.outliers.length === 0) return ["The robust fit set no row aside."];
  const count = counted(rows.outliers.length, "outlying row");
  return [`The robust fit set aside ${count} of ${formatCount(data.rowCount)}.`];
}

export function fitFindings(result: FitResult, known: Diagnostics): string[] {
  const status = statusSentence(result);
  const finished = result.status === "converged" || result.status === "optimal";
  const findings = [
    lossSentence(result),
    ...noiseSentences(result),
    ...personalSentences(result, known),
    ...unknownsSentences(result, known.identification),
    ...(hasTradeOff(result)
      ? [preferencesSentence(result, known), ...groupsSentences(result)]
      : []),
    ...outliersSentences(result),
  ];
  // An unfinished search qualifies everything else, so it is said first.
  return finished ? [...findings, status] : [status, ...findings];
}
