/** The efficient set for users: the fast solvers find the points, and each is verified or reported. */
import type { Failure, Hint } from "../../solvers/program";
import type { Point } from "../../solvers/verified/program";
import { brief, listNames } from "../../support/errors";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { between, clamp, dot, norm, plus, type Vector } from "../../support/vector";
import { isSurfaceOfFaces, nearOnes, solutionsAcross } from "../sets/cover";
import { failureError } from "../failures";
import { type FacePoint, FaceSampler } from "../sets/face-sampling";
import { Instance } from "../instance";
import type { Solution } from "../solution";
import { equalWeights, floored, lattice, latticeSteps } from "../weights";
import { ownPoint } from "./curved";
import type { Decider } from "./decider";
import { faceCheck } from "./face-check";
import { SURVEY } from "./settings";
import { efficientChain } from "./vertices";

/** The points and their weights are in the model's own units. */
export interface Surveyed {
  readonly points: readonly FacePoint[];
  readonly warnings: readonly string[];
}

/** Keeps the weights at which it failed, which a trace merely skips. */
class WatchedInstance extends Instance {
  readonly missed: Vector[] = [];

  override solve(weights: Vector, hint?: Hint): Solution | Failure {
    const outcome = super.solve(weights, hint);
    if (outcome.status !== "optimal") this.missed.push(weights);
    return outcome;
  }
}

function distanceToChord(x: Vector, from: Vector, to: Vector): number {
  const chord = plus(to, -1, from);
  const share = clamp(dot(plus(x, -1, from), chord) / dot(chord, chord) || 0, 0, 1);
  return norm(plus(x, -1, between(from, to, share)));
}

export class VerifiedSurvey {
  private readonly points: FacePoint[] = [];
  private readonly failures: { readonly weights: Vector; readonly failure: Failure }[] = [];
  private readonly warnings: string[] = [];

  constructor(
    private readonly decider: Decider,
    private readonly instance: Instance,
    private readonly task: Task,
  ) {}

  /** A weight without an optimum is an error. */
  async atWeights(grid: readonly Vector[]): Promise<Surveyed> {
    const { decider, instance, task, points } = this;
    let hint: Hint | undefined;
    for (const weights of grid) {
      const internal = instance.problem.internalWeights(weights);
      hint = instance.trySolve(internal, hint)?.optimum;
      const { x } = decider.decide(weights, hint && ownPoint(instance.problem, hint, internal));
      task.report("solving", points.push({ x, weights }) / grid.length);
      if (task.due) await task.pause();
    }
    return { points, warnings: [] };
  }

  /** A weight without an optimum is a warning, unless no weight has one. */
  async whole(): Promise<Surveyed> {
    const { problem } = this.instance;
    const isChain = problem.faceted && problem.objectives.length === 2;
    const chain = isChain && (await efficientChain(this.decider, this.task));
    if (chain) return { points: chain, warnings: [] };
    await (isSurfaceOfFaces(problem) ? this.coverFaces() : this.coverByWeights());
    const { points } = this;
    if (points.length === 0) {
      const weights = problem.userWeights(equalWeights(problem.objectives.length));
      points.push({ x: this.decider.decide(weights).x, weights });
    }
    return { points, warnings: [...this.failureWarnings(), ...this.warnings] };
  }

  /** `internal` are weights on the scaled objectives. */
  private async add(internal: Vector, guess?: Point): Promise<FacePoint | undefined> {
    const { model, theta } = this.decider.own;
    if (this.task.due) await this.task.pause();
    const weights = this.instance.problem.userWeights(internal);
    const verdict = this.decider.verdict(weights, guess);
    if (verdict.status === "optimal")
      return this.points[this.points.push({ x: verdict.x, weights }) - 1];
    if (verdict.status === "infeasible" || verdict.status === "undefined") {
      throw failureError(model, theta, weights, verdict);
    }
    this.failures.push({ weights, failure: verdict });
    return undefined;
  }

