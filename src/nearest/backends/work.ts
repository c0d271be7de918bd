import type { BackendName } from "../../support/task";
import type { Engine } from "./engines";

export const BACKENDS: readonly BackendName[] = ["loop", "wasm", "native"];

export interface Shape {
  readonly kind: "assign" | "leading";
  readonly rows: number;
  readonly points: number;
  readonly dimension: number;
}

/** Does one back end's share of the rows. */
export interface Runner {
  /** The most rows in one call of `run`. */
  readonly step: number;
  run(from: number, to: number): void;
  dispose?(): void;
}

/**
 * Each row against all points. Every back end gives a row the very same answer, so they can take
 * turns. The rows are run once each, in order.
 */
export interface Work extends Shape {
  inLoop(): Runner["run"];
  onTensors(engine: Engine): Runner;
}

export function multiplications({ rows, points, dimension }: Shape): number {
  return rows * points * dimension;
}
