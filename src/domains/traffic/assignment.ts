import { byOrigin, ShortestPaths } from "../../solvers/routing/paths";
import type { Route } from "../../solvers/routing/forks";
import { lengthOf, rescale, Router, type Trip } from "../../solvers/routing/router";
import type { Task } from "../../support/task";
import { type LinkCost, marginalsOf } from "./costs";
import type { Graph, Pair } from "./network";

/** The flows are settled to this share of the last shortcut's gain before the next search. */
const SETTLED = 0.1;
/** Searches and Newton steps together. A city takes about 50 from empty roads. */
const MOST_ROUNDS = 300;
/** A search takes about as long as looking at each link this many times. */
const SEARCH_WORK = 15;

/**
 * Minimizes a sum of convex link costs on the whole network, by column generation. Routes that have
 * carried flow in any solution are kept, and a new one is taken on only where they fall short.
 */
export class Assignment {
  flows: Float64Array;
  /** How many links it has looked at. */
  work = 0;
  private trips: Trip[];
  private readonly paths: ShortestPaths;
  private readonly origins: Map<number, number[]>;

  constructor(
    graph: Graph,
    private readonly pairs: readonly Pair[],
    routes: readonly (readonly Route[])[],
  ) {
    this.flows = new Float64Array(graph.roads.length);
    this.trips = routes.map((some) => ({ routes: [...some], flows: some.map(() => 0) }));
    this.paths = new ShortestPaths(graph);
    this.origins = byOrigin(pairs);
  }

  get routes(): Route[][] {
    return this.trips.map(({ routes }) => routes);
  }

  get routeCount(): number {
    return this.trips.reduce((sum, { routes }) => sum + routes.length, 0);
  }

  /** The roads that pair k takes, each with its share of the pair's trips. */
  sharesOf(k: number): [road: number, share: number][] {
    const { routes, flows } = this.trips[k];
    const parts = flows.slice();
    rescale({ routes, flows: parts }, 1);
    const shares = new Map<number, number>();
    routes.forEach((route, r) => {
      for (const road of route) shares.set(road, (shares.get(road) ?? 0) + parts[r]);
    });
    return [...shares];
  }

  /**
   * Starts from the last solution's shares, and keeps the new routes that end up with flow. `precision`
   * is the share of its cost by which a route in use may exceed the shortest.
   */
  async solve(
    costs: readonly LinkCost[],
    demands: readonly number[],
    precision: number,
    task: Task,
  ): Promise<void> {
    const kept = this.trips.map(({ routes }) => routes.length);
    this.trips.forEach((trip, k) => rescale(trip, demands[k]));
    const router = new Router(costs.length, this.trips, (flows) => marginalsOf(costs, flows));
    for (let round = 0, target = SETTLED; round < MOST_ROUNDS; round++) {
      await task.pause();
      const excess = router.step(target);
      if (excess > target) continue;
      const least = Math.max(excess, precision);
      // A route that looks better only because the flows are still rough is not worth taking on.
      const gain = await this.addShortcuts(router.marginals.slopes, demands, least, task);
      if (gain === 0 && excess <= precision) break;
      target = Math.max(precision, gain > 0 ? SETTLED * gain : SETTLED ** 3 * excess);
    }
    this.trips = this.trips.map(({ routes, flows }, k) => {
      const stays = (_: unknown, r: number): boolean => r < kept[k] || flows[r] > 0;
      return { routes: routes.filter(stays), flows: flows.filter(stays) };
    });
    this.flows = router.loads;
    this.work += router.work;
  }

  /** Adds each route that is shorter than all at hand, and gives the largest share that one saves. */
  private async addShortcuts(
    lengths: Float64Array,
    demands: readonly number[],
    leastGain: number,
    task: Task,
  ): Promise<number> {
    const { paths } = this;
    let largest = 0;
    for (const [origin, members] of this.origins) {
      if (task.due) await task.pause();
      paths.search(origin, lengths);
      this.work += SEARCH_WORK * lengths.length;
      for (const k of members) {
        const { routes, flows } = this.trips[k];
        const { destination } = this.pairs[k];
        let least = Infinity;
        for (const route of routes) least = Math.min(least, lengthOf(route, lengths));
        const gain = 1 - paths.distance[destination] / least;
        if (demands[k] === 0 || !(gain > leastGain)) continue;
        largest = Math.max(largest, gain);
        routes.push(paths.routeTo(destination));
        flows.push(0);
      }
    }
    return largest;
  }
}
