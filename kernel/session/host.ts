import { StringDecoder } from "node:string_decoder";
import { redirectDisplay } from "../tslab/jupyter";
import type { Host, ProgressBar } from "../../src/support/task";
import { bundlesOf } from "./bundles";
import { CellOutput, type Publish } from "./cell-output";
import type { Evaluator } from "../tslab/evaluator";
import { Interrupted, toFailure } from "./failure";
import { CellProgress } from "./progress";
import type { Failure } from "../protocol/wire";

/** Runs one cell at a time, and sends all that the process shows to the latest cell. */
export class NotebookHost implements Host {
  /** Replaced only once aborted, so that stop also ends work which earlier cells left running. */
  private controller = new AbortController();
  private output = new CellOutput(() => undefined);
  private progress?: CellProgress;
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
      for (const data of await bundlesOf(value))
        output.send("display_data", { data, metadata: {} });
    });
    this.showing = shown.catch(() => undefined);
    // A fresh promise, so that a failure which nobody awaits still counts as unhandled.
    return shown.then();
  }

  interrupt(): void {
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
    redirectDisplay((content, update) =>
      this.output.send(update ? "update_display_data" : "display_data", content),
    );

    const report = (error: unknown): void => {
      if (error instanceof Interrupted) return;
      this.output.write("stderr", `Uncaught ${toFailure(error).traceback.join("\n")}\n`);
    };
    process.on("uncaughtException", report).on("unhandledRejection", report);
  }

  /** Runs a cell and publishes its outputs. Returns why it failed, if it did. */
  async runCell(code: string, count: number, publish: Publish): Promise<Failure | undefined> {
    if (this.controller.signal.aborted) this.controller = new AbortController();
    this.output.flush();
    const output = (this.output = new CellOutput(publish));
    const progress = (this.progress = new CellProgress(output));
    const outcome = await this.evaluator.evaluate(code, this.signal()).then(
      (value) => ({ value }),
      (error: unknown) => ({ error }),
    );
    await this.showing;
    progress.stop();
    output.finish();
    try {
      if ("error" in outcome) throw outcome.error;
      if (outcome.value !== undefined) await this.showResult(outcome.value, count);
      return undefined;
    } catch (error) {
      // A busy loop is stopped by Node itself, and then no signal handler has run.
      if (error instanceof Interrupted) this.interrupt();
      const failure = toFailure(error);
      output.send("error", failure);
      return failure;
    } finally {
      output.flush();
    }
  }

  private async showResult(value: unknown, count: number): Promise<void> {
    for (const [index, data] of (await bundlesOf(value)).entries()) {
      // A cell has one result; the value's further views follow it.
      if (index > 0) this.output.send("display_data", { data, metadata: {} });
      else this.output.send("execute_result", { data, metadata: {}, execution_count: count });
    }
  }
}
