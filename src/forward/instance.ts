import type { BoundFunction, ModelFunction } from "../model/function";
import { times } from "../solvers/dense";
import type {
  Failure,
  Hint,
  LinearConstraint,
  Outcome,
  QuadraticProgram,
} from "../solvers/program";
import { solveQp } from "../solvers/qp";
import { addTo, normalized, type Vector, zeros } from "../support/vector";
import { solveCompiled } from "./compiled";
import type { Problem } from "./problem";
import { solveSmooth } from "./smooth";
import { type Functions, Solution } from "./solution";

/** The rows and Hessians that no unknown changes, shared by all instances of a problem. */
const fixedRows = new WeakMap<ModelFunction, LinearConstraint>();
const fixedHessians = new WeakMap<ModelFunction, Vector>();

function cached<T>(cache: WeakMap<ModelFunction, T>, f: ModelFunction, make: () => T): T {
  const value = cache.get(f) ?? make();
  cache.set(f, value);
  return value;
}

interface Quadratic {
  readonly hessian: Vector | undefined;
  readonly linear: Vector;
}

function quadraticOf(f: BoundFunction, origin: Vector): Quadratic {
  const linear = f.gradient(origin);
  if (f.source.degree === 1) return { hessian: undefined, linear };
  const varies = f.source.groups.some(({ terms }) => terms.some(({ j }) => j >= 0));
  const make = (): Vector => f.denseHessian(origin);
  return { hessian: varies ? make() : cached(fixedHessians, f.source, make), linear };
}

/** A problem with its unknowns at some positions: the thing that people solve. */
export class Instance implements Functions {
  readonly objectives: readonly BoundFunction[];
  readonly constraints: readonly BoundFunction[];
  private readonly quadratics: readonly Quadratic[];
  private readonly linearRows: readonly (LinearConstraint | undefined)[];
  private readonly origin: Vector;
  private readonly theta: Vector;
  private scratch: Vector | undefined;
  private imbalanceCache: Vector | undefined;

  constructor(
    readonly problem: Problem,
    readonly positions: Vector,
  ) {
    const theta = (this.theta = problem.space.values(positions));
    const origin = (this.origin = zeros(problem.lower.length));
    this.objectives = problem.boundObjectives(theta);
    this.constraints = problem.boundConstraints(theta);
    this.quadratics = problem.dense ? this.objectives.map((f) => quadraticOf(f, origin)) : [];
    this.linearRows = problem.constraints.map((g, i) => {
      if (g.degree > 1) return undefined;
      const make = (): LinearConstraint => this.tangent(i, origin);
      return g.hasUnknowns ? make() : cached(fixedRows, g, make);
    });
  }

  /** How much steeper each objective is here than at the unknowns that it was scaled for. */
  get imbalance(): Vector {
    return (this.imbalanceCache ??= this.problem.imbalanceAt(this.theta));
  }

  /** The weights that give the objectives these shares of the say, at these unknowns. */
  balanced(shares: Vector): Vector {
    const { imbalance } = this;
    if (imbalance.every((ratio) => ratio === 1)) return shares;
    return normalized(shares.map((share, l) => share / imbalance[l]));
  }

  /** The constraints' tangents at x. Linear constraints are the same everywhere. */
  rows(x: Vector = this.origin): readonly LinearConstraint[] {
    if (this.problem.kind !== "smooth") return this.linearRows as readonly LinearConstraint[];
    return this.linearRows.map((row, i) => row ?? this.tangent(i, x));
  }

  objectiveGradient(l: number, x: Vector): Vector {
    if (!this.problem.dense) return this.objectives[l].gradient(x);
    const { hessian, linear } = this.quadratics[l];
    const gradient = hessian ? times(hessian, x) : zeros(x.length);
    addTo(gradient, 1, linear);
    return gradient;
  }

  /** The weighted problem of a dense model. */
  program(weights: Vector): QuadraticProgram {
    const { lower, upper } = this.problem;
    const hessian = zeros(lower.length * lower.length);
    const linear = zeros(lower.length);
    for (let l = 0; l < weights.length; l++) {
      const part = this.quadratics[l];
      if (part.hessian) addTo(hessian, weights[l], part.hessian);
      addTo(linear, weights[l], part.linear);
    }
    return { hessian, linear, rows: this.rows(), lower, upper };
  }

  /** `hint` is a solution for similar weights or unknowns. It saves time, and nothing else. */
  solve(weights: Vector, hint?: Hint): Solution | Failure {
    const outcome = this.problem.dense
      ? solveQp(this.program(weights), hint)
      : this.solveCurved(weights, hint);
    return outcome.status === "optimal" ? new Solution(this, weights, outcome) : outcome;
  }

  /** Like `solve`, for searches that merely skip a failure. */
  trySolve(weights: Vector, hint?: Hint): Solution | undefined {
    const solution = this.solve(weights, hint);
    return solution.status === "optimal" ? solution : undefined;
  }

  private solveCurved(weights: Vector, hint?: Hint): Outcome {
    const { problem, theta } = this;
    const rows = (x: Vector): readonly LinearConstraint[] => this.rows(x);
    const quick = problem.compiled && solveCompiled(problem, { theta, weights, rows }, hint);
    if (quick && (quick.status === "optimal" || quick.status === "infeasible")) return quick;
    return solveSmooth(this, rows, weights, hint);
  }

  private tangent(i: number, x: Vector): LinearConstraint {
    const { equality } = this.problem.model.constraints[i];
    return this.constraints[i].tangent(x, equality, (this.scratch ??= zeros(x.length)));
  }
}
