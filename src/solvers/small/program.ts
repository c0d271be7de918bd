/**
 * Small smooth convex programs that are solved millions of times. Everything lives in one typed array
 * that is allocated once, and stays in the model's own units.
 */
import { KKT_TOLERANCE } from "../program";
import type { RowKind } from "./code/conditions";
import { viewOf } from "./code/routines";
import type { SmallCode } from "./code/small-code";

/** The program near one point, as the solver's parts share it. Matrices are row-major. */
export class LocalModel {
  readonly n: number;
  readonly m: number;
  readonly cells: Float64Array;
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  readonly isEquality: Uint8Array;
  readonly isCurved: Uint8Array;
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
  readonly jacobian: Float64Array;
  /** The Lagrangian's. */
  readonly hessian: Float64Array;
  /** These include the added term. `diagonal` is what has to be added to the Hessian. */
  readonly gradient: Float64Array;
  readonly gradientSize: Float64Array;
  readonly diagonal: Float64Array;
  /** A change of the gradient and then of the rows' values, and how `respond` says that x moves. */
  readonly push: Float64Array;
  readonly move: Float64Array;
  private readonly clearance: Float64Array;
  private readonly total: Float64Array;
  /** After `isOptimal`, the largest relative violation of a KKT condition. */
  readonly residual: Float64Array;

  constructor(readonly code: SmallCode) {
    const { shape, layout } = code;
    const cells = (this.cells = code.cells.slice());
    const view = (name: keyof typeof layout): Float64Array => viewOf(cells, layout[name]);
    const marking = (kind: RowKind): Uint8Array =>
      Uint8Array.from(shape.rows, (own) => Number(own === kind));
    this.n = shape.lower.length;
    this.m = shape.rows.length;
    this.x = view("x");
    this.multipliers = view("multipliers");
    this.isEquality = marking("equality");
    this.isCurved = marking("curved");
    this.usual = view("usual").fill(1);
    this.stiffness = view("stiffness");
    this.target = view("target");
    this.lower = view("lower");
    this.upper = view("upper");
    this.values = view("values");
    this.slop = view("slop");
    this.jacobian = view("jacobian");
    this.hessian = view("hessian");
    this.gradient = view("gradient");
    this.gradientSize = view("gradientSize");
    this.diagonal = view("diagonal");
    this.push = view("push");
    this.move = view("move");
    this.clearance = view("clearance");
    this.total = view("total");
    this.residual = view("residual");
    this.lower.set(shape.lower);
    this.upper.set(shape.upper);
  }

  /** Keeps points this share of the variables' sizes inside the walls, where slopes are finite. */
  keepClear(clearance: number): void {
    const { lower, upper, positive } = this.code.shape;
    this.clearance[0] = clearance;
    for (let k = 0; k < positive.length; k++) {
      const j = positive[k];
      this.lower[j] = Math.max(lower[j], clearance * this.usual[j]);
      if (upper[j] === 0) this.upper[j] = this.lower[j];
    }
  }

  /** Returns whether all functions have finite derivatives at x. */
  evaluate(): boolean {
    this.code.evaluate(this.cells);
    return Number.isFinite(this.total[0]);
  }

  /** Verifies the KKT conditions at the point last evaluated. */
  isOptimal(): boolean {
    this.code.check(this.cells);
    return this.residual[0] <= KKT_TOLERANCE;
  }

  /** Row i's gradient times a step. */
  along(i: number, step: Float64Array): number {
    const { n, jacobian } = this;
    let total = 0;
    for (let j = 0; j < n; j++) total += jacobian[i * n + j] * step[j];
    return total;
  }
}
