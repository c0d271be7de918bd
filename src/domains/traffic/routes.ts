import { InputError, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { Assignment } from "./assignment";
import { blend, costAt, type LinkCost, linkCost, type TrafficObjective } from "./costs";
import type { Graph, Pair } from "./network";
import { allRoutes, type Route, type ShortestRoutes, shortestRoutes } from "./paths";

interface Scenario {
  readonly weights: readonly number[];
  readonly demands: readonly number[];
}

const MOST_LISTED_ROUTES = 200;
/** The search ends when this many random scenarios in a row need no new route. */
const QUIET_SCENARIOS = 100;
const MOST_RANDOM_SCENARIOS = 400;

async function freeFlowRoutes(
  graph: Graph,
  pairs: readonly Pair[],
  task: Task,
): Promise<Route[][]> {
  const times = graph.roads.map(({ freeFlowTime }) => freeFlowTime);
  const trees = new Map<number, ShortestRoutes>();
  const routes: Route[][] = [];
  for (const { origin, destination } of pairs) {
    await task.pause();
    const tree = trees.get(origin) ?? shortestRoutes(graph, origin, times);
    trees.set(origin, tree);
    if (tree.distance[destination] === Infinity) {
      const zones = graph.through.includes(false) ? " without passing through a zone" : "";
      const open = graph.roads.some(({ closed }) => closed) ? " on open links" : "";
      throw new InputError(
        `No route leads from ${quote(graph.nodes[origin])} to ${quote(graph.nodes[destination])}` +
          `${open}${zones}. Links are one-way: add those that are missing, or remove this demand.`,
      );
    }
    routes.push([tree.routeTo(destination)]);
  }
  return routes;
}

/** Every objective alone and mixed, at low, middle and high demands; then random ones. */
function scenariosOf(pairs: readonly Pair[], objectiveCount: number, seed: number): Scenario[] {
  const random = new Random(seed, "routes");
  const corners = Array.from({ length: objectiveCount }, (_, k) =>
    Array.from({ length: objectiveCount }, (_, j) => Number(j === k)),
  );
  const edges = corners.flatMap((a, k) =>
    corners.slice(0, k).flatMap((b) => {
      return [0.1, 0.3, 0.6].map((share) => a.map((x, j) => share * x + (1 - share) * b[j]));
    }),
  );
  const demandsAt = (share: () => number): number[] =>
    pairs.map(({ min, max }) => (min === max ? min : min + share() * (max - min)));
  const levels = pairs.some(({ min, max }) => min < max) ? [0.5, 1, 0] : [0];
  const fixed = levels.flatMap((level) =>
    [...corners, ...edges].map((weights) => ({ weights, demands: demandsAt(() => level) })),
  );
  // Extreme weights and lopsided demands call for the rarest routes.
  const drawn = Array.from({ length: MOST_RANDOM_SCENARIOS }, (_, i) => ({
    weights: i % 2 === 0 ? random.simplex(objectiveCount) : random.pick(corners),
    demands: demandsAt(() => (i % 4 < 2 ? random.integer(2) : random.uniform())),
  }));
  return [...fixed, ...drawn];
}

function checkRouteCount(graph: Graph, routeCount: number): void {
  const remedy = "Use a part of the network, or leave out the smallest demands.";
  checkLimit("variables", graph.roads.length + routeCount, "links and routes", remedy);
}

/**
 * The routes of each pair: all of them on a small network, and otherwise those that carry flow at
 * the optimum of some sampled weights and demands.
 */
export async function findRoutes(
  graph: Graph,
  pairs: readonly Pair[],
  objectives: readonly TrafficObjective[],
  seed: number,
  task: Task,
): Promise<{ routes: Route[][]; complete: boolean }> {
  checkRouteCount(graph, pairs.length);
  const first = await freeFlowRoutes(graph, pairs, task);
  const listed = allRoutes(graph, pairs, MOST_LISTED_ROUTES);
  if (listed) return { routes: listed, complete: true };

  const costs = graph.roads.map((road) => objectives.map((each) => linkCost(road, each)));
  const assignment = new Assignment(graph, pairs, first);
  const scenarios = scenariosOf(pairs, objectives.length, seed);
  const fixedCount = scenarios.length - MOST_RANDOM_SCENARIOS;
  let [routeCount, lastGain] = [0, fixedCount];
  let sizes = objectives.map(() => 1);
  for (const [i, { weights, demands }] of scenarios.entries()) {
    if (i > lastGain + QUIET_SCENARIOS) break;
    task.report("Finding routes", i / scenarios.length);
    const scaled = weights.map((weight, k) => weight / sizes[k]);
    const blended: LinkCost[] = costs.map((each) => blend(each, scaled));
    await assignment.extend(blended, demands, task);
    if (assignment.routeCount > routeCount) lastGain = Math.max(lastGain, i);
    routeCount = assignment.routeCount;
    checkRouteCount(graph, routeCount);
    if (i > 0) continue;
    // Objectives differ by orders of magnitude; unscaled, every mix would be the largest alone.
    sizes = sizes.map(
      (_, k) => assignment.flows.reduce((sum, flow, a) => sum + costAt(costs[a][k], flow), 0) || 1,
    );
  }
  return { routes: assignment.routes, complete: false };
}
