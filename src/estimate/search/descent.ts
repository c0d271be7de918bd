/** Levenberg-Marquardt inside the bounds and restrictions. */
import { largestDiagonal, times, withRidge } from "../../solvers/dense";
import type { Polyhedron } from "../../solvers/program";
import { boundedStep } from "../../solvers/qp";
import { addTo, between, clamp, dot, maxAbs, plus, type Vector } from "../../support/vector";
import { type Criterion, type Evaluation, NormalEquations } from "../losses/criterion";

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
  /** The gain that may be left when steps fail. With it, the descent goes on along kinks. */
  readonly leeway?: number;
  /** A step that moves no position by this much is not taken, and the descent counts as converged. */
  readonly leastStep?: number;
  readonly onStep?: (at: Evaluation) => void;
}

export interface Descent extends Evaluation {
  /** "stalled" if its last steps all failed, though the slope promises more than the leeway. */
  readonly status: "converged" | "stalled" | "iteration-limit";
  /** Where a stalled descent's last step found no solution. */
  readonly blockedAt?: Vector;
}

const LEAST_DAMPING = 1e-10;
const LEAST_STEP = 1e-11;
/** How often a descent sets out along a kink, and with what damping. */
const [MOST_SLIDES, FRESH_DAMPING] = [4, 1e-6];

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

/** The step that the model of the loss asks for, and what it promises to gain. */
function proposal(
  region: Polyhedron,
  positions: Vector,
  { matrix, downhill }: Pick<NormalEquations, "matrix" | "downhill">,
  damping: number,
): { step: Vector; promised: number; damped: Vector } {
  const size = positions.length;
  const damped = withRidge(matrix, size, damping * largestDiagonal(matrix, size));
  const step = boundedStep(region, positions, damped, downhill);
  return { step, damped, promised: 2 * dot(downhill, step) - dot(step, times(matrix, step)) };
}

/** Where the next step leads, and what the model of the loss says of that place. */
export function unseenStep(region: Polyhedron, at: Evaluation): Evaluation {
  const own = at.normal();
  const { step, promised } = proposal(region, at.positions, own, LEAST_DAMPING);
  const normal = new NormalEquations(own.size, own.scatter);
  addTo(normal.matrix, 1, own.matrix);
  addTo(normal.downhill, 1, plus(own.downhill, -1, times(own.matrix, step)));
  const positions = moved(region, at.positions, step);
  return { positions, loss: at.loss - promised, normal: () => normal };
}

/** Where the slope turns between a point and a failed step, the mixture of both that runs along the kink. */
function alongKink(at: Evaluation, beyond: Evaluation | undefined): Vector {
  const { downhill } = at.normal();
  if (!beyond) return downhill;
  const other = beyond.normal().downhill;
  const step = plus(beyond.positions, -1, at.positions);
  const [falling, rising] = [dot(downhill, step), -dot(other, step)];
  return rising > 0 ? between(downhill, other, falling / (falling + rising)) : downhill;
}

export async function descend(
  loss: Criterion,
  region: Polyhedron,
  start: Evaluation,
  options: DescentOptions,
): Promise<Descent> {
  const { iterations, tolerance, floor = 1e-20, hopeless = Infinity, leeway } = options;
  const size = start.positions.length;
  let at = start;
  let damping = options.damping ?? 1e-3;
  let failure: { readonly positions: Vector; readonly trial?: Evaluation } | undefined;
  let lesson: Lesson | undefined;
  let ridge: Vector | undefined;
  const finish = (status: Descent["status"]): Descent => ({
    ...at,
    status,
    blockedAt: status === "stalled" && !failure?.trial ? failure?.positions : undefined,
  });
  for (let iteration = 0, slides = 0; size > 0 && at.loss > floor;) {
    const own = at.normal();
    const downhill = ridge ?? own.downhill;
    const matrix = lesson ? corrected(own.matrix, lesson) : own.matrix;
    const { step, promised, damped } = proposal(
      region,
      at.positions,
      { matrix, downhill },
      damping,
    );
    if (!(promised > tolerance * at.loss) || maxAbs(step) < LEAST_STEP) {
      // A step made small by damping alone proves nothing.
      if (!failure && damping <= LEAST_DAMPING) break;
      if (!failure) {
        damping /= 100;
        continue;
      }
      if (leeway === undefined || !failure.trial) return finish("stalled");
      const mixed = { matrix: own.matrix, downhill: alongKink(at, failure.trial) };
      if (proposal(region, at.positions, mixed, FRESH_DAMPING).promised <= leeway) break;
      if (ridge || mixed.downhill === own.downhill || slides++ === MOST_SLIDES)
        return finish("stalled");
      [ridge, damping] = [mixed.downhill, FRESH_DAMPING];
      continue;
    }
    if (!failure && maxAbs(step) < (options.leastStep ?? 0)) break;
    if (iteration++ === iterations || at.loss - 1.5 * promised > hopeless)
      return finish("iteration-limit");
    const positions = moved(region, at.positions, step);
    const trial = await loss.evaluate(positions);
    const gain = trial ? (at.loss - trial.loss) / promised : 0;
    failure = gain > 0 ? undefined : { positions, trial };
    if (trial && !failure) {
      const bend = 2 * dot(downhill, step) - (at.loss - trial.loss);
      if (loss.hasLargeResiduals) lesson = { step, bend };
      [at, ridge] = [trial, undefined];
      options.onStep?.(at);
    }
    if (gain > 0.6) damping = Math.max(damping / 10, LEAST_DAMPING);
    else if (!(gain > 0.2)) {
      // Enough damping to shorten this step, even if the present one is negligible beside it.
      const curvature = dot(step, times(damped, step)) / dot(step, step);
      damping += ((failure ? 2 : 0.7) * curvature) / (largestDiagonal(matrix, size) || 1);
    }
  }
  return finish("converged");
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
