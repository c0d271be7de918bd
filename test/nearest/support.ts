import { loadEngine } from "../../src/nearest/backends/engines";
import type { BackendName } from "../../src/support/task";

const native = await loadEngine("native");

/** `.ci/native` sets this, so that a build which does not load fails the tests. */
if (process.env.IMOP_NEEDS_NATIVE && "reason" in native) throw new Error(native.reason);

export const hasNative = !("reason" in native);
export const ENGINES = hasNative ? (["wasm", "native"] as const) : (["wasm"] as const);
export const BACKENDS: readonly BackendName[] = ["loop", ...ENGINES];

export const times = <T>(count: number, make: (i: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => make(i));
