// The thread that hears SIGINT, and that ends the kernel when its parent is gone.
import { runInThisContext } from "node:vm";
import { workerData } from "node:worker_threads";
import type { WatchdogData } from "./messages";

const MILLISECONDS_BETWEEN_CHECKS = 250;
const { parent, signals } = workerData as WatchdogData;

function isOrphaned(): boolean {
  // An orphan is given a new parent, except on Windows.
  if (process.platform !== "win32") return process.ppid !== parent;
  try {
    return !process.kill(parent, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

function watchParent(): void {
  const neverSet = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  while (!isOrphaned()) Atomics.wait(neverSet, 0, 0, MILLISECONDS_BETWEEN_CHECKS);
  // `process.exit` would end this thread only.
  process.kill(process.pid, "SIGKILL");
}

/**
 * Runs `work`, and starts it again after reporting each SIGINT. Node calls signal listeners on the
 * main thread alone, when that is idle, but `breakOnSigint` works on any thread at any time.
 */
function hearingSignals(work: () => void): never {
  for (;;) {
    try {
      Object.assign(globalThis, { work });
      runInThisContext("work()", { breakOnSigint: true });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
      signals.postMessage("SIGINT");
    }
  }
}

// Between two runs a signal would end the process, so an outer run covers the inner one's gaps.
hearingSignals(() => hearingSignals(watchParent));
