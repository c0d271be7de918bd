/** Profiles of the loss: one unknown is held further and further off, and the others are refitted. */
import { sampleRows } from "../../estimate/data/summary";
import type { Distance, Evaluation } from "../../estimate/losses/criterion";
import type { Anchor } from "../../estimate/response";
import { descendFrom } from "../../estimate/search/descent";
import { projectOn } from "../../solvers/qp";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { between, clamp, type Vector } from "../../support/vector";
import type { Verdict } from "../findings";
import { type Fitted, lossOn } from "../fitted";
import { noiseAllowances } from "../noise";
import { directionsAt, halfWidths, WIDE } from "./undetermined";

interface Point {
  readonly positions: Vector;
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
  readonly allowances: Vector;
  readonly profiles: readonly Profile[];
}

/** Profiles go on to this many allowances, to show their shape. */
const OUTER = 4;

class Profiler {
  constructor(
    private readonly fitted: Fitted,
    private readonly loss: Distance,
    private readonly base: Evaluation,
    private readonly allowance: number,
    private readonly anchor: Anchor | undefined,
  ) {}

  async profile(k: number, halfWidth: number): Promise<Profile> {
    const { space } = this.fitted.problem;
    const at = this.base.positions[k];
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
    const widthAt = (level: number): number =>
      -reach(level * this.allowance).reduce((a, b) => a - b);
    const extents = [at - low, high - at];
    // A bound that merely happens to lie within the noise of the estimate leaves nothing open.
    const open = [low, high].map(
      (end, s) =>
        Math.abs(end - limits[s]) < 1e-9 && (extents[s] > 2 * extents[1 - s] || high - low > WIDE),
    );
    const clear = low > limits[0] && high < limits[1];
    // A parabola is a third as wide at a ninth of its height, and twice at four times. A plateau is not.
    const steep =
      widthAt(1 / 9) > 0.7 * (high - low) || (widthAt(OUTER) < 1.25 * (high - low) && clear);
    const plateau = steep && high - low > 1e-3;
    let verdict: Verdict = plateau ? "flat" : high - low > WIDE ? "wide" : "narrow";
    if (high - low > 1e-3 && (open[0] || open[1]))
      verdict = open[0] ? (open[1] ? "open" : "open below") : "open above";
    const ends = sides.map(
      (side) =>
        side.findLast((point) => this.rise(point) <= this.allowance)?.positions ??
        this.base.positions,
    );
    return { points: [...sides[0].toReversed(), ...sides[1].slice(1)], low, high, verdict, ends };
  }

  private rise({ loss }: Point): number {
    return Math.max(loss - this.base.loss, 0);
  }

  /** Where a side first passes this rise. The root of the rise is linear for a parabola. */
  private crossing(k: number, side: readonly Point[], level: number): number {
    const beyond = side.findIndex((point) => this.rise(point) > level);
    if (beyond < 0) return side[side.length - 1].positions[k];
    const [a, b] = [side[beyond - 1], side[beyond]];
    const [from, to] = [a, b].map((point) => Math.sqrt(this.rise(point)));
    return (
      a.positions[k] + ((b.positions[k] - a.positions[k]) * (Math.sqrt(level) - from)) / (to - from)
    );
  }

  /**
   * Follows the valley outwards with ever longer steps. A step that lands far too high may have left
   * the valley rather than reached its end, so it is retried shorter before it is believed.
   */
  private async walk(k: number, limit: number, halfWidth: number): Promise<Point[]> {
    const points: Point[] = [this.base];
    const side = Math.sign(limit - this.base.positions[k]);
    let step = clamp(0.5 * halfWidth, 1e-7, 0.01);
    for (let tries = 0, retried = false; tries < 60; tries++) {
      const [last, before] = [points[points.length - 1], points.at(-2)];
      const room = side * (limit - last.positions[k]);
      if (room < 1e-10 || this.rise(last) > OUTER * this.allowance) break;
      const position = room <= step ? limit : last.positions[k] + side * step;
      const share = before
        ? (position - before.positions[k]) / (last.positions[k] - before.positions[k])
        : 0;
      const next = await this.refit(
        k,
        position,
        between(before?.positions ?? last.positions, last.positions, share),
      );
      const shortest = Math.max(
        Math.abs(last.positions[k] - this.base.positions[k]) / 16,
        Math.min(halfWidth / 20, 2e-4),
      );
      const jump =
        Math.sqrt(this.rise(next) / this.allowance) - Math.sqrt(this.rise(last) / this.allowance);
      if (jump > 1.2 && Math.min(step, room) > shortest)
        [step, retried] = [Math.min(step, room) / 3, true];
      else {
        points.push(next);
        [step, retried] = [Math.min(step * (retried || jump > 0.4 ? 1 : 2), 0.1), false];
      }
    }
    return points;
  }

