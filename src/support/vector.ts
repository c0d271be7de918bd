/**
 * Small vectors are plain arrays: V8 allocates those many times faster than typed arrays, and the
 * estimators make millions of them. Typed arrays are kept for anything with one entry a row,
 * and out of these functions, which would slow down for all callers if they met both kinds.
 */
export type Vector = number[];

/** V8 stores this as doubles, so a copy of it never changes layout. */
const template = [0.5];
template[0] = 0;
const LONGEST_TEMPLATE = 2 ** 17;

export function zeros(length: number): Vector {
  // A literal is allocated inline, several times faster than a copy.
  const zero = template[0];
  if (length === 2) return [zero, zero];
  if (length === 3) return [zero, zero, zero];
  if (length === 4) return [zero, zero, zero, zero];
  const source = length > LONGEST_TEMPLATE ? template.slice() : template;
  while (source.length < length) source.push(0);
  return source.slice(0, length);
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

export function dot(a: Readonly<Vector>, b: Readonly<Vector>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function norm(a: Readonly<Vector>): number {
  return Math.sqrt(dot(a, a));
}

export function maxAbs(a: Readonly<Vector>): number {
  let most = 0;
  for (let i = 0; i < a.length; i++) most = Math.max(most, Math.abs(a[i]));
  return most;
}

export function squaredDistance(a: Readonly<Vector>, b: Readonly<Vector>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) * (a[i] - b[i]);
  return total;
}

/** target += factor * source */
export function addTo(target: Vector, factor: number, source: Readonly<Vector>): void {
  for (let i = 0; i < source.length; i++) target[i] += factor * source[i];
}

/** a + factor * b */
export function plus(a: Readonly<Vector>, factor: number, b: Readonly<Vector>): Vector {
  const result = zeros(a.length);
  for (let i = 0; i < a.length; i++) result[i] = a[i] + factor * b[i];
  return result;
}

export function scaled(a: Readonly<Vector>, factor: number): Vector {
  const result = zeros(a.length);
  for (let i = 0; i < a.length; i++) result[i] = factor * a[i];
  return result;
}

/** The point a share `t` of the way from `a` to `b`. */
export function between(a: Readonly<Vector>, b: Readonly<Vector>, t: number): Vector {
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
export function normalized(values: Readonly<Vector>): Vector {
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
