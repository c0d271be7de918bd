import { clamp, dot, norm, plus, scaled, type Vector } from "../support/vector";
import { Polyline } from "./polyline";

/** With more runs than this, halving the polyline is the faster search. */
const MOST_RUNS = 20;
/** Most queries lie this near the origin, since rows come in standard units. Only speed depends on it. */
const USUAL_QUERY = 2;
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

/** A unit vector along the part of the polyline that passes the queries. Zero if it stands still. */
function axisOf(points: readonly Vector[]): Vector {
  const near = points.filter((point) => norm(point) < USUAL_QUERY);
  const ends = near.length > 1 ? near : points;
  const chord = plus(ends[ends.length - 1], -1, ends[0]);
  return scaled(chord, 1 / (norm(chord) || 1));
}

/**
 * Nearest points on a polyline that consists of a few straight runs, as the efficient set of a
 * portfolio does. A query's height along one axis suggests a run, and rules out most of the others.
 */
class StraightRuns implements NearestPoints {
  segment = 0;
  share = 0;
  private readonly dimension: number;
  private readonly vertices: Float64Array;
  private readonly axis: Float64Array;
  /** By segment: its step, one over its squared length, and how far along its run it starts. */
  private readonly steps: Float64Array;
  private readonly inverseSteps: Float64Array;
  private readonly marks: Float64Array;
  /** By run: its chord, and one over that one's squared length. */
  private readonly chords: Float64Array;
  private readonly inverseChords: Float64Array;
  /** By run: the greatest height up to its end, and the least from its start on. */
  private readonly highest: Float64Array;
  private readonly lowest: Float64Array;
  /** For the last query: the least squared distance so far. */
  private best = Infinity;
  private forPartial: Polyline | undefined;

  constructor(
    private readonly points: readonly Vector[],
    private readonly corners: readonly number[],
    private readonly tolerance: number,
  ) {
    const inverse = (step: Vector): number => (dot(step, step) > 1e-200 ? 1 / dot(step, step) : 0);
    const [starts, ends] = [corners.slice(0, -1), corners.slice(1)];
    const steps = points.slice(1).map((to, k) => plus(to, -1, points[k]));
    const chords = ends.map((end, run) => plus(points[end], -1, points[starts[run]]));
    const axis = axisOf(points);
    const heights = points.map((point) => dot(point, axis));
    this.dimension = axis.length;
    this.vertices = Float64Array.from(points.flat());
    this.axis = Float64Array.from(axis);
    this.steps = Float64Array.from(steps.flat());
    this.inverseSteps = Float64Array.from(steps, inverse);
    this.chords = Float64Array.from(chords.flat());
    this.inverseChords = Float64Array.from(chords, inverse);
    this.highest = Float64Array.from(ends, (end) => Math.max(...heights.slice(0, end + 1)));
    this.lowest = Float64Array.from(starts, (start) => Math.min(...heights.slice(start)));
    this.marks = new Float64Array(steps.length);
    chords.forEach((chord, run) => {
      for (let k = starts[run]; k < ends[run]; k++)
        this.marks[k] = dot(plus(points[k], -1, points[starts[run]]), chord) * inverse(chord);
    });
  }

  nearest(query: Vector, partial: boolean): number {
    if (partial) return this.nearestPartially(query);
    const { axis, highest, lowest } = this;
    let height = 0;
    for (let j = 0; j < axis.length; j++) height += query[j] * axis[j];
    let first = 0;
    // Arithmetic, for a choice whose branches would be mispredicted.
    for (let count = highest.length; count > 1;) {
      const half = count >> 1;
      first += half * +(highest[first + half - 1] < height);
      count -= half;
    }
    this.best = Infinity;
    this.tryRun(query, first, Infinity);
    const reach = Math.sqrt(this.best);
    // A run strays from its chord, so one whose chord is a little further may yet be the nearer.
    const limit = (reach + this.tolerance) ** 2;
    for (let run = first - 1; run >= 0 && highest[run] > height - reach; run--)
      this.tryRun(query, run, limit);
    for (let run = first + 1; run < lowest.length && lowest[run] < height + reach; run++)
      this.tryRun(query, run, limit);
    return this.best;
  }

  /**
   * Unless the squared distance to its chord is over `limit`: from the segment under the chord's
   * foot, on along the run while the query lies beyond.
   */
  private tryRun(query: Vector, run: number, limit: number): void {
    const { dimension, vertices, steps, marks, corners, chords } = this;
    let alongChord = 0;
    let toStart = 0;
    for (let j = 0, at = corners[run] * dimension; j < dimension; j++, at++) {
      const offset = query[j] - vertices[at];
      alongChord += offset * chords[run * dimension + j];
      toStart += offset * offset;
    }
    const foot = alongChord * this.inverseChords[run];
    if (limit < Infinity) {
      const within = foot < 0 ? 0 : foot > 1 ? 1 : foot;
      const gained = foot > 0 ? within * alongChord * (2 - within / foot) : 0;
      if (toStart - gained > limit + ROUNDING * toStart) return;
    }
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
