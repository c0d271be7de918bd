/** The fitted model with other constants or more constraints. */
import { declarationsOf } from "../../model/algebra/declarations";
import { type Entries, isMap, type Members } from "../../model/algebra/scope";
import { memberName } from "../../model/algebra/syntax";
import { parseModel } from "../../model/define";
import { evaluate, type Expression } from "../../model/expression";
import type { ParsedModel } from "../../model/parsed";
import type { ConstantSpec, Model } from "../../model/spec";
import { InputError, listNames, shown } from "../../support/errors";
import type { Scenario } from "../prediction";
import { edited, readChanges } from "./changes";

/** The model's constants, nested by member, with `change` applied to each number. */
function mappedConstants(
  model: Model,
  change: (name: string, value: number) => number,
): Record<string, ConstantSpec> {
  const { values } = declarationsOf(model).scope;
  const written = (stem: string, entries: Entries<Expression>, path: Members): unknown =>
    isMap(entries)
      ? Object.fromEntries(
          Array.from(entries, ([member, own]) => [member, written(stem, own, [...path, member])]),
        )
      : change(memberName(stem, path), evaluate(entries, [], []));
  return Object.fromEntries(
    Object.keys(model.constants ?? {}).map((key) => {
      const stem = key.split("[")[0].trim();
      return [key, written(stem, values.get(stem)?.entries ?? new Map(), []) as ConstantSpec];
    }),
  );
}

/** One for each number: `budget`, `price[oats]`. */
export function constantNamesOf(model: Model): string[] {
  const names: string[] = [];
  mappedConstants(model, (name) => names.push(name));
  return names;
}

/** Weights, estimates and rows are carried over by their places, and must keep their meaning. */
function checkSameNames(fitted: ParsedModel, other: ParsedModel): void {
  for (const part of ["variable", "unknown", "input", "objective"] as const) {
    const [own, others] = [fitted, other].map((model) => model[`${part}Names`]);
    if (JSON.stringify(own) === JSON.stringify(others)) continue;
    throw new InputError(
      `The scenario's model has the ${part}s ${listNames(others) || "(none)"}, but the fitted one ` +
        `has ${listNames(own) || "none"}. Give it the same ones, in the same order.`,
    );
  }
}

export function scenarioModel(
  fitted: ParsedModel,
  { model, constants, constraints = [] }: Scenario,
): { model: ParsedModel; descriptions: string[] } {
  if (!Array.isArray(constraints) || constraints.some((text) => typeof text !== "string")) {
    throw new InputError(
      `constraints is ${shown(constraints)}, but it must be a list of texts: ["cap: x <= 4"].`,
    );
  }
  const start = model === undefined ? fitted : parseModel(model);
  const { spec } = start;
  const edits = readChanges("constants", constants, constants ? constantNamesOf(spec) : []);
  const changed =
    edits.byName.size + constraints.length === 0
      ? start
      : parseModel({
          ...spec,
          ...(edits.byName.size > 0 && {
            constants: mappedConstants(spec, (name, value) =>
              edited(value, edits.byName.get(name)),
            ),
          }),
          constraints: [...(spec.constraints ?? []), ...constraints],
        });
  checkSameNames(fitted, changed);
  const replaced = model === undefined ? [] : [model.name ?? "another model"];
  return { model: changed, descriptions: [...replaced, ...edits.descriptions, ...constraints] };
}
