// Ends the kernel when its parent is gone. It has a thread of its own, which no cell can block.
import { isMainThread, Worker, workerData } from "node:worker_threads";

const MILLISECONDS_BETWEEN_CHECKS = 250;

export function exitWithParent(): void {
  new Worker(__filename, { workerData: process.ppid }).unref();
}

function isGone(parent: number): boolean {
  // An orphan is given a new parent, except on Windows.
  if (process.platform !== "win32") return process.ppid !== parent;
  try {
    return !process.kill(parent, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

if (!isMainThread) {
  setInterval(() => {
    // `process.exit` would end this thread only.
    if (isGone(workerData)) process.kill(process.pid, "SIGKILL");
  }, MILLISECONDS_BETWEEN_CHECKS);
}
