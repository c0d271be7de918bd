/** Expectation-maximization for a mixture of normal errors around fixed points. */
import type { Task } from "../../support/task";
import {
  addTo,
  clamp,
  dot,
  filled,
  minBy,
  norm,
  normalized,
  plus,
  range,
  scaled,
  squaredDistance,
  sum,
  type Vector,
  zeros,
} from "../../support/vector";
import { observedDistance, type Panel } from "../data/panel";

/** Rows so alike that one posterior serves them all. */
interface Cell {
  readonly total: Vector;
  count: number;
  squares: number;
  readonly allowed: readonly number[] | undefined;
}

/** Rows whose points are known: how many are at each, and their squared errors and entries. */
export interface Settled {
  readonly counts: Vector;
  readonly squares: number;
  readonly entries: number;
}

const CELL_WIDTH = 0.5;
/** A point that is so many variances further than the nearest has a negligible likelihood. */
const REACH = 25;
/** With momentum, these go about as far as 500 plain steps. */
const MOST_ITERATIONS = 64;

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
  readonly rows: Panel;
  /** The rows to use, and the index of the point nearest to each. */
  readonly used: readonly number[];
  readonly nearest: ArrayLike<number>;
  readonly points: readonly Vector[];
  /** A first estimate of the noise. */
  readonly noise: number;
  /** How many directions the points can spread in. */
  readonly directions: number;
  /** The points that a row can come from, if not all. Rows are pooled only if they share a list. */
  readonly allowed?: (row: number) => readonly number[] | undefined;
  /** Further rows, which count in the masses and in the noise. */
  readonly settled?: Settled;
}

/**
 * A row's posterior depends only on where it lies along the nearby points, so rows are pooled in
 * cells half a standard deviation wide. The work then stops growing with the rows.
 */
function cellsOf(data: MixtureData): Cell[] {
  const { rows, used, nearest, points, noise, directions } = data;
  const axes: (Vector[] | undefined)[] = points.map(() => undefined);
  const kinds = new Map<Cell["allowed"], Map<number, Cell>>();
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
    const allowed = data.allowed?.(row);
    let cells = kinds.get(allowed);
    if (!cells) kinds.set(allowed, (cells = new Map()));
    let cell = cells.get(key);
    if (!cell) cells.set(key, (cell = { total: zeros(y.length), count: 0, squares: 0, allowed }));
    addTo(cell.total, 1, y);
    cell.count++;
    cell.squares += dot(y, y);
  });
  return [...kinds.values()].flatMap((cells) => [...cells.values()]);
}

export class Mixture {
  noise: number;
  /** For each cell, from starts[c] on: the points near enough to matter, and their distances. */
  private readonly starts = [0];
  private readonly index: number[] = [];
  private readonly excess: Vector = [];
  private readonly counts: Vector;
  private readonly likelihood: Vector;
  /** The sum of squares that no choice of points can lower, and the entries behind it. */
  private readonly floor: number;
  private readonly entries: number;
  private readonly size: number;
  private readonly settled: Vector;

  constructor(data: MixtureData) {
    const cells = cellsOf(data);
    let [floor, entries] = [data.settled?.squares ?? 0, data.settled?.entries ?? 0];
    this.settled = data.settled?.counts ?? zeros(data.points.length);
    const all = range(data.points.length);
    const distances = zeros(data.points.length);
    for (const { total, count, squares, allowed = all } of cells) {
      const y = scaled(total, 1 / count);
      let least = Infinity;
      for (const k of allowed) {
        distances[k] = observedDistance(y, data.points[k]);
        if (distances[k] < least) least = distances[k];
      }
      const limit = least + REACH * data.noise ** 2;
      for (const k of allowed) {
        if (distances[k] > limit) continue;
        this.index.push(k);
        this.excess.push(distances[k] - least);
      }
      this.starts.push(this.index.length);
      floor += count * least + (count > 1 ? squares - count * dot(y, y) : 0);
      entries += count * y.filter((value) => !Number.isNaN(value)).length;
    }
    [this.floor, this.entries, this.size] = [floor, entries, data.points.length];
    this.counts = cells.map(({ count }) => count);
    this.likelihood = zeros(this.index.length);
    this.setNoise((this.noise = data.noise));
  }

