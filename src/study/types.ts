import type { FitSettings } from "../estimate/options";
import type { TraceStep } from "../estimate/result";
import type { Population } from "../forward/simulation/simulate";
import type { Model } from "../model/spec";
import type { BackendOptions } from "../nearest/backends/option";

/** What may vary from cell to cell: the number of rows, the noise, and any option of `fit`. */
export interface CellSettings extends FitSettings, Pick<BackendOptions, "backend"> {
  readonly rows?: number;
  readonly noise?: Population["noise"];
}

/** A grid of settings times repetitions. It is plain JSON, so it can be a file. */
export interface Study {
  readonly name: string;
  readonly model: Model;
  /** Whose decisions are simulated. Its unknowns are the truth, which no fit sees. */
  readonly population: Population;
  /** What all cells share. */
  readonly settings?: CellSettings;
  /** Each combination of these is a cell. */
  readonly vary: { readonly [Name in keyof CellSettings]?: readonly CellSettings[Name][] };
  readonly repetitions: number;
  readonly seed?: number;
  /** Adds the metrics "risk" and "trueRisk", on this many fresh rows. */
  readonly heldOutRows?: number;
  /** Keeps each run's trace. */
  readonly keepTraces?: boolean;
}

export interface Run {
  /** The fit's status, or "failed" if a solver gave up. A failed run has no metrics. */
  readonly status: string;
  /** Why the run failed. */
  readonly failure?: string;
  /** The unknowns, in the model's order. */
  readonly estimate: readonly number[];
  /**
   * "error" (the Euclidean distance from the truth), "relativeError", "loss", "seconds" and
   * "iterations"; "gap" for exact; "risk" and "trueRisk" with held-out rows.
   */
  readonly metrics: Readonly<Record<string, number>>;
  readonly trace?: readonly TraceStep[];
}

export interface StudyCell {
  /** The varied settings' values here. */
  readonly settings: Readonly<Record<string, unknown>>;
  readonly runs: readonly Run[];
  readonly mean: Readonly<Record<string, number>>;
  readonly standardError: Readonly<Record<string, number>>;
}

export interface StudyResult {
  readonly kind: "study";
  readonly study: Study;
  /** With the last varied setting changing fastest. */
  readonly cells: readonly StudyCell[];
}
