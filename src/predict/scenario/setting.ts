/** The problem that people face, as it was fitted or as a scenario changes it. */
import type { Fitted } from "../../diagnose/fitted";
import type { FitResult } from "../../estimate/result";
import { failureError } from "../../forward/failures";
import { objectiveValues } from "../../forward/solve";
import type { Decider } from "../../forward/verified/decider";
import { RowDecider } from "../../forward/verified/row-decider";
import { unknownValues } from "../../model/define";
import { describeInputs } from "../../model/inputs";
import { atInputs, atUnknowns, type ParsedModel } from "../../model/parsed";
import { checkConvexityOver } from "../../model/row-convexity";
import { labelled } from "../../model/spec";
import type { Failure } from "../../solvers/program";
import type { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import type { Scenario } from "../prediction";
import { type Edit, edited, readChanges } from "./changes";
import { scenarioModel } from "./model";
import { scenarioSituations, type Situations, situationsIn } from "./situations";

export const SCENARIO_KEYS = ["constants", "unknowns", "inputs", "constraints", "model"];

/** What one person decides by. `theta` holds the fit's unknowns, their own included. */
export interface Traits {
  readonly weights: Vector;
  readonly theta: Vector;
}

interface Posed {
  readonly inputs: Vector;
  model?: ParsedModel;
}

export class Setting {
  private readonly decider: RowDecider;
  private readonly posed = new Map<number, Posed>();

  constructor(
    readonly model: ParsedModel,
    readonly situations: Situations,
    private readonly edits: readonly (Edit | undefined)[] = [],
  ) {
    this.decider = new RowDecider(model);
  }

  inputsAt(row: number): Vector {
    return this.pose(row).inputs;
  }

  modelAt(row: number): ParsedModel {
    const posed = this.pose(row);
    return (posed.model ??= atInputs(this.model, posed.inputs));
  }

  /** The unknowns as the scenario leaves them. */
  unknowns(theta: Vector): Vector {
    return theta.map((value, k) => edited(value, this.edits[k]));
  }

  verifier({ theta }: Traits, row: number): Decider {
    return this.decider.verifier(this.unknowns(theta), this.inputsAt(row));
  }

  attempt({ weights, theta }: Traits, row: number): Vector | Failure {
    return this.decider.attempt(this.unknowns(theta), this.inputsAt(row), weights);
  }

  /** The decision, or nothing if none is feasible. Any other outcome is an error. */
  decide(traits: Traits, row: number): Vector | undefined {
    const found = this.attempt(traits, row);
    if (Array.isArray(found)) return found;
    if (found.status === "infeasible" || found.status === "undefined") return undefined;
    throw this.errorOf(traits, row, found);
  }

  /** The decision's variables, followed by its objectives' values. */
  quantities({ theta }: Traits, row: number, x: Vector): Vector {
    const values = objectiveValues(this.modelAt(row), this.unknowns(theta), x);
    return x.slice(0, this.model.variableNames.length).concat(values);
  }

  errorOf({ weights, theta }: Traits, row: number, failure: Failure): Error {
    const error = failureError(this.model, this.unknowns(theta), weights, failure);
    const inputs = describeInputs(this.model, this.inputsAt(row));
    if (inputs) error.message = `${this.situations.place(row)}, with ${inputs}: ${error.message}`;
    return error;
  }

  private pose(row: number): Posed {
    const posed = this.posed.get(row) ?? { inputs: this.situations.inputs.map((all) => all[row]) };
    this.posed.set(row, posed);
    return posed;
  }
}

/** One and the same setting, if nothing is changed. */
export interface Settings {
  readonly baseline: Setting;
  readonly scenario: Setting;
}

export function settingOf({ whole, rows }: Pick<Fitted, "whole" | "rows">): Setting {
  return new Setting(whole, situationsIn(rows.source.circumstances));
}

export async function settingsOf(
  result: FitResult,
  fitted: Fitted,
  scenario: Scenario,
  task: Task,
): Promise<Settings & { readonly descriptions: readonly string[] }> {
  const baseline = settingOf(fitted);
  const { model, ...rewritten } = scenarioModel(fitted.whole, scenario);
  const { unknownNames } = model;
  const unknowns = readChanges("unknowns", scenario.unknowns, unknownNames);
  const { situations, ...faced } = scenarioSituations(result, fitted, model, scenario.inputs);
  const descriptions = [rewritten, unknowns, faced].flatMap((each) => each.descriptions);
  if (descriptions.length === 0) return { baseline, scenario: baseline, descriptions };
  const edits = unknownNames.map((name) => unknowns.byName.get(name));
  const changed = new Setting(model, situations, edits);
  const values = changed.unknowns(unknownNames.map((name) => result.estimate[name]));
  const theta = unknownValues(model, labelled(unknownNames, values));
  const isWithin = model.space.contains(model.space.positions(theta));
  const checked = isWithin ? model : atUnknowns(model, theta);
  await checkConvexityOver(checked, situations.inputs, situations.place, task);
  return { baseline, scenario: changed, descriptions };
}
