/** Hands a densely stored quadratic program to the sparse solvers, and gives their answer in its form. */
import { filled } from "../support/vector";
import { lagrangianGradient } from "./newton";
import type { Hint, Outcome, QuadraticProgram } from "./program";
import { Triplets } from "./kkt-pattern";
import { SparseKkt } from "./sparse-kkt";
import { quadraticAt, withPattern } from "./verified/program";
import { solveSparseQp } from "./verified/quadratic";

/** From this many variables, with at most this many entries each, sparse factors are the faster. */
const [LEAST_VARIABLES, MOST_ENTRIES] = [60, 12];

/** Up to this many free variables and active rows, a dense factorization beats setting up a sparse one. */
const MOST_DENSE_EQUATIONS = 120;

/** Whether the program is large and sparse, with some variable that has no curvature. */
export function suitsSparse({ rows, hessian, linear }: QuadraticProgram): boolean {
  const n = linear.length;
  if (n < LEAST_VARIABLES || linear.every((_, j) => hessian[j * (n + 1)] > 0)) return false;
  let entries = rows.reduce((count, { index }) => count + index.length, 0);
  for (let k = 0; k < hessian.length; k++) if (hessian[k] !== 0) entries += 0.5;
  return entries <= MOST_ENTRIES * n;
}

/** Whether even trying the hint's active set is better left to the sparse solvers. */
export function isSlowWhenDense(program: QuadraticProgram, { active }: Hint): boolean {
  if (active.length <= MOST_DENSE_EQUATIONS) return false;
  const m = program.rows.length;
  const equations = active.filter((side, id) => (id < m ? side !== 0 : side === 0)).length;
  return equations > MOST_DENSE_EQUATIONS && suitsSparse(program);
}

export function solveAsSparse(program: QuadraticProgram, hint?: Hint): Outcome {
  const { rows, lower, upper, linear } = program;
  const n = linear.length;
  const hessian = new Triplets();
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      if (program.hessian[i * n + j] !== 0) hessian.add(i, j, program.hessian[i * n + j]);
    }
  }
  const qp = withPattern({ rows, lower, upper, linear, hessian });
  const verdict = solveSparseQp(qp, [hessian], hint);
  if (verdict.status !== "optimal") return verdict;
  const { x, multipliers } = verdict;
  const reducedCosts = lagrangianGradient(quadraticAt(qp, x).gradient, rows, multipliers);
  const active = [
    ...rows.map((row, i) => Number(row.equality || multipliers[i] > 0)),
    ...x.map((at, j) => (at <= lower[j] ? -1 : at >= upper[j] ? 1 : 0)),
  ];
  const diagonal = filled(n + rows.length, 0);
  active.forEach((side, id) => {
    if (id < rows.length ? side === 0 : side !== 0) diagonal[(id + n) % active.length] = Infinity;
  });
  const linearization = new SparseKkt(qp.pattern, hessian, rows, diagonal, 1);
  return { ...verdict, reducedCosts, active, linearization };
}
