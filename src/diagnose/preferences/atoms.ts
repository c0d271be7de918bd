/** The weights over which the distribution of preferences is estimated. */
import { weightsOf } from "../../estimate/likelihood/support/chooser";
import type { Support } from "../../estimate/likelihood/support/lay";
import { traceCurve } from "../../forward/sets/curve";
import { type FacePoint, FaceSampler } from "../../forward/sets/face-sampling";
import { Instance } from "../../forward/instance";
import { evenWeights } from "../../forward/weights";
import type { Hint } from "../../solvers/program";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { between, norm, range, squaredDistance, type Vector } from "../../support/vector";
import type { Fitted } from "../fitted";

export interface Atom {
  /** The user's weights. */
  readonly weights: Vector;
  /** The observed part of the decision, in standard units. */
  readonly point: Vector;
  /** The first atom that has the same decision: itself, unless an earlier one does. */
  readonly leader: number;
}

type Bare = Omit<Atom, "leader">;

/** In the user's units. */
export function decisionOf({ problem, model }: Fitted, { point }: Bare): Vector {
  return model.observed.map((j, c) => problem.original(j, point[c]));
}

const CURVE_ATOMS = 120;
const SAME_DECISION = 1e-5;

/** Evenly spaced in a blend of weight and length, so that neither is ever coarse. */
async function alongCurve({ problem, rows, positions }: Fitted, task: Task): Promise<Bare[]> {
  const shape = { ...problem.effort.preferenceCurve, radius: rows.radius };
  const nodes = (await traceCurve(new Instance(problem, positions), shape, task)) ?? [];
  const lengths = [0];
  for (let k = 1; k < nodes.length; k++) {
    const [a, b] = [nodes[k - 1].point, nodes[k].point];
    const length = Math.sqrt(squaredDistance(a, b));
    const nearData = Math.min(norm(a), norm(b)) < 1.5 * rows.radius + length;
    lengths.push(lengths[k - 1] + (nearData ? Math.min(length, 3 * rows.radius + 1) : 0));
  }
  const total = Math.max(lengths[nodes.length - 1], SAME_DECISION);
  const at = (k: number, share: number): Bare & { position: number } => {
    const [a, b] = [nodes[k], nodes[Math.min(k + 1, nodes.length - 1)]];
    const weights = problem.userWeights(between(a.solution.weights, b.solution.weights, share));
    const length = lengths[k] + share * ((lengths[k + 1] ?? lengths[k]) - lengths[k]);
    return {
      weights,
      point: between(a.point, b.point, share),
      position: weights[0] + length / total,
    };
  };
  const ends = nodes.map((_, k) => at(k, 0).position);
  let k = 0;
  return range(CURVE_ATOMS).map((atom) => {
    const target = ends[0] + ((atom + 0.5) / CURVE_ATOMS) * (ends[ends.length - 1] - ends[0]);
    while (k < nodes.length - 2 && ends[k + 1] < target) k++;
    // The user's weight is not linear in the internal one, so the first guess may need bisection.
    let [low, high, share] = [0, 1, (target - ends[k]) / (ends[k + 1] - ends[k]) || 0];
    for (let step = 0; ; step++, share = (low + high) / 2) {
      const found = at(k, share);
      if (Math.abs(found.position - target) < 5e-4 || step === 40) return found;
      if (found.position < target) low = share;
      else high = share;
    }
  });
}

async function overSimplex({ problem, positions }: Fitted, task: Task): Promise<FacePoint[]> {
  const instance = new Instance(problem, positions);
  const p = problem.objectives.length;
  const points = await solveAll(instance, evenWeights(p, problem.effort.preferenceLattice), task);
  if (!problem.faceted) return points;
  return points.concat(new FaceSampler(instance).cover(200, new Random(0, "atoms")));
}

/** The solutions at those of the internal weights that have one. */
export async function solveAll(
  instance: Instance,
  grid: readonly Vector[],
  task: Task,
): Promise<FacePoint[]> {
  const points: FacePoint[] = [];
  let hint: Hint | undefined;
  for (const weights of grid) {
    const solution = instance.trySolve(weights, hint);
    if (solution) points.push({ x: solution.x, weights });
    hint = solution?.optimum;
    if (task.due) await task.pause();
  }
  return points;
}

/** Where the likelihood's own atoms are finer than the even ones, they take their place. */
function refined(fitted: Fitted, even: Bare[], support: Support): Bare[] {
  const { problem, model } = fitted;
  const kept = even.filter((atom) => !support.covers(decisionOf(fitted, atom)));
  if (kept.length + support.atoms.length <= even.length) return even;
  const { centre, scale } = problem.frame;
  const own = support.atoms.map(({ traits, decision }) => ({
    weights: weightsOf(traits, traits.length),
    point: model.observed.map((j, c) => (decision[c] - centre[j]) / scale[j]),
  }));
  return [...kept, ...own].sort((a, b) => a.weights[0] - b.weights[0]);
}

/** At the given points of the efficient set, or by default at points that follow its shape. */
export async function atomsOf(
  fitted: Fitted,
  { grid, support }: { readonly grid?: readonly FacePoint[]; readonly support?: Support },
  task: Task,
): Promise<Atom[]> {
  const { problem } = fitted;
  const even =
    !grid && problem.objectives.length === 2
      ? await alongCurve(fitted, task)
      : (grid ?? (await overSimplex(fitted, task))).map(({ x, weights }) => ({
          weights: problem.userWeights(weights),
          point: problem.observedPart(x),
        }));
  const bare = support ? refined(fitted, even, support) : even;
  const leaders = new Map<string, number>();
  return bare.map(({ weights, point }, k) => {
    const key = point.map((z) => Math.round(z / SAME_DECISION + 0.137)).join();
    const leader = leaders.get(key) ?? k;
    leaders.set(key, leader);
    return { weights, point, leader };
  });
}
