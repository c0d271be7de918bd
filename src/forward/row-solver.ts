/** Solves one row's problem after another, each with its own inputs, weights and unknowns. */
import { CompiledModel } from "../model/compiled-model";
import { evaluate } from "../model/expression";
import { atInputs, type ParsedModel } from "../model/parsed";
import type { Failure } from "../solvers/program";
import { SmallSolver } from "../solvers/small/solver";
import type { Goal } from "../solvers/small/sprint";
import { checkLimit, limits } from "../support/limits";
import { maxAbs, type Vector } from "../support/vector";
import { floored } from "./weights";

/** A decision this much smaller than the solver's usual size is solved again at its own size. */
const RESCALE_BELOW = 1e-3;
const MOST_RESCALINGS = 3;

/** Whether rows can differ in the problem that they solve, or have no trade-off to share. */
export function isRowWise({ inputNames, personal, objectives }: ParsedModel): boolean {
  return inputNames.length > 0 || personal.length > 0 || objectives.length === 1;
}

export function fitsRowSolver({ lower, constraints }: ParsedModel): boolean {
  return lower.length <= limits.rowVariables && constraints.length <= limits.rowConstraints;
}

export function checkRowLimits({ lower, constraints, helpers }: ParsedModel): void {
  const added = helpers.length > 0 ? ", with those that abs, max, min and norm add" : "";
  const where = `in a model with inputs, people or one objective${added}`;
  checkLimit("rowVariables", lower.length, `variables ${where}`, "Use a smaller model.");
  checkLimit("rowConstraints", constraints.length, `constraints ${where}`, "Use a smaller model.");
}

export class RowSolver {
  readonly program: CompiledModel;
  readonly solver: SmallSolver;

  /** `isStrict` says that no optima tie, which allows a faster way to them. */
  constructor(
    private readonly model: ParsedModel,
    isStrict = false,
  ) {
    checkRowLimits(model);
    this.program = new CompiledModel(model);
    this.solver = new SmallSolver(this.program, isStrict);
  }

  /** Solves at the program's present unknowns, inputs and weights, from its present point. */
  solve(goal?: Goal): Failure | undefined {
    this.program.bind();
    return this.solver.solve(goal);
  }

  /** A verified, efficient decision, found with no data to say what size it has. */
  decide(theta: Vector, inputs: Vector, weights: Vector): Vector | undefined {
    const found = this.attempt(theta, inputs, weights);
    return Array.isArray(found) ? found : undefined;
  }

  /** The same, or why none was found. */
  attempt(theta: Vector, inputs: Vector, weights: Vector): Vector | Failure {
    const { program, solver } = this;
    const { usual } = solver.model;
    program.unknowns.set(theta);
    program.inputs.set(inputs);
    usual.fill(1);
    // As in `solveEfficient`, a zero weight is approached from above.
    for (const each of weights.includes(0) ? [floored(weights), weights] : [weights]) {
      program.weights.set(each);
      const failure = this.solve();
      if (failure) return failure;
    }
    for (let round = 0; round < MOST_RESCALINGS; round++) {
      const size = maxAbs(Array.from(program.x));
      if (size === 0 || size > RESCALE_BELOW * usual[0]) break;
      usual.fill(size);
      const failure = this.solve();
      if (failure) return failure;
    }
    return this.onWalls(theta, inputs);
  }

  /** The solver stops a hair short of zero under a root. This goes all the way, where it may. */
  private onWalls(theta: Vector, inputs: Vector): Vector {
    const { model } = this;
    const x = Array.from(this.program.x);
    const { lower } = this.solver.model;
    const snapped = x.map((at, j) => (at === lower[j] && at !== model.lower[j] ? 0 : at));
    if (snapped.every((at, j) => at === x[j])) return x;
    const { objectives, constraints } = atInputs(model, inputs);
    const hasValues = [...objectives, ...constraints].every(({ expression }) =>
      Number.isFinite(evaluate(expression, snapped, theta)),
    );
    return hasValues ? snapped : x;
  }
}
