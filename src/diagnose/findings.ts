/** What the diagnostics return. All of it is plain data. */
import type { Interval } from "../estimate/result";
import type { Values } from "../model/spec";
import type { Table } from "../support/table";

/**
 * - "narrow": the loss rises on both sides, as it does for a determined unknown.
 * - "wide": it does, but the range covers more than a quarter of the room between the bounds.
 * - "flat": a whole interval of values fits equally.
 * - "open below", "open above", "open": only the unknown's own bound ends the range there.
 * - "fixed": the bounds and restrictions leave one value.
 */
export type Verdict = "narrow" | "wide" | "flat" | "open below" | "open above" | "open" | "fixed";

export interface ProfilePoint {
  readonly value: number;
  /** The least loss with the unknown held at that value and the others free. */
  readonly loss: number;
}

/** The paper's Algorithm 1. */
/** What the program of the paper's appendix 9.1 shows. */
export interface IdentifiabilityCertificate {
  /** Whether the values that keep the test points efficient are the estimate alone, within tolerance. */
  readonly proved: boolean;
  /** None of them is further from the estimate than this (L1 distance), whatever the weights. */
  readonly upperBound: number;
}

export interface IdentifiabilityTest<U extends string = string> {
  readonly kind: "identifiability-test";
  /** The L1 distance to the witness. It comes from a search, so the maximum is at least this. */
  readonly zTest: number;
  /** The furthest values found that keep every test point efficient. */
  readonly witness: Values<U>;
  /** The largest distance from a test point to the witness's efficient set. */
  readonly witnessError: number;
  /** From `testIdentifiability`, if it found no witness and the model is in the program's class. */
  readonly certificate?: IdentifiabilityCertificate;
}

export interface Identification<U extends string = string> extends Omit<
  IdentifiabilityTest<U>,
  "kind" | "certificate"
> {
  readonly kind: "identification";
  /** True when every range is narrow or fixed, and the test found no witness. */
  readonly identifiable: boolean;
  readonly estimate: Values<U>;
  /** The values that explain the data within noise: all ranges together hold at 95%. */
  readonly ranges: Readonly<Record<U, readonly [low: number, high: number]>>;
  readonly verdicts: Readonly<Record<U, Verdict>>;
  readonly profiles: Readonly<Record<U, readonly ProfilePoint[]>>;
  /** The loss at which a range ends. */
  readonly threshold: number;
  /** With inputs or people, each unknown has its own, and `threshold` is the highest. */
  readonly thresholds?: Values<U>;
  /** Sets of unknowns that can change together without changing the fit. */
  readonly jointlyFlat: readonly (readonly U[])[];
  /** In words: what is known, what is not, and what would settle it. */
  readonly findings: readonly string[];
}

export interface BootstrapResult<U extends string = string, O extends string = string> {
  readonly kind: "bootstrap";
  readonly level: number;
  readonly replicates: number;
  readonly estimate: Values<U>;
  readonly unknowns: Readonly<Record<U, Interval>>;
  readonly preferences: {
    readonly mean: Readonly<Record<O, Interval>>;
    readonly sd: Readonly<Record<O, Interval>>;
  };
  /** The undetermined unknowns, whose intervals were widened to their whole ranges. */
  readonly widened: readonly U[];
  readonly warnings: readonly string[];
}

/** Rows measured against a fitted result. */
export interface Score {
  readonly kind: "score";
  /** Their mean squared distance from the efficient set: on new rows, the held-out risk. */
  readonly loss: number;
  /**
   * A row for each: the id and group if any, `weight_<objective>` (nearest point),
   * `posterior_mean_<objective>`, `posterior_sd_<objective>`, `denoised_<variable>`, `distance`.
   */
  readonly rows: Table;
  /** The observed variables that the rows have no column for, if any. `loss` is over the others. */
  readonly absent?: readonly string[];
}

export interface ComparedModel {
  readonly name: string;
  /** The mean squared distance by which it misses a further decision of a person who was held out. */
  readonly loss: number;
  /** That loss less the best model's, and the standard error of this difference over the people. */
  readonly difference: number;
  readonly standardError: number;
}

export interface Comparison {
  readonly kind: "comparison";
  /** The best first. */
  readonly models: readonly ComparedModel[];
  readonly folds: number;
  readonly people: number;
  readonly warnings: readonly string[];
}
