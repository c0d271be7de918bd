/** The numbers behind the choice of a back end. `npm run bench -- backends` shows how well it does. */
import type { EngineName } from "./engines";
import type { Shape } from "./work";

export const CHOICE = {
  /** Multiplications that the loop finishes in the time that a call on tensors needs to start. */
  smallCall: 2e5,
  /** A fit's first multiplications stay in the loop, so that a small fit's result is the same in every run. */
  smallFit: 1e7,
  /** Multiplications in the loop between two looks at the clock. */
  loopStep: 1 << 18,
  /** Milliseconds for which a back end runs before the choice is made again. */
  turn: 2,
  /** The leader's pace is the best of so many turns, since compiling, collecting and other programs only add time. */
  turnsKept: 6,
  /** A thread's first turns on a back end may run uncompiled, so they are not held against it. */
  coldTurns: 6,
  /** Turns in which a challenger must beat the leader once. The first finds its caches and threads cold. */
  challengeTurns: 3,
  /** A back end's failed challenges may cost one part in so many of the time. */
  patience: 60,
} as const;

interface Guess {
  /** Milliseconds. */
  readonly load: number;
  readonly call: number;
  /** Nanoseconds for each entry of a row, for each pair of a row and a point, and for each multiplication. */
  readonly entry: number;
  readonly pair: Record<Shape["kind"], number>;
  readonly product: number;
}

/** What is expected of a back end until it has been timed. Measured on two cores of an AMD EPYC. */
export const GUESSES: Record<EngineName, Guess> = {
  wasm: { load: 90, call: 0.15, entry: 2, pair: { assign: 2, leading: 3.5 }, product: 0.08 },
  native: { load: 550, call: 0.5, entry: 2, pair: { assign: 3, leading: 4.5 }, product: 0.03 },
};
