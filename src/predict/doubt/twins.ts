/**
 * A person's twins have other traits and would have decided the same, as do all who are at one corner.
 * No data tell them apart, and a scenario may. The weights that make a decision optimal form a convex
 * set, so twins are sought along straight lines.
 */
import type { Fitted } from "../../diagnose/fitted";
import { principalDirections } from "../../estimate/search/curvature";
import { gram } from "../../solvers/dense";
import {
  filled,
  normalized,
  plus,
  range,
  scaled,
  squaredDistance,
  type Vector,
  zeros,
} from "../../support/vector";
import type { Comparer } from "../crowd/comparer";
import type { Traits } from "../scenario/setting";
import { TWINS } from "../settings";

/** The traits after a stride. The longer it is, the nearer they come to the end of what is possible. */
type Walk = (stride: number) => Traits;

export class TwinFinder {
  /** Within `near`, a corner may be the person's own. Within `still`, decisions are the same. */
  constructor(
    private readonly fitted: Fitted,
    private readonly comparer: Comparer,
    private readonly reach: Record<"near" | "still", number>,
  ) {}

  /** The furthest twin in each direction that has any. */
  twinsOf(traits: Traits, person: number | undefined): Traits[] {
    const rows = this.comparer.rowsOf(person);
    const home = this.comparer.seen(traits, rows);
    if (!home) return [];
    const { people } = this.fitted.rows.source.circumstances ?? {};
    const isKnown =
      person !== undefined && this.fitted.rows.limits(people?.firstRow(person) ?? person)?.fixed;
    const walks = [...(isKnown ? [] : this.inWeights(traits, rows)), ...this.inUnknowns(traits)];
    return walks.flatMap((walk) => this.furthest(walk, rows, home) ?? []);
  }

  private inWeights(traits: Traits, rows: readonly number[]): Walk[] {
    const { weights, theta } = traits;
    const p = weights.length;
    if (p === 1) return [];
    const axes = range(p === 2 ? 1 : p).map((l) => zeros(p).with(l, 1));
    const directions = [...axes, ...(p > 2 ? this.flats(traits, rows) : [])];
    return directions
      .flatMap((direction) => [direction, scaled(direction, -1)])
      .map((direction) => {
        // Adding the same share to all weights changes nothing, so the one that falls most ends at 0.
        const end = plus(direction, -Math.min(...direction), filled(p, 1));
        const factors = scaled(end, 1 / Math.max(...end));
        return (stride) => {
          const left = Math.exp(-stride);
          const moved = weights.map((w, l) => w * (left + (1 - left) * factors[l]));
          return { theta, weights: normalized(moved) };
        };
      });
  }

  /** Relative changes of the weights that leave the decisions where they are, to first order. */
  private flats({ weights, theta }: Traits, rows: readonly number[]): Vector[] {
    const { difference, still } = TWINS;
    const slopes: Vector[] = [];
    for (let l = 1; l < weights.length; l++) {
      const [below, above] = [-difference, difference].map((step) => {
        const moved = normalized(weights.with(l, weights[l] * (1 + step)));
        return this.comparer.seen({ theta, weights: moved }, rows);
      });
      if (!below || !above) return [];
      slopes.push(scaled(plus(above, -1, below), 0.5 / difference));
    }
    return principalDirections(gram(slopes), slopes.length)
      .filter(({ curvature }) => curvature < still ** 2)
      .map(({ vector }) => [0, ...vector]);
  }

  private inUnknowns({ weights, theta }: Traits): Walk[] {
    const { personal, space } = this.fitted.whole;
    return personal.flatMap((k) =>
      [space.min[k], space.max[k]].map((bound): Walk => (stride) => ({
        weights,
        theta: theta.with(k, bound + (theta[k] - bound) * Math.exp(-stride)),
      })),
    );
  }

  /** The far end of the last stretch on which the decisions stand still. */
  private furthest(walk: Walk, rows: readonly number[], home: Vector): Traits | undefined {
    const { near, still } = this.reach;
    const seenAt = (stride: number): Vector | undefined => this.comparer.seen(walk(stride), rows);
    const isWithin = (seen: Vector | undefined, other: Vector, reach: number): seen is Vector =>
      seen !== undefined && squaredDistance(seen, other) <= reach ** 2;
    let [last, flat, rung] = [home, home, -1];
    for (const [i, stride] of TWINS.strides.entries()) {
      const seen = seenAt(stride);
      if (!isWithin(seen, home, Math.max(near, still))) break;
      if (isWithin(seen, last, still)) [flat, rung] = [seen, i];
      last = seen;
    }
    if (rung < 0) return undefined;
    let [inside, outside]: (number | undefined)[] = TWINS.strides.slice(rung);
    for (let i = 0; inside && outside && i < TWINS.halvings; i++) {
      const middle: number = (inside + outside) / 2;
      if (isWithin(seenAt(middle), flat, still)) inside = middle;
      else outside = middle;
    }
    return walk(inside ?? 0);
  }
}
