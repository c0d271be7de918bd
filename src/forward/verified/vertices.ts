/**
 * The efficient vertices of two linear objectives, by the dichotomy of Aneja and Nair (1979): the
 * weights at which two vertices tie give a vertex between them, if there is one. No scale enters.
 */
import type { Verified } from "../../solvers/verified/program";
import type { Task } from "../../support/task";
import { between, dot, normalized, plus, type Vector, zeros } from "../../support/vector";
import type { FacePoint } from "../sets/face-sampling";
import type { Decider } from "./decider";
import { SURVEY } from "./settings";

/** In order of the first weight. Nothing if some weights have no verified optimum. */
export async function efficientChain(
  decider: Decider,
  task: Task,
): Promise<FacePoint[] | undefined> {
  const { lower, objectives } = decider.own;
  const costs = objectives.map((f) => {
    const linear = zeros(lower.length);
    f.addLinear(1, linear, zeros(lower.length));
    return linear;
  });
  const size = (weights: Vector, { x }: Verified): number =>
    dot(
      weights,
      costs.map((c) => c.reduce((total, each, j) => total + Math.abs(each * x[j]), 0)),
    );
  const changes = (from: Verified, to: Verified): Vector =>
    costs.map((c) => dot(c, plus(to.x, -1, from.x)));
  const improves = (weights: Vector, from: Verified, to: Verified): boolean =>
    -dot(weights, changes(from, to)) > SURVEY.leastGain * (size(weights, from) + size(weights, to));
  const corners = [
    [0, 1],
    [1, 0],
  ];
  const [first, last] = corners.map((corner) => decider.verdict(corner));
  if (first.status !== "optimal" || last.status !== "optimal") return undefined;
  const [chain, pending, ties] = [[first], [last], [corners[0]]];
  for (let next; (next = pending.at(-1));) {
    const reached = chain[chain.length - 1];
    if (!improves(corners[1], reached, next) || !improves(corners[0], next, reached)) {
      // They differ in one objective at most, so the better stands for both.
      if (improves(corners[1], reached, next)) chain[chain.length - 1] = next;
      pending.pop();
      continue;
    }
    const [gain, loss] = changes(reached, next);
    const weights = normalized([loss, -gain]);
    // The smaller end has the smaller rounding error.
    const smaller = size(weights, reached) < size(weights, next) ? reached : next;
    const middle = decider.verdict(weights, smaller);
    if (middle.status !== "optimal") return undefined;
    if (improves(weights, smaller, middle)) pending.push(middle);
    else {
      chain.push(next);
      ties.push(weights);
      pending.pop();
    }
    if (task.due) await task.pause();
  }
  ties.push(corners[1]);
  return chain.map(({ x }, k) => ({ x, weights: between(ties[k], ties[k + 1], 0.5) }));
}
