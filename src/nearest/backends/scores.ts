/** The one computation on tensors: rows times columns in float32, a chunk of rows at a time. */
import type { Rank, Tensor } from "@tensorflow/tfjs-core";
import type { Engine, EngineName } from "./engines";
import type { Runner } from "./work";

/** Columns are dealt into this many lanes, which is how wide the SIMD kernels work. */
export const LANES = 8;

/** Scores in a chunk. WASM's stay in the cache, and native's must repay waking its threads. */
const CHUNK_SCORES: Record<EngineName, number> = { wasm: 1 << 17, native: 1 << 19 };

/** The least number of columns that holds `count` and fills the lanes. */
export function widthFor(count: number): number {
  return Math.ceil(count / LANES) * LANES;
}

export interface Scores {
  readonly from: number;
  readonly rows: number;
  readonly width: number;
  /** `width` for each row. */
  readonly all: Float32Array;
  /** For each row, the top score in each lane. */
  readonly tops: Float32Array;
}

export interface Product {
  readonly rows: number;
  /** The entries in a row. */
  readonly terms: number;
  /** A matrix with a row for each term, as wide as `widthFor` says. */
  readonly columns: Float32Array;
  /** Fills `block` with the rows that start at `from`. */
  write(from: number, block: Float32Array): void;
  /** The arrays are valid only during the call. */
  read(scores: Scores): void;
}

/** On WASM the numbers are read in place, since a copy takes as long as the product that made them. */
function peek({ tf, name }: Engine, tensor: Tensor): Float32Array {
  if (name !== "wasm") return tensor.dataSync<"float32">();
  const heap = tf.backend() as unknown as { typedArrayFromHeap(tensor: Tensor): Float32Array };
  return heap.typedArrayFromHeap(tensor);
}

export function multiplier(engine: Engine, product: Product): Runner {
  const { tf, name, use } = engine;
  const { terms } = product;
  const width = product.columns.length / terms;
  const depth = width / LANES;
  const step = Math.min(Math.ceil(CHUNK_SCORES[name] / Math.max(width, terms)), product.rows);
  const buffer = new Float32Array(step * terms);
  const columns = use(() => tf.tensor2d(product.columns, [terms, width]));
  const multiply = (from: number, rows: number): void => {
    const block = buffer.subarray(0, rows * terms);
    product.write(from, block);
    // On WASM, the fused product is the fast one.
    const all = tf.fused.matMul({ a: tf.tensor2d(block, [rows, terms]), b: columns });
    const stacked = tf.reshape<Rank.R4>(all, [rows, depth, 1, LANES]);
    const tops = tf.maxPool(stacked, [depth, 1], 1, "valid");
    product.read({ from, rows, width, all: peek(engine, all), tops: peek(engine, tops) });
  };
  return {
    step,
    run: (from, to) => use(() => tf.tidy(() => multiply(from, to - from))),
    dispose: () => use(() => columns.dispose()),
  };
}
