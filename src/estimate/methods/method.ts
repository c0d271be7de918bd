/** What all methods take and give. */
import type { FacePoint } from "../../forward/sets/face-sampling";
import type { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import type { Criterion, Distance, Evaluation } from "../losses/criterion";
import type { Settings } from "../options";
import type { Certificate, Status, TraceStep } from "../result";
import type { Setup } from "../setup";

export interface Evaluated {
  readonly loss: Criterion;
  readonly evaluations: readonly Evaluation[];
}

export interface Estimate {
  /** The unknowns' positions between their bounds. */
  readonly positions: Vector;
  readonly status: Status;
  readonly trace: readonly TraceStep[];
  readonly warnings?: readonly string[];
  /** Whether only one of the search's starts reached the best loss. */
  readonly unconfirmed?: boolean;
  /** Why the model has no solution just beyond the estimate, if that is what stopped it. */
  readonly obstacle?: string;
  /** The loss to report, ready for a last pass over the rows. */
  readonly loss: Pick<Distance, "fitRows">;
  /** The default method's criterion, and its values before and after ties were broken. */
  readonly evaluated?: Evaluated;
  /** A grid method's decision for each of its weights. */
  readonly grid?: readonly FacePoint[];
  /** A robust fit's outliers lie further than this, in standard units. */
  readonly cutoff?: number;
  readonly certificate?: Certificate;
}

export type Estimator = (setup: Setup, settings: Settings, task: Task) => Promise<Estimate>;

/** Collects a method's steps, in the user's units. */
export class Trace {
  readonly steps: TraceStep[] = [];

  constructor(private readonly setup: Setup) {}

  /** `loss` is a mean over the rows' masses, in standard units. */
  add(
    stage: string,
    { positions, loss }: { positions: Vector; loss: number },
    more: Partial<TraceStep> = {},
  ): void {
    const last = this.steps.at(-1);
    this.steps.push({
      stage,
      iteration: last?.stage === stage ? last.iteration + 1 : 1,
      loss: reportedLoss(this.setup, loss),
      estimate: this.setup.problem.space.values(positions),
      ...more,
    });
  }
}

/** In the user's units, and divided by the number of rows that count, whatever their emphasis. */
export function reportedLoss({ rows, unit }: Pick<Setup, "rows" | "unit">, loss: number): number {
  return (loss * unit * unit * rows.totalMass) / rows.counted;
}
