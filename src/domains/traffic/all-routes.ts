import type { Route } from "../../solvers/routing/forks";
import type { Graph, Pair } from "./network";

const SEARCH_STEPS = 200_000;
const LONGEST_ROUTE = 1000;

/** Every route without a loop for each pair, or undefined if there are too many to list. */
export function allRoutes(
  { nodes, roads, outgoing, through }: Graph,
  pairs: readonly Pair[],
  most: number,
): Route[][] | undefined {
  const visited = new Uint8Array(nodes.length);
  const route: number[] = [];
  let [steps, count] = [0, 0];
  const extend = (node: number, destination: number, found: Route[]): boolean => {
    if (++steps > SEARCH_STEPS || route.length > LONGEST_ROUTE) return false;
    if (node === destination) {
      found.push([...route]);
      return ++count <= most;
    }
    if (route.length > 0 && !through[node]) return true;
    visited[node] = 1;
    for (const road of outgoing[node]) {
      if (visited[roads[road].head]) continue;
      route.push(road);
      if (!extend(roads[road].head, destination, found)) return false;
      route.pop();
    }
    visited[node] = 0;
    return true;
  };
  const routes = pairs.map((): Route[] => []);
  const complete = pairs.every((pair, k) => extend(pair.origin, pair.destination, routes[k]));
  return complete ? routes : undefined;
}
