/** Everybody faces the same problem and decides once, so all rows lie near one efficient set. */
import { Instance } from "../../forward/instance";
import { Problem } from "../../forward/problem";
import { withoutZeros } from "../../forward/weights";
import { Random } from "../../support/random";
import { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import { Panel } from "../data/panel";
import { summarize, summarySize } from "../data/summary";
import type { Distance, Evaluation, LossOptions } from "../losses/criterion";
import { CurveLoss } from "../losses/curve-loss";
import { FaceLoss } from "../losses/face-loss";
import { KktLoss } from "../losses/kkt-loss";
import { SurfaceLoss } from "../losses/surface/surface-loss";
import {
  type Anchor,
  type Findings,
  grownWith,
  type Response,
  type SampleSizes,
  type SearchData,
  type Ties,
} from "../response";
import { FaceSearch } from "../search/faces/search";
import { admitFirst, admitInTurn, snappedFaces } from "../search/faces/snap";
import { Looseness } from "../search/looseness";
import { search } from "../search/search";
import { whyUnsolvable } from "../search/starts";
import { tighten } from "../search/tighten";

/** With two objectives a row costs a projection on a line; with more, or known weights, several solves. */
const ON_A_LINE: SampleSizes = { finalists: 1000, quickTest: 10_000, profiles: 20_000 };
const BY_SOLVES: SampleSizes = { finalists: 300, quickTest: 500, profiles: 1000 };
/** Faces are told apart by few rows, so their summary is larger than a curve's. */
const FACE_SUMMARY = 200;
const FACE_ALTERNATIVES = 6;

function sampleSizesOf(problem: Problem, rows: Panel): SampleSizes {
  const isOnLine = problem.objectives.length === 2 && !rows.source.limits;
  return grownWith(rows, isOnLine ? ON_A_LINE : BY_SOLVES);
}

/** A curve for two objectives, and a surface for more. */
class SmoothSet implements Response {
  readonly sampleSizes: SampleSizes;
  readonly stepwise: readonly number[] = [];

  constructor(
    readonly problem: Problem,
    rows: Panel,
  ) {
    this.sampleSizes = sampleSizesOf(problem, rows);
  }

  distance(rows: Panel, options: LossOptions, task: Task): Distance {
    const { problem } = this;
    const traceable = problem.objectives.length === 2 && !rows.source.limits;
    const Kind = traceable && rows.count >= problem.effort.fewRows ? CurveLoss : SurfaceLoss;
    return new Kind(problem, rows, options, task);
  }

  exactDistance(
    points: Panel,
    weights: readonly Vector[],
    _: boolean | undefined,
    task: Task,
  ): Distance {
    const options = { tolerance: 0, cutoff: Infinity };
    return new SurfaceLoss(this.problem, points, options, task).startFrom(weights);
  }

  exactDecisions(positions: Vector): (x: Vector, weights: Vector) => Vector {
    const instance = new Instance(this.problem, positions);
    return (x, weights) => instance.trySolve(withoutZeros(weights))?.x ?? x;
  }

  summarize(rows: Panel, random: Random, task: Task): Promise<Panel> {
    return summarize(rows, summarySize(this.problem), random, task);
  }

  search(data: SearchData, random: Random, task: Task): Promise<Findings> {
    return search(this, data, random, task);
  }

  breakTies(fit: Evaluation, { loss, summary, budget }: Ties, task: Task): Promise<Evaluation> {
    return tighten(this.problem, loss, new Looseness(this.problem, summary, task), fit, budget);
  }

  whyUnsolvable(_: Panel, positions: Vector): Error {
    return whyUnsolvable(this.problem, positions);
  }
}

/** The faces of a linear model, which the unknowns can shift but not exchange. */
class MovingFaces extends SmoothSet {
  override distance(rows: Panel, options: LossOptions, task: Task): Distance {
    return new FaceLoss(this.problem, rows, options, task);
  }

  override exactDistance(
    points: Panel,
    _: readonly Vector[],
    vertices: boolean | undefined,
    task: Task,
  ): Distance {
    return this.distance(points, { tolerance: 0, cutoff: Infinity, vertices }, task);
  }

  override exactDecisions(): (x: Vector) => Vector {
    return (x) => x;
  }
}

/** The faces of a linear model with unknown costs, which decide which faces are efficient. */
class SwitchingFaces extends MovingFaces {
  override readonly stepwise = this.problem.unknownsInObjectives;
  override readonly sampleSizes: SampleSizes;

  constructor(problem: Problem, rows: Panel) {
    super(problem, rows);
    this.sampleSizes = { ...BY_SOLVES, finalists: sampleSizesOf(problem, rows).finalists };
  }

  override summarize(rows: Panel, random: Random, task: Task): Promise<Panel> {
    return summarize(rows, FACE_SUMMARY, random, task);
  }

  override search({ summary, start }: SearchData, random: Random, task: Task): Promise<Findings> {
    return new FaceSearch(this.problem, summary, random, task).run(start);
  }

  override breakTies(fit: Evaluation): Promise<Evaluation> {
    return Promise.resolve(fit);
  }

  async anchor(rows: Panel, positions: Vector, random: Random, task: Task): Promise<Anchor> {
    const { problem } = this;
    // The faces that rows project on include those which only take up noise.
    const snapped = await snappedFaces(new Instance(problem, positions), rows, task);
    const { kept } = await admitInTurn(problem, snapped, positions, task);
    const faces =
      kept.length > 0
        ? kept
        : await new FaceSearch(problem, rows, random, task).usedFaces(positions);
    const restore: Anchor["restore"] = (region, from) =>
      admitFirst(problem, region, faces, from, task);
    const alternatives = async (): Promise<Vector[]> => {
      const found: Vector[] = [];
      while (found.length < FACE_ALTERNATIVES) {
        found.push((await restore(problem.space, problem.space.sample(random))) ?? positions);
      }
      return found;
    };
    const guide = new KktLoss(problem, faces, { slack: 1e-3, floor: 3e-4 }, task);
    return { guide, restore, alternatives };
  }
}

export function sharedSet(problem: Problem, rows: Panel): Response {
  const Kind = problem.hasUnknownCosts ? SwitchingFaces : problem.faceted ? MovingFaces : SmoothSet;
  return new Kind(problem, rows);
}
