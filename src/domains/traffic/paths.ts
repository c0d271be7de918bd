import type { Graph, Pair } from "./network";

/** The roads of a route, in order. */
export type Route = readonly number[];

/** A binary heap of nodes. A node may be in it several times; the caller skips stale entries. */
class Queue {
  private readonly entries: { readonly node: number; readonly key: number }[] = [];

  push(node: number, key: number): void {
    const { entries } = this;
    let at = entries.length;
    for (; at > 0 && entries[(at - 1) >> 1].key > key; at = (at - 1) >> 1) {
      entries[at] = entries[(at - 1) >> 1];
    }
    entries[at] = { node, key };
  }

  pop(): number | undefined {
    const { entries } = this;
    const top = entries.at(0);
    const last = entries.pop();
    if (!last || entries.length === 0) return top?.node;
    let at = 0;
    for (let child = 1; child < entries.length; child = 2 * at + 1) {
      if (child + 1 < entries.length && entries[child + 1].key < entries[child].key) child++;
      if (entries[child].key >= last.key) break;
      entries[at] = entries[child];
      at = child;
    }
    entries[at] = last;
    return top?.node;
  }
}

export interface ShortestRoutes {
  /** Infinity for a node that cannot be reached. */
  readonly distance: Float64Array;
  routeTo(node: number): Route;
}

/** Dijkstra's method. */
export function shortestRoutes(
  { nodes, roads, outgoing, through }: Graph,
  origin: number,
  lengths: ArrayLike<number>,
): ShortestRoutes {
  const distance = new Float64Array(nodes.length).fill(Infinity);
  const arrival = new Int32Array(nodes.length).fill(-1);
  const settled = new Uint8Array(nodes.length);
  const queue = new Queue();
  distance[origin] = 0;
  for (let node: number | undefined = origin; node !== undefined; node = queue.pop()) {
    if (settled[node] || (node !== origin && !through[node])) continue;
    settled[node] = 1;
    for (const road of outgoing[node]) {
      const { head } = roads[road];
      const length = distance[node] + lengths[road];
      if (!(length < distance[head])) continue;
      distance[head] = length;
      arrival[head] = road;
      queue.push(head, length);
    }
  }
  const routeTo = (node: number): Route => {
    const route: number[] = [];
    for (let road = arrival[node]; road >= 0; road = arrival[roads[road].tail]) route.push(road);
    return route.reverse();
  };
  return { distance, routeTo };
}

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