  private async refit(k: number, position: number, guess: Vector): Promise<Point> {
    const { fitted, anchor, base, allowance } = this;
    const region = fitted.problem.space.pinned(k, position);
    const nearest = projectOn(region, guess);
    let start = nearest.status === "optimal" ? nearest.x : undefined;
    if (start && anchor) start = await anchor.restore(region, start);
    const options = {
      iterations: 15,
      tolerance: (0.01 * allowance) / (base.loss + allowance),
      floor: base.loss + allowance / 50,
      damping: 1e-6,
    };
    let end: Point | undefined = start && (await descendFrom(this.loss, region, start, options));
    // People who only follow a stepwise unknown lose the ties that took up their noise.
    if (end && anchor && this.rise(end) > allowance && this.rise(end) < OUTER * allowance)
      end = (await this.loss.searchAfresh?.(end.positions)) ?? end;
    return end
      ? { positions: end.positions, loss: end.loss }
      : { positions: guess.with(k, position), loss: Infinity };
  }
}

/** The profile, with its range stretched over other points that are known to fit. */
export function including(profile: Profile, k: number, points: readonly Vector[]): Profile {
  const low = Math.min(profile.low, ...points.map((positions) => positions[k]));
  const high = Math.max(profile.high, ...points.map((positions) => positions[k]));
  const missed =
    profile.verdict === "narrow" && high - low > 2 * (profile.high - profile.low) + 1e-3;
  return { ...profile, low, high, verdict: missed ? "flat" : profile.verdict };
}

export async function profilesOf(fitted: Fitted, task: Task): Promise<Profiles> {
  const { problem, response } = fitted;
  const random = new Random(0, "profiles");

  const rows = sampleRows(fitted.rows, response.sampleSizes.profiles, random);
  const loss = lossOn(fitted, rows, task);
  const start = await loss.evaluate(fitted.positions);
  if (!start) throw response.whyUnsolvable(rows, fitted.positions);
  const allowances = noiseAllowances(fitted, rows.count, start);
  const allowance = allowances.length > 0 ? Math.min(...allowances) : 0;
  // An estimate from a grid method, or from more rows than these, is not quite this loss's minimum.
  const options = {
    iterations: 30,
    tolerance: (0.01 * allowance) / (start.loss + allowance),
    damping: 1e-6,
  };
  const lowest = (await descendFrom(loss, problem.space, fitted.positions, options)) ?? start;
  const base = lowest.loss < start.loss - allowance / 9 ? lowest : start;
  const anchor = await response.anchor?.(rows, base.positions, random, task);
  const widths =
    base.positions.length > 0 ? halfWidths(directionsAt(problem, base), allowances) : [];
  const profiles: Profile[] = [];
  for (const [k, width] of widths.entries()) {
    task.report(`range of ${problem.model.unknownNames[k]}`, k / widths.length);
    const profiler = new Profiler(fitted, loss, base, allowances[k], anchor);
    profiles.push(await profiler.profile(k, width));
  }
  // A point that one profile found to fit is evidence for every range that allows as much.
  const fitting = (k: number): Vector[] =>
    profiles.flatMap(({ ends }, l) => (allowances[l] <= allowances[k] ? ends : []));
  return {
    base: base.loss,
    allowances,
    profiles: profiles.map((own, k) => including(own, k, fitting(k))),
  };
}