  private async coverFaces(): Promise<void> {
    const { instance, warnings } = this;
    const { problem } = instance;
    const faces = new FaceSampler(instance, true);
    const isOptimal = faceCheck(this.decider.own, problem);
    for (const point of faces.cover(problem.effort.drawnLattice, new Random(0, "cover"))) {
      const x = problem.decision(point.x);
      if (isOptimal(point)) this.points.push({ x, weights: problem.userWeights(point.weights) });
      else await this.add(point.weights, { x, multipliers: [] });
    }
    for (const weights of faces.beyond) await this.add(weights);
    if (faces.endless) {
      warnings.push(
        "Some efficient faces go on far beyond the points, which show their near part.",
      );
    }
    if (faces.complete) return;
    const p = problem.objectives.length;
    for (const weights of lattice(p, latticeSteps(p, problem.effort.drawnLattice))) {
      await this.add(floored(weights));
    }
    warnings.push(
      "Not every efficient face was found, so the solutions at a lattice of weights were added.",
    );
  }

  private async coverByWeights(): Promise<void> {
    const { problem, positions } = this.instance;
    const watched = new WatchedInstance(problem, positions);
    const radius = problem.kind === "linear" ? Infinity : SURVEY.radius;
    const solutions = await solutionsAcross(watched, radius, this.task.part(0, SURVEY.tracing));
    const near = nearOnes(problem, solutions, radius);
    const checking = this.task.part(SURVEY.tracing, 1);
    let misled = false;
    for (const [k, { optimum, weights, x }] of near.entries()) {
      checking.report("verifying", k / near.length);
      const point = await this.add(weights, ownPoint(problem, optimum, weights));
      misled ||= !!point && norm(plus(problem.standardized(point.x), -1, x)) > SURVEY.moved;
    }
    for (const weights of watched.missed) misled = !!(await this.add(weights)) || misled;
    if (problem.objectives.length !== 2) return;
    if (solutions.length === 0) {
      for (const corner of lattice(2, 1)) await this.add(floored(corner));
    }
    this.sort();
    if (misled || solutions.length === 0) await this.refineCurve();
  }

  private sort(): void {
    this.points.sort(({ weights: a }, { weights: b }) => a[0] * b[1] - b[0] * a[1]);
  }

  /** Halves each chord, by the ratio of its weights, until the point between its ends lies along it. */
  private async refineCurve(): Promise<void> {
    const { problem } = this.instance;
    const { points } = this;
    const { tolerance } = problem.effort.drawnCurve;
    const chords = points.slice(1).map((end, k) => [points[k], end]);
    for (let chord; points.length < SURVEY.mostPoints && (chord = chords.shift());) {
      const [a, b] = chord;
      const [from, to] = [problem.standardized(a.x), problem.standardized(b.x)];
      const span = Math.log((b.weights[0] * a.weights[1]) / (a.weights[0] * b.weights[1]));
      if (span < SURVEY.leastSpan || norm(plus(to, -1, from)) <= tolerance) continue;
      const weights = a.weights.map((w, l) => Math.sqrt(w * b.weights[l]));
      const middle = await this.add(problem.internalWeights(weights));
      if (!middle) continue;
      const at = problem.standardized(middle.x);
      const stays = Math.min(norm(plus(at, -1, from)), norm(plus(at, -1, to))) <= tolerance;
      if (stays || distanceToChord(at, from, to) > tolerance) chords.push([a, middle], [middle, b]);
    }
    this.sort();
  }

  private failureWarnings(): string[] {
    const { objectiveNames } = this.decider.own.model;
    const causes = [
      ["unbounded", "The model is unbounded", "Bound the variables, or add a constraint."],
      ["failed", "No point could be verified as optimal", "Bounds on the variables usually help."],
    ] as const;
    return causes.flatMap(([status, cause, remedy]) => {
      const found = this.failures.filter(({ failure }) => failure.status === status);
      if (found.length === 0) return [];
      const example = objectiveNames.map((name, l) => `${name} = ${brief(found[0].weights[l])}`);
      return (
        `${cause} at ${found.length} of the weights that were tried, such as ` +
        `${listNames(example)}. The frontier leaves them out. ${remedy}`
      );
    });
  }
}
