/**
 * In a linear model, weights on a tie leave a whole face optimal, and a solver would pick any corner.
 * Somebody who was fitted inside the face is a blend of people just beside the tie.
 */
import { gram } from "../../solvers/dense";
import { denseRow } from "../../solvers/program";
import { solveQp } from "../../solvers/qp";
import { Random } from "../../support/random";
import {
  filled,
  normalized,
  plus,
  range,
  squaredDistance,
  sum,
  type Vector,
  zeros,
} from "../../support/vector";
import type { Traits } from "../scenario/setting";
import { INDIFFERENCE, TWINS } from "../settings";
import type { Comparer } from "./comparer";

export interface Part {
  readonly weights: Vector;
  readonly share: number;
}

function nudged(weights: Vector): Vector[] {
  const p = weights.length;
  const random = new Random(0, "nudges");
  const directions = [
    ...range(p === 2 ? 1 : p).map((l) => zeros(p).with(l, 1)),
    ...range((INDIFFERENCE.nudges * (p - 2)) / 2).map(() => weights.map(() => random.normal())),
  ];
  return [-INDIFFERENCE.nudge, INDIFFERENCE.nudge].flatMap((size) =>
    directions.map((each) => normalized(weights.map((w, l) => w * Math.exp(size * each[l])))),
  );
}

/** The shares in which the points' blend comes nearest to the target. */
function nearestBlend(points: readonly Vector[], target: Vector): Vector | undefined {
  const count = points.length;
  const outcome = solveQp({
    hessian: gram(points.map((point) => plus(point, -1, target))),
    linear: zeros(count),
    rows: [denseRow(filled(count, 1), 1, true)],
    lower: zeros(count),
    upper: filled(count, Infinity),
  });
  return outcome.status === "optimal" ? outcome.x : undefined;
}

/** The weights that give back `target`, which is what these traits were fitted to decide in the rows. */
export function partsBehind(
  comparer: Comparer,
  { weights, theta }: Traits,
  rows: readonly number[],
  target: Vector,
): Part[] {
  const whole = [{ weights, share: 1 }];
  const own = weights.length > 1 && comparer.seen({ weights, theta }, rows);
  if (!own || squaredDistance(own, target) < INDIFFERENCE.miss ** 2) return whole;
  const corners: { weights: Vector; seen: Vector }[] = [];
  for (const near of nudged(weights)) {
    const seen = comparer.seen({ weights: near, theta }, rows);
    if (seen && corners.every((other) => squaredDistance(other.seen, seen) > TWINS.still ** 2))
      corners.push({ weights: near, seen });
  }
  const points = corners.map(({ seen }) => seen);
  const shares = points.length > 1 && nearestBlend(points, target);
  if (!shares) return whole;
  const kept = range(shares.length).filter((i) => shares[i] > INDIFFERENCE.leastShare);
  const total = sum(kept.map((i) => shares[i]));
  return kept.map((i) => ({ weights: corners[i].weights, share: shares[i] / total }));
}
