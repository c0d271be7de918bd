/** From a model's JSON to its names, bounds and expression trees. */
import { InputError } from "../support/errors";
import { clamp, filled, type Vector, zeros } from "../support/vector";
import { type Declared, declarationsOf } from "./algebra/declarations";
import { formulasOf, type ParsedConstraint, type ParsedObjective } from "./algebra/formulas";
import type { Frame } from "./expand";
import { type Expression, mentioned, reference, replaced, substituted } from "./expression";
import { ModelFunction } from "./function";
import type { Helper } from "./kinks/helpers";
import { withoutKinks } from "./kinks/lift";
import { type ParsedNetwork, parseNetwork } from "./network";
import { checkShape } from "./schema";
import { ParameterSpace, restrictionRow } from "./space";
import type { InputSpec, Model, UnknownSpec } from "./spec";

export interface ParsedModel {
  /** As it was written, with its sets and constants. */
  readonly spec: Model;
  readonly variableNames: readonly string[];
  readonly unknownNames: readonly string[];
  readonly objectiveNames: readonly string[];
  readonly inputNames: readonly string[];
  readonly inputBounds: { readonly min: Vector; readonly max: Vector };
  /** The indices of the unknowns that have a value for each person. */
  readonly personal: readonly number[];
  /** A point has an entry for each of `variableNames` and then for each of these, as the bounds do. */
  readonly helpers: readonly Helper[];
  readonly lower: Vector;
  readonly upper: Vector;
  /** The indices of the variables that have a column in the data. */
  readonly observed: readonly number[];
  /** Those variables and the inputs, by which `ModelColumns` finds their columns. */
  readonly measured: readonly Declared<unknown>[];
  readonly space: ParameterSpace;
  readonly objectives: readonly ParsedObjective[];
  readonly constraints: readonly ParsedConstraint[];
  readonly network?: ParsedNetwork;
}

function boundsOf(list: readonly Declared<InputSpec>[]): { min: Vector; max: Vector } {
  return {
    min: list.map(({ spec }) => spec.min ?? -Infinity),
    max: list.map(({ spec }) => spec.max ?? Infinity),
  };
}

function spaceOf(
  unknowns: readonly Declared<UnknownSpec>[],
  restrictions: readonly ParsedConstraint[],
): ParameterSpace {
  const bounds = boundsOf(unknowns);
  const origin = zeros(unknowns.length);
  const rows = restrictions.map(({ place, expression, equality }) => {
    if (mentioned(expression, "variable").size > 0) {
      throw new InputError(`${place} mentions a variable. Move it to "constraints".`);
    }
    const personal = [...mentioned(expression, "unknown")].some((k) => unknowns[k].spec.per);
    if (personal || mentioned(expression, "input").size > 0) {
      throw new InputError(
        `${place} mentions ${personal ? "an unknown that differs by person" : "an input"}, but ` +
          "restrictions hold among the unknowns that everybody shares. Use bounds instead.",
      );
    }
    // With the unknowns in the place of variables, a restriction shows its degree in them.
    const inVariables = replaced(expression, "unknown", (k) => reference("variable", k));
    const source = new ModelFunction(inVariables, {
      centre: origin,
      scale: filled(unknowns.length, 1),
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
  const declarations = declarationsOf(spec);
  const { variables, unknowns, inputs } = declarations;
  const { objectives, constraints, restrictions } = formulasOf(spec, declarations);
  const namesOf = (list: readonly Declared<unknown>[]): string[] => list.map(({ name }) => name);
  const { min: lower, max: upper } = boundsOf(variables);
  const space = spaceOf(unknowns, restrictions);
  const observed = variables.flatMap((each, j) => (each.spec.observed === false ? [] : j));
  return {
    spec,
    variableNames: namesOf(variables),
    unknownNames: namesOf(unknowns),
    objectiveNames: namesOf(declarations.objectives),
    inputNames: namesOf(inputs),
    inputBounds: boundsOf(inputs),
    personal: unknowns.flatMap(({ spec: { min, max, per } }, k) => (per && min < max ? k : [])),
    observed,
    measured: [...observed.map((j) => variables[j]), ...inputs],
    space,
    network: spec.network && parseNetwork(spec.network, namesOf(variables)),
    ...withoutKinks({ lower, upper, objectives, constraints }, space.values(space.centre)),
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
    helpers: model.helpers.map((each) => ({
      ...each,
      definition: substituted(each.definition, inputs),
    })),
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
