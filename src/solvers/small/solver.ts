/** Sequential quadratic programming for small convex programs, from the last solution where it can. */
import { Random } from "../../support/random";
import { zeros } from "../../support/vector";
import { type Failure, KKT_TOLERANCE } from "../program";
import { projectOn } from "../qp";
import { LineSearch } from "./line-search";
import { allowedSteps, NewtonStep } from "./newton-step";
import { LocalModel, type SmallProgram } from "./program";
import type { ReducedKkt } from "./reduced-kkt";
import { SMALL } from "./settings";

export class SmallSolver {
  readonly model: LocalModel;
  /** After a solve, the largest relative violation of a KKT condition. */
  residual = 0;
  /** After a solve, the working set and its factorization. */
  readonly kkt: ReducedKkt;
  private readonly newton: NewtonStep;
  private readonly search: LineSearch;
  private readonly guess: Float64Array;

  constructor(program: SmallProgram) {
    this.model = new LocalModel(program);
    this.newton = new NewtonStep(this.model);
    this.kkt = this.newton.kkt;
    this.search = new LineSearch(this.model, this.newton);
    this.guess = new Float64Array(this.model.n);
  }

  /**
   * Starts from the program's point and multipliers, and leaves a verified optimum in their place.
   * Gives nothing on success.
   */
  solve(): Failure | undefined {
    const { model, guess } = this;
    const { n, x, lower, upper } = model;
    model.keepClear(SMALL.clearance);
    for (let j = 0; j < n; j++) guess[j] = x[j] = Math.max(lower[j], Math.min(x[j], upper[j]));
    if (model.evaluate() && !this.iterate(SMALL.warmSteps)) return undefined;
    const failure = this.solveAfresh();
    if (failure?.status !== "infeasible") return failure;
    model.keepClear(SMALL.leastClearance);
    return this.solveAfresh();
  }

  /** How the last optimum moves if the gradient and the rows' values change by these. */
  respond(
    gradient: Float64Array,
    from: number,
    values: Float64Array,
    valuesFrom: number,
    move: Float64Array,
  ): void {
    for (let j = 0; j < move.length; j++) move[j] = 0;
    this.kkt.solve(gradient, from, values, valuesFrom, move);
  }

  /** Moves to the nearest point that is well inside the constraints and in the domain, if one is found. */
  moveInside(): boolean {
    const from = this.model.x.slice();
    this.model.keepClear(SMALL.clearance);
    return SMALL.startDepths.some((depth) => !this.startAt(from, depth));
  }

  private solveAfresh(): Failure | undefined {
    const { usual, target } = this.model;
    const origin = new Float64Array(usual.length);
    const random = new Random(0, "starts");
    let verdict: Failure = { status: "undefined" };
    const attempt = (from: ArrayLike<number>, depth: number): boolean => {
      const unplaced = this.startAt(from, depth);
      // Constraints that were moved inwards may contradict each other when the real ones do not.
      if (unplaced && (depth > 0 || unplaced.status === "undefined")) return false;
      const failure = unplaced ?? this.iterate(SMALL.coldSteps);
      if (failure) verdict = failure;
      return !failure;
    };
    for (const from of [target, this.guess, origin]) {
      for (const depth of SMALL.startDepths) {
        if (attempt(from, depth)) return undefined;
        if (verdict.status === "infeasible") return verdict;
      }
    }
    for (let trial = 0; trial < SMALL.randomStarts && verdict.status === "undefined"; trial++) {
      const reach = 10 ** ((trial % 5) - 2);
      const shared = random.normal(0, reach);
      const drawn = usual.map((size) => size * (shared + random.normal(0, reach / 3)));
      if (attempt(drawn, SMALL.startDepths[1])) return undefined;
    }
    return verdict;
  }

  private startAt(from: ArrayLike<number>, depth: number): Failure | undefined {
    const { model } = this;
    const { x, lower, upper, usual } = model;
    const inBounds = (j: number, value: number): number =>
      Math.max(lower[j], Math.min(value, upper[j]));
    model.multipliers.fill(0);
    x.forEach((_, j) => (x[j] = inBounds(j, Number.isFinite(from[j]) ? from[j] : 0)));
    model.evaluate();
    const nearest = projectOn(allowedSteps(model, depth), zeros(model.n));
    if (nearest.status !== "optimal") return nearest;
    x.forEach((at, j) => (x[j] = inBounds(j, at + usual[j] * nearest.x[j])));
    return model.evaluate() ? undefined : { status: "undefined" };
  }

  /** Takes at least one step, so that the factorization belongs to this program. */
  private iterate(steps: number): Failure | undefined {
    const { n, x, usual } = this.model;
    for (let count = 0; count < steps; count++) {
      const failure = this.newton.find();
      if (failure) return failure;
      if (!this.search.advance()) break;
      if (this.isOptimal()) return undefined;
      for (let j = 0; j < n; j++)
        if (Math.abs(x[j]) > SMALL.horizon * usual[j]) return { status: "unbounded" };
    }
    return { status: "failed" };
  }

  /**
   * Verifies the KKT conditions. Each variable's slope is judged against its own terms, so that
   * neither units nor a tiny weight can hide it behind another's.
   */
  private isOptimal(): boolean {
    const { model } = this;
    const { n, m, x, lower, upper, usual, values, slop, multipliers, jacobian, hessian } = model;
    let residual = 0;
    for (let i = 0; i < m; i++) {
      const miss = multipliers[i] !== 0 || model.isEquality[i] ? Math.abs(values[i]) : values[i];
      if (miss > slop[i]) return false;
      if (miss > 0) residual = Math.max(residual, (SMALL.feasibility * miss) / slop[i]);
    }
    let largest = 0;
    for (let j = 0; j < n; j++) {
      if (x[j] > lower[j] && x[j] < upper[j])
        largest = Math.max(largest, model.gradientSize[j] * Math.abs(x[j]));
    }
    for (let j = 0; j < n; j++) {
      let slope = model.gradient[j];
      let size = model.gradientSize[j];
      for (let i = 0; i < m; i++) {
        const term = multipliers[i] * jacobian[i * n + j];
        slope += term;
        size += Math.abs(term);
      }
      if (slope > 0 ? x[j] <= lower[j] : slope === 0 || x[j] >= upper[j]) continue;
      let curvature = model.stiffness[j] * (usual[j] + Math.abs(x[j]));
      for (let l = 0; l < n; l++)
        curvature += Math.abs(hessian[j * n + l]) * (usual[l] + Math.abs(x[l]));
      const blur =
        SMALL.jitter * curvature + (SMALL.rounding * largest) / (usual[j] + Math.abs(x[j]));
      residual = Math.max(residual, Math.abs(slope) / (size + blur / KKT_TOLERANCE));
      if (!(residual <= KKT_TOLERANCE)) return false;
    }
    this.residual = residual;
    return true;
  }
}
