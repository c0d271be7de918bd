import { type Vector, zeros } from "../support/vector";

/** Eliminates a vertex of least degree at a time. Gives the order and each one's later neighbours. */
function minimumDegree(neighbours: Set<number>[]): { order: number[]; below: number[][] } {
  const buckets: number[][] = [];
  const done = neighbours.map(() => false);
  const file = (vertex: number): void =>
    void (buckets[neighbours[vertex].size] ??= []).push(vertex);
  neighbours.forEach((_, vertex) => file(vertex));
  const order: number[] = [];
  const below: number[][] = [];
  for (let degree = 0; order.length < neighbours.length;) {
    const vertex = buckets[degree]?.pop();
    if (vertex === undefined) degree++;
    else if (!done[vertex] && neighbours[vertex].size === degree) {
      const clique = [...neighbours[vertex]];
      for (const a of clique) {
        neighbours[a].delete(vertex);
        for (const b of clique) if (a !== b) neighbours[a].add(b);
        file(a);
      }
      done[vertex] = true;
      order.push(vertex);
      below.push(clique);
      degree = Math.max(0, degree - 1);
    }
  }
  return { order, below };
}

/** Where a sparse symmetric matrix and its L D Lᵀ factor can have entries. Found once a model. */
export class SparsePattern {
  readonly order: Int32Array;
  /** Column k of L takes the slots from starts[k] to starts[k + 1], its diagonal first. */
  readonly starts: Int32Array;
  readonly rowOf: Int32Array;
  /** For each row of L, the pairs (column, slot) of its entries left of the diagonal. */
  readonly across: Int32Array[];
  /** About how many multiplications a factorization takes, with the handling of its entries. */
  readonly work: number;
  private readonly slots = new Map<number, number>();

  constructor(
    readonly size: number,
    entries: Iterable<readonly [number, number]>,
  ) {
    const neighbours = Array.from({ length: size }, () => new Set<number>());
    for (const [i, j] of entries) {
      if (i === j) continue;
      neighbours[i].add(j);
      neighbours[j].add(i);
    }
    const { order, below } = minimumDegree(neighbours);
    const place = new Int32Array(size);
    order.forEach((vertex, k) => (place[vertex] = k));
    const rowOf: number[] = [];
    const across: number[][] = order.map(() => []);
    this.starts = new Int32Array(size + 1);
    order.forEach((vertex, k) => {
      for (const row of [k, ...below[k].map((other) => place[other]).sort((a, b) => a - b)]) {
        if (row > k) across[row].push(k, rowOf.length);
        this.slots.set(this.key(vertex, order[row]), rowOf.push(row) - 1);
      }
      this.starts[k + 1] = rowOf.length;
    });
    this.work = below.reduce((total, { length }) => total + (length + 8) ** 2 / 2, 0);
    this.order = Int32Array.from(order);
    this.rowOf = Int32Array.from(rowOf);
    this.across = across.map((pairs) => Int32Array.from(pairs));
  }

  private key(i: number, j: number): number {
    return Math.max(i, j) * this.size + Math.min(i, j);
  }

  slot(i: number, j: number): number {
    const slot = this.slots.get(this.key(i, j));
    if (slot === undefined) throw new Error(`Entry (${i}, ${j}) is outside the sparsity pattern.`);
    return slot;
  }
}

/** L D Lᵀ of a quasi-definite matrix, which exists in any order (Vanderbei, 1995). */
export class SparseLdl {
  /**
   * Overwrites `values`. The first `positive` rows have positive pivots and the rest negative ones;
   * a pivot that rounding brings nearer to zero than `smallest` is pushed back.
   */
  constructor(
    private readonly pattern: SparsePattern,
    private readonly values: Vector,
    positive: number,
    smallest: number,
  ) {
    const { size, starts, rowOf, across, order } = pattern;
    const work = zeros(size);
    for (let k = 0; k < size; k++) {
      for (let s = starts[k]; s < starts[k + 1]; s++) work[rowOf[s]] = values[s];
      const pairs = across[k];
      for (let p = 0; p < pairs.length; p += 2) {
        const factor = values[pairs[p + 1]] * values[starts[pairs[p]]];
        if (factor === 0) continue;
        const end = starts[pairs[p] + 1];
        for (let s = pairs[p + 1]; s < end; s++) work[rowOf[s]] -= factor * values[s];
      }
      const sign = order[k] < positive ? 1 : -1;
      const pivot = sign * Math.max(Math.abs(work[k]), smallest);
      values[starts[k]] = pivot;
      for (let s = starts[k] + 1; s < starts[k + 1]; s++) values[s] = work[rowOf[s]] / pivot;
    }
  }

  solve(side: Vector): Vector {
    const { size, starts, rowOf, order } = this.pattern;
    const { values } = this;
    const work = zeros(size);
    for (let k = 0; k < size; k++) work[k] = side[order[k]];
    for (let k = 0; k < size; k++) {
      const entry = work[k];
      if (entry === 0) continue;
      for (let s = starts[k] + 1; s < starts[k + 1]; s++) work[rowOf[s]] -= values[s] * entry;
    }
    const x = zeros(size);
    for (let k = size - 1; k >= 0; k--) {
      let entry = work[k] / values[starts[k]];
      for (let s = starts[k] + 1; s < starts[k + 1]; s++) entry -= values[s] * work[rowOf[s]];
      x[order[k]] = work[k] = entry;
    }
    return x;
  }
}
