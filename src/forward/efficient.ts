/** Weighted problems at exact weights, zeros included, and failures explained. */
import type { Failure, Hint } from "../solvers/program";
import type { Vector } from "../support/vector";
import { failureError } from "./failures";
import type { Instance } from "./instance";
import type { Solution } from "./solution";
import { Decider } from "./verified/decider";
import { floored } from "./weights";

/**
 * A zero weight can leave many optima, not all efficient. Solving first with that weight slightly
 * positive picks an efficient one, and the exact solve that follows stays next to it.
 */
export function solveEfficient(
  instance: Instance,
  weights: Vector,
  hint?: Hint,
): Solution | Failure {
  if (weights.every((w) => w > 0)) return instance.solve(weights, hint);
  const nearby = instance.solve(floored(weights), hint);
  if (nearby.status === "optimal") return instance.solve(weights, nearby.optimum);
  return nearby.status === "failed" ? instance.solve(weights, hint) : nearby;
}

/** The fast solvers' verdicts prove nothing, so the verified ones are asked for theirs. */
export function explain(
  { problem, positions }: Instance,
  weights: Vector,
  failure: Failure,
): Error {
  const [theta, own] = [problem.space.values(positions), problem.userWeights(weights)];
  const verdict = new Decider(problem.model, theta).verdict(own);
  const unproved = failure.status === "undefined" ? failure : ({ status: "failed" } as const);
  const proved = verdict.status !== "optimal" && verdict.status !== "failed";
  return failureError(problem.model, theta, own, proved ? verdict : unproved);
}
