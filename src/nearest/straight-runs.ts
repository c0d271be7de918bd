import { clamp, dot, plus, type Vector } from "../support/vector";
import { Polyline } from "./polyline";

/** With more runs than this, halving the polyline is faster than trying them all. */
const MOST_RUNS = 20;
/** The chords are tried so many at a time. */
const LANES = 4;
/** Of a squared distance that is taken from inner products, as a share of their size. */
const ROUNDING = 1e-14;

export type NearestPoints = Pick<Polyline, "segment" | "share" | "nearest">;

/** Whether the vertices between two others go from one to the other along their chord. */
function isStraight(
  points: readonly Vector[],
  from: number,
  to: number,
  tolerance: number,
): boolean {
  const [start, chord] = [points[from], plus(points[to], -1, points[from])];
  const length = dot(chord, chord) || 1;
  for (let k = from + 1, last = 0; k < to; k++) {
    const offset = plus(points[k], -1, start);
    const share = clamp(dot(offset, chord) / length, last, 1);
    const across = plus(offset, -share, chord);
    if (dot(across, across) > tolerance ** 2) return false;
    last = share;
  }
  return true;
}

/** The vertices at which straight runs meet. Nothing if there are too many. */
function cornersOf(points: readonly Vector[], tolerance: number): number[] | undefined {
  const corners = [0];
  for (let from = 0; from < points.length - 1; corners.push(from)) {
    if (corners.length > MOST_RUNS) return undefined;
    let [good, bad] = [from + 1, points.length];
    while (bad - good > 1) {
      const middle = (good + bad) >> 1;
      if (isStraight(points, from, middle, tolerance)) good = middle;
      else bad = middle;
    }
    from = good;
  }
  return corners;
}

/**
 * Nearest points on a polyline that consists of a few straight runs, as the efficient set of a
 * portfolio does. Every run's chord is tried, which takes no branch, and then the nearest run's segments.
 */
class StraightRuns implements NearestPoints {
  segment = 0;
  share = 0;
  private readonly dimension: number;
  private readonly vertices: Float64Array;
  /** By segment: its step, one over its squared length, and how far along its run it starts. */
  private readonly steps: Float64Array;
  private readonly inverseSteps: Float64Array;
  private readonly marks: Float64Array;
  /** The runs' chords, with the entries of each group of lanes side by side. */
  private readonly chords: Float64Array;
  /** By run: its start times its chord, its squared length, and one over that. */
  private readonly offsets: Float64Array;
  private readonly lengths: Float64Array;
  private readonly inverseLengths: Float64Array;
  /** By run, for the last query: its foot's share of the chord, and the squared distance to that. */
  private readonly shares: Float64Array;
  private readonly distances: Float64Array;
  private best = Infinity;
  private forPartial: Polyline | undefined;

  constructor(
    private readonly points: readonly Vector[],
    private readonly corners: readonly number[],
    private readonly tolerance: number,
  ) {
    const dimension = (this.dimension = points[0].length);
    const inverse = (length: number): number => (length > 1e-200 ? 1 / length : 0);
    const steps = points.slice(1).map((to, k) => plus(to, -1, points[k]));
    const chords = corners.slice(1).map((to, run) => plus(points[to], -1, points[corners[run]]));
    const padded = LANES * Math.ceil(chords.length / LANES);
    this.vertices = Float64Array.from(points.flat());
    this.steps = Float64Array.from(steps.flat());
    this.inverseSteps = Float64Array.from(steps, (step) => inverse(dot(step, step)));
    this.offsets = Float64Array.from(chords, (chord, run) => dot(chord, points[corners[run]]));
    this.lengths = Float64Array.from(chords, (chord) => dot(chord, chord));
    this.inverseLengths = this.lengths.map(inverse);
    this.chords = new Float64Array(padded * dimension);
    this.marks = new Float64Array(steps.length);
    chords.forEach((chord, run) => {
      const lane = run % LANES;
      chord.forEach(
        (entry, j) => (this.chords[(run - lane) * dimension + LANES * j + lane] = entry),
      );
      for (let k = corners[run]; k < corners[run + 1]; k++)
        this.marks[k] = (dot(points[k], chord) - this.offsets[run]) * this.inverseLengths[run];
    });
    this.shares = new Float64Array(padded);
    this.distances = new Float64Array(chords.length);
  }

