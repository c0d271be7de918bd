import { type Declared, declarationsOf } from "./algebra/declarations";
import { countOfConstraints } from "./algebra/formulas";
import type { Model } from "./spec";

/** What a model declares, with an entry for each member and with numbers for bounds. */
export type Outline = Required<Pick<Model, "variables" | "unknowns" | "inputs" | "objectives">>;

/** Keyed by frozen models only, so an entry cannot go stale. */
const outlines = new WeakMap<Model, Outline>();

function byName<Spec>(list: readonly Declared<Spec>[]): Record<string, Spec> {
  return Object.fromEntries(list.map(({ name, spec }) => [name, spec]));
}

/** Reads no formula. Use it in place of a model's own keys, which may be headings like `x[foods]`. */
export function outlineOf(model: Model): Outline {
  const known = outlines.get(model);
  if (known) return known;
  const { variables, unknowns, inputs, objectives } = declarationsOf(model);
  const outline = {
    variables: byName(variables),
    unknowns: byName(unknowns),
    inputs: byName(inputs),
    objectives: byName(objectives),
  };
  if (Object.isFrozen(model)) outlines.set(model, outline);
  return outline;
}

export function objectiveNamesOf(model: Model): string[] {
  return Object.keys(outlineOf(model).objectives);
}

/** How many of each part the model has once it is written out. */
export function countsOf(model: Model): Record<keyof Outline | "constraints", number> {
  const declarations = declarationsOf(model);
  const { variables, unknowns, inputs, objectives } = declarations;
  return {
    variables: variables.length,
    unknowns: unknowns.length,
    inputs: inputs.length,
    objectives: objectives.length,
    constraints: countOfConstraints(model, declarations),
  };
}
