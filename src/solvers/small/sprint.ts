/**
 * Whole Newton steps in generated code, with no line search and no pivoting. From a nearby optimum
 * they nearly always arrive, at a fraction of the guarded steps' cost.
 */
import { clamp } from "../../support/vector";
import { viewOf } from "./code/routines";
import type { LocalModel } from "./program";
import { SMALL } from "./settings";

const { steps, straight, elasticity, reach, wallShare } = SMALL.sprint;

export class Sprint {
  private readonly excess: Float64Array;
  private readonly multiplierExcess: Float64Array;
  private readonly benefit: Float64Array;
  private readonly isPositive: Uint8Array;
  private readonly walls: Int32Array;

  constructor(private readonly model: LocalModel) {
    const { layout, shape } = model.code;
    this.excess = viewOf(model.cells, layout.excess);
    this.multiplierExcess = viewOf(model.cells, layout.multiplierExcess);
    this.benefit = viewOf(model.cells, layout.benefit);
    this.isPositive = Uint8Array.from(shape.lower, (_, j) => Number(shape.positive.includes(j)));
    this.walls = Int32Array.from(shape.rows.flatMap((kind, i) => (kind === "wall" ? i : [])));
  }

  /** Whether it reached a verified optimum. It takes at least one step, which gains many digits. */
  run(): boolean {
    const { model, excess, multiplierExcess, isPositive } = this;
    const { n, m, x, multipliers, lower, upper, isEquality, cells } = model;
    const { aim } = model.code;
    if (!aim || !model.evaluate()) return false;
    for (let count = 0; count < steps; count++) {
      aim(cells);
      const length = this.walls.length > 0 ? this.lengthWithinWalls() : 1;
      if (length === 0) return false;
      for (let j = 0; j < n; j++) {
        const step = -length * excess[j];
        const isLong = step > straight.up * x[j] || step < -straight.down * x[j];
        const end = isLong && isPositive[j] ? this.bent(j, step) : x[j] + step;
        x[j] = end < lower[j] ? lower[j] : end > upper[j] ? upper[j] : end;
      }
      for (let i = 0; i < m; i++) {
        const end = multipliers[i] - length * multiplierExcess[i];
        multipliers[i] = end > 0 || isEquality[i] ? end : 0;
      }
      if (!model.evaluate()) return false;
      if (model.isOptimal()) return true;
    }
    return false;
  }

  /** Zero if the point leans on a wall. */
  private lengthWithinWalls(): number {
    const { model, walls } = this;
    let length = 1;
    for (let w = 0; w < walls.length; w++) {
      const room = -wallShare * model.values[walls[w]];
      const closing = -model.along(walls[w], this.excess);
      if (model.multipliers[walls[w]] !== 0 || !(room > 0)) return 0;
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
