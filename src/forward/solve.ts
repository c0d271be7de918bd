import { parseModel, unknownValues } from "../model/define";
import { evaluate } from "../model/expression";
import type { ParsedModel } from "../model/parsed";
import { labelled, type Model, type Values } from "../model/spec";
import { InputError, listNames } from "../support/errors";
import { checkKeys, checkNumber } from "../support/options";
import { normalized, sum, type Vector } from "../support/vector";
import { solveOrExplain } from "./efficient";
import { problemWithoutData } from "./frame";
import { Instance } from "./instance";

export interface SolveOptions<U extends string = string, O extends string = string> {
  /** One for each objective, by name or in the model's order. They are scaled to add up to one. */
  readonly weights: readonly number[] | Values<O>;
  /** A value for each unknown. */
  readonly unknowns?: Values<U>;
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

export function instanceOf(model: Model, unknowns?: Values): Instance {
  const parsed = parseModel(model);
  const positions = parsed.space.positions(unknownValues(parsed, unknowns));
  return new Instance(problemWithoutData(parsed), positions);
}

export function checkWeights(model: ParsedModel, given: readonly number[] | Values): Vector {
  const names = model.objectiveNames;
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

export function objectiveValues({ problem, positions }: Instance, decision: Vector): Vector {
  const theta = problem.space.values(positions);
  // Adding zero turns the -0 of a maximized objective into 0.
  return problem.model.objectives.map((f) => f.sign * evaluate(f.expression, decision, theta) + 0);
}

/** The decision of someone with these weights. It is efficient even if a weight is zero. */
export function solve<V extends string, U extends string, O extends string>(
  model: Model<V, U, O>,
  options: SolveOptions<U, O>,
): SolveResult<V, O> {
  checkKeys("the options of solve", options ?? {}, ["weights", "unknowns"]);
  const instance = instanceOf(model, options?.unknowns);
  const { problem } = instance;
  const { variableNames, objectiveNames } = problem.model;
  const weights = checkWeights(problem.model, options?.weights);
  const solution = solveOrExplain(instance, problem.internalWeights(weights));
  const decision = problem.decision(solution.x);
  const result: SolveResult = {
    kind: "solution",
    status: "optimal",
    weights: labelled(objectiveNames, weights),
    decision: labelled(variableNames, decision),
    objectives: labelled(objectiveNames, objectiveValues(instance, decision)),
    kktResidual: solution.optimum.residual,
  };
  return result as SolveResult<V, O>;
}
