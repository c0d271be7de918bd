/**
 * Bounds the test's statistic from above. Appendix 9.1's program gives a box around all the values
 * that keep the points efficient. Its envelopes are tighter in a smaller box, so it is solved again
 * there, and where the model is identifiable the box closes on the estimate.
 */
import { AffineModel } from "../../estimate/methods/grid/exact/affine";
import { type Box, boxOf, type Solver } from "../../estimate/methods/grid/exact/kkt-program";
import type { Instance } from "../../forward/instance";
import type { Problem } from "../../forward/problem";
import { milpJob, milpThreads } from "../../solvers/milp";
import { InputError } from "../../support/errors";
import { usingPool } from "../../support/pool";
import { evenIndices } from "../../support/statistics";
import type { Task } from "../../support/task";
import { filled, maxAbs, norm, plus, sum, type Vector, zeros } from "../../support/vector";
import type { IdentifiabilityCertificate } from "../findings";
import { type Limits, type Subject, TestProgram } from "./test-program";
import { LEAST_MOVE } from "./witness";

const PROOF = {
  /** Any of the points give a true bound. More give a tighter one, and each adds binary variables. */
  points: 12,
  /** Closed: no unknown can move a gradient or a constraint by this, in standard units. */
  closed: 1e-3,
  /** After a round that leaves every width above this share of itself, the intervals are halved. */
  progress: 0.8,
  /** With more than 2^6 intervals of a weight, a round takes longer than anyone waits. */
  mostDigits: 6,
  /** A bound need not be the best one, since the next round improves on it. */
  gap: 1e-4,
  /** The share of the time left that one solve may take. */
  share: 0.5,
} as const;

/** Of a position. */
const ROUNDING = 1e-14;

/** The program needs whole decisions, and conditions that are linear in the unknowns. */
function affineModelOf(problem: Problem): AffineModel | undefined {
  if (problem.model.observed.length < problem.lower.length) return undefined;
  try {
    return new AffineModel(problem);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Objectives are scaled to their gradients at the points, so that no tolerance depends on the bounds. */
function subjectOf(model: AffineModel, instance: Instance, cover: readonly Vector[]): Subject {
  const chosen = new Set([0, ...evenIndices(cover.length, PROOF.points - 2), cover.length - 1]);
  const points = [...chosen].map((i) => cover[i]);
  const objectives = instance.objectives.map((_, l, all) => {
    const steepest = maxAbs(points.map((x) => norm(instance.objectiveGradient(l, x))));
    return model.weighted(zeros(all.length).with(l, 1 / (steepest || 1)));
  });
  return { model, objectives, points };
}

/** For each unknown, the width at which it counts as settled, however wide its bounds are. */
function closedWidths({ model, objectives }: Subject): Vector {
  const parts = [
    ...objectives.flatMap(({ costs }) => costs),
    ...model.conditions.map(({ side }) => side),
  ];
  return model.problem.space.lower.map((_, k) =>
    Math.min(LEAST_MOVE, PROOF.closed / maxAbs(parts.map(({ slopes }) => slopes[k]))),
  );
}

const widthsOf = ({ low, high }: Box): Vector => plus(high, -1, low);

const unitBox = (size: number): Box => ({ low: zeros(size), high: filled(size, 1) });

/** One round: the weights' limits from the plain envelopes, then the unknowns' from the intervals. */
async function narrowed(
  subject: Subject,
  limits: Limits,
  digits: number,
  solve: Solver,
): Promise<Limits> {
  const plain = new TestProgram(subject, limits, 0);
  const outer = limits.weights ?? unitBox(plain.weights.length);
  const weights = await boxOf(plain.program, plain.weights, outer, solve, PROOF.share);
  const { program, places } = new TestProgram(subject, { ...limits, weights }, digits);
  const within = await boxOf(program, places, unitBox(places.length), solve, PROOF.share);
  const { low, high } = limits.positions;
  const at = (place: number, k: number): number => (1 - place) * low[k] + place * high[k];
  return { weights, positions: { low: within.low.map(at), high: within.high.map(at) } };
}

/** Nothing if the model is outside the program's class. `cover` holds whole efficient decisions. */
export async function proveIdentifiable(
  instance: Instance,
  cover: readonly Vector[],
  timeLimit: number,
  task: Task,
): Promise<IdentifiabilityCertificate | undefined> {
  const { problem, positions: estimate } = instance;
  const model = affineModelOf(problem);
  if (!model) return undefined;
  const { space } = problem;
  const subject = subjectOf(model, instance, cover);
  const closed = closedWidths(subject);
  // With known objectives there are no products, and the program is exact as it stands.
  const mostDigits = problem.unknownsInObjectives.length > 0 ? PROOF.mostDigits : 0;
  let limits: Limits = { positions: { low: space.lower, high: space.upper } };
  const isClosed = (): boolean =>
    widthsOf(limits.positions).every((width, k) => width <= closed[k]);
  const started = performance.now();
  const left = (): number => timeLimit - (performance.now() - started) / 1000;
  await usingPool(milpThreads(), task, async (pool) => {
    const solve: Solver = (program, objectives, share) =>
      pool.run(milpJob, { program, objectives, gap: PROOF.gap, seconds: share * left() });
    for (let digits = 0; digits <= mostDigits && left() > 0 && !isClosed();) {
      task.report("proving", 1 - left() / timeLimit);
      const next = await narrowed(subject, limits, digits, solve);
      const { low, high } = next.positions;
      // The estimate meets every condition, so a box without it comes from the solver's rounding.
      if (estimate.some((at, k) => at < low[k] - ROUNDING || at > high[k] + ROUNDING)) return;
      const shrank = widthsOf(limits.positions).some(
        (before, k) => before > closed[k] && high[k] - low[k] < PROOF.progress * before,
      );
      if (!shrank) digits++;
      limits = next;
    }
  });
  const { low, high } = limits.positions;
  return {
    proved: isClosed(),
    upperBound: sum(estimate.map((at, k) => Math.max(at - low[k], high[k] - at) * space.width[k])),
  };
}
