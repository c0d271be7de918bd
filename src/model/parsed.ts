/** From a model's JSON to its names, bounds and expression trees. */
import { brief, InputError, quote } from "../support/errors";
import { checkLimit } from "../support/limits";
import { clamp, filled, type Vector, zeros } from "../support/vector";
import type { Frame } from "./expand";
import {
  type Expression,
  FUNCTION_NAMES,
  mentioned,
  negated,
  reference,
  substituted,
} from "./expression";
import { ModelFunction } from "./function";
import { NAME, parseExpression, parseRelation, type Relation, type Scope } from "./parse";
import { checkShape } from "./schema";
import { ParameterSpace, restrictionRow } from "./space";
import type { Model, ObjectiveSpec } from "./spec";

export interface ParsedObjective {
  /** What messages call it. */
  readonly place: string;
  /** To be minimized: a maximized objective is negated, and has the sign -1. */
  readonly expression: Expression;
  readonly sign: number;
}

export interface ParsedConstraint extends Relation {
  readonly place: string;
}

export interface ParsedModel {
  readonly spec: Model;
  readonly variableNames: readonly string[];
  readonly unknownNames: readonly string[];
  readonly objectiveNames: readonly string[];
  readonly inputNames: readonly string[];
  readonly inputBounds: { readonly min: Vector; readonly max: Vector };
  /** The indices of the unknowns that have a value for each person. */
  readonly personal: readonly number[];
  readonly lower: Vector;
  readonly upper: Vector;
  /** The indices of the variables that have a column in the data. */
  readonly observed: readonly number[];
  readonly space: ParameterSpace;
  readonly objectives: readonly ParsedObjective[];
  readonly constraints: readonly ParsedConstraint[];
}

function checkNames(spec: Model): void {
  const variables = Object.keys(spec.variables);
  const unknowns = Object.keys(spec.unknowns ?? {});
  const inputs = Object.keys(spec.inputs ?? {});
  const objectives = Object.keys(spec.objectives);
  const smaller = "Use a smaller model.";
  checkLimit("variables", variables.length, "variables", smaller);
  checkLimit("unknowns", unknowns.length, "unknowns", "Give some of them known values.");
  checkLimit("inputs", inputs.length, "inputs", smaller);
  checkLimit("objectives", objectives.length, "objectives", "Merge some of them.");
  checkLimit("constraints", spec.constraints?.length ?? 0, "constraints", smaller);
  checkLimit("constraints", spec.restrictions?.length ?? 0, "restrictions", smaller);
  if (variables.length === 0) throw new InputError('The model has no "variables". Declare one.');
  if (objectives.length === 0) throw new InputError('The model has no "objectives". Declare one.');
  for (const name of [...variables, ...unknowns, ...inputs]) {
    if (NAME.test(name) && ![...FUNCTION_NAMES, "__proto__"].includes(name)) continue;
    throw new InputError(
      `${quote(name)} cannot name ${inputs.includes(name) ? "an input" : "a variable or an unknown"}. Use letters, digits and underscores, ` +
        "start with a letter, and avoid exp, log, sqrt and __proto__.",
    );
  }
  // JavaScript sorts keys that are whole numbers, which would reorder the weights.
  const unfit = objectives.find((name) => /^(\d*|__proto__)$/.test(name));
  if (unfit !== undefined) {
    throw new InputError(`${quote(unfit)} cannot name an objective. Use a word, such as "cost".`);
  }
  const shared = unknowns.find((name) => Object.hasOwn(spec.variables, name));
  if (shared) {
    throw new InputError(`${quote(shared)} names both a variable and an unknown. Rename one.`);
  }
  const taken = inputs.find(
    (name) => Object.hasOwn(spec.variables, name) || unknowns.includes(name),
  );
  if (taken) {
    const other = unknowns.includes(taken) ? "an unknown" : "a variable";
    throw new InputError(`${quote(taken)} names both an input and ${other}. Rename one.`);
  }
}

function boundsOf(
  role: string,
  entries: Readonly<Record<string, { readonly min?: number; readonly max?: number }>>,
): { min: Vector; max: Vector } {
  const count = Object.keys(entries).length;
  const bounds = { min: zeros(count), max: zeros(count) };
  Object.entries(entries).forEach(([name, { min = -Infinity, max = Infinity }], i) => {
    [bounds.min[i], bounds.max[i]] = [min, max];
    if (min <= max) return;
    throw new InputError(
      `${role} ${quote(name)} has crossed bounds: min ${brief(min)} is above max ${brief(max)}. ` +
        "Swap or correct them.",
    );
  });
  return bounds;
}

function parseObjective(name: string, spec: ObjectiveSpec, scope: Scope): ParsedObjective {
  const place = `Objective ${quote(name)}`;
  if (typeof spec !== "string" && "maximize" in spec) {
    return { place, expression: negated(parseExpression(spec.maximize, scope, place)), sign: -1 };
  }
  const text = typeof spec === "string" ? spec : spec.minimize;
  return { place, expression: parseExpression(text, scope, place), sign: 1 };
}

