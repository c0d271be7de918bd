import { type Vector, zeros } from "../support/vector";

/**
 * Exact nearest points on a polyline, by halving it again and again. Seen from the vertex between
 * two halves, each lies in a cone; a query that points away from one cone is no nearer to that half
 * than to the vertex. Where the cones cannot tell, a capsule around the half's chord usually can.
 * NaN entries of a query are ignored, which keeps the capsules' bounds valid but not the cones'.
 */
export class Polyline {
  /** Where the last search ended: a segment, and the share of the way along it. */
  segment = 0;
  share = 0;
  private readonly dimension: number;
  private readonly segments: number;
  private readonly vertices: Vector;
  /** By run of segments, numbered as in a binary heap. */
  private readonly chords: Vector;
  private readonly inverseLengths: Vector;
  private readonly radii: Vector;
  /** The unit axis on which the cones of a run's halves lie, and each cone's squared sine. */
  private readonly axes: Vector;
  private readonly openings: Vector;
  /** The halves that a search has put off, as run, first vertex and last vertex. */
  private readonly postponed: number[] = [];
  private lastShare = 0.5;

  /** There are at least two points. */
  constructor(points: readonly Vector[]) {
    const dimension = (this.dimension = points[0].length);
    this.segments = points.length - 1;
    const runs = 2 ** (Math.ceil(Math.log2(this.segments)) + 1);
    this.vertices = zeros(points.length * dimension);
    for (let k = 0; k < points.length; k++) {
      for (let j = 0; j < dimension; j++) this.vertices[k * dimension + j] = points[k][j];
    }
    this.chords = zeros(runs * dimension);
    this.axes = zeros((runs / 2) * dimension);
    this.inverseLengths = zeros(runs);
    this.radii = zeros(runs);
    this.openings = zeros(runs);
    this.enclose(points, 1, 0, this.segments);
  }

  /** The squared distance to the nearest point. `partial` says that the query has NaN entries. */
  nearest(query: Vector, partial: boolean): number {
    const { dimension, vertices, axes, openings, postponed } = this;
    let best = Infinity;
    let pending = 0;
    for (let run = 1, from = 0, to = this.segments; ;) {
      while (to - from > 1) {
        const middle = (from + to) >> 1;
        let along = 0;
        let length = 0;
        for (let j = 0, v = middle * dimension, a = run * dimension; j < dimension; j++) {
          const offset = query[j] - vertices[v + j];
          if (partial && Number.isNaN(offset)) continue;
          along += offset * axes[a + j];
          length += offset * offset;
        }
        const ahead = +(along > 0);
        run = 2 * run + ahead;
        if (partial || along * along < openings[run ^ 1] * length) {
          postponed[pending++] = run ^ 1;
          postponed[pending++] = ahead ? from : middle;
          postponed[pending++] = ahead ? middle : to;
        }
        // Arithmetic, as a branch here would be mispredicted half the time.
        from += ahead * (middle - from);
        to = middle + ahead * (to - middle);
      }
      const distance = this.toChord(query, partial, run, from);
      if (distance < best) {
        best = distance;
        this.segment = from;
        this.share = this.lastShare;
      }
      do {
        if (pending === 0) return best;
        to = postponed[--pending];
        from = postponed[--pending];
        run = postponed[--pending];
      } while (
        to - from > 1 &&
        Math.sqrt(this.toChord(query, partial, run, from)) - this.radii[run] >= Math.sqrt(best)
      );
    }
  }

  private enclose(points: readonly Vector[], run: number, from: number, to: number): void {
    const { dimension, chords, inverseLengths, axes } = this;
    let length = 0;
    for (let j = 0; j < dimension; j++) {
      const difference = points[to][j] - points[from][j];
      chords[run * dimension + j] = difference;
      length += difference * difference;
    }
    inverseLengths[run] = length > 1e-200 ? 1 / length : 0;
    if (to - from === 1) return;
    let widest = 0;
    for (let k = from + 1; k < to; k++) {
      widest = Math.max(widest, this.toChord(points[k], false, run, from));
    }
    this.radii[run] = Math.sqrt(widest);
    const middle = (from + to) >> 1;
    this.enclose(points, 2 * run, from, middle);
    this.enclose(points, 2 * run + 1, middle, to);
    const before = Math.sqrt(inverseLengths[2 * run]);
    const after = Math.sqrt(inverseLengths[2 * run + 1]);
    let size = 0;
    for (let j = 0, c = 2 * run * dimension; j < dimension; j++) {
      const entry = before * chords[c + j] + after * chords[c + dimension + j];
      axes[run * dimension + j] = entry;
      size += entry * entry;
    }
    for (let j = 0; j < dimension; j++) axes[run * dimension + j] /= Math.sqrt(size) || 1;
    this.openings[2 * run] = this.opening(run, middle, from, -1);
    this.openings[2 * run + 1] = this.opening(run, middle, to, 1);
  }

  /** The squared sine of the cone at `apex` that holds the vertices up to `end`; 2 if none does. */
  private opening(run: number, apex: number, end: number, side: number): number {
    const { dimension, vertices, axes } = this;
    let widest = 0;
    for (let k = end; k !== apex; k -= side) {
      let along = 0;
      let length = 0;
      for (let j = 0; j < dimension; j++) {
        const offset = vertices[k * dimension + j] - vertices[apex * dimension + j];
        along += offset * axes[run * dimension + j];
        length += offset * offset;
      }
      if (length < 1e-26) continue;
      widest = Math.max(widest, side * along > 0 ? 1 - (along * along) / length : 2);
    }
    return widest;
  }

  /** The squared distance to a run's chord. Leaves the foot's position in `lastShare`. */
  private toChord(query: Vector, partial: boolean, run: number, from: number): number {
    if (partial) return this.toChordPartially(query, run, from);
    const { dimension, vertices, chords } = this;
    const start = from * dimension;
    const chord = run * dimension;
    let along = 0;
    for (let j = 0; j < dimension; j++)
      along += (query[j] - vertices[start + j]) * chords[chord + j];
    along *= this.inverseLengths[run];
    const share = (this.lastShare = along < 0 ? 0 : along > 1 ? 1 : along);
    let total = 0;
    for (let j = 0; j < dimension; j++) {
      const difference = query[j] - vertices[start + j] - share * chords[chord + j];
      total += difference * difference;
    }
    return total;
  }

  private toChordPartially(query: Vector, run: number, from: number): number {
    const { dimension, vertices, chords } = this;
    let along = 0;
    let length = 0;
    let offset = 0;
    for (let j = 0; j < dimension; j++) {
      const difference = query[j] - vertices[from * dimension + j];
      if (Number.isNaN(difference)) continue;
      const step = chords[run * dimension + j];
      along += difference * step;
      length += step * step;
      offset += difference * difference;
    }
    const share = (this.lastShare = length > 1e-200 ? Math.min(Math.max(along / length, 0), 1) : 0);
    return Math.max(offset - share * (2 * along - share * length), 0);
  }
}
