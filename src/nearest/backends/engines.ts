/** Loads the back ends of TensorFlow.js, each on first use. */
import { createRequire } from "node:module";
import { isMainThread } from "node:worker_threads";
import type * as TensorFlow from "@tensorflow/tfjs-core";
import type { BackendName } from "../../support/task";

export type EngineName = Exclude<BackendName, "loop">;

export interface Engine {
  readonly tf: typeof TensorFlow;
  readonly name: EngineName;
  /** Runs `work` on this back end, and leaves in place the one that the user's own code has set. */
  use<T>(work: () => T): T;
}

/** An engine, or why it cannot run here. */
export type Loaded = Engine | { readonly reason: string };

/** What `setBackend` changes. It also prepares every kernel anew, which takes a millisecond. */
interface Selection {
  readonly backendName: string | null;
  readonly backendInstance: TensorFlow.KernelBackend | null;
}

// Kept out of the type checker's sight, because the optional package may be absent.
const load = createRequire(__filename);

function selected(tf: typeof TensorFlow): Selection {
  const { backendName, backendInstance } = tf.engine() as unknown as Selection;
  return { backendName, backendInstance };
}

function select(tf: typeof TensorFlow, selection: Selection): void {
  Object.assign(tf.engine(), selection);
}

async function startNative(tf: typeof TensorFlow): Promise<boolean> {
  process.env.TF_CPP_MIN_LOG_LEVEL ??= "2";
  load("@tensorflow/tfjs-node");
  return tf.setBackend("tensorflow");
}

async function startWasm(tf: typeof TensorFlow): Promise<boolean> {
  // The WASM loader installs process-wide handlers that rethrow, which would end a kernel.
  const events = ["uncaughtException", "unhandledRejection"];
  const emitter: NodeJS.EventEmitter = process;
  const before = new Set(events.flatMap((event) => emitter.listeners(event)));
  load("@tensorflow/tfjs-backend-wasm");
  const started = await tf.setBackend("wasm");
  for (const event of events) {
    for (const listener of emitter.listeners(event)) {
      if (!before.has(listener)) emitter.off(event, listener as () => void);
    }
  }
  return started;
}

/**
 * Some Node versions load tfjs-node and then fail on its first computation. The product needs all of
 * float32's digits, on which the bounds on rounding rest.
 */
function multipliesRightly(tf: typeof TensorFlow): boolean {
  const fine = 1 + 2 ** -23;
  return tf.tidy(() => tf.fused.matMul({ a: [[fine]], b: [[2]] }).dataSync()[0]) === 2 * fine;
}

function whyNativeIsAbsent(): string | undefined {
  if (!isMainThread) return "tfjs-node does not run in worker threads";
  try {
    load.resolve("@tensorflow/tfjs-node");
    return undefined;
  } catch {
    return "the optional package @tensorflow/tfjs-node is not installed";
  }
}

async function start(name: EngineName): Promise<Loaded> {
  const absent = name === "native" && whyNativeIsAbsent();
  if (absent) return { reason: absent };
  const tf = load("@tensorflow/tfjs-core") as typeof TensorFlow;
  // Production mode silences the banner that recommends tfjs-node.
  tf.enableProdMode();
  const users = selected(tf);
  const subject = name === "native" ? "tfjs-node" : "the WASM module";
  try {
    if (!(await (name === "native" ? startNative : startWasm)(tf)))
      return { reason: `${subject} did not start` };
    if (!multipliesRightly(tf)) return { reason: `${subject} computed a wrong answer` };
    const own = selected(tf);
    const use = <T>(work: () => T): T => {
      const before = selected(tf);
      select(tf, own);
      try {
        return work();
      } finally {
        select(tf, before);
      }
    };
    return { tf, name, use };
  } catch (error) {
    return { reason: `${subject} failed (${(error as Error).message.split("\n")[0].trim()})` };
  } finally {
    select(tf, users);
  }
}

const outcomes: Partial<Record<EngineName, Loaded>> = {};
/** Loading changes the selected back end, so there is one load at a time. */
let latest: Promise<unknown> = Promise.resolve();

/** Nothing until it has been tried. */
export function loaded(name: EngineName): Loaded | undefined {
  return outcomes[name];
}

export function loadEngine(name: EngineName): Promise<Loaded> {
  const loading = latest.then(async () => (outcomes[name] ??= await start(name)));
  latest = Promise.allSettled([loading]);
  return loading;
}

async function selectFullest(): Promise<void> {
  for (const name of ["native", "wasm"] as const) {
    const engine = await loadEngine(name);
    if ("reason" in engine) continue;
    const { tf, use } = engine;
    return select(
      tf,
      use(() => selected(tf)),
    );
  }
}

let lent: Promise<void> | undefined;

/** Readies TensorFlow.js for the user's own code. Native comes first, as it has the most kernels. */
export function lendTensors(): Promise<void> {
  return (lent ??= selectFullest());
}
