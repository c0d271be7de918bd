/** Breaks ties: among estimates that fit equally, it moves to the one with the tightest efficient set. */
import type { Problem } from "../../forward/problem";
import { largestDiagonal, Ldl, withRidge } from "../../solvers/dense";
import { boundedStep } from "../../solvers/qp";
import { dot, maxAbs, plus, scaled, type Vector } from "../../support/vector";
import type { Criterion, Evaluation } from "../losses/criterion";
import { freeCurvature, principalDirections } from "./curvature";
import { descend } from "./descent";

/** A direction is flat if a move of this share of the bounds along it costs less than the budget. */
const FLAT_MOVE = 0.1;
/** The most steps towards a tighter set, and how many of them may fail. */
const TRIES = { all: 14, failed: 3 };
/** A start lies at most so far past the point of binding: as a share of the bounds, and in effect. */
const OVERSHOOT = { bounds: 0.02, units: 0.3 };

function flatness(fit: Evaluation, budget: number): number {
  return (
    budget / FLAT_MOVE ** 2 + 1e-12 * largestDiagonal(fit.normal().matrix, fit.positions.length)
  );
}

function hasFlatDirection(problem: Problem, fit: Evaluation, budget: number): boolean {
  const size = fit.positions.length;
  const lowered = withRidge(freeCurvature(problem, fit.normal()), size, -flatness(fit, budget));
  return !new Ldl(lowered, size).positiveDefinite;
}

/** The Gauss-Newton step on the looseness along the flat directions alone, if it is worth taking. */
function flatStep(
  problem: Problem,
  fit: Evaluation,
  loose: Evaluation,
  budget: number,
): Vector | undefined {
  const size = fit.positions.length;
  const wish = loose.normal();
  const strength = largestDiagonal(wish.matrix, size);
  if (strength === 0) return undefined;
  const matrix = withRidge(wish.matrix, size, 1e-7 * strength);
  const flat = flatness(fit, budget);
  for (const { vector, curvature } of principalDirections(
    freeCurvature(problem, fit.normal()),
    size,
  )) {
    for (let a = 0; curvature > flat && a < size; a++) {
      for (let b = 0; b < size; b++) matrix[a * size + b] += 1e4 * strength * vector[a] * vector[b];
    }
  }
  const step = boundedStep(problem.space, fit.positions, matrix, wish.downhill);
  return maxAbs(step) > 1e-6 && dot(step, wish.downhill) > 1e-4 * loose.loss ? step : undefined;
}

/** A small move further along a step. */
function overshoot(problem: Problem, { positions }: Evaluation, step: Vector): Vector {
  const { space } = problem;
  const leverage = problem.leverageAt(space.values(positions));
  const effect = maxAbs(step.map((length, k) => length * space.width[k] * leverage[k]));
  return scaled(step, Math.min(OVERSHOOT.bounds / maxAbs(step), OVERSHOOT.units / effect));
}

/** A start for the search, a little past the point where the slack constraints begin to bind. */
export async function towardsTighter(
  problem: Problem,
  looseness: Criterion,
  fit: Evaluation,
): Promise<Vector | undefined> {
  const { space, constraints } = problem;
  const budget = 1e-6 * fit.loss;
  if (!constraints.some((g) => g.hasUnknowns) || !hasFlatDirection(problem, fit, budget))
    return undefined;
  const loose = await looseness.evaluate(fit.positions);
  const step = loose && flatStep(problem, fit, loose, budget);
  return (
    step && space.project(plus(plus(fit.positions, 1, step), 1, overshoot(problem, fit, step)))
  );
}

/** Moves along flat directions while the loss stays within `budget` of the fit's. */
export async function tighten(
  problem: Problem,
  loss: Criterion,
  looseness: Criterion,
  fit: Evaluation,
  budget: number,
): Promise<Evaluation> {
  let at = fit;
  let ceiling = fit.loss + budget;
  let loose: Evaluation | undefined;
  let last: Vector | undefined;
  for (
    let attempt = 0, length = 1, failures = 0;
    attempt < TRIES.all && failures < TRIES.failed;
    attempt++
  ) {
    if (!hasFlatDirection(problem, at, budget)) break;
    const before = (loose ??= await looseness.evaluate(at.positions));
    if (!before) break;
    const wished = flatStep(problem, at, before, budget);
    // A constraint that only touches the set shows no slope yet, though it could cut off a part.
    const step = wished ?? (last && overshoot(problem, at, last));
    if (!step) break;
    const tighterAt = async (positions: Vector): Promise<Evaluation | undefined> => {
      const there = await looseness.evaluate(positions);
      return there && there.loss < before.loss ? there : undefined;
    };
    const target = problem.space.project(plus(at.positions, wished ? length : 1, step));
    let next = await tighterAt(target);
    let trial = next && (await loss.evaluate(target));
    if (trial && trial.loss > ceiling) {
      // A flat valley may curve away from a straight step.
      const options = { iterations: 2, tolerance: 1e-3 * budget, floor: ceiling, damping: 1e-5 };
      trial = await descend(loss, problem.space, trial, options);
      next = trial.loss <= ceiling ? await tighterAt(trial.positions) : undefined;
    }
    if (trial && next) {
      [at, loose, length] = [trial, next, failures > 0 ? length : 2 * length];
      ceiling = Math.min(ceiling, trial.loss + budget);
      last = wished;
    } else if (!wished) break;
    else [length, failures] = [length / 3, failures + 1];
  }
  return at;
}
