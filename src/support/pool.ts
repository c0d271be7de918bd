/** Worker threads, started on first use and always ended. */
import { join } from "node:path";
import type { Piscina } from "piscina";
import { InputError, SolverError } from "./errors";
import type { Task } from "./task";

/** A function that a worker can find again: `module` is its file under src, `run` its export. */
export interface Job<Input, Output> {
  readonly module: string;
  readonly run: (input: Input, task: Task) => Promise<Output>;
}

export interface Request {
  readonly module: string;
  readonly name: string;
  readonly input: unknown;
}

export type Reply = { value: unknown } | { error: { name: string; message: string } };

/** Workers need compiled code, also when this file is run from source by the tests. */
const COMPILED = __filename.endsWith(".ts")
  ? join(__dirname, "..", "..", "dist", "src")
  : join(__dirname, "..");

export class Pool {
  private workers: Promise<Piscina> | undefined;

  /** With no threads, jobs run on the calling one. */
  constructor(
    readonly threads: number,
    private readonly task: Task,
  ) {}

  async run<Input, Output>(job: Job<Input, Output>, input: Input): Promise<Output> {
    if (this.threads === 0) return job.run(input, this.task.quiet());
    const workers = await (this.workers ??= this.start());
    this.task.signal?.throwIfAborted();
    const request: Request = { module: join(COMPILED, job.module), name: job.run.name, input };
    const reply = (await workers.run(request)) as Reply;
    if ("value" in reply) return reply.value as Output;
    const { name, message } = reply.error;
    throw name === "InputError" ? new InputError(message) : new SolverError(message);
  }

  async close(): Promise<void> {
    await (await this.workers)?.destroy();
  }

  private async start(): Promise<Piscina> {
    const { Piscina } = await import("piscina");
    return new Piscina({
      filename: join(COMPILED, "support", "worker.js"),
      name: "handle",
      minThreads: this.threads,
      maxThreads: this.threads,
      // The host's own flags, such as a test runner's loaders, are no business of a worker.
      execArgv: [],
      recordTiming: false,
    });
  }
}

/** Lends a pool to `work`. An abort ends the workers at once, even inside a blocking solver. */
export async function usingPool<T>(
  threads: number,
  task: Task,
  work: (pool: Pool) => Promise<T>,
): Promise<T> {
  const pool = new Pool(threads, task);
  const stop = (): void => void pool.close();
  task.signal?.addEventListener("abort", stop);
  try {
    return await work(pool);
  } catch (error) {
    task.signal?.throwIfAborted();
    throw error;
  } finally {
    task.signal?.removeEventListener("abort", stop);
    await pool.close();
  }
}

/** Runs a job on every input, as many at a time as there are threads, keeping their order. */
export async function runAll<Input, Output>(
  pool: Pool,
  job: Job<Input, Output>,
  inputs: readonly Input[],
  onDone?: (output: Output, index: number) => void | Promise<void>,
): Promise<Output[]> {
  const outputs: Output[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    try {
      while (next < inputs.length) {
        const index = next++;
        outputs[index] = await pool.run(job, inputs[index]);
        await onDone?.(outputs[index], index);
      }
    } finally {
      next = inputs.length;
    }
  };
  await Promise.all(Array.from({ length: Math.max(1, pool.threads) }, lane));
  return outputs;
}

/** One worker means the calling thread. */
export function threadsFor(workers: number): number {
  return workers > 1 ? workers : 0;
}
