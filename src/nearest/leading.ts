/** For each point, the columns whose score, a product with the point, comes near its highest. */
import type { Task } from "../support/task";
import { perform } from "./backends/perform";
import { LANES, multiplier, type Product, type Scores, widthFor } from "./backends/scores";
import type { Points } from "./points";

/** Point i has the entries of `columns` from `starts[i]` up to `starts[i + 1]`. */
export interface Leading {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
}

/** Added to each factor's size in the bound on rounding, so that the bound covers underflow. */
const LEAST_SIZE = 1e-9;
/** Up to this sum of products of sizes, no factor and no sum overflows float32. */
const MOST_SIZE = 1e25;

/** Collects the leading columns of one point after another. */
class Search {
  readonly starts: Int32Array;
  private found: Int32Array;
  private readonly scores: Float64Array;

  constructor(
    readonly points: Points,
    readonly columns: Points,
    private readonly reach: number,
  ) {
    this.starts = new Int32Array(points.count + 1);
    this.found = new Int32Array(2 * columns.count);
    this.scores = new Float64Array(columns.count);
  }

  get result(): Leading {
    return { starts: this.starts, columns: this.found.subarray(0, this.starts[this.points.count]) };
  }

  /** The definition: every score in float64. */
  exactly(i: number): void {
    const { scores } = this;
    const found = this.roomFor(i);
    const floor = this.scoreAll(i) - this.reach;
    let length = this.starts[i];
    for (let k = 0; k < scores.length; k++) if (scores[k] >= floor) found[length++] = k;
    this.starts[i + 1] = length;
  }

  /** Takes float32's word for a point, unless a score lies within its rounding of the reach. */
  settle({ from, rows, width, all, tops }: Scores, sizes: Float64Array): void {
    const { count } = this.columns;
    for (let row = 0; row < rows; row++) {
      const i = from + row;
      let top = -Infinity;
      for (let at = row * LANES, end = at + LANES; at < end; at++) top = Math.max(top, tops[at]);
      const doubt = this.doubt(i, sizes);
      const [low, high] = [top - this.reach - doubt, top - this.reach + doubt];
      const found = this.roomFor(i);
      let length = this.starts[i];
      let isSure = doubt < Infinity;
      for (let k = 0, at = row * width; isSure && k < count; k++, at++) {
        if (all[at] < low) continue;
        isSure = all[at] > high;
        found[length++] = k;
      }
      if (isSure) this.starts[i + 1] = length;
      else this.exactly(i);
    }
  }

  /** Twice the rounding bound of a float32 sum of products, given each term's largest size in a column. */
  private doubt(i: number, sizes: Float64Array): number {
    const { dimension, values } = this.points;
    let size = 0;
    for (let j = 0; j < dimension; j++)
      size += (Math.abs(values[i * dimension + j]) + LEAST_SIZE) * sizes[j];
    return size < MOST_SIZE ? (dimension + 4) * 2 ** -23 * size : Infinity;
  }

  /** Gives the top score. Four columns at a time spare most of the loop's own cost; spare turns redo the last. */
  private scoreAll(i: number): number {
    const { scores } = this;
    const { dimension, count, values } = this.columns;
    const point = this.points.values;
    let top = -Infinity;
    for (let a = 0; a < count; a += 4) {
      const b = Math.min(a + 1, count - 1);
      const c = Math.min(a + 2, count - 1);
      const d = Math.min(a + 3, count - 1);
      let first = 0;
      let second = 0;
      let third = 0;
      let fourth = 0;
      for (let j = 0; j < dimension; j++) {
        const entry = point[i * dimension + j];
        first += entry * values[a * dimension + j];
        second += entry * values[b * dimension + j];
        third += entry * values[c * dimension + j];
        fourth += entry * values[d * dimension + j];
      }
      if ((scores[a] = first) > top) top = first;
      if ((scores[b] = second) > top) top = second;
      if ((scores[c] = third) > top) top = third;
      if ((scores[d] = fourth) > top) top = fourth;
    }
    return top;
  }

  private roomFor(i: number): Int32Array {
    if (this.starts[i] + this.columns.count <= this.found.length) return this.found;
    const longer = new Int32Array(2 * this.found.length);
    longer.set(this.found);
    return (this.found = longer);
  }
}

/** The lanes are filled up with copies of the last column, which change no top score. */
function productOf(search: Search): Product {
  const { dimension, count, values } = search.columns;
  const width = widthFor(count);
  const columns = new Float32Array(dimension * width);
  const sizes = new Float64Array(dimension);
  for (let k = 0; k < width; k++) {
    for (let j = 0; j < dimension; j++) {
      const entry = values[Math.min(k, count - 1) * dimension + j];
      columns[j * width + k] = entry;
      sizes[j] = Math.max(sizes[j], Math.abs(entry) + LEAST_SIZE);
    }
  }
  const { points } = search;
  return {
    rows: points.count,
    terms: dimension,
    columns,
    write: (from, block) =>
      block.set(points.values.subarray(from * dimension, from * dimension + block.length)),
    read: (scores) => search.settle(scores, sizes),
  };
}

/** Those whose float64 score is at most `reach` below the highest, on every back end. */
export async function leadingColumns(
  points: Points,
  columns: Points,
  reach: number,
  task: Task,
): Promise<Leading> {
  const search = new Search(points, columns, reach);
  await perform(
    {
      kind: "leading",
      rows: points.count,
      points: columns.count,
      dimension: points.dimension,
      inLoop: () => (from, to) => {
        for (let i = from; i < to; i++) search.exactly(i);
      },
      onTensors: (engine) => multiplier(engine, productOf(search)),
    },
    task,
  );
  return search.result;
}
