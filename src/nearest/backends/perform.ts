/** Runs rows-by-points work on the back end that was asked for, or in turns on whichever is fastest. */
import { InputError } from "../../support/errors";
import type { BackendName, Task } from "../../support/task";
import { sum } from "../../support/vector";
import { type Engine, type EngineName, loaded, loadEngine } from "./engines";
import { Race } from "./race";
import { CHOICE } from "./settings";
import { multiplications, type Runner, type Work } from "./work";

/** What this thread has learned of its back ends. */
const race = new Race((name) => {
  const outcome = loaded(name);
  if (!outcome) return "unloaded";
  return "reason" in outcome ? "unavailable" : "loaded";
});

export async function requireEngine(name: EngineName): Promise<Engine> {
  const outcome = await loadEngine(name);
  if (!("reason" in outcome)) return outcome;
  const remedy = name === "native" ? "install it as docs/backends.md says" : "install imop again";
  throw new InputError(
    `backend is "${name}", which cannot run here: ${outcome.reason}. Choose "auto", or ${remedy}.`,
  );
}

function inLoop(work: Work): Runner {
  return { step: Math.ceil(CHOICE.loopStep / (work.points * work.dimension)), run: work.inLoop() };
}

/** Runs rows until a turn's time is up, and gives the first row that is left. */
function takeTurn({ step, run }: Runner, from: number, rows: number): number {
  const end = performance.now() + CHOICE.turn;
  do run(from, (from = Math.min(from + step, rows)));
  while (from < rows && performance.now() < end);
  return from;
}

/** Nothing if the clock is to decide. */
function fixedChoice(
  work: Work,
  { backends: { wanted, inLoopFirst, done } }: Task,
): BackendName | undefined {
  if (wanted !== "auto") return wanted;
  const size = multiplications(work);
  const isSmall = size < CHOICE.smallCall || size + sum(Object.values(done)) < inLoopFirst;
  return isSmall ? "loop" : undefined;
}

export async function perform(work: Work, task: Task): Promise<void> {
  const fixed = fixedChoice(work, task);
  const perRow = work.points * work.dimension;
  const runners: Partial<Record<BackendName, Runner>> = {};
  try {
    for (let from = 0; from < work.rows;) {
      const name = fixed ?? race.next(work, (work.rows - from) * perRow);
      // The race learns from a failed load that the engine is out.
      if (!fixed && name !== "loop" && "reason" in (loaded(name) ?? (await loadEngine(name))))
        continue;
      const start = performance.now();
      runners[name] ??= name === "loop" ? inLoop(work) : work.onTensors(await requireEngine(name));
      const to = takeTurn(runners[name], from, work.rows);
      if (!fixed) race.record(work, name, (to - from) * perRow, performance.now() - start);
      task.backends.done[name] += (to - from) * perRow;
      from = to;
      if (task.due) await task.pause();
    }
  } finally {
    for (const runner of Object.values(runners)) runner.dispose?.();
  }
}
