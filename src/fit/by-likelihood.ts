/** Goes on from a fit by nearest points to the likelihood. */
import { checksOf, hasCorrelatedNoise, hasOtherNoise } from "../diagnose/checks/checks";
import { chanceOfCorrelation } from "../diagnose/checks/correlation";
import { rehearseLikelihood } from "../diagnose/checks/rehearsal";
import { type Fitted, lossOn, meanDistance } from "../diagnose/fitted";
import { marginsOf, rangesOf } from "../diagnose/intervals/intervals";
import { describeNoise } from "../diagnose/likelihood";
import { focusedOn } from "../estimate/focus";
import { fitLikelihood, type LikelihoodFit } from "../estimate/likelihood/estimator";
import type { Gauges } from "../estimate/likelihood/noise/gauges";
import { LIKELIHOOD } from "../estimate/likelihood/settings";
import { fitInFocus } from "../estimate/methods/auto/refocus";
import { type Estimate, reportedLoss } from "../estimate/methods/method";
import { prepare, type Setup } from "../estimate/setup";
import { labelled } from "../model/spec";
import type { Task } from "../support/task";
import type { Vector } from "../support/vector";
import { areUnitsMixed } from "./choice";
import { fittedAt, type Job, type Outcome } from "./outcome";

/** If no form of noise fits, intervals are so many times as wide. */
const WIDENING = 2;

/** The fit by nearest points. */
export interface Groundwork extends Job {
  readonly setup: Setup;
  readonly fitted: Fitted;
  readonly estimate: Estimate;
  readonly suspects: readonly number[];
  readonly gauges: Gauges;
  /** A fit that would start with more is not made. */
  readonly mostAtoms: number;
}

/** With mixed units, plain distances can lead to a wrong basin. */
async function standardizedFit(
  { setup, gauges, table, settings }: Groundwork,
  task: Task,
): Promise<Fitted> {
  const { whole } = setup;
  const names = whole.observed.map((j) => whole.variableNames[j]);
  const spreads = gauges.variables.map(({ spread, size }) => spread || size);
  const own = { ...settings, noiseScale: labelled(names, spreads) };
  const fit = await fitInFocus(prepare(whole, table, own), table, own, task);
  return fittedAt(fit.setup, fit.estimate);
}

/** The rows' nearest points at other values of the unknowns, in a window that holds those. */
function movedTo(ground: Groundwork, theta: Vector, task: Task): Promise<Fitted> {
  const { setup, fitted, table, settings } = ground;
  const isInside = setup.model.space.positions(theta).every((at) => at >= 0 && at <= 1);
  const window = isInside
    ? { ...setup, rows: fitted.rows }
    : focusedOn(setup, theta, table, settings);
  const { space, personal } = window.model;
  const positions = space.positions(theta).map((at, k) => (personal.includes(k) ? 0 : at));
  const loss = lossOn({ ...fitted, ...window, vertices: false }, window.rows, task);
  return fittedAt(window, { positions, loss, cutoff: fitted.cutoff });
}

function aboutSample({ rows }: Fitted, { sample }: LikelihoodFit): string[] {
  if (rows.count <= LIKELIHOOD.mostRows) return [];
  return [
    `The estimate and its intervals rest on a random ${sample.rows.count} of the ${rows.count} rows, ` +
      'since the likelihood takes no more. The method "distance" uses all, but may be biased.',
  ];
}

async function outcomeOf(ground: Groundwork, found: LikelihoodFit, task: Task): Promise<Outcome> {
  const { next, at, converged } = found.maximum;
  const own = found.sample.nearest.model.space;
  const theta = own.values(next.positions);
  const fitted = {
    ...(await movedTo(ground, theta, task)),
    noise: describeNoise(ground.setup, at.noise),
  };
  const { positions, model } = fitted;
  const checks = {
    ...(await checksOf(fitted, () => rehearseLikelihood(fitted, found, task), task)),
    correlationChance: await chanceOfCorrelation(found, task),
  };
  const isDoubted = hasOtherNoise(checks) || hasCorrelatedNoise(checks);
  const margins = (await marginsOf(fitted, found)).map(
    (margin, k) => ((isDoubted ? WIDENING : 1) * margin * own.width[k]) / model.space.width[k],
  );
  // What the likelihood corrected rests on the form of the noise.
  const before = model.space.positions(ground.setup.model.space.values(ground.fitted.positions));
  const biases = positions.map((position, k) => (isDoubted ? position - before[k] : 0));
  const usable = own.width.every(
    (width, k) => width === model.space.width[k] && own.min[k] === model.space.min[k],
  )
    ? found
    : undefined;
  const ranges = await rangesOf(
    fitted,
    { suspects: ground.suspects, margins, biases },
    usable,
    task,
  );
  const loss = reportedLoss(fitted, meanDistance(fitted));
  const trace = [
    ...ground.estimate.trace,
    { stage: "likelihood", iteration: 1, loss, estimate: theta },
  ];
  const status = converged && at.converged ? "converged" : "iteration-limit";
  const warnings = [...(ground.estimate.warnings ?? []), ...aboutSample(fitted, found)];
  const estimate: Estimate = { ...ground.estimate, positions, trace, status, warnings };
  return { ...ranges, fitted, estimate, checks, found: usable };
}

/** Nothing if the noise is finer than any support that can be laid. */
export async function byLikelihood(ground: Groundwork, task: Task): Promise<Outcome | undefined> {
  const { fitted: plain, gauges, settings, mostAtoms } = ground;
  const isMixed = areUnitsMixed(plain, gauges);
  const standardized = isMixed ? await standardizedFit(ground, task.part(0, 0.1)) : undefined;
  const options = settings.noiseModel ?? {};
  const found = await fitLikelihood(
    { plain, standardized, mostAtoms },
    gauges,
    options,
    task.part(0.1, 0.8),
  );
  if (!found) return undefined;
  const outcome = await outcomeOf(ground, found, task.part(0.8, 1));
  if (!outcome.better) return outcome;
  // The estimate lay on a plateau, and a profile found the way down from it.
  const start = await movedTo(ground, outcome.fitted.model.space.values(outcome.better), task);
  const { noise } = found.maximum.at;
  const other = await fitLikelihood({ plain: start, noise }, gauges, options, task.part(1, 1));
  const isHigher = other && other.maximum.at.objective > found.maximum.at.objective;
  return isHigher ? outcomeOf(ground, other, task.part(1, 1)) : outcome;
}
