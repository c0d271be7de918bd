import type { BoundFunction } from "../model/function";
import { type ActiveSet, addRow, type Optimum, rowTimes, type Step } from "../solvers/program";
import { addTo, dot, filled, type Vector, zeroMatrix, zeros } from "../support/vector";
import type { Problem } from "./problem";

/** A problem's functions at some values of the unknowns. */
export interface Functions {
  readonly problem: Problem;
  readonly objectives: readonly BoundFunction[];
  readonly constraints: readonly BoundFunction[];
  objectiveGradient(l: number, x: Vector): Vector;
}

/** What one unit of a weight or an unknown adds to the KKT conditions at a fixed point. */
export interface Perturbation {
  readonly gradient: Vector;
  readonly rowValues?: Vector;
}

/** A perturbation, and how the solution answers it. */
export type Sensitivity = Step & Perturbation;

/** The perturbation by each unknown's position, at x with these weights and multipliers. */
export function unknownPerturbations(
  { problem, objectives, constraints }: Functions,
  x: Vector,
  weights: Vector,
  multipliers: Vector,
): Required<Perturbation>[] {
  const { size, width } = problem.space;
  const gradients = zeroMatrix(size, x.length);
  const rowValues = zeroMatrix(size, constraints.length);
  for (let l = 0; l < objectives.length; l++) {
    if (objectives[l].source.hasUnknowns) objectives[l].addMixed(x, weights[l], gradients);
  }
  for (let i = 0; i < constraints.length; i++) {
    if (!constraints[i].source.hasUnknowns) continue;
    constraints[i].addMixed(x, multipliers[i], gradients);
    const slopes = constraints[i].unknownGradient(x);
    for (let k = 0; k < size; k++) rowValues[k][i] = slopes[k] * width[k];
  }
  return gradients.map((gradient, k) => {
    for (let j = 0; j < gradient.length; j++) gradient[j] *= width[k];
    return { gradient, rowValues: rowValues[k] };
  });
}

export function sameActiveSet(a: ActiveSet, b: ActiveSet): boolean {
  for (let i = 0; a !== b && i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

interface KktColumn {
  readonly j: number;
  readonly hessian: Vector;
  readonly coefficients: Vector;
}

/** The optimum of one weighted problem, with its derivatives at a fixed active set. */
export class Solution {
  readonly status = "optimal";
  readonly x: Vector;
  readonly active: ActiveSet;
  private weightCache: Sensitivity[] | undefined;
  private unknownCache: Sensitivity[] | undefined;
  private columnCache: KktColumn | undefined;

  constructor(
    private readonly functions: Functions,
    readonly weights: Vector,
    readonly optimum: Optimum,
  ) {
    this.x = optimum.x;
    this.active = optimum.active;
  }

  get byWeight(): readonly Sensitivity[] {
    return (this.weightCache ??= this.weights.map((_, l) =>
      this.answer({ gradient: this.functions.objectiveGradient(l, this.x) }),
    ));
  }

  /** In each unknown's position between its bounds. */
  get byUnknown(): readonly Sensitivity[] {
    return (this.unknownCache ??= this.unknownSensitivities());
  }

  /** Like `byUnknown`, but not kept: for a whole curve of a wide model they would fill the heap. */
  unknownSensitivities(): Sensitivity[] {
    const { functions, x, weights, optimum } = this;
    const perturbations = unknownPerturbations(functions, x, weights, optimum.multipliers);
    return perturbations.map((perturbation) => this.answer(perturbation));
  }

  /** As weight moves from the second of two objectives to the first. */
  alongCurve(): Sensitivity {
    const gradient = this.functions.objectiveGradient(0, this.x);
    addTo(gradient, -1, this.functions.objectiveGradient(1, this.x));
    return this.answer({ gradient });
  }

  /**
   * How far each inequality is from changing sides: its slack if inactive, its multiplier if
   * active. The active set holds while all are positive. Rows come first, then the variables'
   * minimums, then their maximums; what cannot change has an infinite margin.
   */
  margins(): Vector {
    const { lower, upper } = this.functions.problem;
    const { linearization, multipliers, reducedCosts } = this.optimum;
    const { x, active } = this;
    const [m, n] = [multipliers.length, x.length];
    const margins = filled(m + 2 * n, Infinity);
    linearization.rows.forEach((row, i) => {
      if (!row.equality) margins[i] = active[i] ? multipliers[i] : row.bound - rowTimes(row, x);
    });
    for (let j = 0; j < n; j++) {
      if (lower[j] === upper[j]) continue;
      const side = active[m + j];
      if (side <= 0) margins[m + j] = side < 0 ? reducedCosts[j] : x[j] - lower[j];
      if (side >= 0) margins[m + n + j] = side > 0 ? -reducedCosts[j] : upper[j] - x[j];
    }
    return margins;
  }

  marginSlopes({ x, multipliers, gradient, rowValues }: Sensitivity): Vector {
    const { linearization } = this.optimum;
    const { active } = this;
    const [m, n] = [multipliers.length, x.length];
    const slopes = zeros(m + 2 * n);
    const costs = linearization.hessianTimes(x);
    linearization.rows.forEach((row, i) => {
      if (active[i]) addRow(costs, multipliers[i], row);
      slopes[i] = active[i] ? multipliers[i] : -rowTimes(row, x) - (rowValues?.[i] ?? 0);
    });
    for (let j = 0; j < n; j++) {
      slopes[m + j] = active[m + j] ? costs[j] + gradient[j] : x[j];
      slopes[m + n + j] = -slopes[m + j];
    }
    return slopes;
  }

  /** One entry of `marginSlopes`, for much less work. */
  marginSlope({ x, multipliers, gradient, rowValues }: Sensitivity, id: number): number {
    const { linearization } = this.optimum;
    const { rows } = linearization;
    const [m, n] = [rows.length, x.length];
    if (id < m) {
      return this.active[id] ? multipliers[id] : -rowTimes(rows[id], x) - (rowValues?.[id] ?? 0);
    }
    const [j, sign] = [(id - m) % n, id < m + n ? 1 : -1];
    if (!this.active[m + j]) return sign * x[j];
    const { hessian, coefficients } = this.columnOf(j);
    return sign * (gradient[j] + dot(hessian, x) + dot(coefficients, multipliers));
  }

  /** Variable j's column of the KKT matrix. The last one asked for is kept. */
  private columnOf(j: number): KktColumn {
    if (this.columnCache?.j === j) return this.columnCache;
    const { linearization } = this.optimum;
    const unit = zeros(this.x.length);
    unit[j] = 1;
    const coefficients = linearization.rows.map((row, i) =>
      this.active[i] ? rowTimes(row, unit) : 0,
    );
    return (this.columnCache = { j, hessian: linearization.hessianTimes(unit), coefficients });
  }

  private answer({ gradient, rowValues }: Perturbation): Sensitivity {
    const { x, multipliers } = this.optimum.linearization.step(gradient, rowValues);
    return { x, multipliers, gradient, rowValues };
  }
}
