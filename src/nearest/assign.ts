/** Nearest centres. Both routes give exactly what a float64 search of all pairs would. */
import type { Task } from "../support/task";
import { minBy, range } from "../support/vector";
import { scores, tensorBackend } from "./backend";
import { type Assignment, distanceBetween, type Points } from "./points";

/** Scores in one chunk. The whole rows-by-centres matrix is never held. */
const CHUNK_SCORES = 1 << 16;
const FEWEST_TENSOR_DIMENSIONS = 12;
/** Loading TensorFlow.js costs as much as this many multiplications in a loop. */
const LOADING_COST = 2e8;

let workDone = 0;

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
  const keys = Float64Array.from(order, keyOf);
  const result = emptyAssignment(points.count);
  const sweep = (from: number, to: number): void => {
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
  };
  const chunk = Math.ceil((8 * CHUNK_SCORES) / count);
  for (let from = 0; from < points.count; from += chunk) {
    sweep(from, Math.min(from + chunk, points.count));
    if (task.due) await task.pause();
  }
  return result;
}

/** The centres' bounding box as a unit frame, in which float32 keeps its seven digits. */
interface UnitFrame {
  readonly middle: Float64Array;
  readonly scale: number;
}

function toFloat32(points: Points, from: number, frame: UnitFrame, out: Float32Array): void {
  const { dimension, values } = points;
  const { middle, scale } = frame;
  for (
    let at = 0, source = from * dimension;
    at < out.length;
    at += dimension, source += dimension
  ) {
    for (let j = 0; j < dimension; j++) out[at + j] = (values[source + j] - middle[j]) * scale;
  }
}

/** Takes each row's best float32 score, and settles in float64 whatever rounding leaves in doubt. */
function settle(
  [points, centres]: readonly [Points, Points],
  from: number,
  chunk: Float32Array,
  doubt: (distance: number) => number,
  result: Assignment,
): void {
  const { count } = centres;
  for (let row = 0, i = from; row < chunk.length; row += count, i++) {
    let lowest = Infinity;
    let second = Infinity;
    let nearest = 0;
    for (let k = 0; k < count; k++) {
      const score = chunk[row + k];
      if (score >= second) continue;
      second = score < lowest ? lowest : score;
      if (score < lowest) {
        lowest = score;
        nearest = k;
      }
    }
    let best = distanceBetween(points, i, centres, nearest);
    const ceiling = lowest + doubt(best);
    for (let k = 0; !(second > ceiling) && k < count; k++) {
      if (chunk[row + k] > ceiling) continue;
      const distance = distanceBetween(points, i, centres, k);
      if (distance > best || (distance === best && k > nearest)) continue;
      best = distance;
      nearest = k;
    }
    result.index[i] = nearest;
    result.distance[i] = best;
  }
}

/** Scores every pair by |c|² - 2 x·c on tensors, a chunk of rows at a time. */
export async function assignByTensors(
  points: Points,
  centres: Points,
  task: Task,
): Promise<Assignment> {
  const { tf } = await tensorBackend();
  const { dimension, count } = centres;
  const extents = extentsOf(centres);
  const radius = Math.hypot(...extents.map(({ low, high }) => (high - low) / 2)) || 1;
  const middle = Float64Array.from(extents, ({ low, high }) => (low + high) / 2);
  const frame = { middle, scale: 1 / radius };
  const unit = new Float32Array(count * dimension);
  toFloat32(centres, 0, frame, unit);
  const transposed = new Float32Array(count * dimension);
  const squares = new Float64Array(count);
  unit.forEach((value, at) => {
    const k = Math.floor(at / dimension);
    transposed[(at % dimension) * count + k] = -2 * value;
    squares[k] += value * value;
  });
  // Twice the rounding bound of a float32 sum of products, with |c| <= 1 and |x| <= 1 + distance.
  const doubt = (distance: number): number =>
    2 ** -23 * (dimension + 4) * (3 + (2 * Math.sqrt(distance)) / radius);
  const directions = tf.tensor2d(transposed, [dimension, count]);
  const offsets = tf.tensor1d(Float32Array.from(squares));
  const result = emptyAssignment(points.count);
  const chunkRows = Math.ceil(CHUNK_SCORES / Math.max(count, dimension));
  const buffer = new Float32Array(chunkRows * dimension);
  try {
    for (let from = 0; from < points.count; from += chunkRows) {
      const rows = Math.min(chunkRows, points.count - from);
      const block = buffer.subarray(0, rows * dimension);
      toFloat32(points, from, frame, block);
      const chunk = tf.tidy(() =>
        scores(
          tf,
          tf.tensor2d(block, [rows, dimension]),
          directions,
          offsets,
        ).dataSync<"float32">(),
      );
      settle([points, centres], from, chunk, doubt, result);
      if (task.due) await task.pause();
    }
  } finally {
    tf.dispose([directions, offsets]);
  }
  return result;
}

/** Uses tensors where they are faster, once this process has enough work to repay loading them. */
export function assign(points: Points, centres: Points, task: Task): Promise<Assignment> {
  if (points.dimension < FEWEST_TENSOR_DIMENSIONS) return assignBySweep(points, centres, task);
  const work = points.count * centres.count * points.dimension;
  workDone += work;
  const worthwhile = workDone > LOADING_COST && work > 1e5;
  return (worthwhile ? assignByTensors : assignBySweep)(points, centres, task);
}
