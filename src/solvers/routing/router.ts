/**
 * Splits trips over their routes so that a sum of convex link costs is least, by Newton's method. It
 * factorizes nothing and keeps every iterate feasible, so any earlier solution is a good start.
 */
import type { Vector } from "../../support/vector";
import { type DetourList, DetourModel, type Marginals } from "./detours";
import { Forks, type Route } from "./forks";
import { ROUTING } from "./settings";

/** The flows add up to the trip's demand. The router changes them in place. */
export interface Trip {
  readonly routes: Route[];
  readonly flows: Vector;
}

interface Survey {
  excess: number;
  /** The trips with a detour, each one's main route, and the cost that its excess is a share of. */
  readonly open: Trip[];
  readonly mains: number[];
  readonly sizes: Vector;
  /** The other routes that have flow or deserve some. `trip` is a position in `open`. */
  readonly detours: { readonly trip: number; readonly route: number }[];
}

export function lengthOf(route: Route, lengths: Float64Array): number {
  let length = 0;
  for (let k = 0; k < route.length; k++) length += lengths[route[k]];
  return length;
}

/** Makes a trip's flows add up to a demand in the same shares, or else puts it on the first route. */
export function rescale({ flows }: Trip, demand: number): void {
  const total = flows.reduce((sum, flow) => sum + flow, 0);
  for (let r = 0; r < flows.length; r++) {
    flows[r] = total > 0 ? flows[r] * (demand / total) : r === 0 ? demand : 0;
  }
}

export class Router {
  loads: Float64Array;
  marginals: Marginals;
  /** How many links it has looked at, as a measure of effort that is the same on every machine. */
  work = 0;

  constructor(
    private readonly linkCount: number,
    private readonly trips: readonly Trip[],
    private readonly marginalsAt: (loads: Float64Array) => Marginals,
  ) {
    this.loads = this.addUp();
    this.marginals = marginalsAt(this.loads);
  }

  /** Steps until the excess is at most `target`, or falls no further. Gives the last excess. */
  solve(target: number): number {
    for (let steps = 0, least = Infinity, stalled = 0; ; steps++) {
      const excess = this.step(target);
      stalled = excess < least / 2 || least > ROUTING.stalled.below ? 0 : stalled + 1;
      least = Math.min(least, excess);
      if (!(excess > target) || stalled === ROUTING.stalled.steps || steps === ROUTING.steps) {
        return excess;
      }
    }
  }

  /** Gives the largest excess, and then takes a step if that is above `target`. */
  step(target: number): number {
    const survey = this.survey();
    const { excess, open, mains, detours } = survey;
    if (!(excess > target)) return excess;
    const list = this.listOf(survey);
    const before = list.flows.slice();
    const model = new DetourModel(list, this.marginals);
    model.minimize(Math.max(ROUTING.forcing * excess, target / 4));
    this.work += model.work;
    const fall = -this.slopeOf(list, before);
    const mainsBefore = open.map(({ flows }, k) => flows[mains[k]]);
    for (let tries = 0, length = 1; tries < ROUTING.shortenings; tries++) {
      const blend = (from: number, to: number): number => (1 - length) * from + length * to;
      detours.forEach(({ trip, route }, d) => {
        open[trip].flows[route] = blend(before[d], list.flows[d]);
      });
      open.forEach(({ flows }, k) => (flows[mains[k]] = blend(mainsBefore[k], list.mainFlows[k])));
      this.loads = this.addUp();
      this.marginals = this.marginalsAt(this.loads);
      const climb = this.slopeOf(list, before);
      if (climb <= ROUTING.climb * fall || !(fall > 0)) break;
      // Where the slope would vanish if it rose evenly; but it rises ever faster.
      length *= Math.max(Math.sqrt(fall / (fall + climb)) || 0, 0.1);
    }
    return excess;
  }

  private addUp(): Float64Array {
    const loads = new Float64Array(this.linkCount);
    for (const { routes, flows } of this.trips) {
      for (let r = 0; r < routes.length; r++) {
        if (flows[r] === 0) continue;
        const route = routes[r];
        for (let k = 0; k < route.length; k++) loads[route[k]] += flows[r];
        this.work += route.length;
      }
    }
    return loads;
  }

  /** The trips that have a choice to make, each with its fullest route as the main one. */
  private survey(): Survey {
    const { slopes } = this.marginals;
    const survey: Survey = { excess: 0, open: [], mains: [], sizes: [], detours: [] };
    for (const trip of this.trips) {
      const { routes, flows } = trip;
      let main = 0;
      for (let r = 1; r < flows.length; r++) if (flows[r] > flows[main]) main = r;
      if (routes.length === 1 || flows[main] === 0) continue;
      const known = survey.detours.length;
      const length = lengthOf(routes[main], slopes);
      let [least, dearest] = [length, length];
      for (let r = 0; r < routes.length; r++) {
        if (r === main) continue;
        const other = lengthOf(routes[r], slopes);
        this.work += routes[r].length;
        if (flows[r] > 0 || other < length)
          survey.detours.push({ trip: survey.open.length, route: r });
        if (flows[r] > 0) dearest = Math.max(dearest, other);
        least = Math.min(least, other);
      }
      if (survey.detours.length === known) continue;
      const size = Math.max(Math.abs(least), Math.abs(dearest)) || 1;
      survey.excess = Math.max(survey.excess, (dearest - least) / size);
      survey.open.push(trip);
      survey.mains.push(main);
      survey.sizes.push(size);
    }
    return survey;
  }

  private listOf({ open, mains, sizes, detours }: Survey): DetourList {
    const forks = new Forks(this.linkCount);
    const turns = detours.map(({ trip, route }) =>
      forks.between(open[trip].routes[route], open[trip].routes[mains[trip]]),
    );
    return {
      forks,
      forkOf: new Int32Array(turns.map(({ fork }) => fork)),
      signs: new Int8Array(turns.map(({ sign }) => sign)),
      trips: new Int32Array(detours.map(({ trip }) => trip)),
      flows: new Float64Array(detours.map(({ trip, route }) => open[trip].flows[route])),
      mainFlows: new Float64Array(open.map(({ flows }, k) => flows[mains[k]])),
      sizes: new Float64Array(sizes),
    };
  }

  /** The cost's slope at the present loads, along the move from these flows to the list's. */
  private slopeOf({ forks, forkOf, signs, flows }: DetourList, from: Float64Array): number {
    let slope = 0;
    for (let d = 0; d < from.length; d++) {
      slope += signs[d] * (flows[d] - from[d]) * forks.difference(forkOf[d], this.marginals.slopes);
    }
    return slope;
  }
}
