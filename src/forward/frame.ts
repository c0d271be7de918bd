/** Finds units for a model when there are no data to take them from. */
import { type ParsedModel, plainFrame } from "../model/parsed";
import { quantile } from "../support/statistics";
import {
  centroid,
  filled,
  maxAbs,
  norm,
  squaredDistance,
  type Vector,
  zeros,
} from "../support/vector";
import { Instance } from "./instance";
import { Problem } from "./problem";
import { equalWeights, floored, lattice } from "./weights";

/** The distances from the frame's centre to the bounds, constraints and free minima. */
function featureDistances(problem: Problem): Vector {
  const instance = new Instance(problem, problem.space.centre);
  const origin = zeros(problem.lower.length);
  const toMinimum = instance.objectives.map((f) => {
    let curvature = 0;
    f.addHessian(origin, 1, (_i, _j, value) => (curvature = Math.max(curvature, Math.abs(value))));
    return norm(f.gradient(origin)) / curvature;
  });
  const toRows = instance.rows().map((row) => row.bound / row.norm);
  return [...problem.lower, ...problem.upper, ...toRows, ...toMinimum]
    .map(Math.abs)
    .filter((distance) => distance > 0 && distance < Infinity);
}

/** Solutions at a few weights, in the model's own units. */
function landmarks(problem: Problem): Vector[] {
  const instance = new Instance(problem, problem.space.centre);
  const count = problem.objectives.length;
  return [equalWeights(count), ...lattice(count, 1).map((w) => floored(w, 0.2 / count))]
    .flatMap((weights) => instance.trySolve(weights) ?? [])
    .map(({ x }) => problem.decision(x));
}

/** Centred on the points, and scaled to their spread. */
function reframed(problem: Problem, points: readonly Vector[]): Problem {
  const centre = centroid(points);
  const spread = Math.sqrt(Math.max(...points.map((x) => squaredDistance(x, centre))));
  const before = problem.frame.scale[0];
  const scale: Vector = filled(centre.length, spread > 1e-9 * before ? spread : before);
  return new Problem(problem.model, { centre, scale });
}

/** Starts at the median distance, unless far bounds that only stand for infinity have set it. */
function framed(model: ParsedModel): Problem {
  const { centre } = plainFrame(model);
  const scaledBy = (scale: number): Problem =>
    new Problem(model, { centre, scale: filled(centre.length, scale) });
  const distances = featureDistances(scaledBy(1));
  const median = distances.length > 0 ? quantile(distances, 0.5) : 1;
  const near = maxAbs(distances.filter((distance) => distance < 1e-5 * median));
  if (near > 0) {
    const problem = scaledBy(near);
    const points = landmarks(problem);
    const within = points.filter((x) => squaredDistance(x, centre) < (1e4 * near) ** 2);
    if (within.length > model.objectives.length) return reframed(problem, points);
  }
  // A steep constraint, such as exp(x) <= 5, can defeat the solver from a start far outside it.
  const curved = model.constraints.some(({ expression }) => expression.degree > 2);
  for (const share of curved ? [1, 1e-2, 1e-4] : [1]) {
    const problem = scaledBy(share * median);
    const points = landmarks(problem);
    if (points.length > 0) return reframed(problem, points);
  }
  return scaledBy(median);
}

const problems = new WeakMap<ParsedModel, Problem>();

export function problemWithoutData(model: ParsedModel): Problem {
  let problem = problems.get(model);
  if (!problem) problems.set(model, (problem = framed(model)));
  return problem;
}
