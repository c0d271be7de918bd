/** Finds units for a model when there are no data to take them from. */
import { type ParsedModel, plainFrame } from "../model/parsed";
import { quantile } from "../support/statistics";
import { centroid, filled, norm, squaredDistance, type Vector, zeros } from "../support/vector";
import { Instance } from "./instance";
import { Problem } from "./problem";
import { equalWeights, floored, lattice } from "./weights";

/** The median distance from the frame's centre to the bounds, constraints and free minima. */
export function typicalDistance(problem: Problem): number {
  const instance = new Instance(problem, problem.space.centre);
  const origin = zeros(problem.lower.length);
  const toMinimum = instance.objectives.map((f) => {
    let curvature = 0;
    f.addHessian(origin, 1, (_i, _j, value) => (curvature = Math.max(curvature, Math.abs(value))));
    return norm(f.gradient(origin)) / curvature;
  });
  const toRows = instance.rows().map((row) => row.bound / row.norm);
  const distances = [...problem.lower, ...problem.upper, ...toRows, ...toMinimum]
    .map(Math.abs)
    .filter((distance) => distance > 0 && distance < Infinity);
  return distances.length > 0 ? quantile(distances, 0.5) : 1;
}

/** Centred on a few solutions, and scaled to their spread. */
function reframed(problem: Problem): Problem {
  const instance = new Instance(problem, problem.space.centre);
  const count = problem.objectives.length;
  const points = [equalWeights(count), ...lattice(count, 1).map((w) => floored(w, 0.2 / count))]
    .flatMap((weights) => instance.trySolve(weights) ?? [])
    .map(({ x }) => problem.decision(x));
  if (points.length === 0) return problem;
  const centre = centroid(points);
  const spread = Math.sqrt(Math.max(...points.map((x) => squaredDistance(x, centre))));
  const before = problem.frame.scale[0];
  const scale: Vector = filled(centre.length, spread > 1e-9 * before ? spread : before);
  return new Problem(problem.model, { centre, scale });
}

const problems = new WeakMap<ParsedModel, Problem>();

export function problemWithoutData(model: ParsedModel): Problem {
  let problem = problems.get(model);
  if (!problem) {
    const { centre } = plainFrame(model);
    const scale = filled(centre.length, typicalDistance(new Problem(model, plainFrame(model))));
    problems.set(model, (problem = reframed(new Problem(model, { centre, scale }))));
  }
  return problem;
}
