import { parseModel, unknownValues } from "../model/define";
import { evaluate } from "../model/expression";
import { checkedAtInputs, inputValues } from "../model/inputs";
import { tightened } from "../model/kinks/helpers";
import { atUnknowns, type ParsedModel } from "../model/parsed";
import { labelled, type Model, type Values } from "../model/spec";
import { InputError, listNames } from "../support/errors";
import { checkKeys, checkNumber } from "../support/options";
import { normalized, sum, type Vector } from "../support/vector";
import { problemWithoutData, withFineUnits } from "./frame";
import { Instance } from "./instance";
import { routeWarnings } from "./missing-routes";
import { Problem } from "./problem";
import { Decider } from "./verified/decider";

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
  /** The largest violation of a KKT condition, as a share of that condition's own terms. */
  readonly kktResidual: number;
  /** Only if there are some: a traffic model may lack a route that these weights call for. */
  readonly warnings?: readonly string[];
}

function posed(model: Model, unknowns?: Values, inputs?: Values): [ParsedModel, Vector] {
  const parsed = parseModel(model);
  const filledIn = checkedAtInputs(parsed, inputValues(parsed, inputs));
  return [filledIn, unknownValues(filledIn, unknowns)];
}

/** Each model's last decider, for loops over the weights. */
const deciders = new WeakMap<ParsedModel, Decider>();

function deciderAt(model: ParsedModel, theta: Vector): Decider {
  const last = deciders.get(model);
  if (last?.own.theta.every((value, k) => value === theta[k])) return last;
  const decider = new Decider(model, theta);
  deciders.set(model, decider);
  return decider;
}

export function deciderOf(model: Model, unknowns?: Values, inputs?: Values): Decider {
  return deciderAt(...posed(model, unknowns, inputs));
}

/** In units for these values of the unknowns, which are free to move within their bounds. */
export function instanceOf(model: Model, unknowns?: Values, inputs?: Values): Instance {
  const [parsed, theta] = posed(model, unknowns, inputs);
  const { frame } = problemWithoutData(atUnknowns(parsed, theta));
  return new Instance(new Problem(parsed, frame), parsed.space.positions(theta));
}

/** The decider's problem for the fast solvers, in units that show every variable's part in the trade-off. */
export function fastInstance(decider: Decider): Instance {
  const { model } = decider.own;
  return new Instance(withFineUnits(problemWithoutData(model), decider), model.space.centre);
}

export function checkWeights(
  model: Pick<ParsedModel, "objectiveNames">,
  given?: readonly number[] | Values,
): Vector {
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
  const x = tightened(model, decision, theta);
  // Adding zero turns the -0 of a maximized objective into 0.
  return model.objectives.map((f) => f.sign * evaluate(f.expression, x, theta) + 0);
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
  const [parsed, theta] = posed(model, options?.unknowns, options?.inputs);
  const { variableNames, objectiveNames } = parsed;
  const weights = checkWeights(parsed, options?.weights);
  const decider = deciderAt(parsed, theta);
  const { x: decision, residual } = decider.decide(weights);
  const warnings = routeWarnings(decider.own, [{ x: decision, weights }]);
  const result: SolveResult = {
    kind: "solution",
    status: "optimal",
    weights: labelled(objectiveNames, weights),
    decision: labelled(variableNames, decision),
    objectives: labelled(objectiveNames, objectiveValues(parsed, theta, decision)),
    kktResidual: residual,
    ...(warnings.length > 0 && { warnings }),
  };
  return result as SolveResult<V, O>;
}
