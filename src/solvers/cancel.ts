/**
 * Shortens equalities by subtracting others that they contain. If a + b + c = 5, then v = a + b + c + d
 * says no more than v = 5 + d, and v's row no longer ties a, b and c to d in a factorization.
 */
import type { Vector } from "../support/vector";
import type { LinearConstraint } from "./program";

/** Two multiples this close differ by rounding alone. */
const SAME_MULTIPLE = 4 * Number.EPSILON;

export class Cancellation {
  /** Step s took `multiples[s]` times row `sources[s]` from row `targets[s]`. No source is a target. */
  private readonly targets: number[] = [];
  private readonly sources: number[] = [];
  private readonly multiples: Vector = [];
  /** For each variable, the source that it is in or -1, and its coefficient there. */
  private readonly sourceOf: Int32Array;
  private readonly coefficient: Float64Array;
  /** For each row, its number of variables if it is a source, and otherwise 0. */
  private readonly length: Int32Array;
  /** For each source, the last row that met it, at which multiple, and in how many variables. */
  private readonly metBy: Int32Array;
  private readonly multiple: Float64Array;
  private readonly matches: Int32Array;

  /** Variables, and then rows, whose `diagonal` is infinite are left out. */
  constructor(
    private readonly rows: readonly LinearConstraint[],
    private readonly diagonal: Vector,
  ) {
    const n = diagonal.length - rows.length;
    this.sourceOf = new Int32Array(n).fill(-1);
    this.coefficient = new Float64Array(n);
    this.length = new Int32Array(rows.length);
    this.metBy = new Int32Array(rows.length).fill(-1);
    this.multiple = new Float64Array(rows.length);
    this.matches = new Int32Array(rows.length);
    this.chooseSources(n);
  }

  /** Writes what is left of row i as row `at` of a matrix. Each row is written once. */
  write(i: number, at: number, add: (i: number, j: number, value: number) => void): void {
    const { diagonal, sourceOf, length, matches } = this;
    const { index, value, equality } = this.rows[i];
    const isTarget = equality && length[i] === 0;
    if (isTarget) this.match(i);
    for (let k = 0; k < index.length; k++) {
      if (diagonal[index[k]] === Infinity) continue;
      const source = isTarget ? sourceOf[index[k]] : -1;
      if (source < 0 || matches[source] < length[source]) add(at, index[k], value[k]);
    }
  }

  /** Does to the rows' sides, which start at `offset`, what was done to the rows. */
  applyToSides(sides: Vector, offset: number): void {
    const { targets, sources, multiples } = this;
    for (let s = 0; s < targets.length; s++) {
      sides[offset + targets[s]] -= multiples[s] * sides[offset + sources[s]];
    }
  }

  /** Turns multipliers of the shortened rows into those of the given ones. */
  restoreMultipliers(multipliers: Vector, offset: number): void {
    const { targets, sources, multiples } = this;
    for (let s = 0; s < targets.length; s++) {
      multipliers[offset + sources[s]] -= multiples[s] * multipliers[offset + targets[s]];
    }
  }

  /** Equalities that share no variable. One with a variable of its own is in no other. */
  private chooseSources(n: number): void {
    const { rows, diagonal, sourceOf } = this;
    const equalities = [...rows.keys()].filter(
      (i) => rows[i].equality && diagonal[n + i] < Infinity,
    );
    const uses = new Int32Array(n);
    for (const i of equalities) for (const j of rows[i].index) uses[j]++;
    for (const i of equalities) {
      const { index, value } = rows[i];
      const suits = (j: number, k: number): boolean =>
        uses[j] > 1 && (diagonal[j] === Infinity || (sourceOf[j] < 0 && value[k] !== 0));
      if (!index.every(suits)) continue;
      index.forEach((j, k) => {
        if (diagonal[j] === Infinity) return;
        sourceOf[j] = i;
        this.coefficient[j] = value[k];
        this.length[i]++;
      });
    }
  }

  private match(i: number): void {
    const { sourceOf, coefficient, length, metBy, multiple, matches } = this;
    const { index, value } = this.rows[i];
    for (let k = 0; k < index.length; k++) {
      const source = sourceOf[index[k]];
      if (source < 0) continue;
      const ratio = value[k] / coefficient[index[k]];
      if (metBy[source] !== i) {
        metBy[source] = i;
        multiple[source] = ratio;
        matches[source] = 0;
      }
      if (!(Math.abs(ratio - multiple[source]) <= SAME_MULTIPLE * Math.abs(ratio))) continue;
      if (++matches[source] < length[source]) continue;
      this.targets.push(i);
      this.sources.push(source);
      this.multiples.push(multiple[source]);
    }
  }
}
