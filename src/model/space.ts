import {
  denseRow,
  type LinearConstraint,
  type Polyhedron,
  rowTimes,
  sparseRow,
} from "../solvers/program";
import { projectOn } from "../solvers/qp";
import { InputError } from "../support/errors";
import type { Random } from "../support/random";
import { between, clamp, filled, type Vector } from "../support/vector";

/**
 * The values that the unknowns may take. Estimators work on each unknown's position between
 * its bounds from 0 to 1, so that the unknowns' units do not matter.
 */
export class ParameterSpace implements Polyhedron {
  readonly size: number;
  readonly lower: Vector;
  readonly upper: Vector;
  readonly width: Vector;
  readonly centre: Vector;

  /** `rows` are the restrictions, in terms of positions. The unknowns in `held` stay at 0. */
  constructor(
    readonly min: Vector,
    readonly max: Vector,
    readonly rows: readonly LinearConstraint[],
    held: readonly number[] = [],
  ) {
    this.size = min.length;
    this.width = min.map((low, k) => max[k] - low || 1);
    this.lower = filled(this.size, 0);
    this.upper = min.map((low, k) => (max[k] > low && !held.includes(k) ? 1 : 0));
    this.centre = this.project(filled(this.size, 0.5));
  }

  /** The same space with one unknown held at a position. */
  pinned(k: number, position: number): Polyhedron {
    const pin = (bounds: Vector): Vector => bounds.with(k, position);
    return { rows: this.rows, lower: pin(this.lower), upper: pin(this.upper) };
  }

  /** The part of this space within other bounds, with positions of its own. */
  narrowed(min: Vector, max: Vector): ParameterSpace {
    const corner = this.positions(min);
    const rows = this.rows.map((row) => {
      const value = row.index.map((k, e) => (row.value[e] * (max[k] - min[k])) / this.width[k]);
      return sparseRow(row.index, value, row.bound - rowTimes(row, corner), row.equality);
    });
    return new ParameterSpace(min, max, rows);
  }

  project(positions: Vector): Vector {
    const inBox = (point: Vector): Vector => point.map((at, k) => clamp(at, 0, this.upper[k]));
    if (this.rows.length === 0) return inBox(positions);
    const nearest = projectOn(this, positions);
    if (nearest.status === "optimal") return inBox(nearest.x);
    throw new InputError(
      "The restrictions are infeasible: no values of the unknowns meet them within the bounds. " +
        "Loosen a restriction or widen the bounds.",
    );
  }

  /** The lowest (-1) or highest (1) position that an unknown can take. */
  extreme(k: number, side: number): number {
    const position = this.project(this.centre.with(k, 1e4 * side))[k];
    return Math.abs(position - Math.round(position)) < 1e-9 ? Math.round(position) : position;
  }

  contains(positions: Vector): boolean {
    const tolerance = 1e-7;
    return (
      positions.every((at, k) => at >= -tolerance && at <= this.upper[k] + tolerance) &&
      this.rows.every((row) => {
        const excess = (rowTimes(row, positions) - row.bound) / row.norm;
        return (row.equality ? Math.abs(excess) : excess) <= tolerance;
      })
    );
  }

  sample(random: Random): Vector {
    const positions = this.project(this.lower.map(() => random.uniform()));
    // Projection piles samples on the boundary; drawing them in a little restores an interior.
    return this.rows.length === 0
      ? positions
      : between(positions, this.centre, 0.3 * random.uniform() ** 2);
  }

  /** The positions with the chosen unknowns at this share of their furthest value from zero. */
  shrunk(positions: Vector, share: number, chosen: readonly number[]): Vector {
    const moved = positions.slice();
    for (const k of chosen) {
      const furthest = -this.min[k] > this.max[k] ? this.min[k] : this.max[k];
      const position = (share * furthest - this.min[k]) / this.width[k];
      if (position > 0 && position < this.upper[k]) moved[k] = position;
    }
    return this.project(moved);
  }

  corner(random: Random): Vector {
    return this.project(this.lower.map(() => (random.integer(2) === 0 ? -3 : 4)));
  }

  value(k: number, position: number): number {
    const { min, max, width } = this;
    return position === 1 && max[k] > min[k] ? max[k] : min[k] + position * width[k];
  }

  values(positions: Vector): Vector {
    return positions.map((at, k) => this.value(k, at));
  }

  positions(theta: Vector): Vector {
    return theta.map((value, k) => (value - this.min[k]) / this.width[k]);
  }
}

/** A restriction `slopes·theta + offset <= 0` (or `= 0`) in terms of positions. */
export function restrictionRow(
  slopes: Vector,
  offset: number,
  equality: boolean,
  bounds: { readonly min: Vector; readonly max: Vector },
): LinearConstraint {
  const atMinimum = slopes.reduce((total, slope, k) => total + slope * bounds.min[k], offset);
  const coefficients = slopes.map((slope, k) => slope * (bounds.max[k] - bounds.min[k]));
  return denseRow(coefficients, -atMinimum, equality);
}
