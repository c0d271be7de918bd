/** Several models on the same decisions, by cross-validation over people. See docs/likelihood.md. */
import { heldOutDistances } from "../diagnose/checks/held-out";
import type { Comparison } from "../diagnose/findings";
import { type FitOptions, settingsIn, type WithCriterion, withDefaults } from "../estimate/options";
import { freeDirections, traitsPerRow } from "../estimate/search/refine";
import { prepare, type Setup } from "../estimate/setup";
import { parseModel } from "../model/define";
import type { Model } from "../model/spec";
import { runOnBackend } from "../nearest/backends/option";
import { InputError, listNames, quote } from "../support/errors";
import { checkNumber, checkRecord } from "../support/options";
import { People } from "../support/people";
import { Random } from "../support/random";
import { mean, standardDeviation } from "../support/statistics";
import { pickRows, type Table, type TableLike, toTable } from "../support/table";
import type { Task } from "../support/task";
import { minBy, range, sum, type Vector } from "../support/vector";
import { fit } from "./fit";

export interface CompareOptions extends WithCriterion<FitOptions> {
  /** Into how many parts the people are split. Default 5. */
  readonly folds?: number;
}

interface Entry {
  readonly name: string;
  readonly model: Model;
  readonly setup: Setup;
}

interface Tried extends Entry {
  /** Each row's squared distance while its person was held out. */
  readonly distances: Float64Array;
  readonly warnings: readonly string[];
}

function checkAlike(entries: readonly Entry[]): void {
  const observedIn = ({ setup: { model } }: Entry): string =>
    listNames(model.observed.map((j) => model.variableNames[j]).sort(), Infinity);
  if (entries.length < 2)
    throw new InputError("compare needs two models or more: { first: model, second: model }.");
  const other = entries.find((entry) => observedIn(entry) !== observedIn(entries[0]));
  if (!other) return;
  throw new InputError(
    `The model ${quote(entries[0].name)} observes ${observedIn(entries[0])}, but ${quote(other.name)} ` +
      `observes ${observedIn(other)}. Models are compared on the same variables; mark the others "observed": false.`,
  );
}

async function tryOut(
  entry: Entry,
  table: Table,
  foldOfRow: Int32Array,
  options: WithCriterion<FitOptions>,
  task: Task,
): Promise<Tried> {
  const folds = foldOfRow.reduce((most, fold) => Math.max(most, fold + 1), 0);
  const distances = new Float64Array(table.rowCount);
  const warnings = new Set<string>();
  for (let fold = 0; fold < folds; fold++) {
    const part = task.part(fold / folds, (fold + 1) / folds);
    const [kept, held] = [false, true].map((isHeld) =>
      range(table.rowCount).filter((row) => (foldOfRow[row] === fold) === isHeld),
    );
    const result = await fit(entry.model, pickRows(table, kept), {
      ...options,
      signal: task.signal,
      onProgress: ({ fraction }) => part.report(`fitting ${entry.name}`, fraction),
    });
    if (result.status !== "converged" && result.status !== "optimal")
      warnings.add(`A fit of ${quote(entry.name)} ended with the status "${result.status}".`);
    const own = await heldOutDistances(result, pickRows(table, held), part);
    held.forEach((row, i) => (distances[row] = own[i]));
  }
  return { ...entry, distances, warnings: [...warnings] };
}

/**
 * Each person's sum of errors. A lone row is measured at the weights that fit it best, which flatters
 * a model with more to fit. Mallows's correction adds twice the noise's variance for each such number.
 */
function errorsOf(all: readonly Tried[], people: People): Vector[] {
  const lone = range(people.count).flatMap((i) =>
    people.rowsOf(i).length > 1 ? [] : people.firstRow(i),
  );
  const traitsOf = ({ setup: { model, rows } }: Tried): number =>
    Math.min(model.objectives.length - 1 + model.personal.length, rows.dimension);
  const variances = all
    .filter(({ setup: { problem, rows } }) => traitsPerRow(problem, rows) < rows.dimension)
    .map(
      ({ setup, distances }) =>
        mean(lone.map((row) => distances[row])) / freeDirections(setup.problem, setup.rows),
    );
  const variance = variances.length > 0 ? Math.min(...variances) : 0;
  return all.map((tried) =>
    range(people.count).map((i) => {
      const rows = people.rowsOf(i);
      const total = rows.reduce((errors, row) => errors + tried.distances[row], 0);
      return rows.length > 1 ? total : total + 2 * traitsOf(tried) * variance;
    }),
  );
}

/** Ranks models by how well they predict the decisions of people to whom they were not fitted. */
export async function compare(
  models: Readonly<Record<string, Model>>,
  decisions: TableLike,
  options: CompareOptions = {},
): Promise<Comparison> {
  checkRecord("The models", models ?? null, "{ first: model, second: model }");
  checkRecord("options", options, "{ folds: 5 }");
  const { folds: asked = 5, ...rest } = options;
  const fitting = { method: "distance" as const, ...rest };
  const settings = withDefaults(settingsIn(fitting));
  const table = toTable(decisions);
  const entries = Object.entries(models).map(([name, model]): Entry => {
    try {
      return { name, model, setup: prepare(parseModel(model), table, settings) };
    } catch (error) {
      if (error instanceof InputError) error.message = `The model ${quote(name)}: ${error.message}`;
      throw error;
    }
  });
  checkAlike(entries);
  const people =
    entries[0].setup.rows.source.circumstances?.people ?? People.single(table.rowCount);
  const folds = checkNumber("folds", asked, { integer: true, min: 2, max: people.count });
  const order = new Random(settings.seed, "folds").sample(people.count, people.count);
  const foldOfRow = people.ofRow.map((person) => order[person] % folds);
  return runOnBackend("Comparing", options, async (task) => {
    const tried: Tried[] = [];
    for (const [m, entry] of entries.entries()) {
      const part = task.part(m / entries.length, (m + 1) / entries.length);
      tried.push(await tryOut(entry, table, foldOfRow, fitting, part));
    }
    const errors = errorsOf(tried, people);
    const best = minBy(errors, sum);
    const ranked = errors.map((own, m) => {
      const difference = (sum(own) - sum(best)) / table.rowCount;
      const parts = own.map((error, i) => error - best[i] - difference * people.rowsOf(i).length);
      const standardError = (standardDeviation(parts) * Math.sqrt(people.count)) / table.rowCount;
      return { name: tried[m].name, loss: sum(own) / table.rowCount, difference, standardError };
    });
    return {
      kind: "comparison",
      models: ranked.sort((a, b) => a.loss - b.loss),
      folds,
      people: people.count,
      warnings: tried.flatMap(({ warnings }) => warnings),
    };
  });
}
