/**
 * The search for linear objectives. Their loss is piecewise constant, so instead of descending it
 * picks a face that would bring the set nearer to the rows, and moves the unknowns until that face
 * is efficient along with those in use.
 */
import { feasibleSet, isSubface } from "../../../forward/sets/faces";
import { Instance } from "../../../forward/instance";
import type { Problem } from "../../../forward/problem";
import type { ActiveSet } from "../../../solvers/program";
import type { Random } from "../../../support/random";
import type { Task } from "../../../support/task";
import { between, centroid, range, sum, type Vector } from "../../../support/vector";
import type { Panel } from "../../data/panel";
import { type FaceEvaluation, FaceLoss, FaceProjector } from "../../losses/face-loss";
import type { Target } from "../../losses/kkt-loss";
import type { Findings } from "../../response";
import { descend } from "../descent";
import { SCALES } from "../scales";
import { kktStart, kktTargets, solvablePositions } from "../starts";
import { admit } from "./admit";
import { facesBelow, tightAt } from "./geometry";
import { admitInTurn, snappedFaces } from "./snap";

const FACE_SEARCH = {
  /** Starts that are drawn, and the rows and slacks of those that come from KKT residuals. */
  drawn: 30,
  kktRows: 100,
  slacks: [0.3, 0.03, 0.3, 0.03],
  /** Faces are admitted from so many starts, and each end is also drawn this far towards the others. */
  admissions: 8,
  inwards: 0.1,
  /** At most so many are grown, until so many ends lie within this ratio of the best score. */
  grown: 5,
  agreeingEnds: 2,
  agreement: 1.01,
} as const;
const EXACT = { tolerance: 0, cutoff: Infinity };

export class FaceSearch {
  private readonly loss: FaceLoss;

  constructor(
    private readonly problem: Problem,
    private readonly rows: Panel,
    private readonly random: Random,
    private readonly task: Task,
  ) {
    this.loss = new FaceLoss(problem, rows, EXACT, task);
  }

  async run(known?: Vector): Promise<Findings> {
    const { problem, random, task } = this;
    const { space } = problem;
    const first = await solvablePositions(problem, task);
    const drawn = range(FACE_SEARCH.drawn).map(() => space.sample(random));
    const starts = [first, ...drawn, ...(known ? [known] : [])];
    for (const share of SCALES) starts.push(space.shrunk(first, share, range(space.size)));
    const targets = kktTargets(problem, this.rows).slice(0, FACE_SEARCH.kktRows);
    for (const [trial, slack] of FACE_SEARCH.slacks.entries())
      starts.push((await kktStart(problem, targets, starts[trial], slack, task)) ?? first);
    const evaluated = await this.bestFirst(starts);
    if (evaluated.length === 0) return { candidates: [], confirmed: false };
    const faces = await snappedFaces(
      new Instance(problem, evaluated[0].positions),
      this.rows,
      task,
    );
    const { kept, positions } = await admitInTurn(problem, faces, evaluated[0].positions, task);
    const snapped = kept.length > 0 ? await this.waysToAdmit(kept, positions) : [];
    const all = [...(await this.bestFirst(snapped)), ...evaluated];
    const ends: FaceEvaluation[] = [];
    const agreeing = (): FaceEvaluation[] =>
      ends.filter((end) => this.score(end) <= FACE_SEARCH.agreement * this.score(ends[0]));
    for (const start of this.ranked(all).slice(0, FACE_SEARCH.grown)) {
      task.report("searching", ends.length / FACE_SEARCH.grown);
      ends.push(await this.grow(start));
      this.ranked(ends);
      if (agreeing().length === FACE_SEARCH.agreeingEnds) break;
    }
    return { candidates: [await this.shrink(ends[0])], confirmed: agreeing().length > 1 };
  }

  /**
   * Several positions that make the targets efficient. Each may end where further faces tie, so
   * points between them follow, at which fewer do.
   */
  private async waysToAdmit(targets: readonly Target[], from: Vector): Promise<Vector[]> {
    const { problem, random, task } = this;
    const { space } = problem;
    const found: Vector[] = [];
    for (let trial = 0; trial < FACE_SEARCH.admissions; trial++) {
      const start = trial === 0 ? from : space.sample(random);
      const end = await admit(problem, space, targets, start, task);
      if (end && (end.met || trial === 0)) found.push(end.positions);
    }
    if (found.length < 2) return found;
    const middle = centroid(found);
    return [middle, ...found.map((end) => between(end, middle, FACE_SEARCH.inwards)), ...found];
  }

  private ranked(evaluations: FaceEvaluation[]): FaceEvaluation[] {
    return evaluations.sort((a, b) => this.score(a) - this.score(b));
  }

  private async bestFirst(starts: readonly Vector[]): Promise<FaceEvaluation[]> {
    const evaluated: FaceEvaluation[] = [];
    for (const positions of starts) {
      const there = await this.evaluate(positions);
      if (there) evaluated.push(there);
    }
    return this.ranked(evaluated);
  }

