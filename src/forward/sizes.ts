/** Guesses at the size of a model's solutions, before any is known. */
import { type ParsedModel, plainFrame } from "../model/parsed";
import { quantile } from "../support/statistics";
import { maxAbs, norm, type Vector, zeros } from "../support/vector";
import { Instance } from "./instance";
import { Problem } from "./problem";

/** A distance below this share of the median shows that far bounds, which stand for none, set it. */
const FAR_BELOW = 1e-5;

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

/** The likeliest comes first. */
export function likelySizes(model: ParsedModel): Vector {
  const distances = featureDistances(new Problem(model, plainFrame(model)));
  const median = distances.length > 0 ? quantile(distances, 0.5) : 1;
  const near = maxAbs(distances.filter((distance) => distance < FAR_BELOW * median));
  return near > 0 ? [near, median] : [median];
}