  nearest(query: Vector, partial: boolean): number {
    if (partial) return this.nearestPartially(query);
    const { dimension, vertices, chords, offsets, lengths, inverseLengths, shares, distances } =
      this;
    for (let run = 0, at = 0; run < shares.length; run += LANES) {
      let first = 0;
      let second = 0;
      let third = 0;
      let fourth = 0;
      for (let j = 0; j < dimension; j++, at += LANES) {
        const entry = query[j];
        first += entry * chords[at];
        second += entry * chords[at + 1];
        third += entry * chords[at + 2];
        fourth += entry * chords[at + 3];
      }
      shares[run] = first;
      shares[run + 1] = second;
      shares[run + 2] = third;
      shares[run + 3] = fourth;
    }
    let toCorner = 0;
    for (let j = 0; j < dimension; j++)
      toCorner += (query[j] - vertices[j]) * (query[j] - vertices[j]);
    let size = toCorner;
    let nearest = 0;
    for (let run = 0; run < distances.length; run++) {
      const along = shares[run] - offsets[run];
      const free = along * inverseLengths[run];
      // Arithmetic, for a clamp and a choice whose branches would be mispredicted.
      const share = (shares[run] = (Math.abs(free) - Math.abs(free - 1) + 1) / 2);
      const distance = (distances[run] = toCorner - share * (2 * along - share * lengths[run]));
      nearest += +(distance < distances[nearest]) * (run - nearest);
      toCorner += lengths[run] - 2 * along;
      size += toCorner;
    }
    // A run strays from its chord, so a close second may yet be the nearer.
    const reach = Math.sqrt(Math.abs(distances[nearest])) + 2 * this.tolerance;
    const limit = reach * reach + ROUNDING * size;
    this.best = Infinity;
    this.tryRun(query, nearest);
    distances[nearest] = Infinity;
    for (let run = 0; run < distances.length; run++)
      if (distances[run] <= limit) this.tryRun(query, run);
    return this.best;
  }

  /** From the segment under the chord's foot, on along the run while the query lies beyond. */
  private tryRun(query: Vector, run: number): void {
    const { dimension, vertices, steps, marks, corners } = this;
    const foot = this.shares[run];
    let segment = corners[run];
    for (let count = corners[run + 1] - segment; count > 1;) {
      const half = count >> 1;
      segment += half * +(marks[segment + half] <= foot);
      count -= half;
    }
    let share: number;
    for (let heading = 0; ; segment += heading) {
      let along = 0;
      for (let j = 0, at = segment * dimension; j < dimension; j++, at++)
        along += (query[j] - vertices[at]) * steps[at];
      share = along * this.inverseSteps[segment];
      if (share >= 0 && share <= 1) break;
      const side = share < 0 ? -1 : 1;
      share = share < 0 ? 0 : 1;
      const next = segment + side;
      if (side === -heading || next < corners[run] || next >= corners[run + 1]) break;
      heading = side;
    }
    let distance = 0;
    for (let j = 0, at = segment * dimension; j < dimension; j++, at++) {
      const difference = query[j] - vertices[at] - share * steps[at];
      distance += difference * difference;
    }
    if (distance >= this.best) return;
    this.best = distance;
    this.segment = segment;
    this.share = share;
  }

  private nearestPartially(query: Vector): number {
    const polyline = (this.forPartial ??= new Polyline(this.points));
    const distance = polyline.nearest(query, true);
    this.segment = polyline.segment;
    this.share = polyline.share;
    return distance;
  }
}

/**
 * The faster search for many queries on this polyline. Each distance is to a point of the polyline,
 * and at most twice `tolerance` longer than the least.
 */
export function forManyQueries(points: readonly Vector[], tolerance: number): NearestPoints {
  const corners = cornersOf(points, tolerance);
  return corners ? new StraightRuns(points, corners, tolerance) : new Polyline(points);
}
