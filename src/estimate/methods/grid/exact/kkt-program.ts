/** The lower level of the paper's appendices 9.2 and 9.3: KKT conditions, with big-M switches. */
import { Milp, type MilpAnswer, type Terms } from "../../../../solvers/milp";
import type { LinearConstraint } from "../../../../solvers/program";
import { maxAbs, range, sum, type Vector } from "../../../../support/vector";
import { type Affine, type AffineModel, type Condition, extentOf } from "./affine";

/** Solves a program for several objectives, within a share of the time that is left. */
export type Solver = (
  program: Milp,
  objectives: readonly Terms[],
  share: number,
) => Promise<MilpAnswer[]>;

export interface Box {
  readonly low: Vector;
  readonly high: Vector;
}

/** In standard units, for what cannot be derived. Each is checked afterwards not to bind. */
const ASSUMED_REACH = 100;
const ASSUMED_SLACK = 0.1;

function times(row: LinearConstraint, columns: readonly number[], factor = 1): Terms {
  return row.index.map((j, at) => [columns[j], factor * row.value[at]]);
}

function slopesOn({ slopes }: Affine, positions: readonly number[], factor: number): Terms {
  return slopes.map((slope, k) => [positions[k], factor * slope]);
}

export class KktProgram {
  /** Holds every feasible decision. */
  box: Box = { low: [], high: [] };
  /** The slack that one point has in all inequalities at once, whatever the unknowns. */
  private slack = 0;
  private bounded = true;
  /** Multiplies whatever is assumed. */
  private generosity = 1;

  constructor(private readonly model: AffineModel) {}

  get derived(): boolean {
    return this.bounded && this.slack > 0;
  }

  async deriveBounds(solve: Solver): Promise<void> {
    const { conditions, problem } = this.model;
    const free = { low: problem.lower, high: problem.upper };
    const program = new Milp();
    const positions = this.addPositions(program);
    const x = this.addFeasible(program, positions, free);
    const found = await boxOf(program, x, free, solve, 1);
    this.bounded = Number.isFinite(maxAbs(found.low) + maxAbs(found.high));
    const reach = ASSUMED_REACH * this.generosity;
    this.box = {
      low: found.low.map((low, j) => (low > -Infinity ? low : Math.min(found.high[j], 0) - reach)),
      high: found.high.map((high, j) =>
        high < Infinity ? high : Math.max(found.low[j], 0) + reach,
      ),
    };
    const slater = new Milp();
    const point = problem.lower.map((_, j) => slater.addColumn(this.box.low[j], this.box.high[j]));
    const slack = slater.addColumn(0, 1e3);
    for (const { row, side } of conditions) {
      const [least, most] = extentOf(side);
      if (row.equality) slater.addRow(most, times(row, point), least + 1e-12);
      else slater.addRow(-Infinity, [...times(row, point), [slack, 1]], least);
    }
    const moving = conditions.some(({ row, side }) => row.equality && maxAbs(side.slopes) > 0);
    const [answer] = moving ? [] : await solve(slater, [[[slack, -1]]], 1);
    const widest = answer?.solution?.[slack] ?? 0;
    this.slack = widest > 1e-3 ? widest : 0;
  }

  async loosen(solve: Solver): Promise<void> {
    this.generosity *= 10;
    await this.deriveBounds(solve);
  }

  /**
   * For a point x̄ with slack s in every inequality, convexity gives
   * sum(multipliers) * s <= gradient·(x̄ - x), and the box bounds the right side.
   */
  largestMultiplier(weights: Vector): number {
    const { hessian, costs } = this.model.weighted(weights);
    const { low, high } = this.box;
    const n = low.length;
    const steepest = costs.map(
      (cost, i) =>
        maxAbs(extentOf(cost)) +
        sum(range(n).map((j) => Math.abs(hessian[i * n + j]) * Math.max(-low[j], high[j]))),
    );
    const drop = sum(steepest.map((slope, j) => slope * (high[j] - low[j])));
    return this.derived
      ? drop / this.slack
      : Math.min(drop / ASSUMED_SLACK, 100 * maxAbs(steepest) * this.generosity);
  }

