/** Levenberg-Marquardt inside the bounds and restrictions. */
import { largestDiagonal, times, withRidge } from "../../solvers/dense";
import type { Polyhedron } from "../../solvers/program";
import { boundedStep } from "../../solvers/qp";
import { clamp, dot, maxAbs, type Vector } from "../../support/vector";
import type { Criterion, Evaluation } from "../losses/criterion";

export interface DescentOptions {
  readonly iterations: number;
  /** Converged when a step promises to lower the loss by less than this share of it. */
  readonly tolerance: number;
  /** Relative to the largest curvature. Small values trust the first steps. */
  readonly damping?: number;
  /** A loss this low is good enough. */
  readonly floor?: number;
  /** Gives up if even half again the promised gain would leave the loss above this. */
  readonly hopeless?: number;
  readonly onStep?: (at: Evaluation) => void;
}

export interface Descent extends Evaluation {
  readonly converged: boolean;
}

const LEAST_DAMPING = 1e-10;
const LEAST_STEP = 1e-11;

/** The true curvature along a step is believed down to this share of Gauss-Newton's, and no higher. */
const LEAST_STIFFNESS = 0.2;

/** By how much the loss curved along the last step. */
interface Lesson {
  readonly step: Vector;
  readonly bend: number;
}

/** A change of rank one that gives the matrix that curvature. */
function corrected(matrix: Vector, { step, bend }: Lesson): Vector {
  const image = times(matrix, step);
  const own = dot(step, image);
  if (!(own > 0)) return matrix;
  const factor = (clamp(bend / own, LEAST_STIFFNESS, 1) - 1) / own;
  const size = step.length;
  return matrix.map((entry, e) => entry + factor * image[e % size] * image[Math.floor(e / size)]);
}

export function moved(region: Polyhedron, positions: Vector, step: Vector): Vector {
  return positions.map((at, k) => clamp(at + step[k], region.lower[k], region.upper[k]));
}

export async function descend(
  loss: Criterion,
  region: Polyhedron,
  start: Evaluation,
  options: DescentOptions,
): Promise<Descent> {
  const { iterations, tolerance, floor = 1e-20, hopeless = Infinity } = options;
  const size = start.positions.length;
  let at = start;
  let damping = options.damping ?? 1e-3;
  let rejected = false;
  let lesson: Lesson | undefined;
  const finish = (converged: boolean): Descent => ({ ...at, converged });
  for (let iteration = 0; size > 0 && at.loss > floor;) {
    const { downhill } = at.normal();
    const matrix = lesson ? corrected(at.normal().matrix, lesson) : at.normal().matrix;
    const damped = withRidge(matrix, size, damping * largestDiagonal(matrix, size));
    const step = boundedStep(region, at.positions, damped, downhill);
    const promised = 2 * dot(downhill, step) - dot(step, times(matrix, step));
    if (!(promised > tolerance * at.loss) || maxAbs(step) < LEAST_STEP) {
      // A step made small by damping alone proves nothing.
      if (rejected || damping <= LEAST_DAMPING) break;
      damping /= 100;
      continue;
    }
    if (iteration++ === iterations || at.loss - 1.5 * promised > hopeless) return finish(false);
    const trial = await loss.evaluate(moved(region, at.positions, step));
    const gain = trial ? (at.loss - trial.loss) / promised : 0;
    rejected = !(gain > 0);
    if (trial && !rejected) {
      const bend = 2 * dot(downhill, step) - (at.loss - trial.loss);
      if (loss.hasLargeResiduals) lesson = { step, bend };
      at = trial;
      options.onStep?.(at);
    }
    if (gain > 0.6) damping = Math.max(damping / 10, LEAST_DAMPING);
    else if (!(gain > 0.2)) {
      // Enough damping to shorten this step, even if the present one is negligible beside it.
      const curvature = dot(step, times(damped, step)) / dot(step, step);
      damping += ((rejected ? 2 : 0.7) * curvature) / (largestDiagonal(matrix, size) || 1);
    }
  }
  return finish(true);
}

/** Like `descend`, from positions. Nothing if the model has no solution there. */
export async function descendFrom(
  loss: Criterion,
  region: Polyhedron,
  positions: Vector,
  options: DescentOptions,
): Promise<Descent | undefined> {
  const start = await loss.evaluate(positions);
  return start && descend(loss, region, start, options);
}
