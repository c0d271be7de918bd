/** The forms of noise that are worth trying, with first sizes from the residuals of nearest points. */
import { clamp, dot, range, sum, type Vector, zeros } from "../../../support/vector";
import { NOISE_KINDS, type NoiseOptions } from "../../options";
import { ConfinedNoise, wholeOf } from "./confined";
import { IndependentNoise } from "./independent";
import type { Noise, NoiseForm } from "./noise";
import type { Readings } from "./readings";

export const PLAIN: NoiseForm = { kind: "additive", sizes: "one" };

/** Updates of each variable's size. Few, so that sizes which the residuals cannot show stay put. */
const UPDATES = 8;
/** Residuals hardly show the noise along the set, so first sizes stay within this factor of a common one. */
const FIRST_RATIO = 1.5;
/** A nearest point near zero may be off by this share of the variable's usual size. */
const LEAST_LEVEL = 0.1;
/** The log-likelihood that a kind other than additive must gain. */
const OTHER_KIND = 3;

/** `sds` are each variable's standard deviation, or its share of the value. */
export function noiseOf(form: NoiseForm, readings: Readings, sds: Vector): Noise {
  const logSizes = zeros(form.sizes === "one" ? 1 : sds.length);
  return new (readings.planes ? ConfinedNoise : IndependentNoise)(form, readings, sds, logSizes);
}

/** Those that suit the rows and the options, the plainest first. */
export function formsFor(
  { gauges, dimension }: Readings,
  { kind, sizes }: NoiseOptions,
): NoiseForm[] {
  const isConfined = gauges.equality !== undefined;
  const hasLogs = !isConfined && gauges.variables.every(({ positive }) => positive);
  const kinds = NOISE_KINDS.filter((each) => each !== "log-normal" || hasLogs);
  const ways = isConfined || dimension === 1 ? (["one"] as const) : (["one", "each"] as const);
  return kinds
    .filter((each) => each === (kind ?? each))
    .flatMap((each) => ways.map((way) => ({ kind: each, sizes: way })))
    .filter((form) => dimension === 1 || form.sizes === (sizes ?? form.sizes));
}

/** The log-likelihood that a form must gain over the plain one: Schwarz's price for each size. */
export function priceOf({ kind, sizes }: NoiseForm, { rows, dimension }: Readings): number {
  const more = sizes === "each" ? dimension - 1 : 0;
  return (more * Math.log(rows.count)) / 2 + (kind === "additive" ? 0 : OTHER_KIND);
}

export interface Residuals {
  /** Each row's nearest decision, in the user's units. */
  readonly feet: readonly Vector[];
  /** The units in which it is nearest, and in how many directions a row can miss it. */
  readonly scales: Vector;
  readonly directions: number;
}

export interface Sketch {
  readonly noise: Noise;
  /** The log-likelihood of the residuals' lengths, less the form's price. It is only a hint. */
  readonly promise: number;
}

/** A residual's squared length is taken to follow the noise's variance in its own direction. */
export function sketchOf(form: NoiseForm, readings: Readings, residuals: Residuals): Sketch {
  const { dimension: n, values, gauges, planes } = readings;
  const { feet, scales, directions } = residuals;
  const levelOf = (row: number, c: number): number => {
    if (form.kind === "additive") return scales[c];
    if (planes) return wholeOf(readings, row, c);
    return Math.hypot(feet[row][c], LEAST_LEVEL * gauges.variables[c].size);
  };
  const misses = feet.flatMap((x, row) => {
    const squares = x.map((at, c) => ((values[row * n + c] - at) / scales[c]) ** 2 || 0);
    const length = sum(squares);
    if (!(length > 0)) return [];
    const parts = squares.map((square) => square / length);
    const levels = parts.map((_, c) => (levelOf(row, c) / scales[c]) ** 2);
    // Errors that must cancel are no larger than the finest of them allows.
    const confined = 1 / sum(parts.map((part, c) => part / levels[c]));
    const shape = parts.map((part, c) => part * (planes ? confined : levels[c]));
    return { length: length / directions, shape };
  });
  const meanRatio = (variances: Vector): number =>
    sum(misses.map(({ length, shape }) => length / dot(shape, variances))) / misses.length;
  let variances = range(n).map(() => 1);
  const common = meanRatio(variances);
  variances.fill(common);
  for (let update = 0; form.sizes === "each" && update < UPDATES; update++) {
    const [seen, expected] = [zeros(n).fill(1), zeros(n).fill(1)];
    for (const { length, shape } of misses) {
      const variance = dot(shape, variances);
      for (let c = 0; c < n; c++) {
        const part = (shape[c] * variances[c]) / variance;
        seen[c] += (part * length) / variance;
        expected[c] += part;
      }
    }
    variances = variances.map((variance, c) => (variance * seen[c]) / expected[c]);
  }
  const logs = sum(misses.map(({ shape }) => Math.log(dot(shape, variances))));
  const deviance = logs + misses.length * Math.log(meanRatio(variances));
  const sds = variances.map((own, c) => {
    const factor = clamp(Math.sqrt(own / common), 1 / FIRST_RATIO, FIRST_RATIO);
    return factor * Math.sqrt(common) * (form.kind === "additive" ? scales[c] : 1);
  });
  return {
    noise: noiseOf(form, readings, sds),
    promise: (-directions * deviance) / 2 - priceOf(form, readings),
  };
}
