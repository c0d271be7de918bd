/**
 * Breaks ties. Among estimates that fit equally, the tightest is the one whose efficient set strays
 * least from the data, and whose uncertain constraints touch that set.
 */
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { Instance } from "../forward/instance";
import type { Problem } from "../forward/problem";
import type { Solution } from "../forward/solution";
import { floored, lattice, latticeSteps } from "../forward/weights";
import { largestDiagonal, Ldl, withRidge } from "../solvers/dense";
import { addRow, rowTimes } from "../solvers/program";
import {
  dot,
  maxAbs,
  minBy,
  range,
  scaled,
  squaredDistance,
  type Vector,
  zeros,
} from "../support/vector";
import { boundedStep, descend, moved } from "./descent";
import { type Evaluation, lazily, type Loss, NormalEquations } from "./loss";
import { masked, observedDistance, residualOf, type Rows } from "./rows";

/** A direction is flat if a move of this share of the bounds along it costs less than the budget. */
const FLAT_MOVE = 0.1;

export interface Direction {
  readonly curvature: number;
  readonly vector: Vector;
}

/** The curvature matrix, made stiff along what the bounds and the equality restrictions fix. */
export function freeCurvature({ space }: Problem, { matrix, size }: NormalEquations): Vector {
  const stiff = 1e3 * (largestDiagonal(matrix, size) + 1);
  const result = matrix.slice();
  for (let k = 0; k < size; k++) if (space.upper[k] === 0) result[k * size + k] += stiff;
  for (const row of space.rows.filter(({ equality }) => equality)) {
    const normal = zeros(size);
    addRow(normal, 1 / row.norm, row);
    for (const a of row.index) {
      for (const b of row.index) result[a * size + b] += stiff * normal[a] * normal[b];
    }
  }
  return result;
}

/** The principal directions of a curvature matrix, flattest first. */
export function principalDirections(matrix: Vector, size: number): Direction[] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    Matrix.from1DArray(size, size, matrix),
    { assumeSymmetric: true },
  );
  return realEigenvalues
    .map((value, k) => ({ curvature: Math.max(value, 0), vector: eigenvectorMatrix.getColumn(k) }))
    .sort((a, b) => a.curvature - b.curvature);
}

function looseness(problem: Problem, summary: Rows, t: Vector): Evaluation | undefined {
  const instance = new Instance(problem, t);
  const p = problem.objectives.length;
  const solutions: Solution[] = [];
  for (const weights of lattice(p, latticeSteps(p, (problem.dense ? 17 : 3) * (p - 1)))) {
    const solution = instance.trySolve(floored(weights), solutions.at(-1)?.optimum);
    if (solution) solutions.push(solution);
  }
  if (solutions.length === 0) return undefined;
  const data = range(summary.count).map((row) => summary.point(row));
  const terms: ((equations: NormalEquations) => void)[] = [];
  let loss = 0;
  const points = solutions.map(({ x }) => problem.observedPart(x));
  solutions.forEach((solution, k) => {
    const point = points[k];
    const y = minBy(data, (each) => observedDistance(each, point));
    // Each point stands for the stretch of the set around it, however many weights lead there.
    const steps = [k - 1, k + 1].map((next) =>
      Math.sqrt(squaredDistance(point, points[next] ?? point)),
    );
    const share = Math.min(steps[0] + steps[1], 1) / (p === 2 ? 4 : solutions.length / 4);
    // The logarithm keeps an unbounded end of the set from outweighing everything else.
    const distance = observedDistance(y, point);
    loss += share * Math.log1p(distance);
    terms.push((equations) => {
      const columns = solution.byUnknown.map(({ x }) => masked(problem.observedPart(x), y));
      equations.add(columns, residualOf(y, point), share / (1 + distance));
    });
  });
  problem.constraints.forEach((g, i) => {
    if (!g.hasUnknowns || problem.model.constraints[i].equality) return;
    const slackAt = ({ x, optimum }: Solution): number =>
      optimum.linearization.rows[i].bound - rowTimes(optimum.linearization.rows[i], x);
    const nearest = minBy(solutions, slackAt);
    const slack = slackAt(nearest);
    if (nearest.active[i]) return;
    loss += slack * slack;
    terms.push((equations) => {
      const columns = nearest.byUnknown.map((change) => [nearest.marginSlopes(change)[i]]);
      equations.add(columns, [-slack], 1);
    });
  });
  const normal = (): NormalEquations => {
    const equations = new NormalEquations(t.length);
    for (const add of terms) add(equations);
    return equations;
  };
  return { t, loss, normal: lazily(normal) };
}

