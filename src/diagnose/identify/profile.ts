/** Profiles of the criterion: one unknown is held further and further off, and the others are refitted. */
import type { ParameterSpace } from "../../model/space";
import type { Task } from "../../support/task";
import { between, clamp, range, type Vector } from "../../support/vector";
import type { Verdict } from "../findings";
import type { Fitted } from "../fitted";
import { WIDE } from "./screen";
import { OUTER, PACES, type Point, type Terrain, terrainOf, type TerrainOptions } from "./terrain";

export interface Profile {
  /** In order of the unknown's position. */
  readonly points: readonly Point[];
  readonly low: number;
  readonly high: number;
  readonly verdict: Verdict;
  /** The furthest points on either side that are within the range. */
  readonly ends: readonly Vector[];
}

export interface Profiles extends Pick<Terrain, "criterion"> {
  readonly base: number;
  readonly allowances: Vector;
  /** For each unknown, half the range that a parabola would give. */
  readonly halfWidths: Vector;
  readonly profiles: readonly Profile[];
}

/** The one test of whether the data determine an unknown. */
export function isDetermined({ verdict }: Pick<Profile, "verdict">): boolean {
  return verdict === "narrow" || verdict === "fixed";
}

class Profiler {
  private readonly base: Point;

  constructor(
    private readonly space: ParameterSpace,
    private readonly terrain: Terrain,
    private readonly allowance: number,
  ) {
    this.base = terrain.base;
  }

  async profile(k: number, halfWidth: number): Promise<Profile> {
    const { space } = this;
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
    const { first, longest, growth, steepest } = PACES[this.terrain.criterion];
    let step = clamp(first.halfWidths * halfWidth, 1e-7, first.most);
    for (let tries = 0, retried = false; tries < 60; tries++) {
      const [last, before] = [points[points.length - 1], points.at(-2)];
      const room = side * (limit - last.positions[k]);
      if (room < 1e-10 || this.rise(last) > OUTER * this.allowance) break;
      const position = room <= step ? limit : last.positions[k] + side * step;
      const share = before
        ? (position - before.positions[k]) / (last.positions[k] - before.positions[k])
        : 0;
      const next = await this.terrain.refit(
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
      if (jump > steepest && Math.min(step, room) > shortest)
        [step, retried] = [Math.min(step, room) / 3, true];
      else {
        points.push(next);
        [step, retried] = [
          Math.min(step * (retried || jump > steepest / 3 ? 1 : growth), longest),
          false,
        ];
      }
    }
    return points;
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

/**
 * The profile, stretched over the likelihood's own interval. The distance's may lie beside that, and the
 * likelihood's may stop short at a jump, where a vertex or an atom comes or goes.
 */
export function holding(profile: Profile, low: number, high: number): Profile {
  const [from, to] = [
    Math.min(profile.low, Math.max(low, 0)),
    Math.max(profile.high, Math.min(high, 1)),
  ];
  const isWide = profile.verdict === "narrow" && to - from > WIDE;
  return { ...profile, low: from, high: to, verdict: isWide ? "wide" : profile.verdict };
}

export interface ProfileOptions extends TerrainOptions {
  /** The unknowns to profile, in the order of the answer. By default, all. */
  readonly chosen?: readonly number[];
}

export async function profilesOf(
  fitted: Fitted,
  task: Task,
  { chosen = range(fitted.positions.length), ...options }: ProfileOptions = {},
): Promise<Profiles> {
  const terrain = await terrainOf(fitted, options, task);
  const { allowances, halfWidths, base } = terrain;
  const profiles: Profile[] = [];
  for (const k of chosen) {
    task.report("profiling", profiles.length / chosen.length);
    const profiler = new Profiler(fitted.problem.space, terrain, allowances[k]);
    profiles.push(await profiler.profile(k, halfWidths[k]));
  }
  // A point that one profile found to fit is evidence for every range that allows as much.
  const fitting = (k: number): Vector[] =>
    profiles.flatMap(({ ends }, i) => (allowances[chosen[i]] <= allowances[k] ? ends : []));
  return {
    criterion: terrain.criterion,
    base: base.loss,
    allowances,
    halfWidths,
    profiles: chosen.map((k, i) => including(profiles[i], k, fitting(k))),
  };
}
