/** Expectation-maximization for a mixture of normal errors around fixed points. */
import { observedDistance, type Rows } from "../estimate/rows";
import type { Task } from "../support/task";
import {
  addTo,
  dot,
  filled,
  minBy,
  norm,
  plus,
  scaled,
  squaredDistance,
  sum,
  type Vector,
  zeros,
} from "../support/vector";

/** Rows so alike that one posterior serves them all. */
interface Cell {
  readonly total: Vector;
  count: number;
  squares: number;
}

const CELL_WIDTH = 0.5;
const MOST_ITERATIONS = 400;

/** Up to `count` orthonormal directions in which the points spread around one of them. */
function localAxes(
  points: readonly Vector[],
  centre: Vector,
  reach: number,
  count: number,
): Vector[] {
  const distances = points.map((point) => squaredDistance(point, centre));
  const limit = Math.max(reach ** 2, 4 * Math.min(...distances.filter((d) => d > 1e-10)));
  let offsets = points
    .filter((_, k) => distances[k] <= limit)
    .map((point) => plus(point, -1, centre));
  const axes: Vector[] = [];
  while (axes.length < count) {
    const longest = minBy(offsets, (offset) => -dot(offset, offset));
    if (norm(longest) <= 0.02 * reach) break;
    const axis = scaled(longest, 1 / norm(longest));
    offsets = offsets.map((offset) => plus(offset, -dot(offset, axis), axis));
    axes.push(axis);
  }
  return axes;
}

export interface MixtureData {
  readonly rows: Rows;
  /** The rows to use, and the index of the point nearest to each. */
  readonly used: readonly number[];
  readonly nearest: ArrayLike<number>;
  readonly points: readonly Vector[];
  /** A first estimate of the noise. */
  readonly noise: number;
  /** How many directions the points can spread in. */
  readonly directions: number;
}

/**
 * A row's posterior depends only on where it lies along the nearby points, so rows are pooled in
 * cells half a standard deviation wide. The work then stops growing with the rows.
 */
function cellsOf({ rows, used, nearest, points, noise, directions }: MixtureData): Cell[] {
  const axes: (Vector[] | undefined)[] = points.map(() => undefined);
  const cells = new Map<number, Cell>();
  const y = zeros(rows.dimension);
  const pooled = used.length > 1000;
  used.forEach((row, i) => {
    let key = -1 - i;
    if (!rows.read(row, y) && pooled) {
      const k = (key = nearest[i]);
      const own = (axes[k] ??= localAxes(points, points[k], 4 * noise, Math.min(directions, 6)));
      for (let a = 0, place = points.length; a < own.length; a++, place *= 64) {
        const steps = (dot(own[a], y) - dot(own[a], points[k])) / (CELL_WIDTH * noise);
        key += place * (Math.floor(steps) & 63);
      }
    }
    let cell = cells.get(key);
    if (!cell) cells.set(key, (cell = { total: zeros(y.length), count: 0, squares: 0 }));
    addTo(cell.total, 1, y);
    cell.count++;
    cell.squares += dot(y, y);
  });
  return [...cells.values()];
}

export class Mixture {
  noise: number;
  /** For each cell, from starts[c] on: the points near enough to matter, and their distances. */
  private readonly starts = [0];
  private readonly index: number[] = [];
  private readonly excess: Vector = [];
  private readonly counts: Vector;
  private readonly likelihood: Float64Array;
  /** The sum of squares that no choice of points can lower, and the entries behind it. */
  private readonly floor: number;
  private readonly entries: number;
  private readonly size: number;

  constructor(data: MixtureData) {
    const cells = cellsOf(data);
    let [floor, entries] = [0, 0];
    const distances = zeros(data.points.length);
    for (const { total, count, squares } of cells) {
      const y = scaled(total, 1 / count);
      let least = Infinity;
      data.points.forEach(
        (point, k) => (least = Math.min(least, (distances[k] = observedDistance(y, point)))),
      );
      distances.forEach((distance, k) => {
        if (distance - least > 25 * data.noise ** 2) return;
        this.index.push(k);
        this.excess.push(distance - least);
      });
      this.starts.push(this.index.length);
      floor += count * least + (count > 1 ? squares - count * dot(y, y) : 0);
      entries += count * y.filter((value) => !Number.isNaN(value)).length;
    }
    [this.floor, this.entries, this.size] = [floor, entries, data.points.length];
    this.counts = cells.map(({ count }) => count);
    this.likelihood = new Float64Array(this.index.length);
    this.setNoise((this.noise = data.noise));
  }

  /** Calls `each` with a cell's share of the rows and its posterior under equal masses. */
  flatPosteriors(
    each: (share: number, points: readonly number[], posterior: Vector) => void,
  ): void {
    const rows = sum(this.counts);
    this.counts.forEach((count, c) => {
      const [from, to] = [this.starts[c], this.starts[c + 1]];
      const likelihood = this.likelihood.subarray(from, to);
      each(count / rows, this.index.slice(from, to), scaled(likelihood, 1 / sum(likelihood)));
    });
  }

  /** The masses of greatest likelihood, from equal ones. The noise is estimated too, if asked. */
  async solve(estimateNoise: boolean, task: Task): Promise<Vector> {
    let masses = filled(this.size, 1 / this.size);
    for (let iteration = 0, before = -Infinity; iteration < MOST_ITERATIONS; iteration++) {
      const step = this.step(masses);
      masses = step.masses;
      if (iteration % 5 < 4) continue;
      // A twentieth of a unit of log-likelihood is far below anything that the data can tell.
      if (Math.abs(step.logLikelihood - before) < 0.05) break;
      before = step.logLikelihood;
      if (estimateNoise) this.setNoise(Math.sqrt((this.floor + step.squares) / this.entries));
      if (task.due) await task.pause();
    }
    return masses;
  }

  private setNoise(noise: number): void {
    this.noise = Math.max(noise, 1e-9);
    const factor = -0.5 / this.noise ** 2;
    for (let e = 0; e < this.excess.length; e++)
      this.likelihood[e] = Math.exp(factor * this.excess[e]);
  }

  private step(masses: Vector): { masses: Vector; squares: number; logLikelihood: number } {
    const { starts, index, likelihood, excess, counts } = this;
    const gains = zeros(this.size);
    let squares = 0;
    let logLikelihood = -this.entries * Math.log(this.noise) - this.floor / (2 * this.noise ** 2);
    for (let c = 0; c < counts.length; c++) {
      let density = 1e-300;
      let spread = 0;
      for (let e = starts[c]; e < starts[c + 1]; e++) {
        const joint = masses[index[e]] * likelihood[e];
        density += joint;
        spread += joint * excess[e];
      }
      const share = counts[c] / density;
      for (let e = starts[c]; e < starts[c + 1]; e++) gains[index[e]] += share * likelihood[e];
      squares += share * spread;
      logLikelihood += counts[c] * Math.log(density);
    }
    const updated = masses.map((mass, k) => mass * gains[k]);
    return { masses: scaled(updated, 1 / sum(updated)), squares, logLikelihood };
  }
}
