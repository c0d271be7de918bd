/** A fit's noise, to and from the form in which a result holds it, and its likelihood opened again. */
import type { LikelihoodFit } from "../estimate/likelihood/estimator";
import { Likelihood, type State } from "../estimate/likelihood/maximize";
import { noiseOf, PLAIN } from "../estimate/likelihood/noise/forms";
import type { Noise } from "../estimate/likelihood/noise/noise";
import { type Gauges, gaugesOf } from "../estimate/likelihood/noise/gauges";
import { drawRows, Sample } from "../estimate/likelihood/start";
import type { FittedNoise } from "../estimate/result";
import { freeDirections } from "../estimate/search/refine";
import { labelled } from "../model/spec";
import type { Task } from "../support/task";
import { type Fitted, meanDistance } from "./fitted";
import { LEAST_NOISE } from "./noise";

/** The size of one error, in standard units, if all are alike. */
export function plainNoise(fitted: Fitted): number {
  const variance = meanDistance(fitted) / freeDirections(fitted.problem, fitted.rows);
  return Math.max(Math.sqrt(variance), LEAST_NOISE);
}

export function describeNoise({ model }: Pick<Fitted, "model">, noise: Noise): FittedNoise {
  const { variables, equality } = noise.readings.gauges;
  const names = model.observed.map((j) => model.variableNames[j]);
  const rounded = variables.flatMap(({ step }, c) => (step > 0 ? [[names[c], step]] : []));
  return {
    ...noise.form,
    sd: labelled(names, noise.sds),
    cutOff: names.filter(
      (_, c) => variables[c].floor > -Infinity || variables[c].ceiling < Infinity,
    ),
    rounded: Object.fromEntries(rounded) as Record<string, number>,
    ...(equality !== undefined && { confinedTo: model.constraints[equality].place }),
  };
}

function gaugesAsFitted(fitted: Fitted): Gauges {
  const { model, noise } = fitted;
  const options = { cutOff: (noise?.cutOff.length ?? 0) > 0, rounded: false, confined: false };
  const steps = new Map(Object.entries(noise?.rounded ?? {}));
  const equality = model.constraints.findIndex(({ place }) => place === noise?.confinedTo);
  return {
    variables: gaugesOf(fitted, 1, options).variables.map((gauge, c) => ({
      ...gauge,
      step: steps.get(model.variableNames[model.observed[c]]) ?? 0,
    })),
    equality: equality < 0 ? undefined : equality,
  };
}

/** These rows with the fit's noise. A fit by nearest points has plain noise of this `size`. */
export function noisySample(
  fitted: Fitted,
  indices: readonly number[],
  { gauges = gaugesAsFitted(fitted), size }: { gauges?: Gauges; size?: number } = {},
): { sample: Sample; noise: Noise } {
  const { model, noise } = fitted;
  const sample = new Sample(fitted, indices, gauges);
  const plain = noise ? NaN : (size ?? plainNoise(fitted));
  const sds = model.observed.map(
    (j, c) => noise?.sd[model.variableNames[j]] ?? plain * sample.scales[c],
  );
  const { kind, sizes } = noise ?? PLAIN;
  return { sample, noise: noiseOf({ kind, sizes }, sample.readings, sds) };
}

/** The likelihood of these rows, and the state at the estimate. */
export function likelihoodOf(
  fitted: Fitted,
  indices: readonly number[],
  task: Task,
): Omit<LikelihoodFit, "maximum"> & { state: State } {
  const { sample, noise } = noisySample(fitted, indices);
  const state = { positions: fitted.positions, noise, seeds: sample.seeds() };
  return { sample, likelihood: new Likelihood(sample.setup, task), state };
}

/** The maximum on at most so many of the fit's rows. */
export async function refitted(
  fitted: Fitted,
  most: number,
  task: Task,
): Promise<LikelihoodFit | undefined> {
  const { state, ...parts } = likelihoodOf(fitted, drawRows(fitted, most), task);
  const maximum = await parts.likelihood.maximize(state);
  return maximum && { ...parts, maximum };
}
