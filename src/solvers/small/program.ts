/**
 * Small smooth convex programs that are solved millions of times. Everything lives in typed arrays
 * that are allocated once, and stays in the model's own units.
 */
import type { Vector } from "../../support/vector";
import { SMALL } from "./settings";

/** A wall is the edge of a function's domain, such as x - g > 0 for log(x - g). It is linear. */
export type RowKind = "equality" | "linear" | "curved" | "wall";

export interface ProgramShape {
  readonly lower: Vector;
  readonly upper: Vector;
  /** The variables that some function needs to be above zero. */
  readonly positive: readonly number[];
  /** Each row is a constraint `value <= 0`, or `value = 0`. */
  readonly rows: readonly RowKind[];
}

/** Matrices are row-major. */
export interface SmallProgram {
  readonly shape: ProgramShape;
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  /** Computes the arrays below from the two above. Outside the domain, some entry is not finite. */
  evaluate(): void;
  /** The objective's gradient, and the sum of the sizes of what each entry is added up from. */
  readonly gradient: Float64Array;
  readonly gradientSize: Float64Array;
  /** The Lagrangian's. */
  readonly hessian: Float64Array;
  readonly values: Float64Array;
  readonly jacobian: Float64Array;
}

/** The program near one point, as the solver's parts share it. */
export class LocalModel {
  readonly n: number;
  readonly m: number;
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  readonly hessian: Float64Array;
  readonly jacobian: Float64Array;
  readonly isEquality: Uint8Array;
  readonly isCurved: Uint8Array;
  private readonly isWall: Uint8Array;
  /** The size that each variable usually has. Tolerances are relative to it, plus the variable's own. */
  readonly usual: Float64Array;
  /** Adds the sum of stiffness[j] * (x[j] - target[j])² / 2 to the objective. */
  readonly stiffness: Float64Array;
  readonly target: Float64Array;
  /** These three include the walls' clearance. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly values: Float64Array;
  /** How far each row's value may be from zero and still count as zero. */
  readonly slop: Float64Array;
  /** These include the added term. `diagonal` is what has to be added to the Hessian. */
  readonly gradient: Float64Array;
  readonly gradientSize: Float64Array;
  readonly diagonal: Float64Array;
  private clearance = 0;

  constructor(private readonly program: SmallProgram) {
    const { lower, upper, rows } = program.shape;
    const [n, m] = [(this.n = lower.length), (this.m = rows.length)];
    this.x = program.x;
    this.multipliers = program.multipliers;
    this.hessian = program.hessian;
    this.jacobian = program.jacobian;
    const marking = (kind: RowKind): Uint8Array =>
      Uint8Array.from(rows, (own) => Number(own === kind));
    this.isEquality = marking("equality");
    this.isCurved = marking("curved");
    this.isWall = marking("wall");
    this.usual = new Float64Array(n).fill(1);
    this.stiffness = new Float64Array(n);
    this.target = new Float64Array(n);
    this.lower = Float64Array.from(lower);
    this.upper = Float64Array.from(upper);
    this.values = new Float64Array(m);
    this.slop = new Float64Array(m);
    this.gradient = new Float64Array(n);
    this.gradientSize = new Float64Array(n);
    this.diagonal = new Float64Array(n);
  }

  /** Keeps points this share of the variables' sizes inside the walls, where slopes are finite. */
  keepClear(clearance: number): void {
    const { lower, positive } = this.program.shape;
    this.clearance = clearance;
    for (let k = 0; k < positive.length; k++) {
      const j = positive[k];
      this.lower[j] = Math.max(lower[j], clearance * this.usual[j]);
      if (this.program.shape.upper[j] === 0) this.upper[j] = this.lower[j];
    }
  }

  /** Returns whether all functions have finite derivatives at x. */
  evaluate(): boolean {
    const { program, n, m, x, usual, stiffness, hessian, jacobian } = this;
    program.evaluate();
    let total = 0;
    for (let j = 0; j < n; j++) {
      const added = stiffness[j] * (x[j] - this.target[j]);
      const size = program.gradientSize[j] + Math.abs(added);
      this.gradient[j] = program.gradient[j] + added;
      this.gradientSize[j] = size;
      this.diagonal[j] = stiffness[j] + (SMALL.ridge * size) / (usual[j] + Math.abs(x[j]));
      total += size + hessian[j * n + j];
    }
    for (let i = 0; i < m; i++) {
      let reach = 0;
      for (let j = 0; j < n; j++)
        reach += Math.abs(jacobian[i * n + j]) * (usual[j] + Math.abs(x[j]));
      this.values[i] = program.values[i] + (this.isWall[i] ? this.clearance * reach : 0);
      this.slop[i] = SMALL.feasibility * reach;
      total += this.values[i];
      total += reach;
    }
    return Number.isFinite(total);
  }

  /** Row i's gradient times a step. */
  along(i: number, step: Float64Array): number {
    const { n, jacobian } = this;
    let total = 0;
    for (let j = 0; j < n; j++) total += jacobian[i * n + j] * step[j];
    return total;
  }
}
