/** Timing, and child processes: each measurement has its own, so its peak memory is its own too. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const beside = (path) => fileURLToPath(new URL(path, import.meta.url));
export const mean = (values) => values.reduce((a, b) => a + b) / values.length;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function peakBytes() {
  // Linux lets a child's maxRSS start from its parent's; this figure starts afresh.
  const status = existsSync("/proc/self/status") ? readFileSync("/proc/self/status", "utf8") : "";
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

export async function timed(work) {
  const started = performance.now();
  const value = await work();
  return { value, seconds: (performance.now() - started) / 1000 };
}

/** The median time of up to `most` calls. None is started after `budget` seconds. */
export async function repeated(work, budget, most = 5) {
  const times = [];
  for (let spent = 0; ;) {
    const { value, seconds } = await timed(work);
    times.push(seconds);
    if ((spent += seconds) >= budget || times.length === most) {
      return { value, seconds: median(times) };
    }
  }
}

/** Runs a program to its end. `stopped` says that it was ended at `limit` seconds instead. */
export function runProgram(program, args, limit) {
  const started = performance.now();
  const options = { encoding: "utf8", timeout: Math.ceil(1000 * limit), killSignal: "SIGKILL" };
  const { status, signal, stdout, stderr, error } = spawnSync(program, args, {
    ...options,
    maxBuffer: 2 ** 28,
  });
  const wall = (performance.now() - started) / 1000;
  if (error?.code === "ETIMEDOUT") return { stopped: true, wall };
  if (status === 0) return { output: JSON.parse(stdout), wall };
  throw new Error(error?.message ?? (stderr.trim().slice(-1500) || `ended by ${signal}`));
}

/** Calls an export of `file` in a new process. Gives undefined if it outlasts `limit` seconds. */
export function inChild(job, input, limit, file = "./jobs.mjs") {
  const args = [beside("child.mjs"), job, JSON.stringify(input), file];
  return runProgram(process.execPath, args, limit).output;
}
