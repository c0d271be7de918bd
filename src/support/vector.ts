/**
 * Small vectors are plain arrays: V8 allocates those many times faster than typed arrays, and the
 * estimators make millions of them. Typed arrays are kept for anything with one entry a row.
 */
export type Vector = number[];

const templates: Vector[] = [];

/** Copies a template that V8 already stores as doubles, so that the copy never changes layout. */
export function zeros(length: number): Vector {
  const make = (): Vector => {
    const vector = [0.5];
    for (let i = 0; i < length; i++) vector[i] = 0;
    return vector.slice(0, length);
  };
  return length > 1024 ? make() : (templates[length] ??= make()).slice();
}

export function filled(length: number, value: number): Vector {
  return zeros(length).fill(value);
}

export function zeroMatrix(rows: number, columns: number): Vector[] {
  const matrix: Vector[] = [];
  for (let i = 0; i < rows; i++) matrix.push(zeros(columns));
  return matrix;
}

export function range(length: number): number[] {
  const indices: number[] = [];
  for (let i = 0; i < length; i++) indices.push(i);
  return indices;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function norm(a: ArrayLike<number>): number {
  return Math.sqrt(dot(a, a));
}

export function maxAbs(a: ArrayLike<number>): number {
  let most = 0;
  for (let i = 0; i < a.length; i++) most = Math.max(most, Math.abs(a[i]));
  return most;
}

export function squaredDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) * (a[i] - b[i]);
  return total;
}

/** target += factor * source */
export function addTo(target: Vector, factor: number, source: ArrayLike<number>): void {
  for (let i = 0; i < source.length; i++) target[i] += factor * source[i];
}

/** a + factor * b */
export function plus(a: ArrayLike<number>, factor: number, b: ArrayLike<number>): Vector {
  const result = zeros(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] + factor * b[i];
  return result;
}

export function scaled(a: ArrayLike<number>, factor: number): Vector {
  const result = zeros(a.length);
  for (let i = 0; i < a.length; i++) result[i] = factor * a[i];
  return result;
}

/** The point a share `t` of the way from `a` to `b`. */
export function between(a: ArrayLike<number>, b: ArrayLike<number>, t: number): Vector {
  const result = zeros(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] + t * (b[i] - a[i]);
  return result;
}

export function centroid(points: readonly Vector[]): Vector {
  const result = zeros(points[0].length);
  for (const point of points) addTo(result, 1 / points.length, point);
  return result;
}

export function clamp(value: number, low: number, high: number): number {
  return value < low ? low : value > high ? high : value;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** Scaled to add up to one. */
export function normalized(values: ArrayLike<number>): Vector {
  return scaled(values, 1 / sum(values));
}

/** The first item with the lowest score. */
export function minBy<T>(items: readonly T[], score: (item: T) => number): T {
  let [best, lowest] = [items[0], Infinity];
  for (const item of items) {
    const value = score(item);
    if (value < lowest) [best, lowest] = [item, value];
  }
  return best;
}
