/** Whether a fit by nearest points can go on to the likelihood, and whether the data call for it. */
import { asEstimated, type Fitted } from "../diagnose/fitted";
import type { Uncertainty } from "../diagnose/intervals/intervals";
import { plainNoise } from "../diagnose/likelihood";
import { areWeightsBlurred } from "../diagnose/people/preferences";
import { formsFor, sketchOf } from "../estimate/likelihood/noise/forms";
import type { Gauges } from "../estimate/likelihood/noise/gauges";
import { LIKELIHOOD } from "../estimate/likelihood/settings";
import { drawRows, Sample } from "../estimate/likelihood/start";
import type { NoiseOptions } from "../estimate/options";
import { affording } from "../estimate/response";
import { OwnProblems } from "../estimate/responses/own-problems";
import { traitsPerRow } from "../estimate/search/refine";
import { InputError, quote } from "../support/errors";
import { mean } from "../support/statistics";
import type { Task } from "../support/task";
import type { Vector } from "../support/vector";

const CHOICE = {
  /** A bias of at most this share of an interval's half-width is left to widen the interval. */
  bias: 0.4,
  /** The same for an unknown that may be undetermined, and for few rows. The likelihood gains less there. */
  greaterBias: 1,
  fewRows: 500,
  /** Where atoms would outnumber the people, and these too, the noise is too fine to bias much. */
  atoms: { plain: 400, otherNoise: 1500 },
  /** Noise below this share of the rows' spread would need over a thousand atoms along a curve. */
  finestNoise: 0.008,
  /** From this share, the noise is as wide as the bends of a set. */
  heavyNoise: 0.3,
  /** Fewer rows than this show neither the spread of the weights nor the form of the noise. */
  fewestRows: 100,
  /** Variables whose spreads differ by this factor may be in different units. */
  mixedUnits: 8,
  /** A second look at the bias simulates this share of the rows. */
  secondLook: 0.1,
} as const;

/** Why the likelihood cannot be used, whatever the size of the noise. */
export async function obstacleTo(
  fitted: Fitted,
  gauges: Gauges,
  task: Task,
): Promise<string | undefined> {
  const { response, problem, rows } = fitted;
  if (rows.source.limits) return "it takes no known weights";
  if (response.stepwise.length > 0 || (response instanceof OwnProblems && response.rowModel.flat))
    return "this model's decisions change with its weights, inputs or unknowns in jumps";
  const seen = rows.dimension - Number(gauges.equality !== undefined);
  if (seen <= traitsPerRow(problem, rows))
    return "each person's weights can absorb all of their noise, so its size cannot be told";
  if (problem.faceted && !(fitted.vertices ?? (await asEstimated(fitted, task)).vertices))
    return "the rows lie between the vertices that this linear model's weights lead to";
  return undefined;
}

/** Refuses a form of noise that these rows cannot have. */
export function checkNoiseModel(
  { model }: Fitted,
  { variables, equality }: Gauges,
  { kind, sizes }: NoiseOptions,
): void {
  const c = variables.findIndex(({ positive }) => !positive);
  if (kind === "log-normal" && c >= 0) {
    throw new InputError(
      `The noise cannot be log-normal, since ${quote(model.variableNames[model.observed[c]])} has values ` +
        'of zero or less. Choose "multiplicative".',
    );
  }
  if (equality === undefined || (kind !== "log-normal" && sizes !== "each")) return;
  throw new InputError(
    `Every row meets this exactly: ${model.constraints[equality].place}. Noise that keeps it has one size, ` +
      "and is additive or multiplicative. Choose such noise, or leave its form to the data.",
  );
}

/** Whether a few variables spread so much more than the rest that the weights absorb all of their noise. */
export function areUnitsMixed({ model, problem }: Fitted, { variables }: Gauges): boolean {
  const spreads = variables
    .map(({ spread }, c) => spread / problem.frame.scale[model.observed[c]])
    .filter((spread) => spread > 0)
    .sort((a, b) => b - a);
  const traits = model.objectives.length - 1 + model.personal.length;
  return (
    spreads[0] > CHOICE.mixedUnits * spreads[Math.min(Math.max(traits, 1), spreads.length - 1)]
  );
}

function hintsAtOtherNoise(fitted: Fitted, gauges: Gauges): boolean {
  const sample = new Sample(fitted, drawRows(fitted, LIKELIHOOD.race.sketchedRows), gauges);
  const [plain, ...others] = formsFor(sample.readings, {}).map(
    (form) => sketchOf(form, sample.readings, sample).promise,
  );
  return others.some((promise) => promise > plain);
}

/** Whether the likelihood's intervals, on its sample, beat those on all rows once the bias has widened them. */
export function isSampleNarrower(rows: number, biases: Vector, margins: Vector): boolean {
  if (rows <= LIKELIHOOD.mostRows) return true;
  const widenings = biases.flatMap((bias, k) =>
    margins[k] > 0 ? 1 + Math.abs(bias) / (2 * margins[k]) : [],
  );
  return mean(widenings) > Math.sqrt(rows / LIKELIHOOD.mostRows);
}

/**
 * A few telling rows can make a simulated bias several times too large. Before that sets most of the rows
 * aside, it is simulated again from this fit, which draws more. Nothing if no second look is needed.
 */
export function forSecondLook(
  fitted: Fitted,
  { biases, margins }: Uncertainty,
): Fitted | undefined {
  const { rows } = fitted;
  if (rows.counted <= LIKELIHOOD.mostRows || !isSampleNarrower(rows.counted, biases, margins))
    return undefined;
  const response = affording(fitted.response, rows, CHOICE.secondLook);
  const isLarger = response.sampleSizes.finalists > fitted.response.sampleSizes.finalists;
  return isLarger ? { ...fitted, response } : undefined;
}

async function isBiased(
  fitted: Fitted,
  { biases, margins, suspects }: Uncertainty,
  task: Task,
): Promise<boolean> {
  const { problem, rows } = fitted;
  const limitOf = (k: number): number =>
    suspects.includes(k) || rows.counted < CHOICE.fewRows ? CHOICE.greaterBias : CHOICE.bias;
  const isLarge = biases.some((bias, k) => Math.abs(bias) > limitOf(k) * margins[k]);
  if (isLarge && isSampleNarrower(rows.counted, biases, margins)) return true;
  // Heavy noise, or clouds that overlap, can push a limit out until it binds no more and shows no bias.
  const canPushOut = problem.faceted || plainNoise(fitted) > CHOICE.heavyNoise;
  if (canPushOut && suspects.length > 0) return true;
  return rows.source.circumstances !== undefined && areWeightsBlurred(fitted, task);
}

/** How many atoms the likelihood is worth on these rows. Zero if they do not call for it. */
export async function atomsWorthLaying(
  fitted: Fitted,
  uncertainty: Uncertainty,
  gauges: Gauges,
  task: Task,
): Promise<number> {
  const { problem, rows } = fitted;
  if (rows.counted < CHOICE.fewestRows || traitsPerRow(problem, rows) === 0) return 0;
  const isMixed = areUnitsMixed(fitted, gauges);
  if (!isMixed && plainNoise(fitted) < CHOICE.finestNoise) return 0;
  const isRounded = gauges.variables.some(({ step }) => step > 0);
  if (isMixed || isRounded || hintsAtOtherNoise(fitted, gauges))
    return Math.max(rows.peopleCount, CHOICE.atoms.otherNoise);
  return (await isBiased(fitted, uncertainty, task))
    ? Math.max(rows.peopleCount, CHOICE.atoms.plain)
    : 0;
}
