/** Loads TensorFlow.js on first use: native where that works, WASM otherwise. */
import { createRequire } from "node:module";
import { isMainThread } from "node:worker_threads";
import type * as TensorFlow from "@tensorflow/tfjs-core";

export interface Backend {
  readonly tf: typeof TensorFlow;
  readonly name: "native" | "wasm";
  /** Why the native back end is not in use. */
  readonly reason?: string;
}

// Kept out of the type checker's sight, because the optional package may be absent.
const load = createRequire(__filename);

async function tryNative(tf: typeof TensorFlow): Promise<string | undefined> {
  if (!isMainThread) return "tfjs-node does not run in worker threads";
  try {
    process.env.TF_CPP_MIN_LOG_LEVEL ??= "2";
    load("@tensorflow/tfjs-node");
    if (!(await tf.setBackend("tensorflow"))) return "tfjs-node did not start";
    // Some Node versions load the package and then fail on its first computation.
    const [product] = tf.tidy(() => scores(tf, tf.tensor2d([[2]]), [[3]], [1]).dataSync());
    return product === 7 ? undefined : "tfjs-node computed a wrong answer";
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return code === "MODULE_NOT_FOUND"
      ? "the optional package @tensorflow/tfjs-node is not installed"
      : `tfjs-node failed: ${message.split("\n")[0]}`;
  }
}

/** points · directions + offsets, in one fused operation. */
export function scores(
  tf: typeof TensorFlow,
  points: TensorFlow.Tensor2D,
  directions: TensorFlow.Tensor2D | number[][],
  offsets: TensorFlow.Tensor1D | number[],
): TensorFlow.Tensor {
  return tf.fused.matMul({ a: points, b: directions, bias: offsets });
}

async function start(): Promise<Backend> {
  const tf = load("@tensorflow/tfjs-core") as typeof TensorFlow;
  // Production mode silences the banner that recommends tfjs-node.
  tf.enableProdMode();
  const reason = await tryNative(tf);
  if (reason === undefined) return { tf, name: "native" };
  // The WASM loader installs process-wide handlers that rethrow, which would end a kernel.
  const events = ["uncaughtException", "unhandledRejection"];
  const emitter: NodeJS.EventEmitter = process;
  const before = new Set(events.flatMap((event) => emitter.listeners(event)));
  load("@tensorflow/tfjs-backend-wasm");
  await tf.setBackend("wasm");
  for (const event of events) {
    for (const listener of emitter.listeners(event)) {
      if (!before.has(listener)) emitter.off(event, listener as () => void);
    }
  }
  return { tf, name: "wasm", reason };
}

/** One call on tensors costs as much as this many multiplications in a loop. */
const CALLING_COST = 2e5;
/** Likewise for loading TensorFlow.js. */
const LOADING_COST = 2e8;

let workDone = 0;

/** Whether so many multiplications, with those that this process has had, repay using the tensors. */
export function repaysTensors(work: number): boolean {
  return work > CALLING_COST && (workDone += work) > LOADING_COST;
}

let backend: Promise<Backend> | undefined;

export function tensorBackend(): Promise<Backend> {
  return (backend ??= start());
}
