/** Solves a quadratic program's KKT system at a guessed active set, and verifies the guess. */
import { maxAbs, type Vector, zeros } from "../support/vector";
import { largestDiagonal, Ldl, times } from "./dense";
import {
  type ActiveSet,
  addRow,
  KKT_TOLERANCE,
  type LinearConstraint,
  type Linearization,
  type Optimum,
  type QuadraticProgram,
  rowTimes,
  type Step,
} from "./program";

/**
 * [H + ρAᵀA, Aᵀ; A, 0] on the free variables and active rows. The added term changes no solution
 * but makes the corner definite wherever the system is regular, so no pivoting is needed.
 */
class DenseKkt implements Linearization {
  readonly rows: readonly LinearConstraint[];
  private readonly hessian: Vector;
  private readonly free: number[] = [];
  private readonly tight: number[] = [];
  /** Each variable's place among the free ones, or -1. */
  private readonly place: number[] = [];
  private readonly rho: number;
  private readonly factor: Ldl;

  constructor({ hessian, rows, linear }: QuadraticProgram, active: ActiveSet) {
    const { free, tight, place } = this;
    const n = linear.length;
    const m = rows.length;
    this.rows = rows;
    this.hessian = hessian;
    for (let j = 0; j < n; j++) place.push(active[m + j] === 0 ? free.push(j) - 1 : -1);
    for (let i = 0; i < m; i++) if (active[i] !== 0) tight.push(i);
    const size = free.length + tight.length;
    const matrix = zeros(size * size);
    for (let a = 0; a < free.length; a++) {
      for (let b = 0; b <= a; b++) matrix[a * size + b] = hessian[free[a] * n + free[b]];
    }
    this.rho = largestDiagonal(matrix, size) || 1;
    for (let r = 0; r < tight.length; r++) {
      const { index, value, norm } = rows[tight[r]];
      for (let k = 0; k < index.length; k++) {
        const a = place[index[k]];
        if (a < 0) continue;
        matrix[(free.length + r) * size + a] = value[k];
        const weight = (this.rho * value[k]) / (norm * norm);
        for (let l = 0; l < index.length; l++) {
          const b = place[index[l]];
          if (b >= 0 && b <= a) matrix[a * size + b] += weight * value[l];
        }
      }
    }
    this.factor = new Ldl(matrix, size);
  }

  hessianTimes(x: Vector): Vector {
    return times(this.hessian, x);
  }

  step(gradient: Vector, rowValues?: Vector): Step {
    const { free, tight, place, rows } = this;
    const side = zeros(this.factor.size);
    for (let a = 0; a < free.length; a++) side[a] = -gradient[free[a]];
    for (let r = 0; rowValues && r < tight.length; r++) {
      const { index, value, norm } = rows[tight[r]];
      const change = rowValues[tight[r]];
      side[free.length + r] = -change;
      for (let k = 0; k < index.length; k++) {
        const a = place[index[k]];
        if (a >= 0) side[a] -= (this.rho * change * value[k]) / (norm * norm);
      }
    }
    this.factor.solve(side);
    const x = zeros(place.length);
    const multipliers = zeros(rows.length);
    for (let a = 0; a < free.length; a++) x[free[a]] = side[a];
    for (let r = 0; r < tight.length; r++) multipliers[tight[r]] = side[free.length + r];
    return { x, multipliers };
  }
}

/** The stationary point at an active set that lies nearest the start along any flat direction. */
function stationaryPoint(
  program: QuadraticProgram,
  active: ActiveSet,
  start: Vector,
): Step & { linearization: Linearization } {
  const { rows, lower, upper, hessian, linear } = program;
  const m = rows.length;
  const x = zeros(linear.length);
  for (let j = 0; j < x.length; j++) {
    x[j] = active[m + j] === 0 ? start[j] : active[m + j] < 0 ? lower[j] : upper[j];
  }
  const gradient = times(hessian, x);
  for (let j = 0; j < x.length; j++) gradient[j] += linear[j];
  const rowValues = zeros(m);
  for (let i = 0; i < m; i++) if (active[i]) rowValues[i] = rowTimes(rows[i], x) - rows[i].bound;
  const linearization = new DenseKkt(program, active);
  const step = linearization.step(gradient, rowValues);
  for (let j = 0; j < x.length; j++) x[j] += step.x[j];
  return { x, multipliers: step.multipliers, linearization };
}

export interface KktCheck {
  readonly residual: number;
  /** The active set with the violated constraints added and those that pull the wrong way gone. */
  readonly amended?: ActiveSet;
}

/** Measures all KKT conditions. `rowValues` are a·x - bound; `size` is the gradient's scale. */
export function checkKkt(
  { rows, lower, upper }: Pick<QuadraticProgram, "rows" | "lower" | "upper">,
  { x, multipliers }: Step,
  active: ActiveSet,
  reducedCosts: Vector,
  size: number,
): KktCheck {
  const m = rows.length;
  const reach = 1 + maxAbs(x);
  let residual = 0;
  let amended: number[] | undefined;
  for (let i = 0; i < m + x.length; i++) {
    const j = i - m;
    let unmet = 0;
    let wrong: number;
    let flipped = 0;
    if (j < 0) {
      const row = rows[i];
      const excess = (rowTimes(row, x) - row.bound) / (row.norm * reach);
      if (active[i]) unmet = Math.abs(excess);
      else flipped = 1;
      wrong = !active[i] ? excess : row.equality ? 0 : (-multipliers[i] * row.norm) / size;
    } else if (active[i] === 0) {
      unmet = Math.abs(reducedCosts[j]) / size;
      wrong = Math.max(lower[j] - x[j], x[j] - upper[j]) / reach;
      flipped = x[j] < lower[j] ? -1 : 1;
    } else wrong = lower[j] === upper[j] ? 0 : (active[i] * reducedCosts[j]) / size;
    residual = Math.max(residual, unmet, wrong);
    if (wrong > KKT_TOLERANCE) (amended ??= active.slice())[i] = flipped;
  }
  return { residual, amended };
}

/** The optimum, if this active set or one a few amendments away is the right one. */
export function solveAtActiveSet(
  program: QuadraticProgram,
  guess: ActiveSet,
  start: Vector,
  amendments: number,
): Optimum | undefined {
  const { rows, hessian, linear } = program;
  let active: ActiveSet | undefined = guess;
  for (let round = 0; active && round <= amendments; round++) {
    const point = stationaryPoint(program, active, start);
    const { x, multipliers, linearization } = point;
    const reducedCosts = times(hessian, x);
    const curvature = largestDiagonal(hessian, x.length) * (1 + maxAbs(x));
    const size = maxAbs(linear) + curvature || 1;
    for (let j = 0; j < x.length; j++) reducedCosts[j] += linear[j];
    for (let i = 0; i < rows.length; i++) {
      if (active[i]) addRow(reducedCosts, multipliers[i], rows[i]);
    }
    const { residual, amended } = checkKkt(program, point, active, reducedCosts, size);
    if (residual <= KKT_TOLERANCE) {
      return { status: "optimal", x, multipliers, reducedCosts, active, residual, linearization };
    }
    active = amended;
  }
  return undefined;
}
