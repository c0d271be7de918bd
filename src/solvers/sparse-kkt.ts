import { addTo, maxAbs, type Vector, zeros } from "../support/vector";
import { addRow, type LinearConstraint, type Linearization, rowTimes, type Step } from "./program";
import { SparseLdl, SparsePattern } from "./sparse";

/** The lower triangle of a symmetric matrix. Repeated entries add up. */
export class Triplets {
  readonly i: number[] = [];
  readonly j: number[] = [];
  readonly value: Vector = [];

  readonly add = (i: number, j: number, value: number): void => {
    this.i.push(i);
    this.j.push(j);
    this.value.push(value);
  };
}

/** The sparsity of [H, Aᵀ; A, 0]. */
export class KktPattern extends SparsePattern {
  readonly diagonalSlots: number[];
  readonly rowSlots: number[][];

  constructor(variables: number, hessian: Triplets, supports: readonly (readonly number[])[]) {
    super(variables + supports.length, [
      ...hessian.i.map((i, k) => [i, hessian.j[k]] as const),
      ...supports.flatMap((support, i) => support.map((j) => [variables + i, j] as const)),
    ]);
    this.diagonalSlots = Array.from({ length: this.size }, (_, k) => this.slot(k, k));
    this.rowSlots = supports.map((support, i) => support.map((j) => this.slot(variables + i, j)));
  }

  /** H and A in their slots, without the variables and rows whose `diagonal` is infinite. */
  entries(hessian: Triplets, rows: readonly LinearConstraint[], diagonal: Vector): Vector {
    const n = diagonal.length - rows.length;
    const values = zeros(this.rowOf.length);
    const kept = (k: number): boolean => diagonal[k] < Infinity;
    hessian.value.forEach((value, k) => {
      const [i, j] = [hessian.i[k], hessian.j[k]];
      if (kept(i) && kept(j)) values[this.slot(i, j)] += value;
    });
    for (let i = 0; i < rows.length; i++) {
      const { index, value } = rows[i];
      for (let k = 0; kept(n + i) && k < index.length; k++) {
        if (kept(index[k])) values[this.rowSlots[i][k]] = value[k];
      }
    }
    return values;
  }
}

const REGULARIZATION = 1e-8;

/**
 * [H + D, Aᵀ; A, -E], where `diagonal` lists D and then E. An infinite entry takes its variable or
 * row out, so one pattern serves barrier steps and every active set. A small regularization makes
 * singular systems solvable, and iterative refinement removes its effect from regular ones.
 */
export class SparseKkt implements Linearization {
  private readonly factor: SparseLdl;
  private readonly n: number;

  /** `unit` is the curvature that counts as ordinary: gradient size over distance. */
  constructor(
    pattern: KktPattern,
    private readonly hessian: Triplets,
    readonly rows: readonly LinearConstraint[],
    private readonly diagonal: Vector,
    unit: number,
  ) {
    const n = (this.n = diagonal.length - rows.length);
    const values = pattern.entries(hessian, rows, diagonal);
    const kept = (k: number): boolean => diagonal[k] < Infinity;
    for (let k = 0; k < diagonal.length; k++) {
      const entry = kept(k) ? diagonal[k] + REGULARIZATION * (k < n ? unit : 1 / unit) : 1;
      values[pattern.diagonalSlots[k]] += k < n ? entry : -entry;
    }
    const smallest = 0.1 * REGULARIZATION * Math.min(unit, 1 / unit);
    this.factor = new SparseLdl(pattern, values, n, smallest);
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
      addTo(solution, 1, this.factor.solve(rest));
      const before = maxAbs(rest);
      rest = this.remainder(side, solution);
      if (maxAbs(rest) <= 1e-11 * maxAbs(side) || maxAbs(rest) > 0.5 * before) break;
    }
    return { x: solution.slice(0, n), multipliers: solution.slice(n) };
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
