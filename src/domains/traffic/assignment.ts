import type { Task } from "../../support/task";
import type { LinkCost } from "./costs";
import type { Graph, Pair } from "./network";
import { type Route, shortestRoutes } from "./paths";

interface Loaded {
  readonly route: Route;
  flow: number;
}

/** The gap is the share of the total cost that everybody could save at today's marginal costs. */
const FINAL_GAP = 1e-9;
/** A set of routes with a smaller gap than this against the whole network gains no route. */
const ADEQUATE_GAP = 1e-7;
const MOST_ROUNDS = 60;
const MOST_SWEEPS = 300;

/**
 * Minimizes a sum of convex link costs over route flows by gradient projection: for each pair in
 * turn, flow moves to the cheapest route by a Newton step. Routes that have carried flow in any
 * solution are kept, and a new one is taken on only where the kept ones fall short.
 */
export class Assignment {
  readonly flows: Float64Array;
  /** The first and second derivative of each link's cost at its flow. */
  private readonly slopes: Float64Array;
  private readonly bends: Float64Array;
  private readonly onRoute: Int8Array;
  private readonly loaded: Loaded[][];
  private readonly byOrigin = new Map<number, number[]>();
  private costs: readonly LinkCost[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly pairs: readonly Pair[],
    routes: readonly (readonly Route[])[],
  ) {
    const size = graph.roads.length;
    this.flows = new Float64Array(size);
    this.slopes = new Float64Array(size);
    this.bends = new Float64Array(size);
    this.onRoute = new Int8Array(size);
    this.loaded = routes.map((some) => some.map((route) => ({ route, flow: 0 })));
    pairs.forEach(({ origin }, k) => {
      if (!this.byOrigin.get(origin)?.push(k)) this.byOrigin.set(origin, [k]);
    });
  }

  get routes(): Route[][] {
    return this.loaded.map((some) => some.map(({ route }) => route));
  }

  get routeCount(): number {
    return this.loaded.reduce((sum, some) => sum + some.length, 0);
  }

  /** Solves on the routes at hand. */
  async balance(costs: readonly LinkCost[], demands: readonly number[], task: Task): Promise<void> {
    this.load(costs, demands);
    await this.settle(FINAL_GAP, task);
  }

  /** Solves on the whole network, keeping the new routes that end up with flow. */
  async extend(costs: readonly LinkCost[], demands: readonly number[], task: Task): Promise<void> {
    const kept = this.loaded.map((some) => some.length);
    this.load(costs, demands);
    let target = 1e-4;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      await this.settle(target, task);
      const { gap, shortcuts } = await this.price(demands, task);
      // Routes that look better only because the flows are still rough are not worth taking on.
      if (gap > Math.max(ADEQUATE_GAP, target / 10)) {
        for (const [k, route] of shortcuts) this.loaded[k].push({ route, flow: 0 });
      } else if (target === FINAL_GAP) break;
      target = Math.max(FINAL_GAP, Math.min(target, Math.max(gap / 10, target / 100)));
    }
    this.loaded.forEach((some, k) => {
      this.loaded[k] = some.filter(({ flow }, r) => r < kept[k] || flow > 0);
    });
  }

  /** Starts from the last solution's shares. */
  private load(costs: readonly LinkCost[], demands: readonly number[]): void {
    this.costs = costs;
    this.flows.fill(0);
    this.loaded.forEach((some, k) => {
      const total = some.reduce((sum, { flow }) => sum + flow, 0);
      some.forEach((each, r) => {
        each.flow = demands[k] * (total > 0 ? each.flow / total : Number(r === 0));
        for (const road of each.route) this.flows[road] += each.flow;
      });
    });
    this.flows.forEach((_, road) => this.add(road, 0));
  }

  private add(road: number, change: number): void {
    const { linear, square, steep, capacity, exponent } = this.costs[road];
    const flow = (this.flows[road] = Math.max(0, this.flows[road] + change));
    const ratio = flow / capacity;
    // The usual fourth power is several times faster as a product.
    const raised = exponent === 5 ? ratio * ratio * ratio * ratio : ratio ** (exponent - 1);
    const rise = steep === 0 ? 0 : ((steep * exponent) / capacity) * raised;
    this.slopes[road] = linear + 2 * square * flow + rise;
    this.bends[road] = 2 * square + (flow > 0 ? ((exponent - 1) * rise) / flow : 0);
  }

  private length(route: Route): number {
    let length = 0;
    for (const road of route) length += this.slopes[road];
    return length;
  }

  private totalCost(): number {
    return this.flows.reduce((sum, flow, road) => sum + flow * this.slopes[road], 0) || 1;
  }

  private async settle(gap: number, task: Task): Promise<void> {
    const open = this.loaded.filter((some) => some.length > 1);
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      let excess = 0;
      for (const some of open) excess += this.equalize(some);
      if (excess <= gap * this.totalCost()) return;
      if (task.due) await task.pause();
    }
  }

  /** Returns what the pair paid above its cheapest route. */
  private equalize(some: readonly Loaded[]): number {
    let cheapest = some[0];
    let least = Infinity;
    for (const each of some) {
      const length = this.length(each.route);
      if (length < least) [cheapest, least] = [each, length];
    }
    let excess = 0;
    for (const each of some) {
      if (each !== cheapest && each.flow > 0) excess += each.flow * this.shift(each, cheapest);
    }
    return excess;
  }

  /** Moves flow between two routes, and returns by how much the first was longer. */
  private shift(from: Loaded, to: Loaded): number {
    const difference = (): number => this.length(from.route) - this.length(to.route);
    const before = difference();
    if (!(before > 0)) return 0;
    const { onRoute, bends } = this;
    for (const road of from.route) onRoute[road]--;
    for (const road of to.route) onRoute[road]++;
    let bend = 0;
    for (const road of from.route) if (onRoute[road]) bend += bends[road];
    for (const road of to.route) if (onRoute[road]) bend += bends[road];
    const move = (amount: number): void => {
      for (const road of from.route) if (onRoute[road]) this.add(road, -amount);
      for (const road of to.route) if (onRoute[road]) this.add(road, amount);
    };
    let amount = Math.min(from.flow, before / bend);
    move(amount);
    // An empty link shows no curvature, so the step can go far past the balance.
    for (let halvings = 0; halvings < 40 && difference() < -before / 2; halvings++) {
      amount /= 2;
      move(-amount);
    }
    from.flow -= amount;
    to.flow += amount;
    for (const road of from.route) onRoute[road] = 0;
    for (const road of to.route) onRoute[road] = 0;
    return before;
  }

  /** The routes that are shorter than any at hand, and the gap that they would close. */
  private async price(
    demands: readonly number[],
    task: Task,
  ): Promise<{ gap: number; shortcuts: [number, Route][] }> {
    const shortcuts: [number, Route][] = [];
    let saving = 0;
    for (const [origin, members] of this.byOrigin) {
      await task.pause();
      const tree = shortestRoutes(this.graph, origin, this.slopes);
      for (const k of members) {
        const { destination } = this.pairs[k];
        const least = Math.min(...this.loaded[k].map(({ route }) => this.length(route)));
        const gain = least - tree.distance[destination];
        if (demands[k] === 0 || !(gain > ADEQUATE_GAP * least)) continue;
        saving += demands[k] * gain;
        shortcuts.push([k, tree.routeTo(destination)]);
      }
    }
    return { gap: saving / this.totalCost(), shortcuts };
  }
}
