import { range, type Vector } from "../support/vector";

/** Points of one dimension, one after another. */
export interface Points {
  readonly count: number;
  readonly dimension: number;
  readonly values: Float64Array;
}

/** Each point's nearest centre (the first, among equals) and its squared distance from it. A point with NaN gets the first. */
export interface Assignment {
  readonly index: Int32Array;
  readonly distance: Float64Array;
}

export function pointsOf(vectors: readonly ArrayLike<number>[]): Points {
  const dimension = vectors[0].length;
  const values = new Float64Array(vectors.length * dimension);
  vectors.forEach((vector, i) => values.set(vector, i * dimension));
  return { count: vectors.length, dimension, values };
}

export function pointAt({ dimension, values }: Points, i: number): Vector {
  return Array.from(values.subarray(i * dimension, (i + 1) * dimension));
}

export function distanceBetween(a: Points, i: number, b: Points, k: number): number {
  const { dimension } = a;
  const x = a.values;
  const y = b.values;
  let total = 0;
  for (let j = i * dimension, l = k * dimension, end = j + dimension; j < end; j++, l++) {
    const difference = x[j] - y[l];
    total += difference * difference;
  }
  return total;
}

export function extentsOf({ count, dimension, values }: Points): { low: number; high: number }[] {
  return range(dimension).map((j) => {
    let [low, high] = [Infinity, -Infinity];
    for (let k = 0; k < count; k++) {
      low = Math.min(low, values[k * dimension + j]);
      high = Math.max(high, values[k * dimension + j]);
    }
    return { low, high };
  });
}
