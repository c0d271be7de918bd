/**
 * Weighted draws that stand for what one person's rows say of their log-ratios: the logarithms of
 * their weights over the last one. They are drawn around the mode of the posterior, with wide tails.
 */
import { type Noise, normalDraws } from "../../estimate/likelihood/noise/noise";
import type { Chooser } from "../../estimate/likelihood/support/chooser";
import { principalDirections } from "../../estimate/search/curvature";
import { diagonalMatrix, Ldl, times } from "../../solvers/dense";
import type { Random } from "../../support/random";
import { normalQuantile } from "../../support/statistics";
import {
  addTo,
  between,
  dot,
  filled,
  minBy,
  plus,
  range,
  scaled,
  type Vector,
  zeros,
} from "../../support/vector";

const DRAWS = {
  /** Pairs of opposite draws for each log-ratio: near the mode, and as wide as the population. */
  near: 6,
  wide: 3,
  /** The near ones are so many times as wide as the posterior's curvature says. */
  inflation: 1.3,
  /** Gauss-Newton steps to the mode, and the halvings of each. */
  steps: 6,
  halvings: 4,
  /** The mode is near enough once a step promises less log-density than this. */
  tolerance: 0.02,
  /** A search also starts at these shares of the way from the person's nearest point to the population. */
  retreats: [0, 0.5, 0.8, 1],
} as const;

/** A normal distribution. `axes` are its standard deviations along its principal directions. */
export class Normal {
  readonly axes: readonly Vector[];
  private readonly logHeight: number;

  constructor(
    readonly mean: Vector,
    readonly precision: Vector,
  ) {
    const directions = principalDirections(precision, mean.length);
    this.axes = directions.map(({ vector, curvature }) => scaled(vector, curvature ** -0.5));
    this.logHeight = directions.reduce(
      (total, { curvature }) => total + Math.log(curvature) / 2,
      0,
    );
  }

  /** Up to a constant that depends only on the dimension. */
  logAt(point: Vector): number {
    const offset = plus(point, -1, this.mean);
    return this.logHeight - dot(offset, times(this.precision, offset)) / 2;
  }
}

export interface Draws {
  readonly points: readonly Vector[];
  /** The log-density of the person's rows at each, less that of drawing it. */
  readonly logs: Vector;
  /** For each free unknown, how the posterior's mean moves with its position. */
  readonly drift: readonly Vector[];
}

export interface Subject {
  readonly rows: Int32Array;
  /** Their nearest point's log-ratios, and the traits that follow the weights. */
  readonly ratios: Vector;
  readonly personal: Vector;
}

export class Drawer {
  /** `effort` multiplies the number of draws. */
  constructor(
    private readonly chooser: Chooser,
    private readonly noise: Noise,
    private readonly random: Random,
    private readonly effort: number,
  ) {}

  /** Nothing if the person has no decision near their weights. */
  drawsOf(subject: Subject, population: Normal): Draws | undefined {
    const found = this.modeOf(subject, population);
    if (!found) return undefined;
    const { mode, precision, drift } = found;
    const parts = [
      { from: new Normal(mode, scaled(precision, DRAWS.inflation ** -2)), pairs: DRAWS.near },
      { from: new Normal(mode, population.precision), pairs: DRAWS.wide },
    ];
    const points = parts.flatMap(({ from, pairs }) => this.pairsFrom(from, pairs));
    const logs = points.map((point) => {
      const densities = parts.map(({ from, pairs }) => pairs * Math.exp(from.logAt(point)));
      return this.logOf(subject, point) - Math.log(densities[0] + densities[1]);
    });
    return logs.some(Number.isFinite) ? { points, logs, drift } : undefined;
  }

  /** Along the first axis they are spread evenly over the quantiles. */
  private pairsFrom({ mean, axes }: Normal, each: number): Vector[] {
    const count = each * this.effort * axes.length;
    return range(count).flatMap((k) => {
      const share = (k + this.random.uniform()) / (2 * count);
      const draws = normalDraws(axes.length, this.random).with(0, normalQuantile(share));
      const offset = zeros(axes.length);
      axes.forEach((axis, a) => addTo(offset, draws[a], axis));
      return [plus(mean, 1, offset), plus(mean, -1, offset)];
    });
  }

  private logOf(
    { rows, personal }: Subject,
    ratios: Vector,
    visit?: (row: number, x: Vector, pull: Float64Array) => void,
  ): number {
    const traits = [...ratios, 0, ...personal];
    let total = 0;
    for (const row of rows) {
      const x = this.chooser.decide(traits, row);
      if (!x) return -Infinity;
      const density = this.noise.around(Float64Array.from(x));
      total += density.log(row, 0);
      if (!visit) continue;
      const pull = new Float64Array(x.length);
      density.pull(row, 0, 1, pull, zeros(x.length));
      visit(row, x, pull);
    }
    return total;
  }

  /** The posterior's slope and Gauss-Newton curvature, and how that slope changes with each unknown. */
  private shapeAt(
    subject: Subject,
    ratios: Vector,
    population: Normal,
  ): Record<"slope" | "precision", Vector> & { turns: Vector[] } {
    const d = ratios.length;
    const { values, dimension: n } = this.noise.readings;
    const slope = times(population.precision, plus(population.mean, -1, ratios));
    const precision = population.precision.slice();
    const turns: Vector[] = [];
    this.logOf(subject, ratios, (row, x, pull) => {
      const { byTrait, byUnknown } = this.chooser.slopes();
      x.forEach((at, c) => {
        if (Number.isNaN(values[row * n + c])) return;
        const tangent = range(d).map((a) => byTrait[a][c]);
        const weighted = scaled(tangent, this.noise.spread(row, c, at) ** -2);
        addTo(slope, pull[c], tangent);
        range(d * d).forEach((e) => (precision[e] += weighted[e % d] * tangent[Math.floor(e / d)]));
        byUnknown.forEach((column, k) => addTo((turns[k] ??= zeros(d)), -column[c], weighted));
      });
    });
    return { slope, precision, turns };
  }

  private modeOf(
    subject: Subject,
    population: Normal,
  ): { mode: Vector; precision: Vector; drift: Vector[] } | undefined {
    const measured = (point: Vector): { point: Vector; height: number } => ({
      point,
      height: this.logOf(subject, point) + population.logAt(point),
    });
    const starts = DRAWS.retreats.map((share) => between(subject.ratios, population.mean, share));
    let best = minBy(starts.map(measured), ({ height }) => -height);
    if (!(best.height > -Infinity)) return undefined;
    for (let count = 0; ; count++) {
      const { slope, precision, turns } = this.shapeAt(subject, best.point, population);
      const factor = new Ldl(precision.slice(), slope.length);
      const step = factor.solve(slope.slice());
      const last = best;
      const goesOn = count < DRAWS.steps && dot(step, slope) > 2 * DRAWS.tolerance;
      for (let tries = 0; goesOn && best === last && tries < DRAWS.halvings; tries++) {
        const next = measured(plus(last.point, 0.5 ** tries, step));
        if (next.height > last.height) best = next;
      }
      if (best === last)
        return { mode: best.point, precision, drift: turns.map((turn) => factor.solve(turn)) };
    }
  }
}

export const standardNormal = (mean: Vector, variance: number): Normal =>
  new Normal(mean, diagonalMatrix(filled(mean.length, 1 / variance)));
