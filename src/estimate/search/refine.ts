/** The last descent of a fit, to a precision that is stated in standard errors. */
import type { Problem } from "../../forward/problem";
import type { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import type { Panel } from "../data/panel";
import type { Distance, Evaluation, LossOptions } from "../losses/criterion";
import { type Response, toleranceFor } from "../response";
import { descend, type Descent } from "./descent";

/** The numbers that are fitted to each person, divided among the rows. */
export function traitsPerRow({ model }: Problem, rows: Panel): number {
  return (
    (model.objectives.length - 1 + model.personal.length) *
    Math.min(rows.peopleCount / rows.counted, 1)
  );
}

/** The directions in which a row can miss the efficient set. Noise in the others goes unseen. */
export function freeDirections(problem: Problem, rows: Panel): number {
  const seen = Math.min((rows.coverage * rows.count) / rows.counted, 1);
  const free = rows.dimension * seen - traitsPerRow(problem, rows);
  // A person's several rows can leave a fraction of a direction to each.
  return free > 0 && rows.peopleCount < rows.count ? free : Math.max(free, 1);
}

/** The share of the loss that a move of one standard error adds to it. */
export function oneStandardError(problem: Problem, rows: Panel): number {
  return 1 / (rows.totalMass * freeDirections(problem, rows));
}

/** Descents after the first, each from people who were found a better basin. */
const MOST_RESTARTS = 4;

export interface Refinement {
  readonly end: Descent;
  readonly loss: Distance;
}

export interface RefineOptions extends Omit<LossOptions, "tolerance"> {
  readonly iterations: number;
  /** The loss that is expected, which sets how finely the efficient set is traced. */
  readonly expected: number;
  /** Converged when steps shrink to this many standard errors for each unknown. */
  readonly precision: number;
  /** Whether this descent gives the estimate itself. */
  readonly final?: boolean;
  readonly onStep?: (at: Evaluation) => void;
}

/** Descends on these rows, tracing the set more finely as the loss turns out smaller. */
export async function refine(
  response: Response,
  rows: Panel,
  positions: Vector,
  options: RefineOptions,
  task: Task,
): Promise<Refinement> {
  const { problem } = response;
  const { cutoff, vertices, iterations, precision, onStep } = options;
  for (let tolerance = toleranceFor(problem, options.expected); ;) {
    const loss = response.distance(rows, { tolerance, cutoff, vertices }, task);
    const start = await (response.approach?.(loss, positions, task) ?? loss.evaluate(positions));
    if (!start) throw response.whyUnsolvable(rows, positions);
    onStep?.(start);
    const descent = {
      iterations,
      tolerance: Math.max(
        precision ** 2 * problem.space.size * oneStandardError(problem, rows),
        1e-9,
      ),
      damping: 1e-6,
      floor: 1e-16,
      leeway:
        problem.space.size * oneStandardError(problem, rows) * start.loss + (3 * tolerance) ** 2,
      onStep,
    };
    let end = await descend(loss, problem.space, start, { ...descent, leastStep: loss.nearEnough });
    // People follow the unknowns from where they were, and may have been left in a worse basin.
    for (let round = 0; round < MOST_RESTARTS && end.status !== "iteration-limit"; round++) {
      const fresh = await (loss.reconsider?.(end.positions) ??
        (options.final ? loss.searchAfresh?.(end.positions) : undefined));
      const isLower = fresh && fresh.loss < (1 - descent.tolerance) * end.loss;
      if (!isLower && !(round === 0 && loss.nearEnough)) break;
      end = await descend(loss, problem.space, isLower ? fresh : end, descent);
    }
    if (toleranceFor(problem, end.loss) > tolerance / 4) return { end, loss };
    [positions, tolerance] = [end.positions, toleranceFor(problem, end.loss)];
  }
}
