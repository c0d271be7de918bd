/** One run: simulate, fit, and measure against the truth. It may be on a worker thread. */
import { risk, score } from "../diagnose/checks/score";
import type { FitResult } from "../estimate/result";
import { fit } from "../fit/fit";
import { personColumn } from "../forward/simulation/circumstances";
import { type Population, simulate } from "../forward/simulation/simulate";
import { defineModel, parseModel, unknownValues } from "../model/define";
import type { Model } from "../model/spec";
import { SolverError } from "../support/errors";
import type { Job } from "../support/pool";
import { type Column, labelsOf, type Table } from "../support/table";
import type { Task, TaskOptions } from "../support/task";
import { norm, squaredDistance } from "../support/vector";
import { placed } from "./check";
import { canonical } from "./fingerprint";
import type { PlannedRun, Trial } from "./plan";
import type { Run } from "./types";

export interface TrialInput extends PlannedRun {
  readonly model: Model;
}

interface Kept {
  readonly modelKey: string;
  readonly model: Model;
  readonly heldOut: Map<string, { readonly decisions: Table; readonly trueRisk: number }>;
}

/** What the runs on this thread share. */
let kept: Kept | undefined;

/** Frees the held-out rows on a thread that outlives the study. */
export function forgetTrials(): void {
  kept = undefined;
}

/** Held-out people are new ones, so they must not be taken for the fitted people of the same id. */
function asStrangers(table: Table, population: Population): Table {
  const renamed = (column: Column): Column =>
    column.name === personColumn(population)
      ? { ...column, text: labelsOf(column).map((id) => `held out ${id}`) }
      : column;
  return { ...table, columns: table.columns.map(renamed) };
}

async function risks(
  { model, heldOut: known }: Kept,
  { population, heldOut, settings }: Trial,
  result: FitResult,
  quiet: TaskOptions,
): Promise<Record<string, number>> {
  if (!heldOut) return {};
  const key = canonical([population, heldOut]);
  let found = known.get(key);
  if (!found) {
    const decisions = asStrangers(
      await simulate(model, { ...population, ...heldOut, ...quiet }),
      population,
    );
    const unknowns = population.unknowns ?? {};
    const { personal, unknownNames } = parseModel(model);
    const shared = Object.entries(unknowns).filter(
      ([name]) => !personal.includes(unknownNames.indexOf(name)),
    );
    const person = personColumn(population);
    const trueRisk = await risk(model, decisions, {
      unknowns: Object.fromEntries(shared),
      person,
      ...quiet,
    });
    known.set(key, (found = { decisions, trueRisk }));
  }
  const { loss } = await score(result, found.decisions, quiet);
  // The true risk is in the variables' own units, so it is no yardstick for a rescaled one.
  return settings.noiseScale ? { risk: loss } : { risk: loss, trueRisk: found.trueRisk };
}

/** As it would come back from a file, so that a stored run equals a fresh one. */
function storable(run: Run): Run {
  const finite = (_: string, value: unknown): unknown =>
    typeof value === "number" && !Number.isFinite(value) ? undefined : value;
  return JSON.parse(JSON.stringify(run, finite)) as Run;
}

async function measure(shared: Kept, trial: Trial, quiet: TaskOptions): Promise<Run> {
  const { model } = shared;
  const { population, rows, dataSeed, settings } = trial;
  const decisions = await simulate(model, { ...population, rows, seed: dataSeed, ...quiet });
  const started = performance.now();
  let result: FitResult;
  try {
    const person = personColumn(population);
    result = await fit(model, decisions, {
      ...(person !== undefined && { person }),
      ...settings,
      ...quiet,
    });
  } catch (error) {
    // One hard data set should not cost the rest of a long study.
    if (!(error instanceof SolverError)) throw error;
    return { status: "failed", failure: error.message, estimate: [], metrics: {} };
  }
  const seconds = (performance.now() - started) / 1000;
  const parsed = parseModel(model);
  const truth = unknownValues(parsed, population.unknowns);
  const estimate = parsed.unknownNames.map((name) => result.estimate[name]);
  const error = Math.sqrt(squaredDistance(estimate, truth));
  const metrics = {
    error,
    relativeError: error / norm(truth),
    loss: result.loss,
    seconds,
    iterations: result.trace.length,
    ...(result.certificate && { gap: result.certificate.gap }),
    ...(await risks(shared, trial, result, quiet)),
  };
  const trace = trial.keepTrace ? result.trace : undefined;
  return storable({ status: result.status, estimate, metrics, trace });
}

export async function runTrial({ model, trial, place }: TrialInput, task: Task): Promise<Run> {
  const { modelKey } = trial;
  if (kept?.modelKey !== modelKey) {
    kept = { modelKey, model: defineModel(model), heldOut: new Map() };
  }
  try {
    // Taking the progress keeps each call from drawing a bar of its own.
    return await measure(kept, trial, { signal: task.signal, onProgress: () => undefined });
  } catch (error) {
    throw placed(place, error);
  }
}

export const trialJob: Job<TrialInput, Run> = { module: "study/trial.js", run: runTrial };
