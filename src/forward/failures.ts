/** What users are told when a weighted problem has no verified optimum. */
import type { ParsedModel } from "../model/parsed";
import type { Failure } from "../solvers/program";
import { brief, InputError, listNames, quote, SolverError } from "../support/errors";
import type { Vector } from "../support/vector";

/** A rounded value may have the solution that the real one lacks. */
const closely = (value: number): string => String(Number(value.toPrecision(10)));

function conflictText(model: ParsedModel, conflict: readonly number[]): string {
  const { constraints, variableNames } = model;
  const places = conflict
    .toSorted((a, b) => a - b)
    .flatMap((id) => {
      if (id < constraints.length) return constraints[id].isHelper ? [] : constraints[id].place;
      const variable = variableNames.at(id - constraints.length);
      return variable === undefined ? [] : `the bounds of ${quote(variable)}`;
    });
  return `these cannot ${places.length > 1 ? "all " : ""}hold: ${listNames(places, 6)}`;
}

/** `theta` and `weights` are in the model's own units. */
export function failureError(
  model: ParsedModel,
  theta: Vector,
  weights: Vector,
  failure: Failure,
): Error {
  const { unknownNames, objectiveNames } = model;
  const pairs = (names: readonly string[], values: Vector, shown = brief): string =>
    listNames(names.map((name, i) => `${name} = ${shown(values[i])}`));
  const at = theta.length > 0 ? ` with ${pairs(unknownNames, theta, closely)}` : "";
  const weighted = `at the weights ${pairs(objectiveNames, weights)}`;
  switch (failure.status) {
    case "infeasible": {
      const cause = failure.conflict
        ? conflictText(model, failure.conflict)
        : "no point was found that meets all constraints";
      return new InputError(`The model is infeasible${at}: ${cause}. Loosen or correct them.`);
    }
    case "unbounded":
      return new InputError(
        `The model is unbounded${at} ${weighted}: the objectives improve without end. ` +
          "Bound the variables, or add a constraint.",
      );
    case "undefined":
      return new InputError(
        `No point was found${at} at which every expression has a value. Give the variables ` +
          "bounds that keep the arguments of log, sqrt and fractional powers positive.",
      );
    case "failed":
      return new SolverError(
        `No point could be verified as optimal${at} ${weighted}. The optimum may be unbounded ` +
          "or not attained, or lie at a kink that is not written with abs, max, min or norm; " +
          "bounds on the variables usually help.",
      );
  }
}
