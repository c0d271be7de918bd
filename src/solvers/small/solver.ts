/** Sequential quadratic programming for small convex programs, from the last solution where it can. */
import { Random } from "../../support/random";
import { zeros } from "../../support/vector";
import type { Failure } from "../program";
import { projectOn } from "../qp";
import { LineSearch } from "./line-search";
import { allowedSteps, NewtonStep } from "./newton-step";
import type { LocalModel } from "./program";
import type { ReducedKkt } from "./reduced-kkt";
import { SMALL } from "./settings";
import { type Goal, Sprint } from "./sprint";

export class SmallSolver {
  /** After a solve that did not sprint, the working set and its factorization. */
  readonly kkt: ReducedKkt;
  private readonly newton: NewtonStep;
  private readonly search: LineSearch;
  private readonly sprint: Sprint | undefined;
  private readonly guess: Float64Array;
  private readonly guessedMultipliers: Float64Array;
  private factors: "none" | "generated" | "pivoted" = "pivoted";

  /** `isStrict` says that the program has one optimum. Only then does the solver sprint. */
  constructor(
    readonly model: LocalModel,
    isStrict = false,
  ) {
    const { sprint } = model.code;
    this.newton = new NewtonStep(model);
    this.kkt = this.newton.kkt;
    this.search = new LineSearch(model, this.newton);
    this.sprint = isStrict && sprint ? new Sprint(model, sprint) : undefined;
    this.guess = new Float64Array(model.n);
    this.guessedMultipliers = new Float64Array(model.m);
  }

  /**
   * Starts from the program's point and multipliers, and leaves a verified optimum in their place.
   * Gives nothing on success.
   */
  solve(goal: Goal = "optimum"): Failure | undefined {
    const { model, guess, guessedMultipliers } = this;
    const { n, m, x, multipliers, lower, upper } = model;
    model.keepClear(SMALL.clearance);
    for (let j = 0; j < n; j++)
      guess[j] = x[j] = x[j] < lower[j] ? lower[j] : x[j] > upper[j] ? upper[j] : x[j];
    for (let i = 0; i < m; i++) guessedMultipliers[i] = multipliers[i];
    this.factors = "none";
    return this.sprint?.run(goal) ? undefined : this.solveGuarded();
  }

  private solveGuarded(): Failure | undefined {
    const { model } = this;
    model.x.set(this.guess);
    model.multipliers.set(this.guessedMultipliers);
    this.factors = "pivoted";
    if (model.evaluate() && !this.iterate(SMALL.warmSteps)) return undefined;
    const failure = this.solveAfresh();
    if (failure?.status !== "infeasible") return failure;
    model.keepClear(SMALL.leastClearance);
    return this.solveAfresh();
  }

  /** Fills the model's `move`: how the last optimum answers its `push`. */
  respond(): void {
    const { model, kkt } = this;
    const { n, push, move } = model;
    if (this.factors === "none") this.factorize();
    if (this.factors === "generated") return model.code.respond(model.cells);
    for (let j = 0; j < n; j++) move[j] = 0;
    kkt.solve(push, push, n, move);
  }

  private factorize(): void {
    this.factors = this.sprint?.factorize() ? "generated" : "pivoted";
    if (this.factors === "generated") return;
    this.kkt.readWorkingSet();
    this.kkt.factorize();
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
      if (this.model.isOptimal()) return undefined;
      for (let j = 0; j < n; j++)
        if (Math.abs(x[j]) > SMALL.horizon * usual[j]) return { status: "unbounded" };
    }
    return { status: "failed" };
  }
}
