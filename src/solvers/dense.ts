import { type Vector, zeros } from "../support/vector";

/**
 * L D Lᵀ of a symmetric matrix, without pivoting. A pivot that vanishes marks a dependent row;
 * `solve` leaves that component at zero. This is the one factorization on the hot path, where
 * ml-matrix's allocations would cost more than the arithmetic.
 */
export class Ldl {
  /** The inverse pivots, zero for dependent rows. */
  readonly inverse: Vector;
  dependent = 0;

  /** Overwrites the lower triangle of `lower`, which is row-major. */
  constructor(
    readonly lower: Vector,
    readonly size: number,
    tolerance = 1e-11,
  ) {
    const inverse = (this.inverse = zeros(size));
    for (let i = 0, row = 0; i < size; i++, row += size) {
      for (let j = 0, other = 0; j < i; j++, other += size) {
        let entry = lower[row + j];
        for (let k = 0; k < j; k++) entry -= lower[row + k] * lower[other + k];
        lower[row + j] = entry;
      }
      let pivot = lower[row + i];
      let magnitude = Math.abs(pivot);
      for (let j = 0; j < i; j++) {
        const multiplier = lower[row + j] * inverse[j];
        const update = multiplier * lower[row + j];
        pivot -= update;
        magnitude += Math.abs(update);
        lower[row + j] = multiplier;
      }
      if (Math.abs(pivot) > tolerance * magnitude) inverse[i] = 1 / pivot;
      else this.dependent++;
    }
  }

  get positiveDefinite(): boolean {
    return this.inverse.every((pivot) => pivot > 0);
  }

  /** Overwrites the right-hand side with the solution. */
  solve(x: Vector): Vector {
    const { lower, size, inverse } = this;
    for (let i = 1, row = size; i < size; i++, row += size) {
      let entry = x[i];
      for (let j = 0; j < i; j++) entry -= lower[row + j] * x[j];
      x[i] = entry;
    }
    for (let i = 0; i < size; i++) x[i] *= inverse[i];
    for (let i = size - 1, row = i * size; i > 0; i--, row -= size) {
      const entry = x[i];
      for (let j = 0; j < i; j++) x[j] -= lower[row + j] * entry;
    }
    return x;
  }
}

/** The product of a square row-major matrix and a vector. */
export function times(matrix: Vector, x: Vector): Vector {
  const n = x.length;
  const result = zeros(n);
  for (let i = 0, row = 0; i < n; i++, row += n) {
    let total = 0;
    for (let j = 0; j < n; j++) total += matrix[row + j] * x[j];
    result[i] = total;
  }
  return result;
}

export function diagonalMatrix(diagonal: Vector): Vector {
  const matrix = zeros(diagonal.length ** 2);
  diagonal.forEach((entry, i) => (matrix[i * diagonal.length + i] = entry));
  return matrix;
}

export function withRidge(matrix: Vector, size: number, ridge: number): Vector {
  const result = matrix.slice();
  for (let i = 0; i < size; i++) result[i * size + i] += ridge;
  return result;
}

export function largestDiagonal(matrix: Vector, size: number): number {
  let most = 0;
  for (let i = 0; i < size; i++) most = Math.max(most, Math.abs(matrix[i * size + i]));
  return most;
}

/** The inner products of every pair of vectors, row-major. */
export function gram(vectors: readonly Vector[]): Vector {
  const size = vectors.length;
  const matrix = zeros(size * size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const [a, b] = [vectors[i], vectors[j]];
      let total = 0;
      for (let k = 0; k < a.length; k++) total += a[k] * b[k];
      matrix[i * size + j] = matrix[j * size + i] = total;
    }
  }
  return matrix;
}
