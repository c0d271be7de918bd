/**
 * A start for unknown costs that comes from the rows alone. Each row is snapped to the smallest face
 * within its noise, and as many of those faces as agree are made efficient, the fullest first.
 */
import { feasibleSet } from "../../../forward/sets/faces";
import { Instance } from "../../../forward/instance";
import type { Problem } from "../../../forward/problem";
import type { Polyhedron } from "../../../solvers/program";
import { quantile } from "../../../support/statistics";
import type { Task } from "../../../support/task";
import { centroid, range, sum, type Vector } from "../../../support/vector";
import type { Panel } from "../../data/panel";
import type { Foot } from "../../losses/face-loss";
import type { Target } from "../../losses/kkt-loss";
import { admit } from "./admit";
import { facesBelow, tightAt } from "./geometry";

/** A smaller face explains a row if it adds less than this many variances for each lost direction. */
const WITHIN_NOISE = 12;
const MOST_FACES = 40;

/** The distinct points on a row's way down to a vertex: at most the last `count`. */
function lastFeet(instance: Instance, y: Vector, count: number): Foot[] {
  const feet: Foot[] = [];
  for (const foot of facesBelow(instance, y))
    if (!(foot.distance <= (1 + 1e-9) * (feet.at(-1)?.distance ?? NaN) + 1e-18)) feet.push(foot);
  return feet.slice(-count);
}

/** One target on each face that rows snap to, heaviest first. */
export async function snappedFaces(instance: Instance, rows: Panel, task: Task): Promise<Target[]> {
  // An efficient face has one dimension fewer than there are objectives, or less.
  const p = instance.objectives.length;
  const ways: Foot[][] = [];
  for (const row of range(rows.count)) {
    ways.push(lastFeet(instance, rows.point(row), p));
    if (task.due) await task.pause();
  }
  const least = ways.flatMap((feet) => feet[0]?.distance ?? []);
  if (least.length === 0) return [];
  const variance = quantile(least, 0.5) / Math.max(rows.dimension - p + 1, 1);
  const set = feasibleSet(instance);
  const groups = new Map<string, Target[]>();
  ways.forEach((feet, row) => {
    const foot = feet.findLast(
      ({ distance }, lost) => distance <= feet[0].distance + WITHIN_NOISE * lost * variance,
    );
    if (!foot) return;
    const [{ x }, limits] = [foot.optimum, rows.limits(row)];
    const key = `${tightAt(set, x).join()} ${limits?.rows.map(({ value }) => value).join()}`;
    groups.set(key, [...(groups.get(key) ?? []), { x, limits, mass: rows.mass(row) }]);
  });
  return Array.from(groups.values(), (group) => ({
    x: centroid(group.map(({ x }) => x)),
    mass: sum(group.map(({ mass }) => mass)) / rows.totalMass,
    limits: group[0].limits,
  }))
    .sort((a, b) => b.mass - a.mass)
    .slice(0, MOST_FACES);
}

/** As many of the faces as agree, and positions at which they are efficient. */
export async function admitInTurn(
  problem: Problem,
  faces: readonly Target[],
  from: Vector,
  task: Task,
): Promise<{ kept: Target[]; positions: Vector }> {
  const kept: Target[] = [];
  let positions = from;
  for (const face of faces) {
    const targets = [...kept, { ...face, mass: 1 }];
    const found = await admit(problem, problem.space, targets, positions, task);
    if (!found?.met) continue;
    kept.push({ ...face, mass: 1 });
    ({ positions } = found);
  }
  return { kept, positions };
}

/**
 * Positions in the region at which the longest run of the first faces is efficient. The last ones hold few
 * rows, which noise may have carried there, so they must not pin the costs.
 */
export async function admitFirst(
  problem: Problem,
  region: Polyhedron,
  faces: readonly Target[],
  from: Vector,
  task: Task,
): Promise<Vector | undefined> {
  const all = await admit(problem, region, faces, from, task);
  let positions = all?.positions;
  for (let [met, unmet] = [0, faces.length]; all?.met === false && unmet - met > 1;) {
    const count = Math.ceil((met + unmet) / 2);
    const found = await admit(problem, region, faces.slice(0, count), from, task);
    if (found?.met) [met, positions] = [count, found.positions];
    else unmet = count;
  }
  return positions;
}
