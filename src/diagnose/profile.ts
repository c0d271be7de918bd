/** Profiles of the loss: one unknown is held further and further off, and the others are refitted. */
import { descendFrom } from "../estimate/descent";
import { jumps } from "../estimate/distance-loss";
import { admit, FaceSearch } from "../estimate/face-search";
import type { Target } from "../estimate/kkt-loss";
import type { Evaluation, Loss } from "../estimate/loss";
import { whyUnsolvable } from "../estimate/starts";
import { sampleRows } from "../estimate/summary";
import { projectOn } from "../solvers/qp";
import { Random } from "../support/random";
import type { Task } from "../support/task";
import { between, clamp, minBy, type Vector } from "../support/vector";
import type { Verdict } from "./findings";
import { type Fitted, lossOn, noiseAllowance } from "./fitted";
import { directionsAt, halfWidths, WIDE } from "./undetermined";

interface Point {
  readonly t: Vector;
  /** Infinite where the model has no solution. */
  readonly loss: number;
}

export interface Profile {
  /** In order of the unknown's position. */
  readonly points: readonly Point[];
  readonly low: number;
  readonly high: number;
  readonly verdict: Verdict;
  /** The furthest points on either side that are within the range. */
  readonly ends: readonly Vector[];
}

export interface Profiles {
  readonly base: number;
  readonly allowance: number;
  readonly profiles: readonly Profile[];
}

class Profiler {
  constructor(
    private readonly fitted: Fitted,
    private readonly loss: Loss,
    private readonly base: Evaluation,
    private readonly allowance: number,
    /** For linear objectives, the faces that have to stay efficient. */
    private readonly faces: readonly Target[] | undefined,
    private readonly task: Task,
  ) {}

  async profile(k: number, halfWidth: number): Promise<Profile> {
    const { space } = this.fitted.problem;
    const at = this.base.t[k];
    const limits = [Math.min(space.extreme(k, -1), at), Math.max(space.extreme(k, 1), at)];
    if (limits[1] - limits[0] < 1e-7) {
      return { points: [this.base], low: at, high: at, verdict: "fixed", ends: [] };
    }
    const sides = [
      await this.walk(k, limits[0], halfWidth),
      await this.walk(k, limits[1], halfWidth),
    ];
    const reach = (level: number): Vector => sides.map((side) => this.crossing(k, side, level));
    const [low, high] = reach(this.allowance);
    const [innerLow, innerHigh] = reach(this.allowance / 9);
    const extents = [at - low, high - at];
    // A bound that merely happens to lie within the noise of the estimate leaves nothing open.
    const open = [low, high].map(
      (end, s) =>
        Math.abs(end - limits[s]) < 1e-9 && (extents[s] > 2 * extents[1 - s] || high - low > WIDE),
    );
    // A parabola at a ninth of its height is a third as wide. A plateau is hardly narrower.
    const plateau = innerHigh - innerLow > 0.7 * (high - low) && high - low > 1e-3;
    let verdict: Verdict = plateau ? "flat" : high - low > WIDE ? "wide" : "narrow";
    if (high - low > 1e-3 && (open[0] || open[1]))
      verdict = open[0] ? (open[1] ? "open" : "open below") : "open above";
    const ends = sides.map(
      (side) => side.findLast((point) => this.rise(point) <= this.allowance)?.t ?? this.base.t,
    );
    return { points: [...sides[0].toReversed(), ...sides[1].slice(1)], low, high, verdict, ends };
  }

  private rise({ loss }: Point): number {
    return Math.max(loss - this.base.loss, 0);
  }

  /** Where a side first passes this rise. The root of the rise is linear for a parabola. */
  private crossing(k: number, side: readonly Point[], level: number): number {
    const beyond = side.findIndex((point) => this.rise(point) > level);
    if (beyond < 0) return side[side.length - 1].t[k];
    const [a, b] = [side[beyond - 1], side[beyond]];
    const [from, to] = [a, b].map((point) => Math.sqrt(this.rise(point)));
    return a.t[k] + ((b.t[k] - a.t[k]) * (Math.sqrt(level) - from)) / (to - from);
  }