/** The Gauss-Newton step on the looseness along the flat directions alone, if there are any. */
function flatStep(
  problem: Problem,
  fit: Evaluation,
  loose: () => Evaluation | undefined,
  budget: number,
): Vector | undefined {
  const size = fit.t.length;
  const curvature = freeCurvature(problem, fit.normal());
  const flat = budget / FLAT_MOVE ** 2 + 1e-12 * largestDiagonal(fit.normal().matrix, size);
  if (new Ldl(withRidge(curvature, size, -flat), size).positiveDefinite) return undefined;
  const wish = loose()?.normal();
  const strength = wish ? largestDiagonal(wish.matrix, size) : 0;
  if (!wish || strength === 0) return undefined;
  const matrix = withRidge(wish.matrix, size, 1e-7 * strength);
  for (const { vector, curvature: own } of principalDirections(curvature, size)) {
    for (let a = 0; own > flat && a < size; a++) {
      for (let b = 0; b < size; b++) matrix[a * size + b] += 1e4 * strength * vector[a] * vector[b];
    }
  }
  const step = boundedStep(problem.space, fit.t, matrix, wish.pull);
  return maxAbs(step) > 1e-6 && dot(step, wish.pull) > 1e-3 * (loose()?.loss ?? 0)
    ? step
    : undefined;
}

/** A start for the search, a little past the point where the slack constraints begin to bind. */
export function towardsTighter(
  problem: Problem,
  summary: Rows,
  fit: Evaluation,
): Vector | undefined {
  if (!problem.constraints.some((g) => g.hasUnknowns)) return undefined;
  const loose = lazily(() => looseness(problem, summary, fit.t));
  const step = flatStep(problem, fit, loose, 1e-6 * fit.loss);
  return (
    step &&
    problem.space.project(moved(problem.space, fit.t, scaled(step, 1 + 0.02 / maxAbs(step))))
  );
}

/** Moves along flat directions while the loss stays within `budget` of the fit's. */
export async function tighten(
  problem: Problem,
  loss: Loss,
  summary: Rows,
  fit: Evaluation,
  budget: number,
): Promise<Evaluation> {
  let at = fit;
  let ceiling = fit.loss + budget;
  let loose = lazily(() => looseness(problem, summary, fit.t));
  for (let attempt = 0, length = 1, failures = 0; attempt < 8 && failures < 3; attempt++) {
    const step = at.t.length > 0 ? flatStep(problem, at, loose, budget) : undefined;
    if (!step) break;
    const looser = (next: Evaluation | undefined): boolean =>
      !next || next.loss >= (loose()?.loss ?? 0);
    const target = moved(problem.space, at.t, scaled(step, length));
    let trial = looser(looseness(problem, summary, target))
      ? undefined
      : await loss.evaluate(target);
    if (trial && trial.loss > ceiling) {
      // A flat valley may curve away from a straight step.
      const options = { iterations: 2, tolerance: 1e-3 * budget, floor: ceiling, damping: 1e-5 };
      trial = await descend(loss, problem.space, trial, options);
    }
    const next = trial && trial.loss <= ceiling ? looseness(problem, summary, trial.t) : undefined;
    if (trial && !looser(next)) {
      [at, loose, length] = [trial, () => next, Math.min(1, 2 * length)];
      ceiling = Math.min(ceiling, trial.loss + budget);
    } else [length, failures] = [length / 3, failures + 1];
  }
  return at;
}
