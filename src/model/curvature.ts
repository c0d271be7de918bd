/** Whether a function's Hessian at one point is positive semidefinite. */
import { Ldl } from "../solvers/dense";
import { SparsePattern } from "../solvers/sparse";
import { type Vector, zeros } from "../support/vector";
import type { BoundFunction } from "./function";

/** An entry of a symmetric matrix. Repeated entries add up. */
type Entry = readonly [i: number, j: number, value: number];

/** Splits a matrix into the groups of entries that share variables. */
function blocksOf(entries: readonly Entry[], size: number): Iterable<Entry[]> {
  const parent = Int32Array.from({ length: size }, (_, i) => i);
  const root = (i: number): number => {
    while (parent[i] !== i) i = parent[i] = parent[parent[i]];
    return i;
  };
  for (const [i, j] of entries) parent[root(i)] = root(j);
  const blocks = new Map<number, Entry[]>();
  for (const entry of entries) {
    const block = blocks.get(root(entry[0])) ?? [];
    blocks.set(root(entry[0]), block);
    block.push(entry);
  }
  return blocks.values();
}

function isDenseDefinite(entries: readonly Entry[], size: number): boolean {
  const matrix = zeros(size * size);
  for (const [i, j, value] of entries) matrix[Math.max(i, j) * size + Math.min(i, j)] += value;
  return new Ldl(matrix, size, 0).positiveDefinite;
}

/** Gaussian elimination, in an order that keeps the matrix sparse. */
function isSparseDefinite(entries: readonly Entry[], size: number): boolean {
  const rows = Array.from({ length: size }, () => new Map<number, number>());
  const add = (i: number, j: number, value: number): void =>
    void rows[i].set(j, (rows[i].get(j) ?? 0) + value);
  for (const [i, j, value] of entries) {
    add(i, j, value);
    if (i !== j) add(j, i, value);
  }
  const places = { i: entries.map(([i]) => i), j: entries.map(([, j]) => j) };
  for (const k of new SparsePattern(size, places).order) {
    const pivot = rows[k].get(k) ?? 0;
    if (!(pivot > 0)) return false;
    rows[k].delete(k);
    for (const [i, left] of rows[k]) {
      rows[i].delete(k);
      for (const [j, right] of rows[k]) add(i, j, (-left * right) / pivot);
    }
  }
  return true;
}

/**
 * The variables of a block of the Hessian that is not positive semidefinite, if there is one.
 * `allowance` is added to the diagonal.
 */
export function indefiniteBlock(
  f: BoundFunction,
  z: Vector,
  allowance?: Vector,
): number[] | undefined {
  const entries: Entry[] = [];
  f.addHessian(z, 1, (i, j, value) => {
    // A little more on the diagonal lets a rounded singular matrix through.
    entries.push([i, j, i === j ? value + 1e-8 * Math.abs(value) : value]);
  });
  if (entries.some(([, , value]) => !Number.isFinite(value))) return undefined;
  if (allowance?.some((value) => !Number.isFinite(value))) return undefined;
  for (const block of blocksOf(entries, z.length)) {
    const place = new Map<number, number>();
    const placeOf = (j: number): number => place.get(j) ?? place.set(j, place.size).size - 1;
    const local = block.map(([i, j, value]): Entry => [placeOf(i), placeOf(j), value]);
    for (const [j, a] of place) local.push([a, a, 1e-100 + (allowance?.[j] ?? 0)]);
    const sparse = place.size ** 2 > 100 * local.length;
    if ((sparse ? isSparseDefinite : isDenseDefinite)(local, place.size)) continue;
    return [...place.keys()].sort((a, b) => a - b);
  }
  return undefined;
}
