/**
 * The paper's Algorithm 1: the values of the unknowns furthest from the estimate that keep a sample
 * of its efficient points efficient. Weights are continuous, and the maximum is searched for from
 * many corners, which bounds it from below.
 */
import type { Panel } from "../../estimate/data/panel";
import {
  type Criterion,
  type Distance,
  type LossOptions,
  withPenalty,
} from "../../estimate/losses/criterion";
import type { Response } from "../../estimate/response";
import { descendFrom } from "../../estimate/search/descent";
import type { Problem } from "../../forward/problem";
import { labelled } from "../../model/spec";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { filled, maxAbs, plus, range, sum, type Vector } from "../../support/vector";
import type { IdentifiabilityTest } from "../findings";

/** In standard units: a point nearer than this to the efficient set is on it. */
const ON_THE_SET = 2e-6;
/** A witness has to move some unknown by this share of its bounds. */
export const LEAST_MOVE = 2e-3;

/** A step function gives a corner no say in where it leads, so many more are tried. */
const STEPWISE_CORNERS = 150;

/** Pulls the unknowns towards a target, ever more weakly, and lets the points pull them back. */
async function stretch(
  problem: Problem,
  loss: Criterion,
  from: Vector,
  target: Vector,
): Promise<Vector> {
  let positions = from;
  for (const stiffness of [1e-3, 1e-6, 0]) {
    const pulled = withPenalty(loss, filled(positions.length, stiffness), target);
    const options = {
      iterations: 25,
      tolerance: stiffness > 0 ? 1e-3 : 1e-2,
      damping: 1e-5,
      floor: 1e-15,
    };
    positions =
      (await descendFrom(pulled, problem.space, positions, options))?.positions ?? positions;
  }
  return positions;
}

export interface WitnessSearch extends Pick<LossOptions, "vertices"> {
  readonly response: Response;
  readonly positions: Vector;
  /** Points of the efficient set at `positions`, and their weights there. */
  readonly points: Panel;
  readonly weights: readonly Vector[];
  /** Positions worth heading for, besides the corners. */
  readonly leads: readonly Vector[];
  readonly unit: number;
  readonly seed: number;
  /** A further test that a witness has to pass. */
  readonly accepts?: (positions: Vector) => Promise<boolean>;
}

export async function findWitness(
  search: WitnessSearch,
  task: Task,
): Promise<Omit<IdentifiabilityTest, "kind">> {
  const { response, positions, points } = search;
  const { problem } = response;
  const exactLoss = (): Distance =>
    response.exactDistance(points, search.weights, search.vertices, task);
  const { space } = problem;
  const random = new Random(search.seed, "witness");
  const distance = (other: Vector): number =>
    sum(other.map((at, k) => Math.abs(at - positions[k]) * space.width[k]));
  const errorAt = async (loss: Distance, other: Vector): Promise<number> => {
    let worst = 0;
    const done = await loss.fitRows(other, (_, d) => (worst = Math.max(worst, d)));
    return done === undefined ? Infinity : Math.sqrt(worst);
  };
  const anchor = await response.anchor?.(points, positions, random, task);
  const towards = async (loss: Distance, target: Vector): Promise<Vector> => {
    if (!anchor) return stretch(problem, loss, positions, target);

    const near = await stretch(problem, anchor.guide, target, target);
    return (await errorAt(loss, near)) <= ON_THE_SET
      ? near
      : ((await anchor.restore(space, near)) ?? positions);
  };
  const stepping = anchor && !points.source.circumstances;
  const corners =
    positions.length === 0 ? 0 : stepping ? STEPWISE_CORNERS : problem.effort.witness.corners;
  const drawn = [
    ...search.leads.slice(0, problem.effort.witness.leads),
    ...range(corners).map(() => space.project(positions.map(() => random.normal(0, 100)))),
  ];
  const targets = [
    ...new Map(drawn.map((target) => [target.map((at) => at.toFixed(6)).join(), target])).values(),
  ];
  let best = { positions, error: await errorAt(exactLoss(), positions) };

  const attempt = async (target: Vector): Promise<void> => {
    const loss = exactLoss();
    const other = await towards(loss, target);
    if (
      maxAbs(plus(other, -1, positions)) < LEAST_MOVE ||
      distance(other) <= distance(best.positions)
    )
      return;
    const error = await errorAt(loss, other);
    if (error <= ON_THE_SET && ((await search.accepts?.(other)) ?? true))
      best = { positions: other, error };
  };
  for (const [i, target] of targets.entries()) {
    task.report("looking for a witness", i / targets.length);
    await attempt(target);
  }
  // A corner also pulls on the unknowns that cannot move, which stops the others a little short.
  if (best.positions !== positions)
    await attempt(space.project(plus(positions, 1.2, plus(best.positions, -1, positions))));
  return {
    zTest: distance(best.positions),
    witness: labelled(problem.model.unknownNames, space.values(best.positions)),
    witnessError: best.error * search.unit,
  };
}
