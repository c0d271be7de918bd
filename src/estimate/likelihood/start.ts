/** From a fit by nearest points to what the likelihood starts with. */
import { Random } from "../../support/random";
import { range, type Vector } from "../../support/vector";
import type { Panel } from "../data/panel";
import { drawPeople } from "../data/summary";
import { freeDirections } from "../search/refine";
import type { Setup } from "../setup";
import type { Residuals } from "./noise/forms";
import type { Gauges } from "./noise/gauges";
import { Readings } from "./noise/readings";
import { traitsOf } from "./support/chooser";
import type { Seed } from "./support/lay";

/** Each row's nearest efficient point. Decisions and weights are the user's; distances are not. */
export interface Projection {
  readonly weights: readonly Float64Array[];
  readonly denoised: readonly Float64Array[];
  readonly distances: Float64Array;
  /** For each personal unknown, the value of each row's person. */
  readonly personal: readonly Float64Array[];
}

export interface Nearest extends Omit<Setup, "data"> {
  /** Those of the personal unknowns are 0. */
  readonly positions: Vector;
  /** Rows further than this are outliers. Infinite unless the fit is robust. */
  readonly cutoff: number;
  readonly projection: Projection;
}

/** About `most` rows of random people, in their order, without outliers and empty rows. */
export function drawRows({ rows, projection, cutoff }: Nearest, most: number): number[] {
  const people = rows.source.circumstances?.people;
  const isUsable = (row: number): boolean =>
    projection.distances[row] <= cutoff ** 2 && !rows.point(row).every(Number.isNaN);
  if (rows.count <= most) return range(rows.count).filter(isUsable);
  const random = new Random(0, "people");
  const drawn = people ? drawPeople(people, most, random) : random.sample(rows.count, most);
  return drawn.filter(isUsable).sort((a, b) => a - b);
}

function footOf({ model, projection }: Nearest, row: number): Vector {
  return model.observed.map((j) => projection.denoised[j][row]);
}

/** A row's nearest point. It holds no copy of it, since there is one for each person. */
class NearestSeed implements Seed {
  constructor(
    private readonly nearest: Nearest,
    private readonly row: number,
  ) {}

  get traits(): Vector {
    const { model, projection } = this.nearest;
    const { min, width } = model.space;
    return traitsOf(
      projection.weights.map((column) => column[this.row]),
      model.personal.map((k, a) => (projection.personal[a][this.row] - min[k]) / width[k]),
    );
  }

  get decision(): Vector | undefined {
    return this.nearest.model.inputNames.length === 0 ? footOf(this.nearest, this.row) : undefined;
  }
}

/** Some rows of a fit, as a panel of their own. */
export class Sample implements Residuals {
  readonly rows: Panel;
  readonly readings: Readings;
  readonly scales: Vector;
  readonly directions: number;

  constructor(
    readonly nearest: Nearest,
    readonly indices: readonly number[],
    gauges: Gauges,
  ) {
    const { model, problem, rows } = nearest;
    this.rows = indices.length === rows.count ? rows : rows.subset(indices);
    this.readings = new Readings(this.setup, gauges);
    this.scales = model.observed.map((j) => problem.frame.scale[j]);
    const free = freeDirections(problem, rows);
    this.directions = gauges.equality === undefined || free <= 1 ? free : free - 1;
  }

  get setup(): Nearest {
    return { ...this.nearest, rows: this.rows };
  }

  /** For each of the fit's people who is here, their place. */
  places(): ReadonlyMap<number, number> {
    const [all, own] = [this.nearest.rows, this.rows].map(
      (rows) => rows.circumstances.people.ofRow,
    );
    return new Map(this.indices.map((row, i) => [all[row], own[i]]));
  }

  /** Made anew at each call, as few need them and they take much memory. */
  get feet(): Vector[] {
    return this.indices.map((row) => footOf(this.nearest, row));
  }

  seeds(): Seed[] {
    const people = this.rows.source.circumstances?.people;
    return range(this.rows.peopleCount).map(
      (person) => new NearestSeed(this.nearest, this.indices[people?.firstRow(person) ?? person]),
    );
  }
}
