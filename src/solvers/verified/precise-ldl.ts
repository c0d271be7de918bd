/**
 * L D Lᵀ of a quasi-definite matrix in double-double arithmetic (Dekker, 1971), where a number is
 * the sum of a high and a low double. Without pivoting, the factors are accurate only while the
 * product of the two regularizations exceeds the rounding error. 32 digits let both be 1e-13.
 */
import { type Vector, zeros } from "../../support/vector";
import type { SparsePattern } from "../sparse";

/** Splits a double into two halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
/** A pivot below this share of its terms is rounding error. */
const LEAST_PIVOT = 1e-30;

/** Entry k of an array of pairs is pairs[2k] + pairs[2k + 1]. */
type Pairs = Float64Array;

/** target[t] -= a[i] * b[j] */
function subtractProduct(target: Pairs, t: number, a: Pairs, i: number, b: Pairs, j: number): void {
  const x = a[2 * i];
  const y = b[2 * j];
  const xSplit = SPLITTER * x;
  const ySplit = SPLITTER * y;
  const xHigh = xSplit - (xSplit - x);
  const yHigh = ySplit - (ySplit - y);
  const xLow = x - xHigh;
  const yLow = y - yHigh;
  const product = x * y;
  const lost = xHigh * yHigh - product + xHigh * yLow + xLow * yHigh + xLow * yLow;
  const before = target[2 * t];
  const high = before - product;
  const taken = high - before;
  const tail = target[2 * t + 1] - lost - x * b[2 * j + 1] - a[2 * i + 1] * y;
  const low = before - (high - taken) - (product + taken) + tail;
  const total = high + low;
  target[2 * t] = total;
  target[2 * t + 1] = low - (total - high);
}

/** target[t] = a[i] / b[j]. Overwrites a[i]. */
function divide(target: Pairs, t: number, a: Pairs, i: number, b: Pairs, j: number): void {
  target[2 * t] = a[2 * i] / b[2 * j];
  target[2 * t + 1] = 0;
  subtractProduct(a, i, target, t, b, j);
  target[2 * t + 1] = a[2 * i] / b[2 * j];
}

export class PreciseLdl {
  private readonly factors: Pairs;

  /** The matrix is `values` plus `diagonal`. Its first `positive` rows have positive pivots. */
  constructor(
    private readonly pattern: SparsePattern,
    values: Float64Array,
    diagonal: Vector,
    positive: number,
  ) {
    const { size, starts, rowOf, across, order } = pattern;
    const factors = (this.factors = new Float64Array(2 * values.length));
    const work = new Float64Array(2 * size);
    const scratch = new Float64Array(2);
    const minusOne = Float64Array.of(-1, 0);
    for (let k = 0; k < size; k++) {
      for (let s = starts[k]; s < starts[k + 1]; s++) {
        work[2 * rowOf[s]] = values[s];
        work[2 * rowOf[s] + 1] = 0;
      }
      scratch[0] = diagonal[order[k]];
      scratch[1] = 0;
      subtractProduct(work, k, scratch, 0, minusOne, 0);
      let magnitude = Math.abs(work[2 * k]);
      const runs = across[k];
      for (let r = 0; r < runs.length; r += 3) {
        for (let column = runs[r]; column < runs[r + 1]; column++) {
          const end = starts[column + 1];
          const first = end - runs[r + 2];
          if (factors[2 * first] === 0) continue;
          scratch[0] = scratch[1] = 0;
          subtractProduct(scratch, 0, factors, first, factors, starts[column]);
          scratch[0] = -scratch[0];
          scratch[1] = -scratch[1];
          magnitude += Math.abs(scratch[0] * factors[2 * first]);
          for (let s = first; s < end; s++) {
            if (factors[2 * s] !== 0) subtractProduct(work, rowOf[s], scratch, 0, factors, s);
          }
        }
      }
      const sign = order[k] < positive ? 1 : -1;
      const least = Math.max(LEAST_PIVOT * magnitude, Math.abs(diagonal[order[k]]) / 2);
      const sound = sign * work[2 * k] >= least;
      factors[2 * starts[k]] = sound ? work[2 * k] : sign * Math.max(Math.abs(work[2 * k]), least);
      factors[2 * starts[k] + 1] = sound ? work[2 * k + 1] : 0;
      for (let s = starts[k] + 1; s < starts[k + 1]; s++) {
        divide(factors, s, work, rowOf[s], factors, starts[k]);
      }
    }
  }

  solve(side: Vector): Vector {
    const { size, starts, rowOf, order } = this.pattern;
    const { factors } = this;
    const work = new Float64Array(2 * size);
    const solution = new Float64Array(2 * size);
    for (let k = 0; k < size; k++) work[2 * k] = side[order[k]];
    for (let k = 0; k < size; k++) {
      for (let s = starts[k] + 1; work[2 * k] !== 0 && s < starts[k + 1]; s++) {
        subtractProduct(work, rowOf[s], factors, s, work, k);
      }
    }
    const x = zeros(size);
    for (let k = size - 1; k >= 0; k--) {
      divide(solution, k, work, k, factors, starts[k]);
      for (let s = starts[k] + 1; s < starts[k + 1]; s++) {
        subtractProduct(solution, k, factors, s, solution, rowOf[s]);
      }
      x[order[k]] = solution[2 * k] + solution[2 * k + 1];
    }
    return x;
  }
}
