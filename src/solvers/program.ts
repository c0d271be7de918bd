import { norm, type Vector } from "../support/vector";

/** The linear constraint a·x <= bound, or a·x = bound. `a` is sparse. */
export interface LinearConstraint {
  readonly index: readonly number[];
  readonly value: Vector;
  readonly bound: number;
  readonly equality: boolean;
  readonly norm: number;
}

export function sparseRow(
  index: readonly number[],
  value: Vector,
  bound: number,
  equality = false,
): LinearConstraint {
  return { index, value, bound, equality, norm: norm(value) || 1 };
}

export function denseRow(coefficients: Vector, bound: number, equality = false): LinearConstraint {
  const index: number[] = [];
  const value: Vector = [];
  for (let i = 0; i < coefficients.length; i++) {
    if (coefficients[i] === 0) continue;
    index.push(i);
    value.push(coefficients[i]);
  }
  return sparseRow(index, value, bound, equality);
}

export function rowTimes({ index, value }: LinearConstraint, x: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < index.length; k++) total += value[k] * x[index[k]];
  return total;
}

/** target += factor * a */
export function addRow(target: Vector, factor: number, { index, value }: LinearConstraint): void {
  for (let k = 0; k < index.length; k++) target[index[k]] += factor * value[k];
}

export interface Polyhedron {
  readonly rows: readonly LinearConstraint[];
  readonly lower: Vector;
  readonly upper: Vector;
}

/** Minimize x·Hx / 2 + linear·x over a polyhedron. H is row-major and positive semidefinite. */
export interface QuadraticProgram extends Polyhedron {
  readonly hessian: Vector;
  readonly linear: Vector;
}

/** One entry a row (1 if active), then one a variable (-1 at its minimum, 1 at its maximum). */
export type ActiveSet = readonly number[];

/** A change of the solution and of the rows' multipliers. */
export interface Step {
  readonly x: Vector;
  readonly multipliers: Vector;
}

/** Where a solver starts: the solution of a neighbouring program. */
export interface Hint extends Step {
  readonly active: ActiveSet;
}

/** The KKT conditions, linearized at a solution with its active set held fixed. */
export interface Linearization {
  readonly rows: readonly LinearConstraint[];
  hessianTimes(x: Vector): Vector;
  /** The step that cancels these changes in the Lagrangian's gradient and in the rows' values. */
  step(gradient: Vector, rowValues?: Vector): Step;
}

/** A point that has passed the KKT conditions. */
export interface Optimum {
  readonly status: "optimal";
  readonly x: Vector;
  readonly multipliers: Vector;
  /** The Lagrangian's gradient without the bounds' terms, and so the bounds' multipliers. */
  readonly reducedCosts: Vector;
  readonly active: ActiveSet;
  /** The largest relative violation of a KKT condition. */
  readonly residual: number;
  readonly linearization: Linearization;
}

export interface Failure {
  /** "undefined" means that no point was found at which all functions have a value. */
  readonly status: "infeasible" | "unbounded" | "undefined" | "failed";
  /** Constraints that contradict each other, numbered as in an active set. */
  readonly conflict?: readonly number[];
}

export type Outcome = Optimum | Failure;

/** The relative tolerance of every KKT check. */
export const KKT_TOLERANCE = 1e-9;
