/** Nearest centres in a float64 loop. */
import { minBy, range } from "../support/vector";
import type { Runner } from "./backends/work";
import { type Assignment, distanceBetween, extentsOf, type Points } from "./points";

/** In the plane, trying so many centres takes less time than finding where a sweep should start. */
const FEW_CENTRES = 48;

/** The centres' positions along one axis, in rising order. */
interface Sorted {
  readonly axis: number;
  readonly order: Int32Array;
  readonly keys: Float64Array;
}

function sweep(
  points: Points,
  centres: Points,
  { axis, order, keys }: Sorted,
  [from, to]: readonly [number, number],
  result: Assignment,
): void {
  const { dimension, count } = centres;
  for (let i = from; i < to; i++) {
    const key = points.values[i * dimension + axis];
    let start = 0;
    for (let size = count; size > 1; size -= size >> 1) {
      start += (size >> 1) & -Number(keys[start + (size >> 1)] <= key);
    }
    let best = Infinity;
    let nearest = 0;
    for (let step = -1; step <= 1; step += 2) {
      for (let at = step < 0 ? start : start + 1; at >= 0 && at < count; at += step) {
        if ((keys[at] - key) * (keys[at] - key) > best) break;
        const distance = distanceBetween(points, i, centres, order[at]);
        if (distance > best || (distance === best && order[at] > nearest)) continue;
        best = distance;
        nearest = order[at];
      }
    }
    result.index[i] = Number.isNaN(best) ? 0 : nearest;
    result.distance[i] = best;
  }
}

function tryAllInPlane(
  { values }: Points,
  centres: Float64Array,
  [from, to]: readonly [number, number],
  result: Assignment,
): void {
  for (let i = from; i < to; i++) {
    const x = values[2 * i];
    const y = values[2 * i + 1];
    let best = Infinity;
    let nearest = 0;
    for (let at = 0; at < centres.length; at += 2) {
      const across = x - centres[at];
      const up = y - centres[at + 1];
      const distance = across * across + up * up;
      if (distance >= best) continue;
      best = distance;
      nearest = at >> 1;
    }
    result.index[i] = Number.isNaN(best) ? 0 : nearest;
    result.distance[i] = best;
  }
}

/** Walks outwards along the centres' widest axis, until that axis alone rules the rest out. */
export function sweeper(points: Points, centres: Points, result: Assignment): Runner["run"] {
  const { dimension, count } = centres;
  if (dimension === 2 && count <= FEW_CENTRES)
    return (from, to) => tryAllInPlane(points, centres.values, [from, to], result);
  const extents = extentsOf(centres);
  const axis = minBy(range(dimension), (j) => extents[j].low - extents[j].high);
  const keyOf = (k: number): number => centres.values[k * dimension + axis];
  const order = Int32Array.from(range(count).sort((a, b) => keyOf(a) - keyOf(b)));
  const sorted = { axis, order, keys: Float64Array.from(order, keyOf) };
  return (from, to) => sweep(points, centres, sorted, [from, to], result);
}
