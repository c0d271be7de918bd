import type { Points } from "../../nearest/points";
import type { LinearConstraint } from "../../solvers/program";
import { People } from "../../support/people";
import { filled, range, sum, type Vector, zeros } from "../../support/vector";
import { type Extent, extentOf } from "./extent";

/** What is known of one row's internal weights. Rows with the same knowledge share one object. */
export interface WeightLimits {
  /** Each holds for any positive multiple of the weights. */
  readonly rows: readonly LinearConstraint[];
  /** The weights themselves, if the limits leave no choice. */
  readonly fixed?: Vector;
}

/** Each row's traits in an earlier fit, where a new one can start. */
export interface Guesses {
  /** The shared unknowns and the loss of that fit. */
  readonly positions: Vector;
  readonly loss: number;
  /** The user's weights, and the values of the personal unknowns. */
  readonly weights: readonly Float64Array[];
  readonly personal: readonly Float64Array[];
  /** If given, the rows marked here keep their traits, and the others have no guess. */
  readonly kept?: Float64Array;
}

/** Who made each decision, and facing what. */
export interface Circumstances {
  readonly inputs: readonly Float64Array[];
  readonly people: People;
  /** Reads like "decisions.csv, line 12". */
  readonly place: (row: number) => string;
  readonly guesses?: Guesses;
}

/** These rows of a column, less `centre` and times `factor`. */
function picked(
  column: Float64Array,
  rows: readonly number[],
  centre = 0,
  factor = 1,
): Float64Array {
  const result = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) result[i] = (column[rows[i]] - centre) * factor;
  return result;
}

function circumstancesOf(
  { inputs, people, place, guesses }: Circumstances,
  indices: readonly number[],
  persons: readonly number[] = indices.map((row) => people.ofRow[row]),
): Circumstances {
  const pick = (column: Float64Array): Float64Array => picked(column, indices);
  return {
    inputs: inputs.map(pick),
    people: People.byKey(persons),
    place: (row) => place(indices[row]),
    guesses: guesses && {
      ...guesses,
      weights: guesses.weights.map(pick),
      personal: guesses.personal.map(pick),
      kept: guesses.kept && pick(guesses.kept),
    },
  };
}

export interface PanelSource {
  /** NaN marks an unobserved entry. */
  readonly columns: readonly Float64Array[];
  readonly centre: Vector;
  readonly scale: Vector;
  /** How many times each row counts. Once, by default. */
  readonly masses?: ArrayLike<number>;
  readonly limits?: readonly (WeightLimits | undefined)[];
  /** Absent if everybody faces the same problem and decides once. */
  readonly circumstances?: Circumstances;
}

/** Decisions in standard units. They are converted as they are read, so the data are never copied. */
export class Panel {
  readonly count: number;
  readonly dimension: number;
  readonly totalMass: number;
  /** The rows that have any mass. */
  readonly counted: number;
  private readonly inverseScale: Vector;

  /** Panels of the same decisions share `measured`. */
  constructor(
    readonly source: PanelSource,
    private readonly measured: { extent?: Extent } = {},
  ) {
    this.count = source.columns[0].length;
    this.dimension = source.columns.length;
    this.counted = this.count;
    for (let row = 0; source.masses && row < this.count; row++)
      if (!source.masses[row]) this.counted--;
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

  get circumstances(): Circumstances {
    const { circumstances } = this.source;
    if (!circumstances) throw new Error("These rows share one problem.");
    return circumstances;
  }

  get peopleCount(): number {
    return this.source.circumstances?.people.count ?? this.count;
  }

  get extent(): Extent {
    const { columns, centre, scale } = this.source;
    return (this.measured.extent ??= extentOf(columns, centre, scale));
  }

  /** No row is further than this from the centre. */
  get radius(): number {
    // An unobserved entry could lie anywhere among the others.
    return (this.coverage < 1 ? 2 : 1) * this.extent.longest;
  }

  /** The share of entries that were observed. */
  get coverage(): number {
    const entries = this.extent.columns.reduce((total, { count }) => total + count, 0);
    return entries / (this.count * this.dimension);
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

  /** Rows stay with their person, unless `persons` gives each a new one. */
  subset(
    indices: readonly number[],
    masses = indices.map((row) => this.mass(row)),
    persons?: readonly number[],
  ): Panel {
    const { columns, centre, limits, circumstances } = this.source;
    return new Panel({
      columns: columns.map((column, j) => picked(column, indices, centre[j], this.inverseScale[j])),
      centre: zeros(this.dimension),
      scale: filled(this.dimension, 1),
      masses,
      limits: limits && indices.map((row) => limits[row]),
      circumstances: circumstances && circumstancesOf(circumstances, indices, persons),
    });
  }

  /** The same people with other decisions, which are in standard units and count once each. */
  withPoints(points: readonly Vector[]): Panel {
    const { limits, circumstances } = this.source;
    return new Panel({ ...Panel.of(points, undefined, limits).source, circumstances });
  }

  /** The same rows with these guesses, if they are the kind that has any use for them. */
  withGuesses(guesses: Guesses): Panel {
    const { circumstances } = this.source;
    if (!circumstances) return this;
    return new Panel(
      { ...this.source, circumstances: { ...circumstances, guesses } },
      this.measured,
    );
  }

  withMasses(masses: ArrayLike<number>): Panel {
    return new Panel({ ...this.source, masses }, this.measured);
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
