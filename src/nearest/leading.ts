/** For each point, the columns whose score, a product with the point, comes near its highest. */
import type { Task } from "../support/task";
import { repaysTensors, scores, tensorBackend } from "./backend";
import type { Points } from "./points";

/** Scores in one chunk. The whole points-by-columns matrix is never held. */
const CHUNK_SCORES = 1 << 17;

/** Point i has the entries of `columns` from `starts[i]` up to `starts[i + 1]`. */
export interface Leading {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
}

/** The scores of the points from `from` up to `to`, point by point. */
type Scorer = (from: number, to: number) => ArrayLike<number>;

function byLoop(points: Points, columns: Points): Scorer {
  const { dimension, count, values } = columns;
  return (from, to) => {
    const all = new Float32Array((to - from) * count);
    for (let i = from, out = 0; i < to; i++) {
      for (let k = 0, at = 0; k < count; k++) {
        let score = 0;
        for (let j = i * dimension, end = j + dimension; j < end; j++)
          score += points.values[j] * values[at++];
        all[out++] = score;
      }
    }
    return all;
  };
}

async function byTensors(points: Points, columns: Points): Promise<Scorer> {
  const { tf } = await tensorBackend();
  const { dimension, count, values } = columns;
  const directions = new Float32Array(values.length).map(
    (_, e) => values[(e % count) * dimension + Math.floor(e / count)],
  );
  return (from, to) => {
    const block = Float32Array.from(points.values.subarray(from * dimension, to * dimension));
    const product = tf.tidy(() =>
      scores(
        tf,
        tf.tensor2d(block, [to - from, dimension]),
        tf.tensor2d(directions, [dimension, count]),
        tf.zeros([count]),
      ),
    );
    const all = product.dataSync();
    product.dispose();
    return all;
  };
}

/** Scores have float32's precision, so `reach` is kept only roughly. */
export async function leadingColumns(
  points: Points,
  columns: Points,
  reach: number,
  task: Task,
  onTensors = repaysTensors(points.count * columns.count * points.dimension),
): Promise<Leading> {
  const { count } = columns;
  const scorer = onTensors ? await byTensors(points, columns) : byLoop(points, columns);
  const starts = new Int32Array(points.count + 1);
  let [found, length] = [new Int32Array(2 * count), 0];
  const chunk = Math.ceil(CHUNK_SCORES / count);
  for (let from = 0; from < points.count; from += chunk) {
    const to = Math.min(from + chunk, points.count);
    const all = scorer(from, to);
    for (let i = from, first = 0; i < to; i++, first += count) {
      if (length + count > found.length) {
        const longer = new Int32Array(2 * found.length);
        longer.set(found);
        found = longer;
      }
      let top = -Infinity;
      for (let k = 0; k < count; k++) if (all[first + k] > top) top = all[first + k];
      for (let k = 0; k < count; k++) if (all[first + k] >= top - reach) found[length++] = k;
      starts[i + 1] = length;
    }
    if (task.due) await task.pause();
  }
  return { starts, columns: found.subarray(0, length) };
}
