/** One person of a fit, and what they would decide at other inputs. */
import type { FitResult, FittedPeople } from "../../estimate/result";
import { solve } from "../../forward/solve";
import type { Values } from "../../model/spec";
import { InputError, SolverError } from "../../support/errors";
import { range } from "../../support/vector";
import { personalUnknowns } from "./shape";

export interface Person {
  readonly id: string;
  readonly rows: readonly number[];
  readonly weights: Values;
  /** Their own values of the personal unknowns, and the estimates of the others. */
  readonly unknowns: Values;
  /** The personal unknowns that their choices leave open. */
  readonly open: readonly string[];
}

/** The place of the person with the median loss: half are fitted better, and half worse. */
export function typicalPlace({ loss }: FittedPeople): number {
  const ranked = range(loss.length).sort((a, b) => loss[a] - loss[b]);
  return ranked[Math.floor(ranked.length / 2)];
}

export function personAt(result: FitResult, people: FittedPeople, place: number): Person {
  const own = [...personalUnknowns(result)];
  const weights = Object.entries(people.weights).map(([name, values]) => [name, values[place]]);
  const unknowns = own.map(([name, { values }]) => [name, values[place]]);
  return {
    id: people.ids[place],
    rows: range(people.ofRow.length).filter((row) => people.ofRow[row] === place),
    weights: Object.fromEntries(weights),
    unknowns: { ...result.estimate, ...Object.fromEntries(unknowns) },
    open: own.filter(([, { open }]) => open[place]).map(([name]) => name),
  };
}

/** Nothing where there is no solution, as there may not be at inputs that no row combined. */
export function decisionOf(
  { model }: FitResult,
  { weights, unknowns }: Person,
  inputs: Values,
): Values | undefined {
  try {
    return solve(model, { weights, unknowns, inputs }).decision;
  } catch (error) {
    if (error instanceof InputError || error instanceof SolverError) return undefined;
    throw error;
  }
}