  /** One target inside each maximal face that rows project on, heaviest first. */
  async usedFaces(positions: Vector, distances: Vector = []): Promise<Target[]> {
    const { rows } = this;
    const set = feasibleSet(new Instance(this.problem, positions));
    const feet: (Target & { tight: ActiveSet })[] = [];
    await this.loss.fitRows(positions, (row, distance, x) => {
      distances[row] = distance;
      feet.push({ x, tight: tightAt(set, x), mass: rows.mass(row), limits: rows.limits(row) });
    });
    const size = ({ tight }: { tight: ActiveSet }): number =>
      tight.filter((side) => side !== 0).length;
    const groups: (typeof feet)[] = [];
    for (const foot of feet.sort((a, b) => size(a) - size(b))) {
      const holder = groups.find(
        ([top]) => top.limits === foot.limits && isSubface(foot.tight, top.tight),
      );
      if (holder) holder.push(foot);
      else groups.push([foot]);
    }
    return groups
      .map((group) => ({
        x: centroid(group.map(({ x }) => x)),
        mass: sum(group.map(({ mass }) => mass)) / rows.totalMass,
        limits: group[0].limits,
      }))
      .sort((a, b) => b.mass - a.mass)
      .slice(0, 60);
  }

  /** Unknowns in the constraints do have a gradient, so they are fitted on the way. */
  private async evaluate(positions: Vector | undefined): Promise<FaceEvaluation | undefined> {
    const start = positions && (await this.loss.evaluate(positions));
    const options = { iterations: 8, tolerance: 1e-3 };
    return (
      start &&
      ((await descend(this.loss, this.problem.space, start, options)) as unknown as FaceEvaluation)
    );
  }

  private dimension(tight: ActiveSet): number {
    const { constraints, lower } = this.problem.model;
    return (
      lower.length - tight.filter((side, id) => side !== 0 || constraints[id]?.equality).length
    );
  }

  /**
   * Generalized cross-validation. Objectives that cancel make a face of too high a dimension
   * efficient, up to the whole feasible set, and such a face must gain more than the noise it absorbs.
   */
  private score({ loss, faces }: FaceEvaluation): number {
    const seen = this.rows.dimension;
    const largest = Math.max(
      this.problem.objectives.length - 1,
      ...faces.map(({ tight }) => this.dimension(tight)),
    );
    return (loss + 1e-14) / Math.max(seen - largest, 0.01) ** 2;
  }

  private async grow(start: FaceEvaluation): Promise<FaceEvaluation> {
    const { problem, random, task } = this;
    let at = start;
    for (let round = 0; round < 40; round++) {
      const distances: Vector = [];
      const used = await this.usedFaces(at.positions, distances);
      const before = at;
      for (const candidate of this.candidates(at.positions, distances)) {
        const fewer = used.filter(({ mass }) => mass > 0.05 && random.integer(4) > 0);
        for (const [kept, from] of [
          [used, at.positions],
          [used, problem.space.sample(random)],
          [fewer, at.positions],
        ] as const) {
          const trial = await this.evaluate(
            (await admit(problem, problem.space, [...kept, candidate], from, task))?.positions,
          );
          if (trial && this.score(trial) < (1 - 1e-6) * this.score(at)) at = trial;
          if (at !== before) break;
        }
        if (at !== before) break;
      }
      if (at === before) break;
    }
    return at;
  }

  /** Faces near badly fitted rows, as targets, in order of what they would gain. */
  private candidates(positions: Vector, distances: Vector): Target[] {
    const { rows } = this;
    const instance = new Instance(this.problem, positions);
    const worst = range(rows.count).sort(
      (a, b) => rows.mass(b) * distances[b] - rows.mass(a) * distances[a],
    );
    const seen = new Set<string>();
    const found: (Target & { gain: number })[] = [];
    for (const row of [...worst.slice(0, 15), ...this.random.sample(rows.count, 15)]) {
      const limits = rows.limits(row);
      for (const { distance, tight } of facesBelow(instance, rows.point(row))) {
        if (distance >= distances[row] * (1 - 1e-6) - 1e-14) break;
        const key = `${tight.join()} ${limits?.rows.map(({ value }) => value).join()}`;
        if (tight.every((side) => side === 0) || seen.has(key)) continue;
        seen.add(key);
        found.push(this.assess(new FaceProjector(instance, tight), limits, distances));
      }
    }
    return found.sort((a, b) => b.gain - a.gain).slice(0, 16);
  }

  private assess(
    face: FaceProjector,
    limits: Target["limits"],
    distances: Vector,
  ): Target & { gain: number } {
    const { rows } = this;
    const feet: Vector[] = [];
    let [gain, mass] = [0, 0];
    for (let row = 0; row < rows.count; row++) {
      const foot = rows.limits(row) === limits ? face.project(rows.point(row)) : undefined;
      if (!foot || foot.distance >= distances[row]) continue;
      gain += rows.mass(row) * (distances[row] - foot.distance);
      mass += rows.mass(row) / rows.totalMass;
      feet.push(foot.optimum.x);
    }
    return { x: centroid(feet), mass, limits, gain };
  }

  /** Breaks the tie among estimates that use the same faces, in favour of the fewest unused ones. */
  private async shrink(best: FaceEvaluation): Promise<FaceEvaluation> {
    const used = await this.usedFaces(best.positions);
    const extent = ({ faces }: FaceEvaluation): number =>
      sum(faces.map(({ tight }) => 4 ** this.dimension(tight)));
    let tightest = best;
    for (const positions of await this.waysToAdmit(used, best.positions)) {
      const other = await this.evaluate(positions);
      if (!other || this.score(other) > (1 + 1e-9) * this.score(best)) continue;
      if (extent(other) < extent(tightest) || (tightest === best && extent(other) === extent(best)))
        tightest = other;
    }
    return tightest;
  }
}
