import { addTo, maxAbs, type Vector, zeros } from "../support/vector";
import type { KktPattern, Triplets } from "./kkt-pattern";
import { addRow, type LinearConstraint, type Linearization, rowTimes, type Step } from "./program";
import { SparseLdl } from "./sparse";

const REGULARIZATION = 1e-8;

/**
 * [H + D, Aᵀ; A, -E], where `diagonal` lists D and then E. An infinite entry takes its variable or
 * row out, so one pattern serves barrier steps and every active set. A small regularization makes
 * singular systems solvable, and iterative refinement removes its effect from regular ones.
 */
export class SparseKkt implements Linearization {
  private readonly n: number;
  /** Made at the first step, which most solutions are never asked for. */
  private solver: ((side: Vector) => Vector) | undefined;

  /** `unit` is the curvature that counts as ordinary: gradient size over distance. */
  constructor(
    private readonly pattern: KktPattern,
    private readonly hessian: Triplets,
    readonly rows: readonly LinearConstraint[],
    private readonly diagonal: Vector,
    private readonly unit: number,
  ) {
    this.n = diagonal.length - rows.length;
  }

  hessianTimes(x: Vector): Vector {
    const { i, j, value } = this.hessian;
    const result = zeros(this.n);
    for (let k = 0; k < value.length; k++) {
      // Skipping zeros keeps an infinite curvature at a fixed variable from spreading.
      if (x[j[k]] !== 0) result[i[k]] += value[k] * x[j[k]];
      if (i[k] !== j[k] && x[i[k]] !== 0) result[j[k]] += value[k] * x[i[k]];
    }
    return result;
  }

  step(gradient: Vector, rowValues?: Vector): Step {
    const { n, diagonal } = this;
    const solution = zeros(diagonal.length);
    const side = diagonal.map((entry, k) =>
      entry === Infinity ? 0 : k < n ? -gradient[k] : -(rowValues?.[k - n] ?? 0),
    );
    let rest = side;
    for (let round = 0; round < 4; round++) {
      addTo(solution, 1, (this.solver ??= this.factorize())(rest));
      const before = maxAbs(rest);
      rest = this.remainder(side, solution);
      if (maxAbs(rest) <= 1e-11 * maxAbs(side) || maxAbs(rest) > 0.5 * before) break;
    }
    return { x: solution.slice(0, n), multipliers: solution.slice(n) };
  }

  private factorize(): (side: Vector) => Vector {
    const { n, diagonal, unit } = this;
    const matrix = this.pattern.matrix(this.hessian, this.rows, diagonal);
    const { pattern, values } = matrix;
    for (let k = 0; k < diagonal.length; k++) {
      const kept = diagonal[k] < Infinity;
      const entry = kept ? diagonal[k] + REGULARIZATION * (k < n ? unit : 1 / unit) : 1;
      values[pattern.slot(k, k)] += k < n ? entry : -entry;
    }
    const smallest = 0.1 * REGULARIZATION * Math.min(unit, 1 / unit);
    const factor = new SparseLdl(pattern, values, n, smallest);
    return (side) => matrix.solve(factor, side);
  }

  private remainder(side: Vector, solution: Vector): Vector {
    const { n, rows, diagonal } = this;
    const image = this.hessianTimes(solution);
    for (let i = 0; i < rows.length; i++) addRow(image, solution[n + i], rows[i]);
    const rest = zeros(side.length);
    for (let k = 0; k < side.length; k++) {
      if (diagonal[k] === Infinity) continue;
      const own = diagonal[k] * solution[k];
      rest[k] = side[k] - (k < n ? image[k] + own : rowTimes(rows[k - n], solution) - own);
    }
    return rest;
  }
}
