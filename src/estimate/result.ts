/** What a fit returns. Everything here is plain data, so it can be saved and sent to a worker. */
import type { Frontier } from "../forward/sets/frontier";
import type { Model, Values } from "../model/spec";
import type { Table } from "../support/table";
import type { BackendName } from "../support/task";
import type { CriterionName, FitSettings, Method, NoiseKind, NoiseSizes } from "./options";

/**
 * - "optimal": a lower bound proves that no estimate is better on the grid, within the gap asked.
 * - "converged": the method met its tolerance. A better estimate may exist elsewhere.
 * - "iteration-limit", "time-limit": the best estimate found when the limit was reached.
 * - "stalled": the method stopped improving without meeting its tolerance.
 */
export type Status = "optimal" | "converged" | "iteration-limit" | "time-limit" | "stalled";

export type Interval = readonly [low: number, high: number];

export interface TraceStep {
  readonly stage: string;
  readonly iteration: number;
  /** The stage's own loss: early stages of the default method see only a summary of the rows. */
  readonly loss: number;
  /** The unknowns, in the model's order. */
  readonly estimate: readonly number[];
  /** admm */
  readonly primalResidual?: number;
  readonly dualResidual?: number;
  /** clustering: rows that changed their grid weight. */
  readonly reassigned?: number;
  /** clustering: the loss to which this round's update would have risen, had it not been dropped. */
  readonly droppedLoss?: number;
  /** exact */
  readonly lowerBound?: number;
}

export interface Certificate {
  /** No estimate has a lower loss on this grid. */
  readonly lowerBound: number;
  /** (loss - lowerBound) / loss */
  readonly gap: number;
  /** Whether every big-M was derived, or some were assumed and then checked not to bind. */
  readonly bigM: "derived" | "checked";
}

export interface SupportPoint {
  /** In the order of the model's objectives. */
  readonly weights: readonly number[];
  /** The observed variables' values at these weights, in the model's order. */
  readonly decision: readonly number[];
  /** The share of people estimated to have these weights. */
  readonly mass: number;
  /** The share of rows nearest to this decision: the paper's histogram. */
  readonly nearest: number;
  /** Points with the same number lead to one decision, so the data cannot tell them apart. */
  readonly sameDecision?: number;
}

export interface Moments<O extends string = string> {
  readonly mean: Values<O>;
  readonly sd: Values<O>;
}

export interface GroupPreferences<O extends string = string> extends Moments<O> {
  readonly group: string;
  readonly rows: number;
  /** Present if rows have their own inputs or people. The moments then count people. */
  readonly people?: number;
  /** Of the mean, with the unknowns taken as known. */
  readonly standardError: Values<O>;
}

/** How the weights are spread among the people, with the noise taken out. */
export interface Preferences<O extends string = string> extends Moments<O> {
  /** False when the decisions hardly depend on the weights. The moments then say nothing. */
  readonly informative: boolean;
  /** "nearest" where the noise is finer than the support, so that there is none to take out. */
  readonly method: "mixture" | "nearest";
  /** The noise's standard deviation in each variable, in the units of the loss. */
  readonly noise: number;
  readonly support: readonly SupportPoint[];
  /** The moments of the rows' nearest-point weights, which noise inflates. */
  readonly nearest: Moments<O>;
  readonly groups?: readonly GroupPreferences<O>[];
  /** By covariate, and by objective but the last. A category is named like "region=south". */
  readonly effects?: Readonly<Record<string, Readonly<Partial<Record<O, Effect>>>>>;
}

/** One entry for each row of the data. */
export interface FittedRows<V extends string = string, O extends string = string> {
  /** The weights of the nearest efficient decision. */
  readonly weights: Readonly<Record<O, Float64Array>>;
  /** The nearest efficient decision, unobserved variables included. */
  readonly denoised: Readonly<Record<V, Float64Array>>;
  readonly squaredDistance: Float64Array;
  /** The rows that a robust fit set aside, counted from 0. */
  readonly outliers: readonly number[];
  /** The distance beyond which a robust fit sets a row aside. */
  readonly outlierDistance?: number;
}

