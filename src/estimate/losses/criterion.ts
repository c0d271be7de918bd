/** A criterion says how well values of the unknowns explain a panel: a loss, and a Gauss-Newton model around it. */
import type { Linearization } from "../../solvers/program";
import { addTo, dot, range, type Vector, zeros } from "../../support/vector";

/** The chosen columns, at their own indices, without the entries that are zero in all of them. */
function withoutZeroEntries(columns: readonly Vector[], chosen: readonly number[]): Vector[] {
  const entries = range(columns[0].length).filter((j) => chosen.some((k) => columns[k][j] !== 0));
  const shortened = columns.slice();
  for (const k of chosen) {
    const column = (shortened[k] = zeros(entries.length));
    for (let e = 0; e < entries.length; e++) column[e] = columns[k][entries[e]];
  }
  return shortened;
}

/** A step d changes the loss by about d·(matrix d) - 2 downhill·d. */
export class NormalEquations {
  readonly downhill: Vector;
  readonly matrix: Vector;

  /** `scatter` sums the outer products of each person's part of `downhill`, where that is known. */
  constructor(
    readonly size: number,
    readonly scatter?: Vector,
  ) {
    this.downhill = zeros(size);
    this.matrix = zeros(size * size);
  }

  /** `columns[k]` is how a fitted point moves with unknown k; `residual` points from it to the row. */
  add(columns: readonly Vector[], residual: Vector, weight: number): void {
    this.addDownhill(columns, residual, weight);
    this.addCurvature(columns, weight);
  }

  addDownhill(columns: readonly Vector[], residual: Vector, weight: number): void {
    for (let k = 0; k < this.size; k++) this.downhill[k] += weight * dot(columns[k], residual);
  }

  addCurvature(columns: readonly Vector[], weight: number): void {
    const { size, matrix } = this;
    // In wide models most unknowns leave a given point alone, and most of its entries stay put.
    const moving: number[] = [];
    for (let k = 0; k < size; k++) if (dot(columns[k], columns[k]) > 0) moving.push(k);
    const dense = moving.length > 8 ? withoutZeroEntries(columns, moving) : columns;
    for (let a = 0; a < moving.length; a++) {
      for (let b = 0; b <= a; b++) {
        const entry = weight * dot(dense[moving[a]], dense[moving[b]]);
        matrix[moving[a] * size + moving[b]] += entry;
        if (b < a) matrix[moving[b] * size + moving[a]] += entry;
      }
    }
  }

  /** A copy with the sum of stiffness[k] * offset[k]² added. */
  withPenalty(stiffness: Vector, offset: Vector): NormalEquations {
    const result = new NormalEquations(this.size);
    addTo(result.downhill, 1, this.downhill);
    addTo(result.matrix, 1, this.matrix);
    for (let k = 0; k < this.size; k++) {
      result.downhill[k] -= stiffness[k] * offset[k];
      result.matrix[k * this.size + k] += stiffness[k];
    }
    return result;
  }
}

export interface Evaluation {
  readonly positions: Vector;
  readonly loss: number;
  normal(): NormalEquations;
}

/**
 * Receives a row's squared distance, nearest efficient point, weights, and values of any personal
 * unknowns. They may be reused.
 */
export type Visitor = (
  row: number,
  distance: number,
  x: Vector,
  weights: Vector,
  personal?: Vector,
) => void;

export interface Criterion {
  /** Whether Gauss-Newton may overstate the curvature so much that a descent should measure it. */
  readonly hasLargeResiduals?: boolean;
  /** Nothing where the model has no solution. */
  evaluate(positions: Vector): Promise<Evaluation | undefined>;
}

/** A criterion that is a distance from each row to a decision. */
export interface Distance extends Criterion {
  /** Like `evaluate`, but each person is searched for anew. Absent if `evaluate` always does that. */
  reconsider?(positions: Vector): Promise<Evaluation | undefined>;
  /** A descent that `reconsider` follows may stop this far short, since that may move the optimum. */
  readonly nearEnough?: number;
  /** The same as `reconsider`, however recently that was done. */
  searchAfresh?(positions: Vector): Promise<Evaluation | undefined>;
  /** A last, careful look, which shows `visit` each row's fit. Gives the loss. */
  fitRows(positions: Vector, visit: Visitor): Promise<number | undefined>;
}

export interface LossOptions {
  /** How closely the efficient set is approximated, in standard units. */
  readonly tolerance: number;
  /** The distance beyond which a row has no pull. Infinite for least squares. */
  readonly cutoff: number;
  /** Measures to a linear model's efficient vertices, and not to the faces between them. */
  readonly vertices?: boolean;
}

/** Tukey's biweight of a squared distance, scaled to equal it near zero. */
export function biweight(distance: number, cutoff: number): number {
  const ratio = distance / (cutoff * cutoff);
  return ratio < 1 ? distance * (1 - ratio + (ratio * ratio) / 3) : (cutoff * cutoff) / 3;
}

/** The derivative of `biweight`: the weight of a row in the normal equations. */
export function influence(distance: number, cutoff: number): number {
  const rest = 1 - distance / (cutoff * cutoff);
  return rest > 0 ? rest * rest : 0;
}

/**
 * Variable projection. A row's own variables move its point along `basis`, and were chosen by a
 * least-squares program, scaled down by `divisor`. This returns `column` plus their best answer to it.
 */
export function afterAdjusting(
  column: Vector,
  basis: readonly Vector[],
  program: Linearization,
  divisor: number,
  rowValues?: Vector,
): Vector {
  const gradient = zeros(basis.length);
  for (let l = 0; l < basis.length; l++) gradient[l] = dot(basis[l], column) / divisor;
  const { x } = program.step(gradient, rowValues);
  const result = column.slice();
  for (let l = 0; l < basis.length; l++) addTo(result, x[l], basis[l]);
  return result;
}

/** A loss plus the sum of stiffness[k] * (positions[k] - target[k])². */
export function withPenalty(loss: Criterion, stiffness: Vector, target: Vector): Criterion {
  return {
    async evaluate(positions) {
      const inner = await loss.evaluate(positions);
      if (!inner) return undefined;
      const offset = positions.map((at, k) => at - target[k]);
      const energy = offset.reduce((total, d, k) => total + stiffness[k] * d * d, 0);
      return {
        positions,
        loss: inner.loss + energy,
        normal: () => inner.normal().withPenalty(stiffness, offset),
      };
    },
  };
}

/** Calls `make` on first use only, and then lets go of all that it needed. */
export function lazily<T>(make: () => T): () => T {
  let state: { make: () => T } | { value: T } = { make };
  return () => {
    if ("make" in state) state = { value: state.make() };
    return state.value;
  };
}
