/**
 * The constraints of the paper's appendix 9.1: unknowns under which given points meet the KKT
 * conditions. There, binary variables pick one of a few sampled weights for each point, which misses
 * every rival that needs a weight in between. Here they pick an interval of weights, within which
 * McCormick's envelope stands for the product of a weight and an unknown. So no rival is cut off.
 *
 * A point's weights and multipliers are scaled to sum to one, which bounds both without a big-M.
 */
import type { Affine, AffineModel, Condition } from "../../estimate/methods/grid/exact/affine";
import type { Box } from "../../estimate/methods/grid/exact/kkt-program";
import { times } from "../../solvers/dense";
import { Milp, type Terms } from "../../solvers/milp";
import { rowTimes } from "../../solvers/program";
import { dot, range, sum, type Vector } from "../../support/vector";

/** In standard units, by how much a condition may be missed. The points are far more exact than this. */
const LEEWAY = 1e-6;

/** What is known to hold the unknowns' positions, and each point's weights, point after point. */
export interface Limits {
  readonly positions: Box;
  readonly weights: Box;
}

/** The points that have to stay efficient, and each objective's Hessian and linear costs. */
export interface Subject {
  readonly model: AffineModel;
  readonly objectives: readonly ReturnType<AffineModel["weighted"]>[];
  readonly points: readonly Vector[];
}

/** A weight, as its lowest value, plus the steps that are switched on, plus a rest of at most one step. */
interface Weight {
  readonly column: number;
  readonly low: number;
  readonly switches: Terms;
  readonly rest: number;
  readonly step: number;
}

export class TestProgram {
  readonly program = new Milp();
  readonly positions: readonly number[];
  readonly weights: number[] = [];

  /** Each weight's range is cut into 2^digits intervals. */
  constructor(
    private readonly subject: Subject,
    private readonly limits: Limits,
    private readonly digits: number,
  ) {
    const { space } = subject.model.problem;
    const { low, high } = limits.positions;
    this.positions = low.map((least, k) => this.program.addColumn(least, high[k]));
    for (const { index, value, bound, equality } of space.rows) {
      const terms: Terms = index.map((k, at) => [this.positions[k], value[at]]);
      this.program.addRow(equality ? bound - LEEWAY : -Infinity, terms, bound + LEEWAY);
    }
    for (const x of subject.points) this.addPoint(x);
  }

  private addPoint(x: Vector): void {
    const stationarity = x.map((): Terms[number][] => []);
    const shares: number[] = [];
    for (const { hessian, costs } of this.subject.objectives) {
      const moving = range(this.positions.length).filter((k) =>
        costs.some(({ slopes }) => Math.abs(slopes[k]) * this.widthOf(k) > 0),
      );
      const weight = this.addWeight(moving.length > 0 ? this.digits : 0);
      const products = moving.map((k) => this.addProduct(weight, k));
      const curved = times(hessian, x);
      costs.forEach((cost, j) =>
        stationarity[j].push(
          [weight.column, curved[j] + this.atCorner(cost)],
          ...moving.map((k, at) => [products[at], cost.slopes[k]] as const),
        ),
      );
      shares.push(weight.column);
    }
    for (const condition of this.subject.model.conditions) {
      const { index, value, equality } = condition.row;
      const multiplier = this.addMultiplier(condition, x);
      if (multiplier === undefined) continue;
      index.forEach((j, at) => stationarity[j].push([multiplier, value[at]]));
      if (!equality) shares.push(multiplier);
    }
    for (const terms of stationarity) this.program.addRow(-LEEWAY, terms, LEEWAY);
    this.program.addRow(
      1,
      shares.map((column) => [column, 1]),
      1,
    );
  }

  private widthOf(k: number): number {
    return this.limits.positions.high[k] - this.limits.positions.low[k];
  }

  private atCorner({ constant, slopes }: Affine): number {
    return constant + dot(slopes, this.limits.positions.low);
  }

  private addWeight(digits: number): Weight {
    const { program, weights, limits } = this;
    const [low, high] = [limits.weights.low[weights.length], limits.weights.high[weights.length]];
    const step = (high - low) / 2 ** digits;
    const [column, rest] = [program.addColumn(low, high), program.addColumn(0, step)];
    const switches: Terms = range(digits).map((d) => [
      program.addColumn(0, 1, true),
      step * 2 ** d,
    ]);
    program.addRow(-low, [...switches, [rest, 1], [column, -1]], -low);
    weights.push(column);
    return { column, low, switches, rest, step };
  }

  /** The weight times an unknown's distance from its lowest position. */
  private addProduct({ low, switches, rest, step }: Weight, k: number): number {
    const { program } = this;
    const product = program.addColumn(0, Infinity);
    const parts: Terms = [
      [this.positions[k], low],
      [this.addEnvelope(rest, step, k), 1],
      ...switches.map(([column, size]) => [this.addEnvelope(column, 1, k), size] as const),
    ];
    const offset = low * this.limits.positions.low[k];
    program.addRow(offset, [...parts, [product, -1]], offset);
    return product;
  }

  /** The same product for a factor from 0 to `most`: exact where the factor is at either end. */
  private addEnvelope(factor: number, most: number, k: number): number {
    const { program } = this;
    const [position, low, width] = [
      this.positions[k],
      this.limits.positions.low[k],
      this.widthOf(k),
    ];
    const product = program.addColumn(0, most * width);
    const [own, byFactor, byPosition]: Terms = [
      [product, 1],
      [factor, -width],
      [position, -most],
    ];
    program.addRow(-Infinity, [own, byFactor], 0);
    program.addRow(-Infinity, [own, byPosition], -most * low);
    program.addRow(-most * (low + width), [own, byFactor, byPosition], Infinity);
    return product;
  }

  /** Keeps the point feasible. It has no multiplier for a condition that cannot bind there. */
  private addMultiplier({ row, side }: Condition, x: Vector): number | undefined {
    const { program } = this;
    const moves = side.slopes.map((slope, k) => slope * this.widthOf(k));
    const reach = (pick: (a: number, b: number) => number): number =>
      this.atCorner(side) - rowTimes(row, x) + sum(moves.map((move) => pick(move, 0)));
    const [leastSlack, mostSlack] = [reach(Math.min), reach(Math.max)];
    if (!row.equality && leastSlack > LEEWAY) return undefined;
    const terms: Terms = side.slopes.map((slope, k) => [this.positions[k], slope]);
    const tight = rowTimes(row, x) - side.constant;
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
