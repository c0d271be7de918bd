import { parseModel, unknownValues } from "../model/define";
import { evaluate } from "../model/expression";
import { checkedAtInputs, inputValues } from "../model/inputs";
import { atInputs, type ParsedModel } from "../model/parsed";
import { labelled, type Model, type Values } from "../model/spec";
import { InputError, listNames } from "../support/errors";
import { checkKeys, checkNumber } from "../support/options";
import { normalized, sum, type Vector } from "../support/vector";
import { solveOrExplain } from "./efficient";
import { problemWithoutData } from "./frame";
import { Instance } from "./instance";
import { fitsRowSolver, isRowWise, RowSolver } from "./row-solver";

export interface SolveOptions<U extends string = string, O extends string = string> {
  /** One for each objective, by name or in the model's order. They are scaled to add up to one. */
  readonly weights: readonly number[] | Values<O>;
  /** A value for each unknown. */
  readonly unknowns?: Values<U>;
  /** A value for each input. */
  readonly inputs?: Values;
}

export interface SolveResult<V extends string = string, O extends string = string> {
  readonly kind: "solution";
  /** The KKT conditions were verified. Any other outcome is thrown as an error. */
  readonly status: "optimal";
  readonly weights: Values<O>;
  readonly decision: Values<V>;
  /** As written in the model: a maximized objective is not negated. */
  readonly objectives: Values<O>;
  /** The largest relative violation of a KKT condition. */
  readonly kktResidual: number;
}

/** `model` has no inputs left. */
export function instanceAt(model: ParsedModel, theta: Vector): Instance {
  return new Instance(problemWithoutData(model), model.space.positions(theta));
}

export function instanceOf(model: Model, unknowns?: Values, inputs?: Values): Instance {
  const parsed = parseModel(model);
  const filledIn = checkedAtInputs(parsed, inputValues(parsed, inputs));
  return instanceAt(filledIn, unknownValues(filledIn, unknowns));
}

export interface Decision {
  readonly x: Vector;
  readonly residual: number;
}

/** Solves at any unknowns, inputs and weights. The general solvers have the last word on a failure. */
export function decider(
  model: ParsedModel,
): (theta: Vector, inputs: Vector, weights: Vector) => Decision {
  const small = isRowWise(model) && fitsRowSolver(model) ? new RowSolver(model) : undefined;
  return (theta, inputs, weights) => {
    const x = small?.decide(theta, inputs, weights);
    if (small && x) return { x, residual: small.solver.residual };
    const instance = instanceAt(atInputs(model, inputs), theta);
    const solution = solveOrExplain(instance, instance.problem.internalWeights(weights));
    return { x: instance.problem.decision(solution.x), residual: solution.optimum.residual };
  };
}

export function checkWeights(model: ParsedModel, given?: readonly number[] | Values): Vector {
  const names = model.objectiveNames;
  if (given === undefined && names.length === 1) return [1];
  if (typeof given !== "object" || given === null) {
    throw new InputError(`The weights are missing. Give one for each of: ${listNames(names)}.`);
  }
  if (!Array.isArray(given)) checkKeys("the model's objectives", given, names);
  const list: unknown[] = Array.isArray(given) ? given : names.map((l) => (given as Values)[l]);
  if (list.length !== names.length) {
    throw new InputError(
      `There are ${list.length} weights for ${names.length} objectives (${listNames(names)}). ` +
        "Give one for each.",
    );
  }
  const weights = list.map((w, l) => checkNumber(`The weight of ${names[l]}`, w, { min: 0 }));
  if (sum(weights) === 0) throw new InputError("All weights are zero. Make one of them positive.");
  // Dividing by a power of two changes no digit, and keeps the sum within range.
  const unit = 2 ** Math.min(Math.floor(Math.log2(Math.max(...weights))), 1023);
  return normalized(weights.map((w) => w / unit));
}

export function objectiveValues(model: ParsedModel, theta: Vector, decision: Vector): Vector {
  // Adding zero turns the -0 of a maximized objective into 0.
  return model.objectives.map((f) => f.sign * evaluate(f.expression, decision, theta) + 0);
}

/**
 * The decision of someone with these weights. It is efficient even if a weight is zero. A model with
 * one objective needs no weights.
 */
export function solve<V extends string, U extends string, O extends string>(
  model: Model<V, U, O>,
  options: Partial<SolveOptions<U, O>> = {},
): SolveResult<V, O> {
  checkKeys("the options of solve", options ?? {}, ["weights", "unknowns", "inputs"]);
  const parsed = parseModel(model);
  const { variableNames, objectiveNames } = parsed;
  const inputs = inputValues(parsed, options?.inputs);
  const filledIn = checkedAtInputs(parsed, inputs);
  const theta = unknownValues(filledIn, options?.unknowns);
  const weights = checkWeights(parsed, options?.weights);
  const { x: decision, residual } = decider(parsed)(theta, inputs, weights);
  const result: SolveResult = {
    kind: "solution",
    status: "optimal",
    weights: labelled(objectiveNames, weights),
    decision: labelled(variableNames, decision),
    objectives: labelled(objectiveNames, objectiveValues(filledIn, theta, decision)),
    kktResidual: residual,
  };
  return result as SolveResult<V, O>;
}
