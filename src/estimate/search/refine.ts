/** The last descent of a fit, to a precision that is stated in standard errors. */
import type { Problem } from "../../forward/problem";
import type { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import { type Descent, descend } from "./descent";
import { distanceLoss, toleranceFor } from "../losses/distance-loss";
import type { Evaluation, Loss, LossOptions } from "../losses/loss";
import type { Rows } from "../data/rows";
import { whyUnsolvable } from "./starts";

/** The directions in which a row can miss the efficient set. Noise in the others goes unseen. */
export function freeDirections(problem: Problem, rows: Rows): number {
  return Math.max(rows.dimension * rows.coverage - (problem.objectives.length - 1), 1);
}

/** The share of the loss that a move of one standard error adds to it. */
export function oneStandardError(problem: Problem, rows: Rows): number {
  return 1 / (rows.totalMass * freeDirections(problem, rows));
}

interface Refinement {
  readonly end: Descent;
  readonly loss: Loss;
}

interface RefineOptions extends Omit<LossOptions, "tolerance"> {
  readonly iterations: number;
  /** The loss that is expected, which sets how finely the efficient set is traced. */
  readonly expected: number;
  /** Converged when steps shrink to this many standard errors for each unknown. */
  readonly precision: number;
  readonly onStep?: (at: Evaluation) => void;
}

/** Descends on these rows, tracing the set more finely as the loss turns out smaller. */
export async function refine(
  problem: Problem,
  rows: Rows,
  t: Vector,
  options: RefineOptions,
  task: Task,
): Promise<Refinement> {
  const { cutoff, vertices, iterations, precision, onStep } = options;
  for (let tolerance = toleranceFor(problem, options.expected); ;) {
    const loss = distanceLoss(problem, rows, { tolerance, cutoff, vertices }, task);
    const start = await loss.evaluate(t);
    if (!start) throw whyUnsolvable(problem, t);
    onStep?.(start);
    const end = await descend(loss, problem.space, start, {
      iterations,
      tolerance: Math.max(
        precision ** 2 * problem.space.size * oneStandardError(problem, rows),
        1e-9,
      ),
      damping: 1e-6,
      floor: 1e-16,
      onStep,
    });
    if (toleranceFor(problem, end.loss) > tolerance / 4) return { end, loss };
    [t, tolerance] = [end.t, toleranceFor(problem, end.loss)];
  }
}
