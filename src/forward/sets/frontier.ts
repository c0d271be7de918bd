import type { ParsedModel } from "../../model/parsed";
import { labelled, type Model, type Values } from "../../model/spec";
import { checkKeys } from "../../support/options";
import { Random } from "../../support/random";
import { runTask, type Task, type TaskOptions } from "../../support/task";
import type { Vector } from "../../support/vector";
import { isSurfaceOfFaces, nearOnes, solutionsAcross } from "./cover";
import { type FacePoint, FaceSampler } from "./face-sampling";
import type { Instance } from "../instance";
import { routeWarnings } from "../missing-routes";
import { deciderOf, fastInstance, objectiveValues } from "../solve";
import { VerifiedSurvey } from "../verified/survey";
import { weightGrid } from "../weights";

export interface FrontierPoint<V extends string = string, O extends string = string> {
  readonly weights: Values<O>;
  readonly decision: Values<V>;
  readonly objectives: Values<O>;
}

/** Efficient decisions. With two objectives they are in order, and a line may join them. */
export interface Frontier<V extends string = string, O extends string = string> {
  readonly kind: "frontier";
  readonly points: readonly FrontierPoint<V, O>[];
  /** What the points leave out, such as weights that have no optimum. `frontier` always gives it. */
  readonly warnings?: readonly string[];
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
  const points = isSurfaceOfFaces(problem)
    ? new FaceSampler(instance).cover(problem.effort.drawnLattice, new Random(0, "cover"))
    : await solutionsAcross(instance, radius, task.quiet());
  return nearOnes(problem, points, radius);
}

/** The point and its weights are in the model's own units. */
function described(
  model: ParsedModel,
  theta: Vector,
  { x, weights }: FacePoint,
  variables: readonly number[],
): FrontierPoint {
  const names = variables.map((j) => model.variableNames[j]);
  const kept: Vector = variables.map((j) => x[j]);
  return {
    weights: labelled(model.objectiveNames, weights),
    decision: labelled(names, kept),
    objectives: labelled(model.objectiveNames, objectiveValues(model, theta, x)),
  };
}

/** `variables` lists the indices of those to keep. */
export function frontierOf(
  { problem, positions }: Instance,
  points: readonly FacePoint[],
  variables: readonly number[],
): Frontier {
  const theta = problem.space.values(positions);
  const describe = ({ x, weights }: FacePoint): FrontierPoint => {
    const own = { x: problem.decision(x), weights: problem.userWeights(weights) };
    return described(problem.model, theta, own, variables);
  };
  return { kind: "frontier", points: points.map(describe) };
}

/** The efficient set and its objective values. */
export async function frontier<V extends string, U extends string, O extends string>(
  model: Model<V, U, O>,
  options: FrontierOptions<U> = {},
): Promise<Frontier<V, O> & { readonly warnings: readonly string[] }> {
  checkKeys("the options of frontier", options, [
    "unknowns",
    "inputs",
    "grid",
    "signal",
    "onProgress",
  ]);
  const decider = deciderOf(model, options.unknowns, options.inputs);
  const { model: parsed, theta } = decider.own;
  const instance = fastInstance(decider);
  const grid =
    options.grid === undefined ? undefined : weightGrid(parsed.objectives.length, options.grid);
  return runTask("Frontier", options, async (task) => {
    const survey = new VerifiedSurvey(decider, instance, task);
    const { points, warnings } = await (grid ? survey.atWeights(grid) : survey.whole());
    const variables = [...parsed.variableNames.keys()];
    const describe = (point: FacePoint): FrontierPoint =>
      described(parsed, theta, point, variables);
    return {
      kind: "frontier",
      points: points.map(describe),
      warnings: [...warnings, ...routeWarnings(decider.own, points)],
    };
  });
}
