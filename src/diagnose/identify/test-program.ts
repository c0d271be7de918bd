/**
 * The constraints of the paper's appendix 9.1: unknowns under which given points meet the KKT
 * conditions. There, binary variables pick one of a few sampled weights for each point, which misses
 * every rival that needs a weight in between. Here they pick an interval of weights, within which
 * McCormick's envelope stands for the product of a weight and an unknown. So no rival is cut off.
 *
 * A point's weights and multipliers are scaled to sum to one, which bounds both without a big-M.
 */
import {
  type Affine,
  type AffineModel,
  type Condition,
  extentOf,
} from "../../estimate/methods/grid/exact/affine";
import type { Box } from "../../estimate/methods/grid/exact/kkt-program";
import { times } from "../../solvers/dense";
import { Milp, type Terms } from "../../solvers/milp";
import { rowTimes } from "../../solvers/program";
import { dot, plus, range, type Vector } from "../../support/vector";

/** In standard units, by how much a condition may be missed. The points are far more exact than this. */
const LEEWAY = 1e-6;

/** What is known to hold the unknowns' positions, and the program's `weights`. */
export interface Limits {
  readonly positions: Box;
  readonly weights?: Box;
}

/** The points that have to stay efficient, and each objective's Hessian and linear costs. */
export interface Subject {
  readonly model: AffineModel;
  readonly objectives: readonly ReturnType<AffineModel["weighted"]>[];
  readonly points: readonly Vector[];
}

export class TestProgram {
  readonly program = new Milp();
  /** Each unknown's place from 0 to 1 within its limits, so that narrow limits lose no digits. */
  readonly places: readonly number[];
  /** The weights that multiply an unknown, point after point. */
  readonly weights: number[] = [];
  private readonly widths: Vector;

  /** Each of those weights has its range cut into 2^digits intervals. */
  constructor(
    private readonly subject: Subject,
    private readonly limits: Limits,
    private readonly digits: number,
  ) {
    const { low, high } = limits.positions;
    this.widths = plus(high, -1, low);
    this.places = low.map(() => this.program.addColumn(0, 1));
    for (const row of subject.model.problem.space.rows) {
      const terms: Terms = row.index.map((k, at) => [
        this.places[k],
        row.value[at] * this.widths[k],
      ]);
      const room = row.bound - rowTimes(row, low);
      this.program.addRow(row.equality ? room : -Infinity, terms, room);
    }
    for (const x of subject.points) this.addPoint(x);
  }

  /** The same function, of the places. */
  private placed({ constant, slopes }: Affine): Affine {
    return {
      constant: constant + dot(slopes, this.limits.positions.low),
      slopes: slopes.map((slope, k) => slope * this.widths[k]),
    };
  }

  private addPoint(x: Vector): void {
    const { program, subject } = this;
    const stationarity = x.map((): Terms[number][] => []);
    const shares: number[] = [];
    for (const { hessian, costs } of subject.objectives) {
      const moving = range(this.places.length).filter((k) =>
        costs.some(({ slopes }) => slopes[k] !== 0),
      );
      const { weight, products } =
        moving.length > 0
          ? this.addWeightTimes(moving)
          : { weight: program.addColumn(0, 1), products: [] };
      const curved = times(hessian, x);
      costs.forEach((cost, j) => {
        const { constant, slopes } = this.placed(cost);
        stationarity[j].push(
          [weight, curved[j] + constant],
          ...moving.map((k, at) => [products[at], slopes[k]] as const),
        );
      });
      shares.push(weight);
    }
    for (const condition of subject.model.conditions) {
      const { index, value, equality } = condition.row;
      const multiplier = this.addMultiplier(condition, x);
      if (multiplier === undefined) continue;
      index.forEach((j, at) => stationarity[j].push([multiplier, value[at]]));
      if (!equality) shares.push(multiplier);
    }
    for (const terms of stationarity) program.addRow(-LEEWAY, terms, LEEWAY);
    program.addRow(
      1,
      shares.map((column) => [column, 1]),
      1,
    );
  }

  /**
   * A weight, and its products with these unknowns' places. It is its lowest value, plus the steps
   * that are switched on, plus a share of one more step. Only that last part's product is inexact.
   */
  private addWeightTimes(unknowns: readonly number[]): { weight: number; products: number[] } {
    const { program, weights, limits, digits } = this;
    const [low, high] = [
      limits.weights?.low[weights.length] ?? 0,
      limits.weights?.high[weights.length] ?? 1,
    ];
    const step = (high - low) / 2 ** digits;
    const parts: Terms = [
      [program.addColumn(0, 1), step],
      ...range(digits).map((d) => [program.addColumn(0, 1, true), step * 2 ** d] as const),
    ];
    const weight = program.addColumn(low, high);
    program.addRow(-low, [...parts, [weight, -1]], -low);
    weights.push(weight);
    const products = unknowns.map((k) => {
      const product = program.addColumn(0, high);
      const terms: Terms = parts.map(([part, size]) => [
        this.addEnvelope(part, this.places[k]),
        size,
      ]);
      program.addRow(0, [[this.places[k], low], ...terms, [product, -1]], 0);
      return product;
    });
    return { weight, products };
  }

  /** Stands for the product of two columns from 0 to 1, and equals it where either is at an end. */
  private addEnvelope(a: number, b: number): number {
    const product = this.program.addColumn(0, 1);
    const [own, lessA, lessB]: Terms = [
      [product, 1],
      [a, -1],
      [b, -1],
    ];
    this.program.addRow(-Infinity, [own, lessA], 0);
    this.program.addRow(-Infinity, [own, lessB], 0);
    this.program.addRow(-1, [own, lessA, lessB], Infinity);
    return product;
  }

  /** Keeps the point feasible. It has no multiplier for a condition that cannot bind there. */
  private addMultiplier({ row, side }: Condition, x: Vector): number | undefined {
    const { program } = this;
    const { constant, slopes } = this.placed(side);
    const tight = rowTimes(row, x) - constant;
    const [leastSlack, mostSlack] = extentOf({ constant: -tight, slopes });
    if (!row.equality && leastSlack > LEEWAY) return undefined;
    const terms: Terms = slopes.map((slope, k) => [this.places[k], slope]);
    if (leastSlack < mostSlack)
      program.addRow(tight - LEEWAY, terms, row.equality ? tight + LEEWAY : Infinity);
    if (row.equality) return program.addColumn(-Infinity, Infinity);
    const multiplier = program.addColumn(0, 1);
    if (mostSlack <= LEEWAY) return multiplier;
    const binding = program.addColumn(0, 1, true);
    program.addRow(
      -Infinity,
      [
        [multiplier, 1],
        [binding, -1],
      ],
      0,
    );
    program.addRow(-Infinity, [...terms, [binding, mostSlack]], tight + mostSlack + LEEWAY);
    return multiplier;
  }
}