function parseSpace(spec: Model, scope: Scope): ParameterSpace {
  const names = Object.keys(spec.unknowns ?? {});
  const bounds = boundsOf("Unknown", spec.unknowns ?? {});
  const origin = zeros(names.length);
  // Read with the unknowns in the place of variables, a restriction shows its degree in them.
  const asVariables = new Map(names.map((name, k) => [name, reference("variable", k)]));
  const rows = (spec.restrictions ?? []).map((text, i) => {
    const place = `Restriction ${i + 1} (${quote(text)})`;
    const written = parseRelation(text, scope, place).expression;
    if (mentioned(written, "variable").size > 0) {
      throw new InputError(`${place} mentions a variable. Move it to "constraints".`);
    }
    const personal = [...mentioned(written, "unknown")].some((k) => spec.unknowns?.[names[k]].per);
    if (personal || mentioned(written, "input").size > 0) {
      throw new InputError(
        `${place} mentions ${personal ? "an unknown that differs by person" : "an input"}, but ` +
          "restrictions hold among the unknowns that everybody shares. Use bounds instead.",
      );
    }
    const { expression, equality } = parseRelation(text, asVariables, place);
    const source = new ModelFunction(expression, {
      centre: origin,
      scale: filled(names.length, 1),
    });
    if (source.degree > 1) {
      throw new InputError(`${place} is not linear in the unknowns. Rewrite it or remove it.`);
    }
    const linear = source.at([]);
    return restrictionRow(linear.gradient(origin), linear.value(origin), equality, bounds);
  });
  return new ParameterSpace(bounds.min, bounds.max, rows);
}

export function parseSpec(spec: Model): ParsedModel {
  checkShape(spec);
  checkNames(spec);
  const variableNames = Object.keys(spec.variables);
  const unknownNames = Object.keys(spec.unknowns ?? {});
  const inputNames = Object.keys(spec.inputs ?? {});
  const scope = new Map([
    ...variableNames.map((name, j) => [name, reference("variable", j)] as const),
    ...unknownNames.map((name, k) => [name, reference("unknown", k)] as const),
    ...inputNames.map((name, i) => [name, reference("input", i)] as const),
  ]);
  const { min: lower, max: upper } = boundsOf("Variable", spec.variables);
  return {
    spec,
    variableNames,
    unknownNames,
    objectiveNames: Object.keys(spec.objectives),
    inputNames,
    inputBounds: boundsOf("Input", spec.inputs ?? {}),
    personal: Object.values(spec.unknowns ?? {}).flatMap(({ min, max, per }, k) =>
      per && min < max ? k : [],
    ),
    lower,
    upper,
    observed: variableNames.flatMap((name, j) =>
      spec.variables[name].observed === false ? [] : j,
    ),
    space: parseSpace(spec, scope),
    objectives: Object.entries(spec.objectives).map(([name, objective]) =>
      parseObjective(name, objective, scope),
    ),
    constraints: (spec.constraints ?? []).map((text, i) => ({
      place: `Constraint ${i + 1} (${quote(text)})`,
      ...parseRelation(text, scope, `Constraint ${i + 1}`),
    })),
  };
}

/** The model of somebody who faces these inputs. It has none of its own. */
export function atInputs(model: ParsedModel, inputs: ArrayLike<number>): ParsedModel {
  if (model.inputNames.length === 0) return model;
  const filledIn = <Part extends { expression: Expression }>(part: Part): Part => ({
    ...part,
    expression: substituted(part.expression, inputs),
  });
  return {
    ...model,
    inputNames: [],
    inputBounds: { min: [], max: [] },
    objectives: model.objectives.map(filledIn),
    constraints: model.constraints.map(filledIn),
  };
}

/** The model whose space holds the unknowns that everybody shares, and keeps the others at 0. */
export function withPersonalHeld(model: ParsedModel): ParsedModel {
  const { min, max, rows } = model.space;
  if (model.personal.length === 0) return model;
  return { ...model, space: new ParameterSpace(min, max, rows, model.personal) };
}

/** The model with narrower bounds on its unknowns, and the same restrictions. */
export function withBounds(model: ParsedModel, min: Vector, max: Vector): ParsedModel {
  return { ...model, space: model.space.narrowed(min, max) };
}

/** The model with no choice left in its unknowns, for checks at these values alone. */
export function atUnknowns(model: ParsedModel, theta: Vector): ParsedModel {
  return { ...model, space: new ParameterSpace(theta, theta, []) };
}

/** The model's own units, from the point within the bounds that is nearest the origin. */
export function plainFrame({ lower, upper }: ParsedModel): Frame {
  return { centre: lower.map((low, j) => clamp(0, low, upper[j])), scale: filled(lower.length, 1) };
}
