import type { Vector } from "../support/vector";

/**
 * Exact nearest points on a polyline. Each run of segments is enclosed in a capsule around its own
 * chord; curves hug their chords, so a search opens few capsules. NaN entries of a query are
 * ignored, which only shrinks distances and so keeps the capsules' bounds valid.
 */
export class Polyline {
  /** Where the last search ended: a segment, and the share of the way along it. */
  segment = 0;
  share = 0;
  private readonly dimension: number;
  private readonly vertices: Float64Array;
  /** By capsule, numbered as in a binary heap. */
  private readonly chords: Float64Array;
  private readonly inverseLengths: Float64Array;
  private readonly radii: Float64Array;
  private readonly segments: number;
  private best = Infinity;
  private lastShare = 0;
  private partial = false;

  /** There are at least two points. */
  constructor(points: readonly Vector[]) {
    const dimension = (this.dimension = points[0].length);
    this.segments = points.length - 1;
    const capsules = 2 ** (Math.ceil(Math.log2(this.segments)) + 1);
    this.vertices = new Float64Array(points.length * dimension);
    points.forEach((point, k) => this.vertices.set(point, k * dimension));
    this.chords = new Float64Array(capsules * dimension);
    this.inverseLengths = new Float64Array(capsules);
    this.radii = new Float64Array(capsules);
    this.enclose(points, 1, 0, this.segments);
  }

  /** The squared distance to the nearest point. `partial` says that the query has NaN entries. */
  nearest(query: Vector, partial: boolean): number {
    this.partial = partial;
    this.best = Infinity;
    this.search(query, 1, 0, this.segments, this.toChord(query, 1, 0), this.lastShare);
    return this.best;
  }

  private enclose(points: readonly Vector[], capsule: number, from: number, to: number): void {
    let length = 0;
    for (let j = 0; j < this.dimension; j++) {
      const difference = points[to][j] - points[from][j];
      this.chords[capsule * this.dimension + j] = difference;
      length += difference * difference;
    }
    this.inverseLengths[capsule] = length > 1e-200 ? 1 / length : 0;
    if (to - from === 1) return;
    let widest = 0;
    for (let k = from + 1; k < to; k++) {
      widest = Math.max(widest, this.toChord(points[k], capsule, from));
    }
    this.radii[capsule] = Math.sqrt(widest);
    this.enclose(points, 2 * capsule, from, (from + to) >> 1);
    this.enclose(points, 2 * capsule + 1, (from + to) >> 1, to);
  }

  /** The squared distance to a capsule's chord. Leaves the foot's position in `lastShare`. */
  private toChord(query: Vector, capsule: number, from: number): number {
    if (this.partial) return this.toChordPartially(query, capsule, from);
    const { dimension, vertices, chords } = this;
    const start = from * dimension;
    const chord = capsule * dimension;
    let along = 0;
    for (let j = 0; j < dimension; j++)
      along += (query[j] - vertices[start + j]) * chords[chord + j];
    along *= this.inverseLengths[capsule];
    const share = (this.lastShare = along < 0 ? 0 : along > 1 ? 1 : along);
    let total = 0;
    for (let j = 0; j < dimension; j++) {
      const difference = query[j] - vertices[start + j] - share * chords[chord + j];
      total += difference * difference;
    }
    return total;
  }

  private toChordPartially(query: Vector, capsule: number, from: number): number {
    const { dimension, vertices, chords } = this;
    let [along, length, offset] = [0, 0, 0];
    for (let j = 0; j < dimension; j++) {
      const difference = query[j] - vertices[from * dimension + j];
      if (Number.isNaN(difference)) continue;
      const step = chords[capsule * dimension + j];
      along += difference * step;
      length += step * step;
      offset += difference * difference;
    }
    const share = (this.lastShare = length > 1e-200 ? Math.min(Math.max(along / length, 0), 1) : 0);
    return Math.max(offset - share * (2 * along - share * length), 0);
  }

  private search(
    query: Vector,
    capsule: number,
    from: number,
    to: number,
    distance: number,
    share: number,
  ): void {
    if (to - from === 1) {
      if (distance >= this.best) return;
      this.best = distance;
      this.segment = from;
      this.share = share;
      return;
    }
    const gap = Math.sqrt(distance) - this.radii[capsule];
    if (gap > 0 && gap * gap >= this.best) return;
    const middle = (from + to) >> 1;
    const left = this.toChord(query, 2 * capsule, from);
    const leftShare = this.lastShare;
    const right = this.toChord(query, 2 * capsule + 1, middle);
    const rightShare = this.lastShare;
    if (left <= right) this.search(query, 2 * capsule, from, middle, left, leftShare);
    this.search(query, 2 * capsule + 1, middle, to, right, rightShare);
    if (left > right) this.search(query, 2 * capsule, from, middle, left, leftShare);
  }
}