  /** Calls `each` with a cell's share of the rows and its posterior under equal masses. */
  flatPosteriors(
    each: (share: number, points: readonly number[], posterior: Vector) => void,
  ): void {
    const rows = sum(this.counts);
    this.counts.forEach((count, c) => {
      const [from, to] = [this.starts[c], this.starts[c + 1]];
      each(count / rows, this.index.slice(from, to), normalized(this.likelihood.slice(from, to)));
    });
  }

  /**
   * The masses of greatest likelihood, from equal ones, with Nesterov's momentum on their
   * logarithms. The noise is estimated too, if asked.
   */
  async solve(estimateNoise: boolean, task: Task): Promise<Vector> {
    let masses = filled(this.size, 1 / this.size);
    let ahead = masses;
    for (let iteration = 0, run = 0, before = -Infinity; iteration < MOST_ITERATIONS; iteration++) {
      const previous = masses;
      if (iteration % 4 === 3) {
        const { logLikelihood, squares } = this.measure(masses);
        // Gains below one unit of log-likelihood only fit the sample's accidents, with spikes.
        if (Math.abs(logLikelihood - before) < 1) break;
        if (logLikelihood < before) [ahead, run] = [masses, 0];
        before = logLikelihood;
        const noise = Math.sqrt(squares / this.entries);
        if (estimateNoise && Math.abs(noise / this.noise - 1) > 5e-4) this.setNoise(noise);
        if (task.due) await task.pause();
      }
      masses = this.step(ahead);
      const momentum = run / (run++ + 3);
      ahead = masses.map((mass, k) => mass * clamp(mass / previous[k], 0.5, 2) ** momentum);
    }
    return masses;
  }

  private setNoise(noise: number): void {
    this.noise = Math.max(noise, 1e-9);
    const factor = -0.5 / this.noise ** 2;
    for (let e = 0; e < this.excess.length; e++)
      this.likelihood[e] = Math.exp(factor * this.excess[e]);
  }

  /** The log-likelihood, and the rows' expected sum of squared errors. */
  private measure(masses: Vector): { logLikelihood: number; squares: number } {
    const { starts, index, likelihood, excess, counts } = this;
    let squares = this.floor;
    let logLikelihood = -this.entries * Math.log(this.noise) - this.floor / (2 * this.noise ** 2);
    for (let c = 0; c < counts.length; c++) {
      let density = 1e-300;
      let spread = 0;
      for (let e = starts[c], end = starts[c + 1]; e < end; e++) {
        const joint = masses[index[e]] * likelihood[e];
        density += joint;
        spread += joint * excess[e];
      }
      squares += (counts[c] * spread) / density;
      logLikelihood += counts[c] * Math.log(density);
    }
    this.settled.forEach((count, k) => (logLikelihood += count * Math.log(masses[k])));
    return { logLikelihood, squares };
  }

  private step(masses: Vector): Vector {
    const { starts, index, likelihood, counts } = this;
    const updated = zeros(this.size);
    for (let c = 0; c < counts.length; c++) {
      const from = starts[c];
      const to = starts[c + 1];
      let density = 1e-300;
      for (let e = from; e < to; e++) density += masses[index[e]] * likelihood[e];
      const share = counts[c] / density;
      for (let e = from; e < to; e++) updated[index[e]] += share * likelihood[e];
    }
    // The floor keeps masses from underflowing, where arithmetic is slow and ratios undefined.
    for (let k = 0; k < updated.length; k++)
      updated[k] = updated[k] * masses[k] + this.settled[k] + 1e-30;
    return normalized(updated);
  }
}
