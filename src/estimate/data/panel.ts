import type { Points } from "../../nearest/points";
import type { LinearConstraint } from "../../solvers/program";
import { filled, range, sum, type Vector, zeros } from "../../support/vector";

/** What is known of one row's internal weights. Rows with the same knowledge share one object. */
export interface WeightLimits {
  /** Each holds for any positive multiple of the weights. */
  readonly rows: readonly LinearConstraint[];
  /** The weights themselves, if the limits leave no choice. */
  readonly fixed?: Vector;
}

export interface PanelSource {
  /** NaN marks an unobserved entry. */
  readonly columns: readonly Float64Array[];
  readonly centre: Vector;
  readonly scale: Vector;
  /** How many times each row counts. Once, by default. */
  readonly masses?: ArrayLike<number>;
  readonly limits?: readonly (WeightLimits | undefined)[];
}

/** Decisions in standard units. They are converted as they are read, so the data are never copied. */
export class Panel {
  readonly count: number;
  readonly dimension: number;
  readonly totalMass: number;
  private readonly inverseScale: Vector;
  private survey: { radius: number; entries: number } | undefined;

  constructor(readonly source: PanelSource) {
    this.count = source.columns[0].length;
    this.dimension = source.columns.length;
    this.totalMass = source.masses ? sum(source.masses) : this.count;
    this.inverseScale = source.scale.map((scale) => 1 / scale);
  }

  /** From points that are in standard units already. */
  static of(
    points: readonly Vector[],
    masses?: ArrayLike<number>,
    limits?: PanelSource["limits"],
  ): Panel {
    const dimension = points[0].length;
    const columns = range(dimension).map((j) => {
      const column = new Float64Array(points.length);
      for (let i = 0; i < points.length; i++) column[i] = points[i][j];
      return column;
    });
    return new Panel({
      columns,
      centre: zeros(dimension),
      scale: filled(dimension, 1),
      masses,
      limits,
    });
  }

  /** No row is further than this from the centre. */
  get radius(): number {
    return this.surveyed().radius;
  }

  /** The share of entries that were observed. */
  get coverage(): number {
    return this.surveyed().entries / (this.count * this.dimension);
  }

  /** Fills `out`, and returns whether the row has unobserved entries. */
  read(row: number, out: Vector): boolean {
    const { columns, centre } = this.source;
    let total = 0;
    for (let j = 0; j < out.length; j++) {
      total += out[j] = (columns[j][row] - centre[j]) * this.inverseScale[j];
    }
    return Number.isNaN(total);
  }

  point(row: number): Vector {
    const point = zeros(this.dimension);
    this.read(row, point);
    return point;
  }

  mass(row: number): number {
    return this.source.masses ? this.source.masses[row] : 1;
  }

  limits(row: number): WeightLimits | undefined {
    return this.source.limits?.[row];
  }

  gather(indices: readonly number[]): Points {
    const { dimension } = this;
    const values = new Float64Array(indices.length * dimension);
    const point = zeros(dimension);
    for (let i = 0, at = 0; i < indices.length; i++) {
      this.read(indices[i], point);
      for (let j = 0; j < dimension; j++) values[at++] = point[j];
    }
    return { count: indices.length, dimension, values };
  }

  subset(indices: readonly number[], masses = indices.map((row) => this.mass(row))): Panel {
    const limits = this.source.limits && indices.map((row) => this.limits(row));
    return Panel.of(
      indices.map((row) => this.point(row)),
      masses,
      limits,
    );
  }

  withMasses(masses: ArrayLike<number>): Panel {
    return new Panel({ ...this.source, masses });
  }

  private surveyed(): { radius: number; entries: number } {
    if (this.survey) return this.survey;
    const point = zeros(this.dimension);
    let [furthest, entries] = [0, 0];
    for (let row = 0; row < this.count; row++) {
      this.read(row, point);
      let length = 0;
      for (let j = 0; j < point.length; j++) {
        if (Number.isNaN(point[j])) continue;
        length += point[j] * point[j];
        entries++;
      }
      if (length > furthest) furthest = length;
    }
    // An unobserved entry could lie anywhere among the others.
    const allowance = entries < this.count * this.dimension ? 2 : 1;
    return (this.survey = { radius: allowance * Math.sqrt(furthest), entries });
  }
}

/** The squared distance over the entries that y has. */
export function observedDistance(y: Vector, x: ArrayLike<number>): number {
  let total = 0;
  for (let j = 0; j < y.length; j++) {
    const difference = y[j] - x[j];
    if (!Number.isNaN(difference)) total += difference * difference;
  }
  return total;
}

/** A copy of the vector, with zeros where y is unobserved. */
export function masked(vector: Vector, y: Vector): Vector {
  const result = zeros(y.length);
  for (let j = 0; j < y.length; j++) if (!Number.isNaN(y[j])) result[j] = vector[j];
  return result;
}

/** y - x, with zeros where y is unobserved. */
export function residualOf(y: Vector, x: Vector): Vector {
  const result = zeros(y.length);
  for (let j = 0; j < y.length; j++) if (!Number.isNaN(y[j])) result[j] = y[j] - x[j];
  return result;
}
