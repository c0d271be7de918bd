import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Problem } from "../../forward/problem";
import { largestDiagonal } from "../../solvers/dense";
import { addRow } from "../../solvers/program";
import { type Vector, zeros } from "../../support/vector";
import type { NormalEquations } from "../losses/criterion";

export interface Direction {
  readonly curvature: number;
  readonly vector: Vector;
}

/** The curvature matrix, made stiff along what the bounds and the equality restrictions fix. */
export function freeCurvature({ space }: Problem, { matrix, size }: NormalEquations): Vector {
  const stiff = 1e3 * (largestDiagonal(matrix, size) + 1);
  const result = matrix.slice();
  for (let k = 0; k < size; k++) if (space.upper[k] === 0) result[k * size + k] += stiff;
  for (const row of space.rows.filter(({ equality }) => equality)) {
    const normal = zeros(size);
    addRow(normal, 1 / row.norm, row);
    for (const a of row.index) {
      for (const b of row.index) result[a * size + b] += stiff * normal[a] * normal[b];
    }
  }
  return result;
}

/** The principal directions of a curvature matrix, flattest first. */
export function principalDirections(matrix: Vector, size: number): Direction[] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    Matrix.from1DArray(size, size, matrix),
    { assumeSymmetric: true },
  );
  return realEigenvalues
    .map((value, k) => ({ curvature: Math.max(value, 0), vector: eigenvectorMatrix.getColumn(k) }))
    .sort((a, b) => a.curvature - b.curvature);
}
