import { type Vector, zeros } from "../support/vector";
import { eliminationOrder } from "./ordering";

/** Places in a symmetric matrix. They may repeat, and lie on either side of the diagonal. */
export interface Places {
  readonly i: ArrayLike<number>;
  readonly j: ArrayLike<number>;
}

function neighboursOf(size: number, { i, j }: Places): number[][] {
  const lists = (): number[][] => Array.from({ length: size }, () => []);
  const [unsorted, sorted] = [lists(), lists()];
  for (let k = 0; k < i.length; k++) {
    if (i[k] === j[k]) continue;
    unsorted[i[k]].push(j[k]);
    unsorted[j[k]].push(i[k]);
  }
  // A symmetric matrix is its own transpose, and transposing sorts.
  for (let vertex = 0; vertex < size; vertex++) {
    for (const other of unsorted[vertex]) {
      if (sorted[other].at(-1) !== vertex) sorted[other].push(vertex);
    }
  }
  return sorted;
}

/** Where a sparse symmetric matrix and its L D Lᵀ factor can have entries. */
export class SparsePattern {
  readonly order: Int32Array;
  /** Column k of L takes the slots from starts[k] to starts[k + 1], its diagonal first. */
  readonly starts: Int32Array;
  readonly rowOf: Int32Array;
  /**
   * For each row of L, its entries left of the diagonal, in runs of columns that have the same rows
   * from there on. A run is three numbers: its first column, the column after its last, and how many
   * entries each has from this row down.
   */
  readonly across: readonly (readonly number[])[];
  /** About how many multiplications a factorization takes, with the handling of its entries. */
  readonly work: number = 0;
  private readonly place: Int32Array;

  constructor(
    readonly size: number,
    places: Places,
  ) {
    const neighbours = neighboursOf(size, places);
    this.order = Int32Array.from(eliminationOrder(neighbours));
    this.place = new Int32Array(size);
    this.order.forEach((vertex, k) => (this.place[vertex] = k));
    const columns = this.columnsOf(neighbours);
    const starts = (this.starts = new Int32Array(size + 1));
    for (let k = 0; k < size; k++) {
      starts[k + 1] = starts[k] + columns[k].length;
      this.work += (columns[k].length + 7) ** 2 / 2;
    }
    this.rowOf = new Int32Array(starts[size]);
    columns.forEach((rows, k) => this.rowOf.set(rows, starts[k]));
    this.across = runsOf(columns);
  }

  slot(i: number, j: number): number {
    const { place, starts, rowOf } = this;
    const column = Math.min(place[i], place[j]);
    const row = Math.max(place[i], place[j]);
    let low = starts[column];
    for (let high = row === column ? low : starts[column + 1] - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (rowOf[middle] < row) low = middle + 1;
      else high = middle;
    }
    if (rowOf[low] === row) return low;
    throw new Error(`Entry (${i}, ${j}) is outside the sparsity pattern.`);
  }

  /** A column has the matrix's own rows, and those of each column whose first row below is this one. */
  private columnsOf(neighbours: readonly (readonly number[])[]): Int32Array[] {
    const { size, order, place } = this;
    const columns: Int32Array[] = [];
    const children = neighbours.map((): number[] => []);
    const [rows, seenIn] = [new Int32Array(size), new Int32Array(size).fill(-1)];
    for (let k = 0; k < size; k++) {
      let count = 0;
      const add = (row: number): void => {
        if (row < k || seenIn[row] === k) return;
        seenIn[row] = k;
        rows[count++] = row;
      };
      add(k);
      for (const child of children[k]) columns[child].forEach(add);
      for (const vertex of neighbours[order[k]]) add(place[vertex]);
      const same = children[k].find((child) => columns[child].length === count + 1);
      columns.push(same === undefined ? rows.slice(0, count).sort() : columns[same].subarray(1));
      if (count > 1) children[columns[k][1]].push(k);
    }
    return columns;
  }
}

function runsOf(columns: readonly Int32Array[]): number[][] {
  const across = columns.map((): number[] => []);
  for (let first = 0, end = 1; first < columns.length; first = end++) {
    const rows = columns[first];
    while (rows[end - first] === end && columns[end]?.length === rows.length - (end - first)) end++;
    for (let s = 1; s < rows.length; s++) {
      across[rows[s]].push(first, Math.min(end, rows[s]), rows.length - s);
    }
  }
  return across;
}

/** L D Lᵀ of a quasi-definite matrix, which exists in any order (Vanderbei, 1995). */
export class SparseLdl {
  /**
   * Overwrites `values`. The first `positive` rows have positive pivots and the rest negative ones;
   * a pivot that rounding brings nearer to zero than `smallest` is pushed back.
   */
  constructor(
    private readonly pattern: SparsePattern,
    private readonly values: Float64Array,
    positive: number,
    smallest: number,
  ) {
    const { size, starts, rowOf, across, order } = pattern;
    const work = new Float64Array(size);
    for (let k = 0; k < size; k++) {
      for (let s = starts[k]; s < starts[k + 1]; s++) work[rowOf[s]] = values[s];
      const runs = across[k];
      for (let r = 0; r < runs.length; r += 3) {
        let column = runs[r];
        for (; column + 4 <= runs[r + 1]; column += 4) this.subtractFour(work, column, runs[r + 2]);
        for (; column < runs[r + 1]; column++) this.subtractOne(work, column, runs[r + 2]);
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

  /** Takes a finished column's share out of the one at work, over its last `count` rows. */
  private subtractOne(work: Float64Array, column: number, count: number): void {
    const { values } = this;
    const { starts, rowOf } = this.pattern;
    const end = starts[column + 1];
    const factor = values[end - count] * values[starts[column]];
    if (factor === 0) return;
    for (let s = end - count; s < end; s++) work[rowOf[s]] -= factor * values[s];
  }

  /** The same for four columns of a run, which looks each row up once and is three times as fast. */
  private subtractFour(work: Float64Array, column: number, count: number): void {
    const { values } = this;
    const { starts, rowOf } = this.pattern;
    const a = starts[column + 1] - count;
    const b = starts[column + 2] - count;
    const c = starts[column + 3] - count;
    const d = starts[column + 4] - count;
    const timesA = values[a] * values[starts[column]];
    const timesB = values[b] * values[starts[column + 1]];
    const timesC = values[c] * values[starts[column + 2]];
    const timesD = values[d] * values[starts[column + 3]];
    for (let s = 0; s < count; s++) {
      work[rowOf[a + s]] -=
        timesA * values[a + s] +
        timesB * values[b + s] +
        (timesC * values[c + s] + timesD * values[d + s]);
    }
  }
}
