/** Hands small smooth weighted problems to the compiled solver, and puts its answers in standard units. */
import { CompiledModel } from "../model/compiled-model";
import type { Hint, LinearConstraint, Linearization, Outcome, Step } from "../solvers/program";
import { SmallSolver } from "../solvers/small/solver";
import { clamp, type Vector, zeros } from "../support/vector";
import type { Problem } from "./problem";

/** A variable under a logarithm or a root is resolved at its own size, down to this share of a unit. */
const LEAST_SIZE = 1e-9;

/** One weighted problem. */
export interface Posed {
  readonly theta: Vector;
  readonly weights: Vector;
  /** The constraints' tangents at a point. */
  rows(x: Vector): readonly LinearConstraint[];
}

/** An optimum in the model's own units, from which its KKT system can be set up again. */
class Answer implements Linearization {
  private tangents: readonly LinearConstraint[] | undefined;

  constructor(
    private readonly owner: CompiledProblem,
    readonly posed: Posed,
    readonly point: Step,
    readonly x: Vector,
    readonly active: readonly number[],
  ) {}

  get rows(): readonly LinearConstraint[] {
    return (this.tangents ??= this.posed.rows(this.x));
  }

  hessianTimes(x: Vector): Vector {
    return this.owner.hessianTimes(this, x);
  }

  step(gradient: Vector, rowValues?: Vector): Step {
    return this.owner.step(this, gradient, rowValues);
  }
}

class CompiledProblem {
  private readonly program: CompiledModel;
  private readonly solver: SmallSolver;
  private readonly multiplierMoves: Float64Array;
  /** The answer whose KKT system the solver holds. */
  private loaded: Answer | undefined;

  constructor(private readonly problem: Problem) {
    const { centre, scale } = problem.frame;
    this.program = new CompiledModel(problem.model);
    this.solver = new SmallSolver(this.program);
    const { m, usual, target } = this.solver.model;
    usual.set(scale);
    for (const j of this.program.code.shape.positive)
      usual[j] = clamp(Math.abs(centre[j]) || scale[j], LEAST_SIZE * scale[j], scale[j]);
    target.set(centre);
    this.multiplierMoves = new Float64Array(m);
  }

  solve(posed: Posed, hint?: Hint): Outcome {
    const { problem, program, solver } = this;
    const { constraintScales, frame } = problem;
    const { n, m, x, multipliers, gradient, jacobian, lower, upper, isEquality } = solver.model;
    const count = constraintScales.length;
    this.pose(posed);
    for (let j = 0; j < n; j++) x[j] = hint ? problem.original(j, hint.x[j]) : frame.centre[j];
    for (let i = 0; i < m; i++)
      multipliers[i] = hint && i < count ? (hint.multipliers[i] ?? 0) / constraintScales[i] : 0;
    const failure = solver.solve();
    // Walls count among the solver's rows, so its numbering of a conflict is not the problem's.
    if (failure) return { status: failure.status };

    const point = { x: zeros(n), multipliers: zeros(count) };
    const [own, reducedCosts, active] = [zeros(count), zeros(n), zeros(count + n)];
    for (let i = 0; i < count; i++) {
      own[i] = (point.multipliers[i] = multipliers[i]) * constraintScales[i];
      active[i] = isEquality[i] || solver.kkt.rowActive[i] ? 1 : 0;
    }
    for (let j = 0; j < n; j++) {
      let cost = gradient[j];
      for (let i = 0; i < m; i++) cost += multipliers[i] * jacobian[i * n + j];
      reducedCosts[j] = cost * frame.scale[j];
      const side = x[j] <= lower[j] ? -1 : x[j] >= upper[j] ? 1 : 0;
      active[count + j] = solver.kkt.side[j] === 0 ? 0 : side;
      point.x[j] = program.x[j];
    }
    const z = problem.standardized(point.x);
    const linearization = new Answer(this, posed, point, z, active);
    const [residual] = program.residual;
    return {
      status: "optimal",
      x: z,
      multipliers: own,
      reducedCosts,
      active,
      residual,
      linearization,
    };
  }

  hessianTimes(answer: Answer, z: Vector): Vector {
    const { scale } = this.problem.frame;
    const { n, hessian } = this.solver.model;
    this.load(answer);
    const result = zeros(n);
    for (let l = 0; l < n; l++) {
      for (let j = 0; z[l] !== 0 && j < n; j++)
        result[j] += scale[j] * hessian[l * n + j] * scale[l] * z[l];
    }
    return result;
  }

  step(answer: Answer, change: Vector, rowValues?: Vector): Step {
    const { constraintScales, frame } = this.problem;
    const { n, push, move } = this.program;
    const multipliers = this.multiplierMoves;
    const [x, own] = [zeros(move.length), zeros(constraintScales.length)];
    this.load(answer);
    for (let j = 0; j < x.length; j++) push[j] = change[j] / frame.scale[j];
    for (let i = 0; i < own.length; i++) push[n + i] = (rowValues?.[i] ?? 0) * constraintScales[i];
    this.solver.respond();
    this.solver.kkt.multipliersAt(push, move, multipliers);
    for (let j = 0; j < x.length; j++) x[j] = move[j] / frame.scale[j];
    for (let i = 0; i < own.length; i++) own[i] = multipliers[i] * constraintScales[i];
    return { x, multipliers: own };
  }

  private pose({ theta, weights }: Posed): void {
    const { program } = this;
    const { objectiveScales } = this.problem;
    this.loaded = undefined;
    for (let k = 0; k < theta.length; k++) program.unknowns[k] = theta[k];
    for (let l = 0; l < weights.length; l++) program.weights[l] = weights[l] / objectiveScales[l];
    program.bind();
  }

  /** Walls stay out of the working set: beside one, the function's own curvature holds the point. */
  private load(answer: Answer): void {
    if (this.loaded === answer) return;
    const { model, kkt } = this.solver;
    const { point, active } = answer;
    const count = point.multipliers.length;
    this.pose(answer.posed);
    for (let j = 0; j < model.n; j++) {
      model.x[j] = point.x[j];
      kkt.side[j] = active[count + j];
    }
    for (let i = 0; i < model.m; i++) {
      model.multipliers[i] = i < count ? point.multipliers[i] : 0;
      kkt.rowActive[i] = i < count ? active[i] : 0;
    }
    model.evaluate();
    kkt.factorize();
    this.loaded = answer;
  }
}

const compiled = new WeakMap<Problem, CompiledProblem>();

export function solveCompiled(problem: Problem, posed: Posed, hint?: Hint): Outcome {
  let own = compiled.get(problem);
  if (!own) compiled.set(problem, (own = new CompiledProblem(problem)));
  return own.solve(posed, hint);
}
