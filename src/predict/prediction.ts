/** What `predict` takes and returns. All of it is plain data. */
import type { Interval } from "../estimate/result";
import type { Model, Values } from "../model/spec";
import type { Table, TableInput } from "../support/table";
import type { TaskOptions } from "../support/task";

/** A new value, or the present one `times` a number and then `plus` another. */
export type Change = number | { readonly times?: number; readonly plus?: number };

/** By name, such as `price[beef]`; by `price` for all its members; or nested by member. */
export interface Changes {
  readonly [name: string]: Change | Changes;
}

export interface Scenario {
  readonly constants?: Changes;
  readonly unknowns?: Changes;
  /**
   * Changes to each row's own inputs. Or a table of situations: everybody faces all of them, unless
   * it has the fit's `person` column.
   */
  readonly inputs?: Changes | TableInput;
  /** Added to the model's. */
  readonly constraints?: readonly string[];
  /** Takes the fitted model's place. It has the same variables, unknowns, inputs and objectives. */
  readonly model?: Model;
}

export interface PredictOptions extends Scenario, TaskOptions {
  /** Predicts for this one person: a value of the fit's `person` column, or else of its `id`. */
  readonly person?: string | number;
  /** Refits behind the intervals. Default 40. With 0 there are no intervals. */
  readonly replicates?: number;
  readonly seed?: number;
  /** Default: all cores. The result does not depend on it. */
  readonly workers?: number;
}

export type Intervals<Name extends string = string> = Readonly<Record<Name, Interval>>;

/** Among the people who have a feasible decision, without noise. NaN if nobody has. */
export interface Distribution<Name extends string = string> {
  readonly mean: Values<Name>;
  readonly sd: Values<Name>;
  /** At 95%. */
  readonly intervals?: { readonly mean: Intervals<Name>; readonly sd: Intervals<Name> };
}

export interface Infeasible {
  /** Of the people. One with several rows counts by the share of those. */
  readonly share: number;
  readonly interval?: Interval;
  /** Those with such a row, by the fit's `person` or `id` column, if their rows differ. */
  readonly people: readonly string[];
  /** For one of them, the constraints that contradict each other. */
  readonly reason?: string;
}

export interface Binding<O extends string = string> {
  /** A constraint's name, or a variable's bound, such as `x[oats] >= 0`. */
  readonly name: string;
  /** Of the people with a feasible decision, those whom it holds back. */
  readonly share: number;
  /**
   * What one more unit of room is worth to the median one of those, as an improvement of each
   * objective alone. For an equality, it is one more unit on the right side.
   */
  readonly worth: Values<O>;
}

export interface Outcome<
  V extends string = string,
  O extends string = string,
> extends Distribution<V> {
  /** As written in the model: a maximized objective is not negated. */
  readonly objectives: Distribution<O>;
  readonly infeasible: Infeasible;
  /** The constraints and bounds that bind for anybody, the most often first. */
  readonly binding: readonly Binding<O>[];
  /**
   * The whole distribution, with a row for each kind of person in each situation: its `share`,
   * whether it is `feasible`, and its inputs, decision, `weight_<objective>` and `value_<objective>`.
   */
  readonly rows: Table;
}

/** The scenario's mean less the baseline's. */
export interface Shift<Name extends string = string> {
  readonly mean: Values<Name>;
  readonly intervals?: { readonly mean: Intervals<Name> };
}

/** The outcome of a scenario, beside that of no change. */
export interface Prediction<V extends string = string, O extends string = string> extends Outcome<
  V,
  O
> {
  readonly kind: "prediction";
  /** The fit's estimate, which the scenario starts from. */
  readonly estimate: Values;
  /** Each change, in words. */
  readonly scenario: readonly string[];
  readonly person?: string;
  readonly baseline: Outcome<V, O>;
  readonly change: Shift<V> & { readonly objectives: Shift<O> };
  readonly warnings: readonly string[];
  /** Those of the fit. A prediction is no better than the fit that it rests on. */
  readonly fitWarnings: readonly string[];
}
