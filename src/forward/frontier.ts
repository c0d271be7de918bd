import { labelled, type Model, type Values } from "../model/spec";
import type { Optimum } from "../solvers/program";
import { checkKeys } from "../support/options";
import { Random } from "../support/random";
import { runTask, type Task, type TaskOptions } from "../support/task";
import { norm, type Vector } from "../support/vector";
import { traceCurve } from "./curve";
import { solveOrExplain } from "./efficient";
import { type FacePoint, FaceSampler } from "./face-sampling";
import type { Instance } from "./instance";
import { instanceOf, objectiveValues } from "./solve";
import { equalWeights, floored, lattice, latticeSteps, weightGrid } from "./weights";

export interface FrontierPoint<V extends string = string, O extends string = string> {
  readonly weights: Values<O>;
  readonly decision: Values<V>;
  readonly objectives: Values<O>;
}

/** Efficient decisions. With two objectives they are in order, and a line may join them. */
export interface Frontier<V extends string = string, O extends string = string> {
  readonly kind: "frontier";
  readonly points: readonly FrontierPoint<V, O>[];
}

export interface FrontierOptions<U extends string = string> extends TaskOptions {
  readonly unknowns?: Values<U>;
  /** A value for each input. */
  readonly inputs?: Values;
  /** Solves at this many evenly spread weights. By default the points follow the set's shape. */
  readonly grid?: number;
}

/** Points that show the efficient set. Those beyond `radius` are left out, unless all are. */
export async function coverEfficientSet(
  instance: Instance,
  radius: number,
  task: Task,
): Promise<FacePoint[]> {
  const { problem } = instance;
  const p = problem.objectives.length;
  let points: FacePoint[] = [];
  if (p === 2) {
    const nodes = await traceCurve(instance, { ...problem.effort.drawnCurve, radius }, task);
    points = (nodes ?? []).map(({ solution }) => solution);
  } else if (problem.faceted && p > 1) {
    points = new FaceSampler(instance).cover(problem.effort.drawnLattice, new Random(0, "cover"));
  } else {
    let hint: Optimum | undefined;
    for (const weights of lattice(p, latticeSteps(p, problem.effort.drawnLattice))) {
      const solution = instance.trySolve(floored(weights), hint);
      if (solution) points.push(solution);
      hint = solution?.optimum;
      if (task.due) await task.pause();
    }
  }
  const near = points.filter(({ x }) => norm(problem.observedPart(x)) <= radius);
  return near.length > 0 ? near : points;
}

/** `variables` lists the indices of those to keep. */
export function frontierOf(
  instance: Instance,
  points: readonly FacePoint[],
  variables: readonly number[],
): Frontier {
  const { problem } = instance;
  const { variableNames, objectiveNames } = problem.model;
  const theta = problem.space.values(instance.positions);
  const names = variables.map((j) => variableNames[j]);
  const describe = ({ x, weights }: FacePoint): FrontierPoint => {
    const decision = problem.decision(x);
    const kept: Vector = variables.map((j) => decision[j]);
    return {
      weights: labelled(objectiveNames, problem.userWeights(weights)),
      decision: labelled(names, kept),
      objectives: labelled(objectiveNames, objectiveValues(problem.model, theta, decision)),
    };
  };
  return { kind: "frontier", points: points.map(describe) };
}

/** The efficient set and its objective values. */
export async function frontier<V extends string, U extends string, O extends string>(
  model: Model<V, U, O>,
  options: FrontierOptions<U> = {},
): Promise<Frontier<V, O>> {
  checkKeys("the options of frontier", options, [
    "unknowns",
    "inputs",
    "grid",
    "signal",
    "onProgress",
  ]);
  const instance = instanceOf(model, options.unknowns, options.inputs);
  const { problem } = instance;
  const p = problem.objectives.length;
  return runTask("Frontier", options, async (task) => {
    const grid = options.grid === undefined ? [] : weightGrid(p, options.grid);
    const points: FacePoint[] = grid.length > 0 ? [] : await coverEfficientSet(instance, 100, task);
    // Faces are cut off at a far horizon, where an unbounded model would seem to have some.
    if (problem.kind === "linear" && points.length > 0 && points.every(({ x }) => norm(x) > 100)) {
      solveOrExplain(instance, points[0].weights);
    }
    let hint: Optimum | undefined;
    for (const weights of grid) {
      const solution = solveOrExplain(instance, problem.internalWeights(weights), hint);
      task.report("solving", points.push(solution) / grid.length);
      hint = solution.optimum;
      if (task.due) await task.pause();
    }
    if (points.length === 0) points.push(solveOrExplain(instance, equalWeights(p)));
    return frontierOf(instance, points, [...problem.lower.keys()]);
  });
}
