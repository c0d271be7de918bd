/**
 * Whole Newton steps in generated code, with no line search and no pivoting. From a nearby optimum
 * they nearly always arrive, at a fraction of the guarded steps' cost.
 */
import { clamp } from "../../support/vector";
import { viewOf } from "./code/routines";
import type { SmallCode } from "./code/small-code";
import type { LocalModel } from "./program";
import { SMALL } from "./settings";

const { steps, straight, elasticity, reach, wallShare, sketched } = SMALL.sprint;

/**
 * An "optimum" is verified, after at least one step, which gains many digits. To "recall" one that
 * was found before needs no step. A "sketch" stops near it unverified, and may only guide a search.
 */
export type Goal = "optimum" | "recall" | "sketch";

export class Sprint {
  /** What to take from each variable, and then from the multiplier of each row but the walls. */
  private readonly excess: Float64Array;
  /** Twice the sum of those terms of each variable's slope that ask for more of it. */
  private readonly benefit: Float64Array;
  private readonly doubts: Float64Array;
  private readonly isPositive: Uint8Array;
  private readonly firstWall: number;

  constructor(
    private readonly model: LocalModel,
    layout: NonNullable<SmallCode["sprint"]>,
  ) {
    const { lower, positive } = model.code.shape;
    this.excess = viewOf(model.cells, layout.excess);
    this.benefit = viewOf(model.cells, layout.benefit);
    this.doubts = viewOf(model.cells, layout.doubts);
    this.isPositive = Uint8Array.from(lower, (_, j) => Number(positive.includes(j)));
    this.firstWall = this.excess.length - model.n;
  }

  /** Whether it arrived. */
  run(goal: Goal): boolean {
    const { model, excess, firstWall, isPositive } = this;
    const { n, m, x, multipliers, lower, upper, usual, isEquality, cells } = model;
    if (!model.evaluate()) return false;
    if (goal === "recall" && model.isOptimal()) return true;
    for (let count = 0; count < steps; count++) {
      model.code.aim(cells);
      const length = firstWall < m ? this.lengthWithinWalls() : 1;
      if (length === 0) return false;
      let isNear = goal === "sketch" && length === 1;
      for (let j = 0; j < n; j++) {
        const step = -length * excess[j];
        isNear &&= Math.abs(step) <= sketched * Math.min(Math.abs(x[j]), usual[j]);
        const isLong = step > straight.up * x[j] || step < -straight.down * x[j];
        const end = isLong && isPositive[j] ? this.bent(j, step) : x[j] + step;
        x[j] = end < lower[j] ? lower[j] : end > upper[j] ? upper[j] : end;
      }
      for (let i = 0; i < firstWall; i++) {
        const end = multipliers[i] - length * excess[n + i];
        multipliers[i] = end > 0 || isEquality[i] ? end : 0;
        isNear &&= multipliers[i] === end;
      }
      if (isNear) return true;
      if (!model.evaluate()) return false;
      if (model.isOptimal()) return true;
    }
    return false;
  }

  /** After a run. Returns whether the factors are good enough for the code's `respond`. */
  factorize(): boolean {
    this.model.code.factorize(this.model.cells);
    return this.doubts[0] === 0;
  }

  /** Zero if the point leans on a wall. */
  private lengthWithinWalls(): number {
    const { model } = this;
    let length = 1;
    for (let i = this.firstWall; i < model.m; i++) {
      const room = -wallShare * model.values[i];
      const closing = -model.along(i, this.excess);
      if (model.multipliers[i] !== 0 || !(room > 0)) return 0;
      if (length * closing > room) length = room / closing;
    }
    return length;
  }

  /**
   * Under a power or a logarithm, a variable's marginal benefit falls as a power of it. This is where
   * that benefit has changed as much as the step expects, which may be orders of magnitude away.
   */
  private bent(j: number, step: number): number {
    const { n, x, hessian, usual } = this.model;
    const own = (2 * hessian[j * n + j] * x[j]) / this.benefit[j];
    const power = own > 0 ? clamp(own, elasticity.least, elasticity.most) : elasticity.least;
    const left = 1 - (power * step) / x[j];
    const end = left > 0 ? x[j] * Math.exp(-Math.log(left) / power) : Infinity;
    return step > 0 ? Math.max(x[j] + step, Math.min(end, reach * usual[j])) : end;
  }
}
