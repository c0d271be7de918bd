import { TimeLeft } from "./time-left";

export interface Progress {
  /** What is being done, in a few words. */
  readonly stage: string;
  /** The share of the work that is done, from 0 to 1. */
  readonly fraction: number;
  /** A rough estimate, given once the work is expected to take over a minute in all. */
  readonly secondsLeft?: number;
}

/** Accepted by every call that can take long. */
export interface TaskOptions {
  /** Aborting it rejects the call with the signal's reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface ProgressBar {
  update(progress: Progress): void;
  close(): void;
}

/** What an interactive front end, such as the kernel, lends to the library. */
export interface Host {
  /** Aborted when the user stops the cell that is running now. */
  signal(): AbortSignal;
  /** Called at the start of every task, so it should draw nothing until the task proves slow. */
  progressBar(label: string): ProgressBar;
  show(value: unknown): Promise<void>;
}

let host: Host | undefined;

export function setHost(value: Host): void {
  host = value;
}

/** Shows a value from the middle of a cell as if it were the cell's last. Elsewhere, logs it. */
export async function show(value: unknown): Promise<void> {
  if (host) await host.show(value);
  else console.log(value);
}

const MILLISECONDS_BETWEEN_PAUSES = 50;
/** A stage that is silent for so long is reported again, as the time left has changed. */
const MILLISECONDS_OF_SILENCE = 2000;

/** Up to this share of the expected time, progress follows the clock. Then it slows, and never ends. */
const ON_TIME = 0.8;

function progressAt(share: number): number {
  return share <= ON_TIME ? share : 1 - (1 - ON_TIME) ** 2 / (share + 1 - 2 * ON_TIME);
}

/** What the parts of a task share. */
interface Clock {
  lastPause: number;
  onPause?: () => void;
}

/** Where rows are measured against points: in a float64 loop, or on TensorFlow.js. */
export type BackendName = "loop" | "wasm" | "native";

/** The back end that a task is to use, and the multiplications that each has done for it. */
interface BackendUse {
  readonly wanted: BackendName | "auto";
  /** So many multiplications stay in the loop before the clock may choose. */
  readonly inLoopFirst: number;
  readonly done: Record<BackendName, number>;
}

function unused(wanted: BackendUse["wanted"], inLoopFirst = 0): BackendUse {
  return { wanted, inLoopFirst, done: { loop: 0, wasm: 0, native: 0 } };
}

/** Long work on this thread. It pauses now and then, so that signals and messages get through. */
export class Task {
  constructor(
    readonly signal?: AbortSignal,
    readonly report: (stage: string, fraction: number) => void = () => undefined,
    private readonly clock: Clock = { lastPause: performance.now() },
    readonly backends: BackendUse = unused("auto"),
  ) {}

  /** Whether `pause` would yield. Hot loops ask first, to spare a promise a turn. */
  get due(): boolean {
    return performance.now() - this.clock.lastPause > MILLISECONDS_BETWEEN_PAUSES;
  }

  /** Lets the event loop run if it has waited long enough, and throws if the task is aborted. */
  async pause(): Promise<void> {
    if (this.due) {
      this.clock.onPause?.();
      await new Promise((resolve) => setImmediate(resolve));
      this.clock.lastPause = performance.now();
    }
    this.signal?.throwIfAborted();
  }

  /** The same task, with its progress mapped to a stretch of this one's. */
  part(from: number, to: number): Task {
    const report = (stage: string, fraction: number): void =>
      this.report(stage, from + (to - from) * fraction);
    return new Task(this.signal, report, this.clock, this.backends);
  }

  /** Runs work that cannot count its steps ahead, and reports at each pause how much of `seconds` is gone. */
  async byClock<T>(stage: string, seconds: number, work: () => Promise<T>): Promise<T> {
    const { clock } = this;
    const [start, outer] = [performance.now(), clock.onPause];
    this.report(stage, 0);
    clock.onPause = (): void => {
      this.report(stage, progressAt((performance.now() - start) / 1000 / seconds));
      outer?.();
    };
    try {
      return await work();
    } finally {
      clock.onPause = outer;
    }
  }

  /** The same task, reporting nothing. */
  quiet(): Task {
    return new Task(this.signal, undefined, this.clock, this.backends);
  }

  /** The same task on a back end, with a new count of what each has done. */
  on(backend: BackendUse["wanted"], inLoopFirst?: number): Task {
    return new Task(this.signal, this.report, this.clock, unused(backend, inLoopFirst));
  }
}

/** Runs the body of a public call under the caller's signal and the host's, with progress. */
export async function runTask<T>(
  label: string,
  options: TaskOptions,
  work: (task: Task) => Promise<T>,
): Promise<T> {
  // Until a cell's first await, an interrupt cuts code off without running its finally blocks.
  await Promise.resolve();
  const signals = [options.signal, host?.signal()].filter((signal) => signal !== undefined);
  const signal = signals.length > 1 ? AbortSignal.any(signals) : signals[0];
  signal?.throwIfAborted();
  const bar = options.onProgress ? undefined : host?.progressBar(label);
  const [start, timeLeft] = [performance.now(), new TimeLeft()];
  let last = { stage: "starting", fraction: 0, time: start };
  const report = (stage: string, fraction: number): void => {
    if (!options.onProgress && !bar) return;
    last = { stage, fraction, time: performance.now() };
    const secondsLeft = timeLeft.at((last.time - start) / 1000, fraction);
    const progress = { stage, fraction, ...(secondsLeft !== undefined && { secondsLeft }) };
    options.onProgress?.(progress);
    bar?.update(progress);
  };
  const onPause = (): void => {
    if (performance.now() - last.time > MILLISECONDS_OF_SILENCE) report(last.stage, last.fraction);
  };
  try {
    const value = await work(new Task(signal, report, { lastPause: start, onPause }));
    // Short work never pauses, and its outcome must not depend on the machine's speed.
    signal?.throwIfAborted();
    return value;
  } finally {
    bar?.close();
  }
}
