import { byOrigin, ShortestPaths } from "../../solvers/routing/paths";
import type { Route } from "../../solvers/routing/forks";
import { InputError, quote } from "../../support/errors";
import type { Task } from "../../support/task";
import { allRoutes } from "./all-routes";
import type { Graph, Pair } from "./network";
import { checkRouteCount, RouteSample, type RouteSearch } from "./sample";

const MOST_LISTED_ROUTES = 200;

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
  return {
    routes: await new RouteSample(graph, pairs, first, search, task).run(),
    complete: false,
  };
}
