/** The loss of a linear model: every row is projected on the nearest efficient face. */
import {
  efficientFaces,
  efficientVertices,
  type Face,
  faceSet,
  feasibleSet,
  optimalFace,
} from "../../forward/sets/faces";
import { Instance } from "../../forward/instance";
import type { Problem } from "../../forward/problem";
import { unknownPerturbations } from "../../forward/solution";
import { diagonalMatrix } from "../../solvers/dense";
import type { ActiveSet, Optimum, Polyhedron } from "../../solvers/program";
import { solveQp } from "../../solvers/qp";
import type { Task } from "../../support/task";
import { type Vector, zeros } from "../../support/vector";
import { masked, observedDistance, type Panel, residualOf, type WeightLimits } from "../data/panel";
import {
  biweight,
  type Distance,
  type Evaluation,
  influence,
  type LossOptions,
  NormalEquations,
  type Visitor,
} from "./criterion";

export interface Foot {
  readonly optimum: Optimum;
  readonly distance: number;
}

/** Projects rows on one face, each starting from the active set of the one before. */
export class FaceProjector {
  private readonly set: Polyhedron;
  private hint: Optimum | undefined;

  constructor(
    private readonly instance: Instance,
    tight: ActiveSet,
  ) {
    this.set = faceSet(feasibleSet(instance), tight);
  }

  project(y: Vector): Foot | undefined {
    const { problem } = this.instance;
    const seen = zeros(problem.lower.length);
    const linear = zeros(seen.length);
    problem.model.observed.forEach((j, c) => {
      if (!Number.isNaN(y[c])) [seen[j], linear[j]] = [1, -y[c]];
    });
    const { rows, lower, upper } = this.set;
    const optimum = solveQp(
      { rows, lower, upper, hessian: diagonalMatrix(seen), linear },
      this.hint,
    );
    if (optimum.status !== "optimal") return undefined;
    this.hint = optimum;
    return { optimum, distance: observedDistance(y, problem.observedPart(optimum.x)) };
  }
}

export interface FaceEvaluation extends Evaluation {
  readonly faces: readonly Face[];
}

interface Target {
  readonly face: Face;
  readonly projector: FaceProjector;
  /** Each row's squared distance, NaN until it is known. */
  readonly distances: Float64Array | undefined;
}

const MOST_CACHED_DISTANCES = 2e7;

export class FaceLoss implements Distance {
  /** Where no unknown moves a constraint, a face's distances hold for all values of the unknowns. */
  private readonly cache: Map<string, Float64Array> | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly rows: Panel,
    private readonly options: LossOptions,
    private readonly task: Task,
  ) {
    if (!problem.constraints.some((g) => g.hasUnknowns)) this.cache = new Map();
  }

  evaluate(positions: Vector): Promise<FaceEvaluation | undefined> {
    return this.measure(positions);
  }

  async fitRows(positions: Vector, visit: Visitor): Promise<number | undefined> {
    return (await this.measure(positions, visit))?.loss;
  }

  private async measure(positions: Vector, visit?: Visitor): Promise<FaceEvaluation | undefined> {
    const { problem, rows, task } = this;
    const { cutoff } = this.options;
    const instance = new Instance(problem, positions);
    const targets = new Map<WeightLimits | undefined, Target[]>();
    const normal = new NormalEquations(positions.length);
    let loss = 0;
    for (let row = 0; row < rows.count; row++) {
      const mass = rows.mass(row) / rows.totalMass;
      const limits = rows.limits(row);
      const own = targets.get(limits) ?? this.targetsFor(instance, limits);
      targets.set(limits, own);
      const y = rows.point(row);
      let [nearest, distance] = [own[0], Infinity];
      for (const target of own) {
        let to = target.distances?.[row] ?? NaN;
        if (Number.isNaN(to)) to = target.projector.project(y)?.distance ?? Infinity;
        if (target.distances) target.distances[row] = to;
        if (to < distance) [nearest, distance] = [target, to];
      }
      if (distance === Infinity) return undefined;
      loss += mass * biweight(distance, cutoff);
      const foot = (visit || !this.cache) && nearest.projector.project(y);
      if (foot) visit?.(row, distance, foot.optimum.x, nearest.face.weights);
      if (foot && !this.cache) {
        const residual = residualOf(y, problem.observedPart(foot.optimum.x));
        normal.add(this.columns(instance, foot, y), residual, mass * influence(distance, cutoff));
      }
      if (task.due) await task.pause();
    }
    const faces = [...targets.values()].flat().map(({ face }) => face);
    return { positions, loss, faces, normal: () => normal };
  }

  private targetsFor(instance: Instance, limits: WeightLimits | undefined): Target[] {
    const faces = limits?.fixed
      ? [optimalFace(instance, limits.fixed) ?? []].flat()
      : ((this.options.vertices
          ? efficientVertices(instance)
          : efficientFaces(instance, limits?.rows)) ?? []);
    return faces.map((face) => {
      const { cache, rows } = this;
      if (cache && !cache.has(face.key) && cache.size * rows.count < MOST_CACHED_DISTANCES) {
        cache.set(face.key, new Float64Array(rows.count).fill(NaN));
      }
      const projector = new FaceProjector(instance, face.tight);
      return { face, projector, distances: cache?.get(face.key) };
    });
  }

  /** How the foot moves as the unknowns shift its face. The objectives only choose the faces. */
  private columns(instance: Instance, { optimum }: Foot, y: Vector): Vector[] {
    const noWeights = zeros(instance.objectives.length);
    return unknownPerturbations(instance, optimum.x, noWeights, optimum.multipliers).map(
      ({ gradient, rowValues }) =>
        masked(this.problem.observedPart(optimum.linearization.step(gradient, rowValues).x), y),
    );
  }
}
