import { StringDecoder } from "node:string_decoder";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Host, ProgressBar } from "../../src/support/task";
import { Interrupted } from "../cells/errors";
import type { Evaluator } from "../cells/evaluator";
import type { Bundle, Content, Failure, Publish } from "../protocol/wire";
import { redirectDisplay } from "../tslab/display";
import { bundlesOf } from "./bundles";
import { CellOutput } from "./cell-output";
import { toFailure } from "./failure";
import { CellProgress } from "./progress";
import { StrayErrors } from "./stray-errors";

export interface Outcome {
  readonly failure?: Failure;
  /** The first view of the cell's last value. */
  readonly result?: Bundle;
}

/**
 * Settles as `work` does, or rejects when `signal` aborts. Either happens on a later turn of the
 * event loop, because cutting off a busy loop also drops the promise callbacks that wait behind it.
 */
function untilAborted<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const later =
      <V>(settle: (value: V) => void) =>
      (value: V): void =>
        void setImmediate(() => {
          signal.removeEventListener("abort", abort);
          settle(value);
        });
    const abort = (): void => later(reject)(signal.reason);
    signal.addEventListener("abort", abort);
    work().then(later(resolve), later(reject));
  });
}

/** Runs one cell at a time, and sends all that the process shows to the latest cell. */
export class NotebookHost implements Host {
  /** Replaced only once aborted, so that stop also ends work which earlier cells left running. */
  private controller = new AbortController();
  private output = new CellOutput(() => undefined);
  private progress?: CellProgress;
  private readonly strays = new StrayErrors((text) => this.output.write("stderr", text));
  /** Settles when all that was given to `show` is out. */
  private showing: Promise<unknown> = Promise.resolve();

  constructor(private readonly evaluator: Evaluator) {}

  signal(): AbortSignal {
    return this.controller.signal;
  }

  progressBar(label: string): ProgressBar {
    return this.progress?.open(label) ?? { update: () => undefined, close: () => undefined };
  }

  show(value: unknown): Promise<void> {
    const { output } = this;
    const shown = this.showing.then(async () => {
      for (const bundle of await bundlesOf(value)) output.send("display_data", bundle);
    });
    this.showing = shown.catch(() => undefined);
    // A fresh promise, so that a failure which nobody awaits still counts as unhandled.
    return shown.then();
  }

  interrupt(): void {
    this.evaluator.stop();
    // What was being drawn may have been cut off, and would never settle.
    this.showing = Promise.resolve();
    this.controller.abort(new Interrupted());
  }

  /** Takes over standard output and error, tslab's `display`, and errors that nobody catches. */
  captureOutput(): void {
    for (const name of ["stdout", "stderr"] as const) {
      const decoder = new StringDecoder();
      process[name].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
        this.output.write(name, typeof chunk === "string" ? chunk : decoder.write(chunk));
        const done = rest.at(-1);
        if (typeof done === "function") process.nextTick(done);
        return true;
      };
    }
    console.clear = () => this.output.clear();
    redirectDisplay((content, update) =>
      this.output.send(update ? "update_display_data" : "display_data", content),
    );
    this.strays.listen();
  }

  /** Runs a cell and publishes its outputs. Without `publish`, it runs in silence. */
  async runCell(cell: { code: string; count: number }, publish?: Publish): Promise<Outcome> {
    const previous = this.output;
    const output = (this.output = new CellOutput(publish ?? (() => undefined)));
    const progress = (this.progress = new CellProgress(output));
    this.strays.hold();
    try {
      const [first, ...others] = await this.stoppable(async () => {
        const label = `In [${cell.count}]`;
        const value = await this.evaluator.evaluate(cell.code, label).finally(() => this.showing);
        return value === undefined || value === null || !publish ? [] : bundlesOf(value);
      }).finally(() => progress.stop());
      // A cell has one result; the value's further views follow it.
      if (first) output.send("execute_result", { ...first, execution_count: cell.count });
      for (const bundle of others) output.send("display_data", bundle);
      // Node tells of a rejection that nobody handles only when the turn is over.
      await nextTurn();
      this.strays.throwFirst();
      return { result: first?.data };
    } catch (error) {
      const failure = toFailure(error);
      output.send("error", failure);
      return { failure };
    } finally {
      this.strays.release();
      if (!publish) this.output = previous;
    }
  }

  /** The value of one of a request's `user_expressions`, as the reply holds it. */
  async runExpression(code: string): Promise<Content> {
    try {
      const [first] = await this.stoppable(async () =>
        bundlesOf(await this.evaluator.evaluate(`(${code}\n)`, "the expression")),
      );
      return { status: "ok", ...first };
    } catch (error) {
      return { status: "error", ...toFailure(error) };
    }
  }

  private stoppable<T>(work: () => Promise<T>): Promise<T> {
    if (this.controller.signal.aborted) this.controller = new AbortController();
    return untilAborted(this.signal(), work);
  }
}
