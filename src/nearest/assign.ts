/** Nearest centres. Both routes give exactly what a float64 search of all pairs would. */
import type { Rank, Tensor } from "@tensorflow/tfjs-core";
import type { Task } from "../support/task";
import { maxAbs, minBy, range } from "../support/vector";
import { type Backend, repaysTensors, scores, tensorBackend } from "./backend";
import { type Assignment, distanceBetween, type Points, pointsOf } from "./points";

/** Scores in one chunk. The whole rows-by-centres matrix is never held. */
const CHUNK_SCORES = 1 << 17;
/** Centres are dealt into this many lanes, which is how wide the SIMD kernels work. */
const LANES = 8;
const FEWEST_TENSOR_DIMENSIONS = 8;
const FEWEST_TENSOR_CENTRES = 12;

function emptyAssignment(count: number): Assignment {
  return { index: new Int32Array(count), distance: new Float64Array(count) };
}

function extentsOf({ count, dimension, values }: Points): { low: number; high: number }[] {
  return range(dimension).map((j) => {
    let [low, high] = [Infinity, -Infinity];
    for (let k = 0; k < count; k++) {
      low = Math.min(low, values[k * dimension + j]);
      high = Math.max(high, values[k * dimension + j]);
    }
    return { low, high };
  });
}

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
    result.index[i] = nearest;
    result.distance[i] = best;
  }
}

/** In the plane, trying a few centres takes less time than finding where a sweep should start. */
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
    result.index[i] = nearest;
    result.distance[i] = best;
  }
}

/** Walks outwards along the centres' widest axis, until that axis alone rules the rest out. */
export async function assignBySweep(
  points: Points,
  centres: Points,
  task: Task,
): Promise<Assignment> {
  const { dimension, count } = centres;
  const extents = extentsOf(centres);
  const axis = minBy(range(dimension), (j) => extents[j].low - extents[j].high);
  const keyOf = (k: number): number => centres.values[k * dimension + axis];
  const order = Int32Array.from(range(count).sort((a, b) => keyOf(a) - keyOf(b)));
  const sorted = { axis, order, keys: Float64Array.from(order, keyOf) };
  const result = emptyAssignment(points.count);
  const chunk = Math.ceil((4 * CHUNK_SCORES) / count);
  for (let from = 0; from < points.count; from += chunk) {
    const rows = [from, Math.min(from + chunk, points.count)] as const;
    if (dimension === 2 && count <= 48) tryAllInPlane(points, centres.values, rows, result);
    else sweep(points, centres, sorted, rows, result);
    if (task.due) await task.pause();
  }
  return result;
}

/** A ball around the centres as the unit ball, in which float32 keeps its seven digits. */
interface UnitFrame {
  readonly middle: Float64Array;
  readonly radius: number;
}

function unitFrame(centres: Points): UnitFrame {
  const middle = Float64Array.from(extentsOf(centres), ({ low, high }) => (low + high) / 2);
  const origin = pointsOf([middle]);
  const squares = range(centres.count).map((k) => distanceBetween(centres, k, origin, 0));
  return { middle, radius: Math.sqrt(maxAbs(squares)) };
}

/** Four rows at a time, which spares most of the loop's own cost. Spare turns redo the last row. */
function toFloat32(values: Float64Array, { middle, radius }: UnitFrame, out: Float32Array): void {
  const dimension = middle.length;
  const scale = 1 / radius;
  const last = out.length - dimension;
  for (let a = 0; a <= last; a += 4 * dimension) {
    const b = Math.min(a + dimension, last);
    const c = Math.min(b + dimension, last);
    const d = Math.min(c + dimension, last);
    for (let j = 0; j < dimension; j++) {
      const centre = middle[j];
      out[a + j] = (values[a + j] - centre) * scale;
      out[b + j] = (values[b + j] - centre) * scale;
      out[c + j] = (values[c + j] - centre) * scale;
      out[d + j] = (values[d + j] - centre) * scale;
    }
  }
}

/** The terms of the score 2 x·c - |c|², padded to `width` centres with some that never lead. */
function scoreTerms(centres: Points, frame: UnitFrame, width: number): Float32Array[] {
  const { dimension, count } = centres;
  const unit = new Float32Array(count * dimension);
  toFloat32(centres.values, frame, unit);
  const directions = new Float32Array(dimension * width);
  const offsets = new Float32Array(width).fill(-3e38);
  for (let k = 0; k < count; k++) {
    let square = 0;
    for (let j = 0; j < dimension; j++) {
      directions[j * width + k] = 2 * unit[k * dimension + j];
      square += unit[k * dimension + j] ** 2;
    }
    offsets[k] = -square;
  }
  return [directions, offsets];
}

/**
 * How far below the top score the nearest centre's can lie, for a row at this squared distance
 * from some centre, in the unit frame. The first term is twice the rounding bound of a float32 sum
 * of products, with |c| <= 1 and |x| <= 1 + distance. The second covers float64's own rounding,
 * which ties distinct centres when seen from afar. Further out, float32 may overflow.
 */
