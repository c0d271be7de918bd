/** Gathers the routes that carry flow at some weights and demands, where there are too many to list. */
import type { Route } from "../../solvers/routing/forks";
import { checkLimit } from "../../support/limits";
import type { Task } from "../../support/task";
import type { Vector } from "../../support/vector";
import { Assignment } from "./assignment";
import { blend, costAt, type LinkCost, linkCost, type TrafficObjective } from "./costs";
import { demandsNearer, misfitOf } from "./counted";
import type { Graph, Pair } from "./network";
import { demandsAt, drawnScenarios, haveRanges, type Scenario, sweptWeights } from "./scenarios";

export interface RouteSearch {
  readonly objectives: readonly TrafficObjective[];
  readonly seed: number;
  /** Each road's mean count, or NaN. */
  readonly counts?: Float64Array;
  /** Their weights are on the objectives as they stand. */
  readonly covered: readonly Scenario[];
}

/** Steps from one objective alone to the next, at the likeliest demands and at others. */
const STEPS = { fine: 16, coarse: 4 };
/** In each round, the demands take so many steps towards the counts, at the weights that fit best. */
const STEERING = { rounds: 2, steps: 6 };
/** Random scenarios end when so many in a row need no new route, or when so many links were looked at. */
const DRAWING = { quietScenarios: 100, work: 5e8 };
/** One objective alone has published solutions, which the model should meet to their last digits. */
const PRECISION = { exact: 1e-10, sampled: 1e-6 };

export function checkRouteCount(graph: Graph, routeCount: number): void {
  const remedy = "Use a part of the network, or leave out the smallest demands.";
  checkLimit("variables", graph.roads.length + routeCount, "links and routes", remedy);
}

export class RouteSample {
  private readonly assignment: Assignment;
  private readonly costs: readonly LinkCost[][];
  private readonly fine: readonly Vector[];
  private readonly coarse: readonly Vector[];
  private readonly drawn: readonly Scenario[];
  /** The counts, if there are demands to steer towards them. */
  private readonly goal: Float64Array | undefined;
  /** Objectives differ by orders of magnitude; unscaled, every mix would be the largest alone. */
  private sizes: Vector;
  private done = 0;
  private fraction = 0;

  constructor(
    private readonly graph: Graph,
    private readonly pairs: readonly Pair[],
    first: readonly (readonly Route[])[],
    private readonly search: RouteSearch,
    private readonly task: Task,
  ) {
    const { objectives, seed, counts } = search;
    this.assignment = new Assignment(graph, pairs, first);
    this.costs = graph.roads.map((road) => objectives.map((each) => linkCost(road, each)));
    this.fine = sweptWeights(objectives.length, STEPS.fine);
    this.coarse = sweptWeights(objectives.length, STEPS.coarse);
    this.drawn = drawnScenarios(pairs, objectives.length, seed);
    this.goal = haveRanges(pairs) ? counts : undefined;
    this.sizes = objectives.map(() => 1);
  }

  async run(): Promise<Route[][]> {
    const { assignment, costs, pairs, goal } = this;
    const middle = demandsAt(pairs, () => 0.5);
    this.task.report("Finding routes", 0);
    await this.solve(this.fine[0], middle, PRECISION.exact);
    this.sizes = this.sizes.map(
      (_, l) => assignment.flows.reduce((sum, flow, a) => sum + costAt(costs[a][l], flow), 0) || 1,
    );
    await this.sweep(this.fine, goal ? await this.steer(middle, goal) : middle);
    for (const level of haveRanges(pairs) ? [1, 0] : []) {
      await this.sweep(
        this.coarse,
        demandsAt(pairs, () => level),
      );
    }
    await this.draw();
    for (const { weights, demands } of this.search.covered) {
      await this.solve(weights, demands, PRECISION.exact);
    }
    return assignment.routes;
  }

  private async sweep(line: readonly Vector[], demands: Vector): Promise<void> {
    for (const weights of line) {
      const precision = PRECISION[weights.includes(1) ? "exact" : "sampled"];
      await this.solve(this.scaled(weights), demands, precision);
    }
  }

  /** Demands that roughly fit the counts. */
  private async steer(start: Vector, counts: Float64Array): Promise<Vector> {
    const { assignment, pairs } = this;
    let demands = start;
    for (let round = 0; round < STEERING.rounds; round++) {
      let best = { weights: this.coarse[0], misfit: Infinity };
      for (const weights of this.coarse.map((each) => this.scaled(each))) {
        await this.solve(weights, demands, PRECISION.sampled);
        const misfit = misfitOf(assignment, counts);
        if (misfit < best.misfit) best = { weights, misfit };
      }
      for (let step = 0; step < STEERING.steps; step++) {
        await this.solve(best.weights, demands, PRECISION.sampled);
        demands = demandsNearer(assignment, pairs, demands, counts);
      }
    }
    return demands;
  }

  private async draw(): Promise<void> {
    const { assignment } = this;
    const mostWork = assignment.work + DRAWING.work;
    let quiet = 0;
    for (const { weights, demands } of this.drawn) {
      const before = assignment.routeCount;
      await this.solve(this.scaled(weights), demands, PRECISION.sampled);
      quiet = assignment.routeCount > before ? 0 : quiet + 1;
      if (quiet === DRAWING.quietScenarios || assignment.work > mostWork) break;
    }
  }

  private scaled(weights: Vector): Vector {
    return weights.map((weight, l) => weight / this.sizes[l]);
  }

  private async solve(weights: Vector, demands: Vector, precision: number): Promise<void> {
    const { assignment, task } = this;
    const blended = this.costs.map((each) => blend(each, weights));
    await assignment.solve(blended, demands, precision, task);
    checkRouteCount(this.graph, assignment.routeCount);
    this.fraction = Math.max(this.fraction, Math.min(++this.done / this.expectedSolves(), 1));
    task.report("Finding routes", this.fraction);
  }

  /** Drawn scenarios are taken to cost as much as those so far. */
  private expectedSolves(): number {
    const { fine, coarse, drawn, done } = this;
    const steered = this.goal ? STEERING.rounds * (coarse.length + STEERING.steps) : 0;
    const swept = fine.length + (haveRanges(this.pairs) ? 2 * coarse.length : 0);
    const affordable = Math.min(drawn.length, (done * DRAWING.work) / this.assignment.work);
    return 1 + steered + swept + affordable + this.search.covered.length;
  }
}
