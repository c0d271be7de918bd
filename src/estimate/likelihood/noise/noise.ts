/** How rows scatter around decisions. A noise has a form, and sizes that are estimated. */
import type { Random } from "../../../support/random";
import type { Vector } from "../../../support/vector";
import type { NoiseKind, NoiseSizes } from "../../options";
import type { Readings } from "./readings";

export interface NoiseForm {
  readonly kind: NoiseKind;
  readonly sizes: NoiseSizes;
}

/** The noise around a list of decisions, each in a slot of its own. */
export interface Density {
  /** The log-density of a row at a slot's decision. */
  log(row: number, slot: number): number;
  /** Adds `weight` times its slopes: in the slot's entries, and in the logarithm of each size. */
  pull(row: number, slot: number, weight: number, byEntry: Float64Array, bySize: Vector): void;
}

export interface Noise {
  readonly form: NoiseForm;
  readonly readings: Readings;
  /** Each variable's standard deviation, or its share of the value. */
  readonly sds: Vector;
  /** One, or one for each variable: how far those have moved from their first estimates. */
  readonly logSizes: Vector;
  resized(logSizes: Vector): Noise;
  /** `decisions` holds the observed variables, one slot after another. */
  around(decisions: Float64Array): Density;
  /** The standard deviation of variable c in a row whose decision is x there, rounding included. */
  spread(row: number, c: number, x: number): number;
  /** That variable on a scale on which the noise has a standard deviation of about one. */
  whitened(row: number, c: number, x: number): number;
  /** A row as it might be recorded. Its errors are the `draws`, which are standard normal. */
  blurred(row: number, x: Vector, draws: Vector): Vector;
}

export const normalDraws = (count: number, random: Random): Vector =>
  Array.from({ length: count }, () => random.normal());
