import type { Route } from "./forks";

/** One-way links between nodes, which are numbered from 0. */
export interface Digraph {
  readonly roads: readonly { readonly tail: number; readonly head: number }[];
  /** For each node, the open roads that leave it. */
  readonly outgoing: readonly (readonly number[])[];
  /** For each node, whether routes may pass through it. */
  readonly through: readonly boolean[];
}

/** The positions of the trips from each origin, which one search serves. */
export function byOrigin(trips: readonly { readonly origin: number }[]): Map<number, number[]> {
  const members = new Map<number, number[]>();
  trips.forEach(({ origin }, k) => members.get(origin)?.push(k) ?? members.set(origin, [k]));
  return members;
}

/** Dijkstra's method. Each search overwrites the last. */
export class ShortestPaths {
  /** Infinity for a node that cannot be reached. */
  readonly distance: Float64Array;
  private readonly arrival: Int32Array;
  private readonly heads: Int32Array;
  /** A binary heap of nodes by distance, and each node's place in it or -1. */
  private readonly heap: Int32Array;
  private readonly place: Int32Array;
  private queued = 0;

  constructor(private readonly graph: Digraph) {
    const nodes = graph.outgoing.length;
    this.distance = new Float64Array(nodes);
    this.arrival = new Int32Array(nodes);
    this.heads = Int32Array.from(graph.roads, ({ head }) => head);
    this.heap = new Int32Array(nodes);
    this.place = new Int32Array(nodes).fill(-1);
  }

  /** No length is negative. */
  search(origin: number, lengths: Float64Array): void {
    const { distance, arrival, heads } = this;
    const { outgoing, through } = this.graph;
    distance.fill(Infinity);
    arrival.fill(-1);
    distance[origin] = 0;
    for (this.raise(origin); this.queued > 0;) {
      const node = this.pop();
      const roads = outgoing[node];
      for (let k = 0; k < roads.length; k++) {
        const head = heads[roads[k]];
        const length = distance[node] + lengths[roads[k]];
        if (!(length < distance[head])) continue;
        distance[head] = length;
        arrival[head] = roads[k];
        if (through[head]) this.raise(head);
      }
    }
  }

  routeTo(node: number): Route {
    const { arrival, graph } = this;
    const route: number[] = [];
    for (let road = arrival[node]; road >= 0; road = arrival[graph.roads[road].tail]) {
      route.push(road);
    }
    return route.reverse();
  }

  /** Queues a node, or moves it up after its distance fell. */
  private raise(node: number): void {
    const { heap, place, distance } = this;
    let at = place[node] < 0 ? this.queued++ : place[node];
    for (; at > 0 && distance[heap[(at - 1) >> 1]] > distance[node]; at = (at - 1) >> 1) {
      place[(heap[at] = heap[(at - 1) >> 1])] = at;
    }
    place[(heap[at] = node)] = at;
  }

  private pop(): number {
    const { heap, place, distance } = this;
    const top = heap[0];
    const size = --this.queued;
    const last = heap[size];
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && distance[heap[child + 1]] < distance[heap[child]]) child++;
      if (distance[heap[child]] >= distance[last]) break;
      place[(heap[at] = heap[child])] = at;
      at = child;
    }
    place[(heap[at] = last)] = at;
    place[top] = -1;
    return top;
  }
}
