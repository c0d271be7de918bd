/** From an estimate by nearest points to the fit's last word: that estimate, or the likelihood's. */
import { checksOf } from "../diagnose/checks/checks";
import { type Rehearsal, rehearseNearest, ROUGHNESS } from "../diagnose/checks/rehearsal";
import { asEstimated } from "../diagnose/fitted";
import { screenUnknowns } from "../diagnose/identify/screen";
import { biasesOf, rangesOf, type Uncertainty } from "../diagnose/intervals/intervals";
import { plainNoise } from "../diagnose/likelihood";
import { LEAST_NOISE } from "../diagnose/noise";
import { gaugesOf } from "../estimate/likelihood/noise/gauges";
import { lazily } from "../estimate/losses/criterion";
import type { Estimate } from "../estimate/methods/method";
import type { Setup } from "../estimate/setup";
import type { Task } from "../support/task";
import { scaled } from "../support/vector";
import { byLikelihood } from "./by-likelihood";
import { atomsWorthLaying, checkNoiseModel, forSecondLook, obstacleTo } from "./choice";
import { fittedAt, type Job, type Outcome } from "./outcome";
import { aboutBias } from "./warnings";

export async function conclude(
  setup: Setup,
  estimate: Estimate,
  job: Job,
  task: Task,
): Promise<Outcome> {
  const { method, criterion, noiseModel } = job.settings;
  task.report("denoising", 0);
  const plain = await fittedAt(setup, estimate);
  task.report("checking", 0.1);
  const fitted = estimate.evaluated ? plain : await asEstimated(plain, task);
  const { suspects, margins } = await screenUnknowns(fitted, estimate.evaluated, task);
  const noise = plainNoise(fitted);
  const isNoisy = noise > LEAST_NOISE;
  const gauges = lazily(() => gaugesOf(fitted, noise, noiseModel));
  const rehearsal = lazily(() => rehearseNearest(fitted, gauges(), task));
  const mayBeBiased = method === "auto" && isNoisy && margins.some(Boolean);
  const uncertaintyAfter = async (simulated?: Rehearsal): Promise<Uncertainty> => ({
    suspects,
    margins,
    biases: scaled(biasesOf(fitted, await simulated?.equations()), 1 + ROUGHNESS),
  });
  const first = await uncertaintyAfter(mayBeBiased ? await rehearsal() : undefined);
  const closer = mayBeBiased && forSecondLook(fitted, first);
  const uncertainty = closer
    ? await uncertaintyAfter(await rehearseNearest(closer, gauges(), task))
    : first;
  const isAsked = criterion === "likelihood" || noiseModel !== undefined;
  /** `obstacle` is why the likelihood cannot be used. */
  const byDistance = async (obstacle?: string): Promise<Outcome> => {
    const found = await rangesOf(fitted, uncertainty, undefined, task.part(0.5, 1));
    const warnings = [
      ...(estimate.warnings ?? []),
      obstacle !== undefined &&
        isAsked &&
        `The likelihood was not used, because ${obstacle}. The estimate is by nearest points.`,
      criterion !== "distance" && aboutBias(fitted, uncertainty, found),
    ].filter((warning) => warning !== false);
    return {
      ...found,
      fitted,
      estimate: { ...estimate, warnings },
      checks: await checksOf(fitted, rehearsal, task),
    };
  };
  if (method !== "auto" || criterion === "distance") return byDistance();
  if (estimate.obstacle) return byDistance("some row has no solution just beyond the estimate");
  if (noiseModel) checkNoiseModel(fitted, gauges(), noiseModel);
  const obstacle = isNoisy ? await obstacleTo(fitted, gauges(), task) : "the rows have no noise";
  if (obstacle) return byDistance(obstacle);
  const mostAtoms = isAsked
    ? Infinity
    : await atomsWorthLaying(fitted, uncertainty, gauges(), task);
  if (mostAtoms === 0) return byDistance();
  const ground = { ...job, setup, fitted, estimate, suspects, gauges: gauges(), mostAtoms };
  return (
    (await byLikelihood(ground, task.part(0.2, 1))) ??
    byDistance("the noise is finer than any support of weights that it can lay")
  );
}
