/** Newton's method on the KKT conditions of a smooth convex program, at a guessed active set. */
import { addTo, clamp, maxAbs, plus, type Vector, zeros } from "../support/vector";
import { checkKkt } from "./active-set";
import {
  addRow,
  type Hint,
  KKT_TOLERANCE,
  type LinearConstraint,
  type Optimum,
  rowTimes,
} from "./program";
import type { KktPattern, Triplets } from "./kkt-pattern";
import { SparseKkt } from "./sparse-kkt";

export interface SmoothProgram {
  readonly lower: Vector;
  readonly upper: Vector;
  readonly pattern: KktPattern;
  /** Gradients below this size count as that of a free minimum. */
  readonly flat: number;
  value(x: Vector): number;
  gradient(x: Vector): Vector;
  /** The constraints' tangents at x. */
  rows(x: Vector): readonly LinearConstraint[];
  /** The Lagrangian's. */
  hessian(x: Vector, multipliers: Vector): Triplets;
}

export function rowValuesAt(rows: readonly LinearConstraint[], x: Vector): Vector {
  return rows.map((row) => rowTimes(row, x) - row.bound);
}

export function lagrangianGradient(
  gradient: Vector,
  rows: readonly LinearConstraint[],
  multipliers: Vector,
): Vector {
  const result = gradient.slice();
  for (let i = 0; i < rows.length; i++) addRow(result, multipliers[i], rows[i]);
  return result;
}

/** At a free minimum the gradient is no yardstick. */
export function gradientSize({ flat }: SmoothProgram, gradient: Vector): number {
  return Math.max(maxAbs(gradient), flat);
}

const MOST_STEPS = 16;

/** The optimum, if Newton steps and amendments of the active set reach it quickly. */
export function solveFromGuess(program: SmoothProgram, guess: Hint): Optimum | undefined {
  const { lower, upper, pattern } = program;
  const m = guess.multipliers.length;
  let { x, multipliers, active } = guess;
  const settle = (): void => {
    x = x.map((z, j) => (active[m + j] === 0 ? z : active[m + j] < 0 ? lower[j] : upper[j]));
    multipliers = multipliers.map((multiplier, i) => (active[i] ? multiplier : 0));
  };
  settle();
  for (let round = 0; round < MOST_STEPS; round++) {
    const gradient = program.gradient(x);
    const rows = program.rows(x);
    const reducedCosts = lagrangianGradient(gradient, rows, multipliers);
    if (!Number.isFinite(maxAbs(reducedCosts))) return undefined;
    const size = gradientSize(program, gradient);
    const set = { rows, lower, upper };
    const { residual, amended } = checkKkt(set, { x, multipliers }, active, reducedCosts, size);
    const diagonal = zeros(x.length + m);
    // Multipliers of a neighbouring program say nothing before the first step.
    if (round > 0 && amended) active = amended;
    for (let j = 0; j < x.length; j++) if (active[m + j]) diagonal[j] = Infinity;
    for (let i = 0; i < m; i++) if (!active[i]) diagonal[x.length + i] = Infinity;
    const hessian = program.hessian(x, multipliers);
    const linearization = new SparseKkt(pattern, hessian, rows, diagonal, size / (1 + maxAbs(x)));
    if (residual <= KKT_TOLERANCE) {
      return { status: "optimal", x, multipliers, reducedCosts, active, residual, linearization };
    }
    const step = linearization.step(reducedCosts, rowValuesAt(rows, x));
    addTo(multipliers, 1, step.multipliers);
    const target = plus(x, 1, step.x);
    x = target.map((z, j) => clamp(z, lower[j], upper[j]));
    const slack = KKT_TOLERANCE * (1 + maxAbs(x));
    active = active.map((side, k) => {
      const overshoot = k < m ? 0 : target[k - m] - x[k - m];
      return Math.abs(overshoot) > slack ? Math.sign(overshoot) : side;
    });
    settle();
  }
  return undefined;
}
