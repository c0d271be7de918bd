/** Lays the matrix [H, Aᵀ; A, 0] out for a sparse factorization. */
import { range, type Vector } from "../support/vector";
import { Cancellation } from "./cancel";
import type { LinearConstraint } from "./program";
import { type Places, SparsePattern } from "./sparse";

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

/**
 * A variable in c rows costs a factorization about c² operations, and the search for a layout c. From
 * this total, and this multiple of the search, each active set is worth a layout of its own.
 */
const OWN_LAYOUTS = { leastWork: 2e5, leastGain: 8 };
/** A barrier method's layout, and those of the active sets that are tried on the way. */
const KEPT_LAYOUTS = 3;

/** A pattern, with the slot of each of the places that it was made for. */
interface Layout {
  readonly places: Places;
  readonly pattern: SparsePattern;
  readonly slots: Int32Array;
}

function layoutOf(size: number, { i, j }: Places): Layout {
  const pattern = new SparsePattern(size, { i, j });
  const slots = new Int32Array(i.length).map((_, k) => pattern.slot(i[k], j[k]));
  return { places: { i, j }, pattern, slots };
}

function areSame(a: Places, b: Places): boolean {
  if (a.i.length !== b.i.length) return false;
  for (let k = 0; k < a.i.length; k++) if (a.i[k] !== b.i[k] || a.j[k] !== b.j[k]) return false;
  return true;
}

/** Values in the slots of a pattern, ready to be factorized in place. */
export class KktMatrix {
  readonly values: Float64Array;

  constructor(
    readonly pattern: SparsePattern,
    private readonly variables: number,
    private readonly cancellation?: Cancellation,
  ) {
    this.values = new Float64Array(pattern.rowOf.length);
  }

  /** Solves for the rows as they were given, with a factor of this matrix. */
  solve(factor: { solve(side: Vector): Vector }, side: Vector): Vector {
    const { cancellation, variables } = this;
    if (!cancellation) return factor.solve(side);
    const shortened = side.slice();
    cancellation.applyToSides(shortened, variables);
    const solution = factor.solve(shortened);
    cancellation.restoreMultipliers(solution, variables);
    return solution;
  }
}

/** The sparsity of one model's KKT systems. */
export class KktPattern {
  readonly size: number;
  /** The one layout that serves every active set, unless each gets its own. */
  private readonly shared: Layout | undefined;
  /** The last one used comes first. */
  private recent: Layout[] = [];

  constructor(
    private readonly variables: number,
    hessian: Triplets,
    supports: readonly (readonly number[])[],
  ) {
    this.size = variables + supports.length;
    const uses = new Int32Array(variables);
    for (const support of supports) for (const j of support) uses[j]++;
    const entries = uses.reduce((total, count) => total + count, hessian.i.length);
    const work = uses.reduce((total, count) => total + count * count, 0);
    if (work >= Math.max(OWN_LAYOUTS.leastWork, OWN_LAYOUTS.leastGain * entries)) return;
    const i = range(supports.length).flatMap((row) => supports[row].map(() => variables + row));
    const places = { i: i.concat(hessian.i), j: supports.flat().concat(hessian.j) };
    this.shared = layoutOf(this.size, places);
  }

  /** About how many multiplications the last matrix takes to factorize. */
  get work(): number {
    return (this.shared ?? this.recent.at(0))?.pattern.work ?? 0;
  }

  /** H and A, without the variables and rows whose `diagonal` is infinite. */
  matrix(hessian: Triplets, rows: readonly LinearConstraint[], diagonal: Vector): KktMatrix {
    const { shared, variables: n } = this;
    if (!shared) return this.ownMatrix(hessian, rows, diagonal);
    const matrix = new KktMatrix(shared.pattern, n);
    const { values } = matrix;
    const kept = (k: number): boolean => diagonal[k] < Infinity;
    hessian.value.forEach((value, k) => {
      const [i, j] = [hessian.i[k], hessian.j[k]];
      if (kept(i) && kept(j)) values[shared.pattern.slot(i, j)] += value;
    });
    for (let i = 0, first = 0; i < rows.length; first += rows[i++].index.length) {
      const { index, value } = rows[i];
      for (let k = 0; kept(n + i) && k < index.length; k++) {
        if (kept(index[k])) values[shared.slots[first + k]] = value[k];
      }
    }
    return matrix;
  }

  private ownMatrix(
    hessian: Triplets,
    rows: readonly LinearConstraint[],
    diagonal: Vector,
  ): KktMatrix {
    const { variables: n, recent } = this;
    const entries = new Triplets();
    const cancellation = new Cancellation(rows, diagonal);
    hessian.value.forEach((value, k) => {
      const [i, j] = [hessian.i[k], hessian.j[k]];
      if (diagonal[i] < Infinity && diagonal[j] < Infinity) entries.add(i, j, value);
    });
    for (let i = 0; i < rows.length; i++) {
      if (diagonal[n + i] < Infinity) cancellation.write(i, n + i, entries.add);
    }
    const layout =
      recent.find(({ places }) => areSame(places, entries)) ?? layoutOf(this.size, entries);
    this.recent = [layout, ...recent.filter((other) => other !== layout)].slice(0, KEPT_LAYOUTS);
    const matrix = new KktMatrix(layout.pattern, n, cancellation);
    for (let k = 0; k < layout.slots.length; k++)
      matrix.values[layout.slots[k]] += entries.value[k];
    return matrix;
  }
}
