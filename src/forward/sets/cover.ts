/** Solutions that show an efficient set, from the fast solvers. */
import type { Task } from "../../support/task";
import { norm, type Vector } from "../../support/vector";
import { traceCurve } from "./curve";
import type { Instance } from "../instance";
import type { Problem } from "../problem";
import type { Solution } from "../solution";
import { floored, lattice, latticeSteps } from "../weights";

/** Whether weights would show only the vertices of the efficient set, and no line may join them. */
export function isSurfaceOfFaces(problem: Problem): boolean {
  return problem.faceted && problem.objectives.length > 2;
}

/** Along the curve of two objectives, or else at a lattice of weights. Failures are skipped. */
export async function solutionsAcross(
  instance: Instance,
  radius: number,
  task: Task,
): Promise<Solution[]> {
  const { effort, objectives } = instance.problem;
  const p = objectives.length;
  if (p === 2) {
    const onWeight = (weight: number): void => task.report("solving", weight);
    const nodes = await traceCurve(instance, { ...effort.drawnCurve, radius, onWeight }, task);
    return (nodes ?? []).map(({ solution }) => solution);
  }
  const solutions: Solution[] = [];
  const grid = lattice(p, latticeSteps(p, effort.drawnLattice));
  for (const [k, weights] of grid.entries()) {
    task.report("solving", k / grid.length);
    const solution = instance.trySolve(floored(weights), solutions.at(-1)?.optimum);
    if (solution) solutions.push(solution);
    if (task.due) await task.pause();
  }
  return solutions;
}

/** The points within `radius` of the frame's centre, or all if none is. A curve loses only its ends. */
export function nearOnes<Point extends { readonly x: Vector }>(
  problem: Problem,
  points: Point[],
  radius: number,
): Point[] {
  const isNear = ({ x }: Point): boolean => norm(problem.observedPart(x)) <= radius;
  if (!points.some(isNear)) return points;
  if (problem.objectives.length !== 2) return points.filter(isNear);
  return points.slice(points.findIndex(isNear), points.findLastIndex(isNear) + 1);
}