  /** Steps outwards, ever longer, until the loss passes the allowance; then closes in on that spot. */
  private async walk(k: number, limit: number, halfWidth: number): Promise<Point[]> {
    const points: Point[] = [this.base];
    const side = Math.sign(limit - this.base.t[k]);
    let step = clamp(0.4 * halfWidth, 1e-7, 0.02);
    for (
      let last: Point = this.base;
      this.rise(last) <= this.allowance;
      step = Math.min(1.7 * step, 0.1)
    ) {
      if (side * (limit - last.t[k]) < 1e-10) return points;
      const position = side * (limit - last.t[k]) <= step ? limit : last.t[k] + side * step;
      const before = points.at(-2);
      const guess = before
        ? between(before.t, last.t, (position - before.t[k]) / (last.t[k] - before.t[k]))
        : last.t;
      let next = await this.refit(k, position, guess);
      if (before && this.rise(next) > this.allowance) {
        next = minBy([next, await this.refit(k, position, last.t)], ({ loss }) => loss);
      }
      points.push((last = next));
    }
    for (let round = 0; round < 6; round++) {
      const beyond = points.findIndex((point) => this.rise(point) > this.allowance);
      const [a, b] = [points[beyond - 1], points[beyond]];
      if (this.rise(b) < 2 * this.allowance || (round > 1 && this.rise(a) > this.allowance / 2))
        break;
      points.splice(beyond, 0, await this.refit(k, (a.t[k] + b.t[k]) / 2, a.t));
    }
    return points;
  }

  private async refit(k: number, position: number, guess: Vector): Promise<Point> {
    const { fitted, faces, task, base, allowance } = this;
    const region = fitted.problem.space.pinned(k, position);
    const nearest = projectOn(region, guess);
    let start = nearest.status === "optimal" ? nearest.x : undefined;
    if (start && faces) start = await admit(fitted.problem, region, faces, start, task);
    const options = {
      iterations: 15,
      tolerance: (0.01 * allowance) / (base.loss + allowance),
      floor: base.loss + allowance / 50,
      damping: 1e-6,
    };
    const end = start && (await descendFrom(this.loss, region, start, options));
    return end ? { t: end.t, loss: end.loss } : { t: guess.with(k, position), loss: Infinity };
  }
}

export async function profilesOf(fitted: Fitted, task: Task): Promise<Profiles> {
  const { problem } = fitted;
  const random = new Random(0, "profiles");
  const quick = problem.objectives.length === 2 && !jumps(problem);
  const rows = sampleRows(fitted.rows, quick ? 20_000 : 1000, random);
  const loss = lossOn(fitted, rows, task);
  const allowance = noiseAllowance(fitted, rows.count);
  const start = await loss.evaluate(fitted.t);
  if (!start) throw whyUnsolvable(problem, fitted.t);
  // An estimate from a grid method, or from more rows than these, is not quite this loss's minimum.
  const options = {
    iterations: 30,
    tolerance: (0.01 * allowance) / (start.loss + allowance),
    damping: 1e-6,
  };
  const lowest = (await descendFrom(loss, problem.space, fitted.t, options)) ?? start;
  const base = lowest.loss < start.loss - allowance / 9 ? lowest : start;
  const faces = jumps(problem)
    ? await new FaceSearch(problem, rows, random, task).usedFaces(base.t)
    : undefined;
  const profiler = new Profiler(fitted, loss, base, allowance, faces, task);
  const widths = base.t.length > 0 ? halfWidths(directionsAt(problem, base), allowance) : [];
  const profiles: Profile[] = [];
  for (const [k, width] of widths.entries()) {
    task.report(`range of ${problem.model.unknownNames[k]}`, k / widths.length);
    profiles.push(await profiler.profile(k, width));
  }
  return { base: base.loss, allowance, profiles };
}
