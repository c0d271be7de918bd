import { availableParallelism } from "node:os";
import { checkKeys, checkNumber } from "../support/options";
import { runAll, threadsFor, usingPool } from "../support/pool";
import { runTask, type Task, type TaskOptions } from "../support/task";
import { sum } from "../support/vector";
import { RunCache } from "./cache";
import { costOf, longestFirst, type PlannedRun, planStudy } from "./plan";
import { tabulate } from "./tabulate";
import { forgetTrials, trialJob } from "./trial";
import type { Run, Study, StudyResult } from "./types";

export interface StudyOptions extends TaskOptions {
  /** Threads that share the runs. By default, one for each core. Results do not depend on it. */
  readonly workers?: number;
  /** A folder in which each finished run is kept, so that a later call need not repeat it. */
  readonly cache?: string;
}

export const STUDY_OPTIONS = ["workers", "cache", "signal", "onProgress"];
const MOST_WORKERS = 1024;

/** Makes these runs, or finds them in the cache, and returns them in the order given. */
export async function makeRuns(
  { model }: Study,
  planned: readonly PlannedRun[],
  options: StudyOptions,
  task: Task,
): Promise<Run[]> {
  const workers = checkNumber("workers", options.workers ?? availableParallelism(), {
    integer: true,
    min: 1,
    max: MOST_WORKERS,
  });
  const cache = options.cache === undefined ? undefined : await RunCache.open(options.cache);
  const total = sum(planned.map(({ trial }) => costOf(trial)));
  const finished = new Map<number, Run>();
  let spent = 0;
  const report = (): void =>
    task.report(`${finished.size} of ${planned.length} runs`, total > 0 ? spent / total : 1);
  const record = ({ index, trial }: PlannedRun, run: Run): void => {
    finished.set(index, run);
    spent += costOf(trial);
  };
  for (const each of planned) {
    const stored = await cache?.read(each.trial);
    if (stored) record(each, stored);
    await task.pause();
  }
  report();
  const waiting = longestFirst(planned.filter(({ index }) => !finished.has(index)));
  const inputs = waiting.map((each) => ({ ...each, model }));
  const onDone = async (run: Run, k: number): Promise<void> => {
    if (run.failure === undefined) await cache?.write(waiting[k].trial, run);
    record(waiting[k], run);
    report();
    // Short fits on this thread never pause by themselves.
    await task.pause();
  };
  const threads = threadsFor(Math.min(workers, waiting.length));
  try {
    await usingPool(threads, task, (pool) => runAll(pool, trialJob, inputs, onDone));
  } finally {
    forgetTrials();
  }
  return planned.map(({ index }) => finished.get(index) as Run);
}

/** Simulates and fits every repetition of every cell, and gives means with standard errors. */
export async function runStudy(study: Study, options: StudyOptions = {}): Promise<StudyResult> {
  checkKeys("the options of runStudy", options, STUDY_OPTIONS);
  const plan = planStudy(study);
  return runTask(study.name, options, async (task) =>
    tabulate(plan, await makeRuns(study, plan.runs, options, task)),
  );
}
