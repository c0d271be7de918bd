/**
 * The paper's Algorithm 1: the values of the unknowns furthest from the estimate that keep a sample
 * of its efficient points efficient. The paper's mixed-integer program allows each point a few
 * sampled weights. Here weights are continuous, and the maximum is searched for from many corners.
 */
import { descendFrom } from "../../estimate/search/descent";
import { isFaceted, jumps } from "../../estimate/losses/distance-loss";
import { FaceLoss } from "../../estimate/losses/face-loss";
import { admit, FaceSearch } from "../../estimate/search/face-search";
import { KktLoss } from "../../estimate/losses/kkt-loss";
import { type Loss, type LossOptions, withSpring } from "../../estimate/losses/loss";
import { Rows } from "../../estimate/data/rows";
import { SurfaceLoss } from "../../estimate/losses/surface-loss";
import { solveOrExplain } from "../../forward/efficient";
import { coverEfficientSet } from "../../forward/frontier";
import type { Problem } from "../../forward/problem";
import { instanceOf } from "../../forward/solve";
import { equalWeights } from "../../forward/weights";
import { labelled, type Model, type Values } from "../../model/spec";
import { checkKeys, checkNumber, checkSeed } from "../../support/options";
import { Random } from "../../support/random";
import { evenIndices } from "../../support/statistics";
import { runTask, type Task, type TaskOptions } from "../../support/task";
import { filled, maxAbs, plus, range, sum, type Vector } from "../../support/vector";
import type { IdentifiabilityTest } from "../findings";

/** In standard units: a point nearer than this to the efficient set is on it. */
const ON_THE_SET = 2e-6;
/** A witness has to move some unknown by this share of its bounds. */
export const LEAST_MOVE = 2e-3;

function exactLoss({ problem, points, weights, vertices }: WitnessSearch, task: Task): Loss {
  const options = { tolerance: 0, cutoff: Infinity, vertices };
  if (isFaceted(problem)) return new FaceLoss(problem, points, options, task);
  return new SurfaceLoss(problem, points, options, task).startFrom(weights);
}

/** Pulls the unknowns towards a target, ever more weakly, and lets the points pull them back. */
async function stretch(
  problem: Problem,
  loss: Loss,
  from: Vector,
  target: Vector,
): Promise<Vector> {
  let t = from;
  for (const stiffness of [1e-3, 1e-6, 0]) {
    const pulled = withSpring(loss, filled(t.length, stiffness), target);
    const options = {
      iterations: 25,
      tolerance: stiffness > 0 ? 1e-3 : 1e-2,
      damping: 1e-5,
      floor: 1e-15,
    };
    t = (await descendFrom(pulled, problem.space, t, options))?.t ?? t;
  }
  return t;
}

export interface WitnessSearch extends Pick<LossOptions, "vertices"> {
  readonly problem: Problem;
  readonly t: Vector;
  /** Points of the efficient set at `t`, and their weights there. */
  readonly points: Rows;
  readonly weights: readonly Vector[];
  /** Positions worth heading for, besides the corners. */
  readonly leads: readonly Vector[];
  readonly unit: number;
  readonly seed: number;
}

export async function findWitness(
  search: WitnessSearch,
  task: Task,
): Promise<Omit<IdentifiabilityTest, "kind">> {
  const { problem, t, points } = search;
  const { space } = problem;
  const random = new Random(search.seed, "witness");
  const distance = (other: Vector): number =>
    sum(other.map((at, k) => Math.abs(at - t[k]) * space.width[k]));
  const errorAt = async (loss: Loss, other: Vector): Promise<number> => {
    let worst = 0;
    const done = await loss.evaluate(other, (_, d) => (worst = Math.max(worst, d)));
    return done ? Math.sqrt(worst) : Infinity;
  };
  const faces = jumps(problem)
    ? await new FaceSearch(problem, points, random, task).usedFaces(t)
    : undefined;
  const towards = async (loss: Loss, target: Vector): Promise<Vector> => {
    if (!faces) return stretch(problem, loss, t, target);
    const residuals = new KktLoss(problem, faces, { slack: 1e-3, floor: 3e-4 }, task);
    const near = await stretch(problem, residuals, target, target);
    return (await errorAt(loss, near)) <= ON_THE_SET
      ? near
      : ((await admit(problem, space, faces, near, task)) ?? t);
  };
  const corners = t.length === 0 ? 0 : faces ? 150 : problem.dense ? 10 : 2;
  const drawn = [
    ...search.leads.slice(0, problem.dense ? 8 : 2),
    ...range(corners).map(() => space.project(t.map(() => random.normal(0, 100)))),
  ];
  const targets = [
    ...new Map(drawn.map((target) => [target.map((at) => at.toFixed(6)).join(), target])).values(),
  ];
  let best = { t, error: await errorAt(exactLoss(search, task), t) };

  const attempt = async (target: Vector): Promise<void> => {
    const loss = exactLoss(search, task);
    const other = await towards(loss, target);
    if (maxAbs(plus(other, -1, t)) < LEAST_MOVE || distance(other) <= distance(best.t)) return;
    const error = await errorAt(loss, other);
    if (error <= ON_THE_SET) best = { t: other, error };
  };
  for (const [i, target] of targets.entries()) {
    task.report("looking for a witness", i / targets.length);
    await attempt(target);
  }
  // A corner also pulls on the unknowns that cannot move, which stops the others a little short.
  if (best.t !== t) await attempt(space.project(plus(t, 1.2, plus(best.t, -1, t))));
  return {
    zTest: distance(best.t),
    witness: labelled(problem.model.unknownNames, space.values(best.t)),
    witnessError: best.error * search.unit,
  };
}

export interface IdentifiabilityOptions<U extends string = string> extends TaskOptions {
  /** The estimate to test. */
  readonly unknowns: Values<U>;
  /** How many efficient points have to stay efficient. Default 200. */
  readonly points?: number;
  readonly seed?: number;
}

/** Algorithm 1 on the whole efficient set, without data. `identify` runs it where the data lie. */
export async function testIdentifiability<U extends string>(
  model: Model<string, U>,
  options: IdentifiabilityOptions<U>,
): Promise<IdentifiabilityTest<U>> {
  const known = ["unknowns", "points", "seed", "signal", "onProgress"];
  checkKeys("the options of testIdentifiability", options ?? {}, known);
  const instance = instanceOf(model, options?.unknowns);
  const { problem, t } = instance;
  const count = checkNumber("points", options.points ?? 200, { integer: true, min: 2 });
  const seed = checkSeed(options.seed);
  solveOrExplain(instance, equalWeights(problem.objectives.length));
  return runTask("Testing identifiability", options, async (task) => {
    const cover = await coverEfficientSet(instance, 100, task);
    const chosen = [0, ...evenIndices(cover.length, count - 2), cover.length - 1];
    const points = Rows.of(chosen.map((i) => problem.observedPart(cover[i].x)));
    const weights = chosen.map((i) => cover[i].weights);
    const found = await findWitness(
      { problem, t, points, weights, leads: [], unit: problem.frame.scale[0], seed },
      task,
    );
    return { kind: "identifiability-test", ...found } as IdentifiabilityTest<U>;
  });
}
