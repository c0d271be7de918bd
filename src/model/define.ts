import { brief, InputError, listNames } from "../support/errors";
import { checkKeys, checkNumber } from "../support/options";
import type { Vector } from "../support/vector";
import { checkConvexity } from "./convexity";
import { type Expression, hasFiniteCoefficients, mentioned } from "./expression";
import type { Kinked } from "./kinks/helpers";
import { atUnknowns, type ParsedModel, parseSpec } from "./parsed";
import type { MemberNames, Model, Values, WrittenModel } from "./spec";

/** Keyed by frozen models only, so an entry cannot go stale. */
const parsedModels = new WeakMap<Model, ParsedModel>();

function frozenCopy<T>(value: T): T {
  return JSON.parse(JSON.stringify(value), (_, part: unknown) => Object.freeze(part)) as T;
}

/**
 * The parts that can be judged before any inputs are known. Beyond quadratics, convexity depends on
 * where the constraints allow the variables to go, and so it does for a curved function of a kink.
 */
function withoutInputs(model: ParsedModel): ParsedModel {
  if (model.inputNames.length === 0) return model;
  const settled = ({ expression, kinks }: Kinked & { expression: Expression }): boolean =>
    expression.degree <= (kinks ? 1 : 2) && mentioned(expression, "input").size === 0;
  const { objectives, constraints } = model;
  return {
    ...model,
    objectives: objectives.filter(settled),
    constraints: constraints.filter(settled),
  };
}

/** The checked and parsed form of a model, which need not have come from `defineModel`. */
export function parseModel(model: Model): ParsedModel {
  const known = parsedModels.get(model);
  if (known) return known;
  const parsed = { ...parseSpec(model), spec: frozenCopy(model) };
  checkConvexity(withoutInputs(parsed));
  parsedModels.set(parsed.spec, parsed);
  return parsed;
}

/**
 * Checks a model's shape, names, syntax, bounds and convexity, and returns a frozen copy whose
 * names are known to the type checker.
 */
export function defineModel<V extends string, O extends string, U extends string = never>(
  model: WrittenModel<V, U, O> & ({ readonly sets: object } | { readonly constants: object }),
): Model<MemberNames<V>, MemberNames<U>, MemberNames<O>>;
export function defineModel<V extends string, O extends string, U extends string = never>(
  model: Model<V, U, O>,
): Model<V, U, O>;
export function defineModel(model: WrittenModel): Model {
  return parseModel(model as Model).spec;
}

/**
 * A value for every unknown, in the model's order. The bounds limit estimates, not these. Those that
 * may be left out get their least value.
 */
export function unknownValues(
  model: ParsedModel,
  values: Partial<Values> = {},
  optional: readonly number[] = [],
): Vector {
  const { unknownNames, space } = model;
  if (typeof values !== "object" || values === null || Array.isArray(values)) {
    throw new InputError('"unknowns" must be an object with a value for each name: { b1: -6 }.');
  }
  checkKeys("the model's unknowns", values, unknownNames);
  const given = (name: string): boolean => Object.hasOwn(values, name);
  const missing = unknownNames.filter(
    (name, k) => !given(name) && space.upper[k] > 0 && !optional.includes(k),
  );
  if (missing.length > 0) {
    throw new InputError(
      `No value for the unknown ${listNames(missing)}. Give one for each, with the "unknowns" ` +
        `option or with --set ${missing[0]}=VALUE.`,
    );
  }
  const theta = unknownNames.map((name, k) =>
    given(name) ? checkNumber(`Unknown ${name}`, values[name]) : space.min[k],
  );
  for (const { place, expression } of [...model.objectives, ...model.constraints]) {
    const used = [...mentioned(expression, "unknown")];
    const waits = mentioned(expression, "input").size > 0 || used.some((k) => optional.includes(k));
    if (waits || hasFiniteCoefficients(expression, theta)) continue;
    const at = listNames(used.map((k) => `${unknownNames[k]} = ${brief(theta[k])}`));
    throw new InputError(
      `${place} has no finite value with ${at}. Look for a division by zero, an overflow, or a ` +
        "root or logarithm of a negative number.",
    );
  }
  if (!space.contains(space.positions(theta))) {
    // Convexity was checked inside the bounds only.
    checkConvexity(withoutInputs(atUnknowns(model, theta)));
  }
  return theta;
}