  /** Whether an assumed bound is anywhere near binding at a solution. */
  binds(weights: Vector, x: Vector, multipliers: Vector): boolean {
    const reach = ASSUMED_REACH * this.generosity;
    const far = !this.bounded && maxAbs(x) > 0.5 * reach;
    return !this.derived && (far || maxAbs(multipliers) > 0.5 * this.largestMultiplier(weights));
  }

  addPositions(program: Milp): number[] {
    const { space } = this.model.problem;
    const positions = space.upper.map((upper) => program.addColumn(0, upper));
    for (const row of space.rows)
      program.addRow(row.equality ? row.bound : -Infinity, times(row, positions), row.bound);
    return positions;
  }

  /** Adds a decision that is optimal for these weights, and returns its columns. */
  addOptimal(program: Milp, positions: readonly number[], weights: Vector, box: Box): number[] {
    const x = this.addFeasible(program, positions, box);
    const { hessian, costs } = this.model.weighted(weights);
    const most = this.largestMultiplier(weights);
    const stationarity = costs.map((cost, i) => [
      ...x.map((column, j) => [column, hessian[i * x.length + j]] as const),
      ...slopesOn(cost, positions, 1),
    ]);
    for (const condition of this.model.conditions) {
      const multiplier = this.addMultiplier(program, positions, x, box, condition, most);
      if (multiplier === undefined) continue;
      condition.row.index.forEach((j, at) =>
        stationarity[j].push([multiplier, condition.row.value[at]]),
      );
    }
    costs.forEach(({ constant }, i) => program.addRow(-constant, stationarity[i], -constant));
    return x;
  }

  private addFeasible(program: Milp, positions: readonly number[], box: Box): number[] {
    const x = box.low.map((low, j) => program.addColumn(low, box.high[j]));
    for (const { row, side } of this.model.conditions) {
      const terms = [...times(row, x), ...slopesOn(side, positions, -1)];
      program.addRow(row.equality ? side.constant : -Infinity, terms, side.constant);
    }
    return x;
  }

  /** Nothing if the condition cannot bind within the box. */
  private addMultiplier(
    program: Milp,
    positions: readonly number[],
    x: readonly number[],
    { low, high }: Box,
    { row, side }: Condition,
    most: number,
  ): number | undefined {
    if (row.equality) return program.addColumn(-Infinity, Infinity);
    const extreme = (pick: (a: number, b: number) => number): number =>
      sum(row.index.map((j, at) => pick(row.value[at] * low[j], row.value[at] * high[j])));
    const [leastSide, greatestSide] = extentOf(side);
    if (leastSide - extreme(Math.max) > 1e-6) return undefined;
    const widest = Math.max(greatestSide - extreme(Math.min), 0);
    const multiplier = program.addColumn(0, most);
    const binding = program.addColumn(0, 1, true);
    program.addRow(
      -Infinity,
      [
        [multiplier, 1],
        [binding, -most],
      ],
      0,
    );
    const slack = [...times(row, x, -1), ...slopesOn(side, positions, 1)];
    program.addRow(-Infinity, [...slack, [binding, widest]], widest - side.constant);
    return multiplier;
  }
}

/** The least box around the program's solutions in the columns x, as far as time allows. */
export async function boxOf(
  program: Milp,
  x: readonly number[],
  outer: Box,
  solve: Solver,
  share: number,
): Promise<Box> {
  const answers = await solve(
    program,
    x.flatMap((column): Terms[] => [[[column, 1]], [[column, -1]]]),
    share,
  );
  // The margin keeps the solver's own tolerance from cutting a solution off.
  const bound = (at: number): number =>
    answers[at].bound < Infinity ? answers[at].bound - 1e-6 : -Infinity;
  return {
    low: outer.low.map((low, j) => Math.max(low, bound(2 * j))),
    high: outer.high.map((high, j) => Math.min(high, -bound(2 * j + 1))),
  };
}
