/** The weights and demands of earlier answers, at which a new model must lack no route. */
import type { FitResult } from "../../estimate/result";
import { spanningWeights } from "../../forward/missing-routes";
import { checkWeights, type SolveOptions } from "../../forward/solve";
import { InputError, listNames } from "../../support/errors";
import { checkKeys, checkNumber } from "../../support/options";
import type { Vector } from "../../support/vector";
import type { Scenario } from "./scenarios";

/** A fit, or the options of `solve`. */
export type Covered = FitResult | SolveOptions;

function weightsOf({ rows }: FitResult, objectives: readonly string[]): Vector[] {
  const fitted = Object.keys(rows.weights);
  if (fitted.length === objectives.length && objectives.every((name) => fitted.includes(name))) {
    return spanningWeights(objectives.map((name) => rows.weights[name]));
  }
  throw new InputError(
    `The fit in "cover" has the objectives ${listNames(fitted)}, and this model has ` +
      `${listNames(objectives)}. Give the same objectives.`,
  );
}

/** `demands` has each pair's known demand, or the name of its unknown one. */
export function coveredScenarios(
  cover: Covered | readonly Covered[],
  objectiveNames: readonly string[],
  demands: readonly (number | string)[],
): Scenario[] {
  return [cover].flat().flatMap((given) => {
    if (typeof given !== "object" || given === null) {
      throw new InputError(`"cover" has ${String(given)}. Give a fit, or { weights, unknowns }.`);
    }
    const isFit = "kind" in given && given.kind === "fit";
    if (!isFit) checkKeys('a case in "cover"', given, ["weights", "unknowns"]);
    const [all, values] =
      "kind" in given
        ? [weightsOf(given, objectiveNames), given.estimate]
        : [[checkWeights({ objectiveNames }, given.weights)], given.unknowns];
    const trips = demands.map((demand) =>
      typeof demand === "number"
        ? demand
        : checkNumber(`The unknown ${demand} in "cover"`, values?.[demand], { min: 0 }),
    );
    return all.map((weights) => ({ weights, demands: trips }));
  });
}
