/** The distributions of weights and of noise that `simulate` draws from. */
import type { ParsedModel } from "../../model/parsed";
import { InputError } from "../../support/errors";
import { checkChoice, checkKeys, checkNumber } from "../../support/options";
import type { Random } from "../../support/random";
import { sum, type Vector } from "../../support/vector";
import { checkWeights } from "../solve";

export type WeightDistribution =
  /** Uniform on the simplex, or on its part where every weight is between `min` and `max`. */
  | { readonly kind: "uniform"; readonly min?: number; readonly max?: number }
  /** Each weight but the last is normal, truncated to the simplex. */
  | { readonly kind: "normal"; readonly mean: number | readonly number[]; readonly sd: number }
  /** Each row comes from one of the parts, equally often unless `shares` says otherwise. */
  | {
      readonly kind: "mixture";
      readonly parts: readonly WeightDistribution[];
      readonly shares?: readonly number[];
    }
  /** These weights, in turn. */
  | { readonly kind: "list"; readonly weights: readonly (readonly number[])[] };

export type Noise =
  | { readonly kind: "normal"; readonly sd: number }
  | { readonly kind: "truncated-normal"; readonly sd: number; readonly limit: number }
  | { readonly kind: "uniform"; readonly limit: number }
  | { readonly kind: "rounding"; readonly step: number };

export function until<T>(draw: () => T, accept: (value: T) => boolean, what: string): T {
  for (let attempt = 0; attempt < 1e5; attempt++) {
    const value = draw();
    if (accept(value)) return value;
  }
  throw new InputError(`Hardly any draw of ${what} falls within its limits. Widen them.`);
}

const WEIGHT_SETTINGS = {
  uniform: ["min", "max"],
  normal: ["mean", "sd"],
  mixture: ["parts", "shares"],
  list: ["weights"],
};

const NOISE_SETTINGS = {
  normal: ["sd"],
  "truncated-normal": ["sd", "limit"],
  uniform: ["limit"],
  rounding: ["step"],
};

function checkSettings(
  name: string,
  spec: { readonly kind: string },
  settings: Readonly<Record<string, readonly string[]>>,
): void {
  const kind = checkChoice(`${name}.kind`, spec?.kind, Object.keys(settings));
  checkKeys(`the settings of ${kind} ${name}`, spec, ["kind", ...settings[kind]]);
}

function checkList(name: string, list: unknown, length?: number): void {
  if (!Array.isArray(list) || list.length === 0) {
    throw new InputError(`${name} must be a list with at least one entry.`);
  }
  if (length !== undefined && list.length !== length) {
    throw new InputError(`${name} has ${list.length} entries, but it must have ${length}.`);
  }
}

export function weightSampler(
  model: ParsedModel,
  spec: WeightDistribution,
  random: Random,
): (row: number) => Vector {
  const p = model.objectives.length;
  checkSettings("weights", spec, WEIGHT_SETTINGS);
  switch (spec.kind) {
    case "uniform": {
      const min = checkNumber("weights.min", spec.min ?? 0, { min: 0, max: 1 / p });
      const max = checkNumber("weights.max", spec.max ?? 1, { min: 1 / p });
      const draw = (): Vector => random.simplex(p).map((w) => min + w * (1 - p * min));
      return () => until(draw, (weights) => weights.every((w) => w <= max), "the weights");
    }
    case "normal": {
      const sd = checkNumber("weights.sd", spec.sd, { min: 0 });
      if (Array.isArray(spec.mean)) checkList("weights.mean", spec.mean, p - 1);
      const means = Array.from({ length: p - 1 }, (_, l) =>
        checkNumber("weights.mean", Array.isArray(spec.mean) ? spec.mean[l] : spec.mean),
      );
      const draw = (): Vector => {
        const weights = means.map((mean) => random.normal(mean, sd));
        return [...weights, 1 - sum(weights)];
      };
      return () => until(draw, (weights) => weights.every((w) => w >= 0), "the weights");
    }
    case "mixture": {
      checkList("weights.parts", spec.parts);
      if (spec.shares) checkList("weights.shares", spec.shares, spec.parts.length);
      const parts = spec.parts.map((part) => weightSampler(model, part, random));
      const shares = parts.map((_, k) =>
        checkNumber(`weights.shares[${k}]`, spec.shares ? spec.shares[k] : 1, { above: 0 }),
      );
      return (row) => parts[random.weighted(shares)](row);
    }
    case "list": {
      checkList("weights.weights", spec.weights);
      const list = spec.weights.map((weights) => checkWeights(model, weights));
      return (row) => list[row % list.length];
    }
  }
}

export function noiseAdder(noise: Noise | undefined, random: Random): (x: number) => number {
  if (noise === undefined) return (x) => x;
  checkSettings("noise", noise, NOISE_SETTINGS);
  if (noise.kind === "rounding") {
    const step = checkNumber("noise.step", noise.step, { above: 0 });
    // Dividing by 1000 gives the decimal that one would type; multiplying by 0.001 may not.
    const inverse = 1 / step;
    return (x) => (step < 1 ? Math.round(x * inverse) / inverse : Math.round(x / step) * step) + 0;
  }
  const sd = noise.kind === "uniform" ? 0 : checkNumber("noise.sd", noise.sd, { min: 0 });
  const normal = (): number => random.normal(0, sd);
  if (noise.kind === "normal") return (x) => x + normal();
  const limit = checkNumber("noise.limit", noise.limit, { above: 0 });
  if (noise.kind === "uniform") return (x) => x + random.uniform(-limit, limit);
  return (x) => x + until(normal, (error) => Math.abs(error) <= limit, "the noise");
}