function doubt(dimension: number, square: number): number {
  if (!(square < 1e30)) return Infinity;
  return (dimension + 4) * (2 ** -23 * (3 + 2 * Math.sqrt(square)) + 2 ** -51 * square);
}

interface Chunk {
  readonly from: number;
  readonly rows: number;
  /** `width` for each row. */
  readonly all: Float32Array;
  readonly width: number;
  /** For each row, the top score in each lane. */
  readonly tops: Float32Array;
}

/** Takes each row's top float32 score, and settles in float64 whatever rounding leaves in doubt. */
function settle(
  points: Points,
  centres: Points,
  { radius }: UnitFrame,
  { from, rows, all, width, tops }: Chunk,
  result: Assignment,
): void {
  const { count, dimension } = centres;
  const scale = 1 / (radius * radius);
  for (let row = 0; row < rows; row++) {
    const i = from + row;
    const lanes = row * LANES;
    const start = row * width;
    // Arithmetic in place of branches, which would be mispredicted several times a row.
    let leader = 0;
    for (let lane = 1; lane < LANES; lane++) {
      leader += (lane - leader) & -Number(tops[lanes + lane] > tops[lanes + leader]);
    }
    const top = tops[lanes + leader];
    let first = 0;
    for (let k = leader; k < count; k += LANES) {
      first += (k - first) & -Number(all[start + k] === top);
    }
    let nearest = first;
    let best = distanceBetween(points, i, centres, first);
    const floor = top - doubt(dimension, best * scale);
    let close = 0;
    for (let lane = 0; lane < LANES; lane++) close += Number(tops[lanes + lane] < floor) ^ 1;
    for (let k = leader; k < count; k += LANES) close += Number(all[start + k] < floor) ^ 1;
    // The leader was counted once in each loop.
    for (let k = 0; close !== 2 && k < count; k++) {
      if (all[start + k] < floor || k === first) continue;
      const distance = distanceBetween(points, i, centres, k);
      if (distance > best || (distance === best && k > nearest)) continue;
      best = distance;
      nearest = k;
    }
    result.index[i] = nearest;
    result.distance[i] = best;
  }
}

/**
 * A tensor's numbers, valid until the next operation. On WASM they are read in place, since a copy
 * takes as long as the product that made them.
 */
function peek({ tf, name }: Backend, tensor: Tensor): Float32Array {
  if (name !== "wasm") return tensor.dataSync<"float32">();
  const heap = tf.backend() as unknown as { typedArrayFromHeap(tensor: Tensor): Float32Array };
  return heap.typedArrayFromHeap(tensor);
}

/** Scores every pair on tensors, a chunk of rows at a time. */
export async function assignByTensors(
  points: Points,
  centres: Points,
  task: Task,
): Promise<Assignment> {
  const frame = unitFrame(centres);
  // Beyond these, squares underflow or overflow, and the bound on rounding does not hold.
  if (!(frame.radius > 1e-100 && frame.radius < 1e100)) return assignBySweep(points, centres, task);
  const backend = await tensorBackend();
  const { tf } = backend;
  const { dimension } = centres;
  const depth = Math.ceil(centres.count / LANES);
  const width = depth * LANES;
  const terms = scoreTerms(centres, frame, width);
  const result = emptyAssignment(points.count);
  const chunkRows = Math.min(Math.ceil(CHUNK_SCORES / Math.max(width, dimension)), points.count);
  const buffer = new Float32Array(chunkRows * dimension);
  const directions = tf.tensor2d(terms[0], [dimension, width]);
  const offsets = tf.tensor1d(terms[1]);
  try {
    for (let from = 0; from < points.count; from += chunkRows) {
      const rows = Math.min(chunkRows, points.count - from);
      const block = buffer.subarray(0, rows * dimension);
      toFloat32(points.values.subarray(from * dimension), frame, block);
      // Nothing is returned, because tidy would search every entry of an array for tensors.
      tf.tidy(() => {
        const all = scores(tf, tf.tensor2d(block, [rows, dimension]), directions, offsets);
        const stacked = tf.reshape<Rank.R4>(all, [rows, depth, 1, LANES]);
        const tops = tf.maxPool(stacked, [depth, 1], 1, "valid");
        const chunk = { from, rows, width, all: peek(backend, all), tops: peek(backend, tops) };
        settle(points, centres, frame, chunk, result);
      });
      if (task.due) await task.pause();
    }
  } finally {
    tf.dispose([directions, offsets]);
  }
  return result;
}

/** Uses tensors where they are faster. */
export function assign(points: Points, centres: Points, task: Task): Promise<Assignment> {
  const work = points.count * centres.count * points.dimension;
  const suited =
    points.dimension >= FEWEST_TENSOR_DIMENSIONS && centres.count >= FEWEST_TENSOR_CENTRES;
  const route = suited && repaysTensors(work) ? assignByTensors : assignBySweep;
  return route(points, centres, task);
}
