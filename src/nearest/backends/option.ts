/** The `backend` option of the public calls, and their account of what ran. */
import { checkChoice } from "../../support/options";
import { type BackendName, runTask, type Task, type TaskOptions } from "../../support/task";
import { requireEngine } from "./perform";
import { BACKENDS } from "./work";

/** Accepted by the calls that measure rows against points. */
export interface BackendOptions extends TaskOptions {
  /** Where that work runs. By default ("auto"), wherever it is fastest. The answer does not depend on it. */
  readonly backend?: BackendName | "auto";
}

export function checkBackend({ backend = "auto" }: BackendOptions): BackendName | "auto" {
  return checkChoice("backend", backend, ["auto", ...BACKENDS]);
}

/** `runTask` on the back end that is asked for. One that cannot run is refused before any work. */
export function runOnBackend<T>(
  label: string,
  options: BackendOptions & { readonly inLoopFirst?: number },
  work: (task: Task) => Promise<T>,
): Promise<T> {
  return runTask(label, options, async (task) => {
    const wanted = checkBackend(options);
    if (wanted !== "auto" && wanted !== "loop") await requireEngine(wanted);
    return work(task.on(wanted, options.inLoopFirst));
  });
}

/** Those that have run in this task, the busiest first. */
export function backendsUsed({ backends: { done } }: Task): BackendName[] {
  return BACKENDS.filter((name) => done[name] > 0).sort((a, b) => done[b] - done[a]);
}
