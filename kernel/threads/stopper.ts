import { Session } from "node:inspector/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { ToMain } from "./messages";

/** Ten times the interval at which the library's tasks pause, so that they end in good order. */
const MILLISECONDS_OF_GRACE = 500;
const MILLISECONDS_BETWEEN_LOOKS = 10;

/** Evaluated on top of whatever the main thread is running. */
const READ_STACK = `(() => {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = Infinity;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  return stack;
})()`;

/** Cut off halfway, the compiler or a module that is loading would stay broken. */
const DELICATE_FRAME = /node:internal\/modules\/|[\\/]tslab[\\/]|typescript-for-tslab/;

/**
 * Node aborts if a timer's callback vanishes from its stack of asynchronous calls. Its handler of
 * uncaught errors is the only way to empty that stack. The session ignores this error.
 */
const FORGET_CALLBACKS = `process.listenerCount("uncaughtException") > 0 &&
  process._fatalException(Object.assign(new Error("Stopped."), { name: "Interrupted" }))`;

/** Stops the main thread's work: by asking, and by force if it is too busy to hear. */
export class Stopper {
  private count = 0;
  private stopping?: Promise<void>;

  constructor(
    private readonly post: (message: ToMain) => void,
    private readonly heeded: Int32Array,
  ) {}

  /** Settles when the main thread has acted on it. */
  stop(): Promise<void> {
    this.post({ kind: "stop", number: ++this.count });
    return (this.stopping ??= this.insist().finally(() => (this.stopping = undefined)));
  }

  private get isHeeded(): boolean {
    return Atomics.load(this.heeded, 0) >= this.count;
  }

  private async insist(): Promise<void> {
    let deadline = performance.now() + MILLISECONDS_OF_GRACE;
    while (!this.isHeeded) {
      if (performance.now() > deadline) {
        await this.cutOff();
        deadline = performance.now() + MILLISECONDS_OF_GRACE;
      }
      await sleep(MILLISECONDS_BETWEEN_LOOKS);
    }
  }

  /** Ends the JavaScript that is running, without its `finally` blocks. The heap is untouched. */
  private async cutOff(): Promise<void> {
    const inspector = new Session();
    inspector.connectToMainThread();
    try {
      const { result } = await inspector.post("Runtime.evaluate", { expression: READ_STACK });
      if (this.isHeeded || DELICATE_FRAME.test(result.value)) return;
      await inspector.post("Runtime.evaluate", { expression: FORGET_CALLBACKS });
      await inspector.post("Runtime.terminateExecution");
      // What was cut off may have been the handler of the first message.
      this.post({ kind: "stop", number: this.count });
    } finally {
      inspector.disconnect();
    }
  }
}
