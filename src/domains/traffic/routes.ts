import { byOrigin, ShortestPaths } from "../../solvers/routing/paths";
import type { Route } from "../../solvers/routing/router";
import { InputError, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import type { Task } from "../../support/task";
import { allRoutes } from "./all-routes";
import { Assignment } from "./assignment";
import { blend, costAt, linkCost, type TrafficObjective } from "./costs";
import type { Graph, Pair } from "./network";
import { drawnScenarios, type Scenario, sweptScenarios } from "./scenarios";

const MOST_LISTED_ROUTES = 200;
/** Random scenarios end when so many in a row need no new route, or when so many links were looked at. */
const DRAWING = { quietScenarios: 100, work: 1.5e9 };
/** One objective alone has published solutions, which the model should meet to their last digits. */
const PRECISION = { exact: 1e-10, sampled: 1e-6 };

async function freeFlowRoutes(
  graph: Graph,
  pairs: readonly Pair[],
  task: Task,
): Promise<Route[][]> {
  const times = Float64Array.from(graph.roads, ({ freeFlowTime }) => freeFlowTime);
  const paths = new ShortestPaths(graph);
  const routes = pairs.map((): Route[] => []);
  for (const [origin, members] of byOrigin(pairs)) {
    await task.pause();
    paths.search(origin, times);
    for (const k of members) {
      const { destination } = pairs[k];
      if (paths.distance[destination] === Infinity) {
        const zones = graph.through.includes(false) ? " without passing through a zone" : "";
        const open = graph.roads.some(({ closed }) => closed) ? " on open links" : "";
        throw new InputError(
          `No route leads from ${quote(graph.nodes[origin])} to ${quote(graph.nodes[destination])}` +
            `${open}${zones}. Links are one-way: add those that are missing, or remove this demand.`,
        );
      }
      routes[k].push(paths.routeTo(destination));
    }
  }
  return routes;
}

function checkRouteCount(graph: Graph, routeCount: number): void {
  const remedy = "Use a part of the network, or leave out the smallest demands.";
  checkLimit("variables", graph.roads.length + routeCount, "links and routes", remedy);
}

export interface RouteSearch {
  readonly objectives: readonly TrafficObjective[];
  readonly seed: number;
  /** Their weights are on the objectives as they stand. */
  readonly covered: readonly Scenario[];
}

async function sampleRoutes(
  graph: Graph,
  pairs: readonly Pair[],
  { objectives, seed, covered }: RouteSearch,
  assignment: Assignment,
  task: Task,
): Promise<void> {
  const costs = graph.roads.map((road) => objectives.map((each) => linkCost(road, each)));
  const swept = sweptScenarios(pairs, objectives.length);
  const drawn = drawnScenarios(pairs, objectives.length, seed);
  let [done, fraction] = [0, 0];
  const solve = async ({ weights, demands }: Scenario, precision: number): Promise<void> => {
    const blended = costs.map((each) => blend(each, weights));
    await assignment.solve(blended, demands, precision, task);
    checkRouteCount(graph, assignment.routeCount);
    // Drawn scenarios are taken to cost as much as those so far.
    const affordable = Math.min(drawn.length, (++done * DRAWING.work) / assignment.work);
    fraction = Math.max(fraction, done / (swept.length + affordable + covered.length));
    task.report("Finding routes", Math.min(fraction, 1));
  };
  task.report("Finding routes", 0);
  await solve(swept[0], PRECISION.exact);
  // Objectives differ by orders of magnitude; unscaled, every mix would be the largest alone.
  const sizes = objectives.map(
    (_, l) => assignment.flows.reduce((sum, flow, a) => sum + costAt(costs[a][l], flow), 0) || 1,
  );
  const scaled = ({ weights, demands }: Scenario): Scenario => ({
    weights: weights.map((weight, l) => weight / sizes[l]),
    demands,
  });
  for (const scenario of swept.slice(1)) {
    await solve(scaled(scenario), PRECISION[scenario.weights.includes(1) ? "exact" : "sampled"]);
  }
  const mostWork = assignment.work + DRAWING.work;
  let quiet = 0;
  for (const scenario of drawn) {
    const before = assignment.routeCount;
    await solve(scaled(scenario), PRECISION.sampled);
    quiet = assignment.routeCount > before ? 0 : quiet + 1;
    if (quiet === DRAWING.quietScenarios || assignment.work > mostWork) break;
  }
  for (const scenario of covered) await solve(scenario, PRECISION.exact);
}

/**
 * The routes of each pair: all of them on a small network, and otherwise those that carry flow at
 * the optimum of some sampled weights and demands.
 */
export async function findRoutes(
  graph: Graph,
  pairs: readonly Pair[],
  search: RouteSearch,
  task: Task,
): Promise<{ routes: Route[][]; complete: boolean }> {
  checkRouteCount(graph, pairs.length);
  const first = await freeFlowRoutes(graph, pairs, task);
  const listed = allRoutes(graph, pairs, MOST_LISTED_ROUTES);
  if (listed) return { routes: listed, complete: true };
  const assignment = new Assignment(graph, pairs, first);
  await sampleRoutes(graph, pairs, search, assignment, task);
  return { routes: assignment.routes, complete: false };
}
