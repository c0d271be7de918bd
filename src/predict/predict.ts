import { availableParallelism } from "node:os";
import { reopen } from "../diagnose/fitted";
import type { FitResult } from "../estimate/result";
import { InputError, listNames, quote, shown } from "../support/errors";
import { checkKeys, checkNumber, checkSeed } from "../support/options";
import { findColumn, labelsOf } from "../support/table";
import { runTask, type Task } from "../support/task";
import { crowdOfResult, crowdOfPeople } from "./crowd/crowd";
import { alternativesOf, alternativesOfPerson, type Resampling } from "./doubt/alternatives";
import { type Doubts, doubtsOf, endsAround, type Question } from "./doubt/doubts";
import { concerned } from "./outcome/cases";
import { casesIn, type Figures, figuresOf } from "./outcome/figures";
import { changeOf, type Ids, outcomeOf } from "./outcome/outcome";
import type { Outcome, Prediction, PredictOptions } from "./prediction";
import { SCENARIO_KEYS, type Settings, settingsOf } from "./scenario/setting";
import { EFFORT } from "./settings";
import { warningsOf } from "./warnings";

const OPTIONS = [
  ...SCENARIO_KEYS,
  "person",
  "replicates",
  "seed",
  "workers",
  "signal",
  "onProgress",
];
const REPLICATES = { least: 10, most: 10_000 };

function resamplingIn(options: PredictOptions): Resampling {
  const { replicates = EFFORT.replicates, workers = availableParallelism() } = options;
  const rule = { integer: true, min: REPLICATES.least, max: REPLICATES.most };
  return {
    replicates: replicates === 0 ? 0 : checkNumber("replicates, unless 0,", replicates, rule),
    seed: checkSeed(options.seed),
    workers: checkNumber("workers", workers, { integer: true, min: 1 }),
  };
}

function idsOf({ options, people, data }: FitResult): Ids | undefined {
  const name = options.person ?? options.id;
  const column = name === undefined ? undefined : findColumn(data, name);
  return column && { column: column.name, labels: people?.ids ?? labelsOf(column) };
}

function placeOf(person: unknown, ids: Ids | undefined): number {
  if (!ids) {
    throw new InputError(
      `person is ${shown(person)}, but the fit does not name its people. Fit with the "person" or ` +
        'the "id" option, or use solve with weights of your choice.',
    );
  }
  const { labels, column } = ids;
  const place = labels.indexOf(String(person));
  if (place >= 0 && place === labels.lastIndexOf(String(person))) return place;
  throw new InputError(
    place < 0
      ? `${shown(person)} is not in the column ${quote(column)}. Choose from: ${listNames(labels)}.`
      : `${shown(person)} names several rows of the column ${quote(column)}. Fit with that column ` +
          'as the "person".',
  );
}

async function doubtsAbout(
  question: Question,
  answer: Figures,
  { person, ...resampling }: Resampling & { readonly person?: number },
  task: Task,
): Promise<Doubts | undefined> {
  if (resampling.replicates === 0) return undefined;
  const { result, fitted } = question;
  const everybody = await alternativesOf(result, fitted, resampling, task.part(0, 0.7));
  const alternatives =
    person === undefined
      ? everybody
      : await alternativesOfPerson(fitted, person, everybody, resampling.seed, task);
  return doubtsOf(question, answer, alternatives, task.part(0.7, 1));
}

/**
 * What the fit's people, or one of them, would decide if something changed, beside what they decide
 * as things are. They keep their weights, and their decisions have no noise.
 */
export async function predict<V extends string, O extends string>(
  result: FitResult<V, string, O>,
  options: PredictOptions = {},
): Promise<Prediction<V, O>> {
  checkKeys("the options of predict", options, OPTIONS);
  const fitted = reopen(result);
  const resampling = resamplingIn(options);
  const ids = idsOf(result);
  const person = options.person === undefined ? undefined : placeOf(options.person, ids);
  return runTask("Predicting", options, async (task) => {
    const { descriptions, ...settings } = await settingsOf(result, fitted, options, task);
    const everybody =
      person === undefined
        ? await crowdOfResult(fitted, result, task)
        : await crowdOfPeople(fitted, [person], task);
    const crowd = concerned(settings.scenario, everybody);
    const named = new Set(everybody.flatMap((member) => member.person ?? []));
    const people = named.size || fitted.rows.peopleCount;
    const question = { result, fitted, settings, crowd, people };
    const cases = await casesIn(settings, crowd, EFFORT.solves.answer, task.part(0, 0.1));
    const answer = figuresOf(settings, cases);
    const doubts = await doubtsAbout(
      question,
      answer,
      { ...resampling, person },
      task.part(0.1, 0.95),
    );
    const ends = doubts && endsAround(answer, doubts);
    const outcomeIn = (side: keyof Settings): Promise<Outcome> => {
      const summary = {
        answer: answer[side],
        ends: ends && ([ends[0][side], ends[1][side]] as const),
      };
      return outcomeOf(settings[side], cases[side], summary, ids, task);
    };
    const baseline = await outcomeIn("baseline");
    const outcome = descriptions.length === 0 ? baseline : await outcomeIn("scenario");
    const prediction: Prediction = {
      kind: "prediction",
      estimate: result.estimate,
      scenario: descriptions,
      ...(person !== undefined && { person: String(options.person) }),
      ...outcome,
      baseline,
      change: changeOf(fitted.model, { answer, ends }),
      warnings: warningsOf(question, answer, { doubts, infeasible: outcome.infeasible }),
      fitWarnings: result.warnings,
    };
    return prediction as Prediction<V, O>;
  });
}