/** An unknown that differs by person. Its moments are of the people's estimates, noise included. */
export interface PersonalUnknown {
  readonly values: Float64Array;
  /** True where the person's own choices fit as well an eighth of the bounds away. */
  readonly open: readonly boolean[];
  readonly mean: number;
  readonly sd: number;
  readonly quartiles: readonly [low: number, median: number, high: number];
}

/** One entry for each person, in order of first appearance. */
export interface FittedPeople<U extends string = string, O extends string = string> {
  readonly ids: readonly string[];
  /** For each row of the data, its person's place in these lists. */
  readonly ofRow: Float64Array;
  /** How many rows each has, and their mean squared distance. */
  readonly rows: Float64Array;
  readonly loss: Float64Array;
  readonly weights: Readonly<Record<O, Float64Array>>;
  readonly unknowns: Readonly<Partial<Record<U, PersonalUnknown>>>;
}

/** The noise as the likelihood found it. */
export interface FittedNoise<V extends string = string> {
  readonly kind: NoiseKind;
  readonly sizes: NoiseSizes;
  /** Each observed variable's standard deviation. Unless the kind is additive, it is a share. */
  readonly sd: Partial<Values<V>>;
  /** The variables whose values on a bound were taken to have been cut off there. */
  readonly cutOff: readonly V[];
  /** The step of each variable that was taken to be rounded. */
  readonly rounded: Partial<Values<V>>;
  /** The constraint that the rows meet exactly, noise included. */
  readonly confinedTo?: string;
}

/** How far a covariate shifts the logarithm of a weight over the last objective's, for each unit. */
export interface Effect {
  readonly estimate: number;
  readonly interval: Interval;
  /** For a category, the one that it is compared with. */
  readonly baseline?: string;
}

export interface Checks {
  /** The loss if everybody shared one objective, and so one decision: the rows' mean. */
  readonly singleObjectiveLoss: number;
  /** The share of that loss which the trade-off explains. */
  readonly gain: number;
  /** The share of the loss that is shared by neighbouring rows, and so is not noise. */
  readonly systematicShare: number;
  /** The chance of so strong a pattern among residuals that are simulated from the fit. */
  readonly patternChance?: number;
  /** Likewise for how the residuals' sizes vary. Only a likelihood depends on that. */
  readonly noiseChance?: number;
  /** The chance that errors which are independent, as a likelihood takes them, would seem so correlated. */
  readonly correlationChance?: number;
}

export interface FitResult<
  V extends string = string,
  U extends string = string,
  O extends string = string,
> {
  readonly kind: "fit";
  readonly method: Method;
  /** What the default method ended with. */
  readonly criterion?: CriterionName;
  readonly status: Status;
  /** For an unknown that differs by person, the people's median. */
  readonly estimate: Values<U>;
  /** The mean squared distance from a row to the efficient set, or to its grid for a grid method. */
  readonly loss: number;
  /** The unknowns that the data do not determine. */
  readonly undetermined: readonly U[];
  /** At 95%, from the default method. An undetermined unknown has the whole range that fits. */
  readonly intervals?: Readonly<Record<U, Interval>>;
  /** Present if the criterion is the likelihood. */
  readonly noise?: FittedNoise<V>;
  readonly preferences: Preferences<O>;
  readonly rows: FittedRows<V, O>;
  /** Present if the `person` option was given. */
  readonly people?: FittedPeople<U, O>;
  /** Each input's median, at which `efficientSet` and the support's decisions are solved. */
  readonly inputs?: Values;
  /** At the estimate, near the data, in the observed variables. */
  readonly efficientSet: Frontier<string, O>;
  readonly checks: Checks;
  readonly certificate?: Certificate;
  readonly trace: readonly TraceStep[];
  /**
   * Where rows were measured against points, the busiest first. Unless `backend` was given, a large fit
   * chooses by the clock, so this one field may differ between two runs.
   */
  readonly backends?: readonly BackendName[];
  readonly warnings: readonly string[];
  readonly model: Model<V, U, O>;
  /** The columns that were used: observed variables under the model's names, then the others. */
  readonly data: Table;
  /** The options that were given, and the seed. */
  readonly options: FitSettings;
}
