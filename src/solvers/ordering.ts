/**
 * An order of elimination that keeps a sparse factor sparse: approximate minimum degree (Amestoy,
 * Davis and Duff, 1996). An eliminated vertex stands for the clique that it leaves behind, so no fill
 * is ever written out, and vertices with the same neighbours are merged and eliminated together.
 */

/** Keeps the sums that find twins among the engine's small integers. */
const KEY_MASK = 2 ** 29 - 1;

class Elimination {
  private readonly order: number[] = [];
  /** The cliques that each vertex is in. A clique has the number of the vertex that left it. */
  private readonly cliques: number[][];
  /** Nothing for a clique that a later one contains. */
  private readonly members: (number[] | undefined)[];
  private readonly cliqueSize: Int32Array;
  /** How many vertices each stands for; 0 once it is merged or eliminated. */
  private readonly weight: Int32Array;
  private readonly merged: (number[] | undefined)[];
  private readonly degree: Int32Array;
  /** Vertices by degree. An entry is stale if the degree has changed since. */
  private readonly buckets: (number[] | undefined)[];
  private least = 0;
  /** The last pivot whose clique held each vertex, and the last whose clique met each clique. */
  private readonly heldBy: Int32Array;
  private readonly metBy: Int32Array;
  /** How much of each clique lies outside the newest. */
  private readonly outside: Int32Array;

  constructor(private readonly neighbours: number[][]) {
    const size = neighbours.length;
    this.cliques = neighbours.map(() => []);
    this.members = neighbours.map(() => undefined);
    this.merged = neighbours.map(() => undefined);
    this.buckets = neighbours.map(() => undefined);
    this.cliqueSize = new Int32Array(size);
    this.weight = new Int32Array(size).fill(1);
    this.degree = new Int32Array(size);
    this.heldBy = new Int32Array(size).fill(-1);
    this.metBy = new Int32Array(size).fill(-1);
    this.outside = new Int32Array(size);
    neighbours.forEach(({ length }, vertex) => this.file(vertex, length));
  }

  run(): number[] {
    while (this.order.length < this.neighbours.length) {
      const vertex = this.buckets[this.least]?.pop();
      if (vertex === undefined) this.least++;
      else if (this.weight[vertex] > 0 && this.degree[vertex] === this.least)
        this.eliminate(vertex);
    }
    return this.order;
  }

  private file(vertex: number, degree: number): void {
    this.degree[vertex] = degree;
    (this.buckets[degree] ??= []).push(vertex);
    this.least = Math.min(this.least, degree);
  }

  private eliminate(pivot: number): void {
    const { weight, degree, order } = this;
    order.push(pivot);
    for (const twin of this.merged[pivot] ?? []) order.push(twin);
    weight[pivot] = 0;
    const clique = this.cliqueOf(pivot);
    const size = clique.reduce((total, vertex) => total + weight[vertex], 0);
    this.measureOverlaps(pivot, clique);
    const byKey = new Map<number, number>();
    for (const vertex of clique) {
      const key = this.prune(pivot, vertex);
      const twin = byKey.get(key);
      if (twin !== undefined && this.areTwins(twin, vertex)) this.merge(twin, vertex);
      else byKey.set(key, vertex);
    }
    const members = clique.filter((vertex) => weight[vertex] > 0);
    const left = this.neighbours.length - order.length;
    for (const vertex of members) {
      this.file(vertex, Math.min(degree[vertex] + size, left) - weight[vertex]);
    }
    this.members[pivot] = members;
    this.cliqueSize[pivot] = size;
  }

  /** The pivot's neighbours, direct or through its cliques, which the new one replaces. */
  private cliqueOf(pivot: number): number[] {
    const { members, weight, heldBy } = this;
    const clique: number[] = [];
    const gather = (vertices: readonly number[] = []): void => {
      for (const vertex of vertices) {
        if (weight[vertex] === 0 || heldBy[vertex] === pivot) continue;
        heldBy[vertex] = pivot;
        clique.push(vertex);
      }
    };
    gather(this.neighbours[pivot]);
    for (const old of this.cliques[pivot]) {
      gather(members[old]);
      members[old] = undefined;
    }
    return clique;
  }

  private measureOverlaps(pivot: number, clique: readonly number[]): void {
    const { cliques, cliqueSize, metBy, outside, weight } = this;
    for (const vertex of clique) {
      for (const other of cliques[vertex]) {
        if (metBy[other] !== pivot) outside[other] = cliqueSize[other];
        metBy[other] = pivot;
        outside[other] -= weight[vertex];
      }
    }
  }

  /**
   * Drops what the new clique covers from a member's lists, and bounds its degree outside that
   * clique. Gives a number that is the same for members with the same lists.
   */
  private prune(pivot: number, vertex: number): number {
    const { members, outside, weight, heldBy } = this;
    const cliques = this.cliques[vertex];
    const neighbours = this.neighbours[vertex];
    let degree = 0;
    let key = 0;
    let kept = 0;
    for (const other of cliques) {
      if (outside[other] === 0) members[other] = undefined;
      if (members[other] === undefined) continue;
      cliques[kept++] = other;
      degree += outside[other];
      key = (key + other) & KEY_MASK;
    }
    cliques[kept++] = pivot;
    if (kept < cliques.length) cliques.length = kept;
    kept = 0;
    for (const other of neighbours) {
      if (weight[other] === 0 || heldBy[other] === pivot) continue;
      neighbours[kept++] = other;
      degree += weight[other];
      key = (key + other) & KEY_MASK;
    }
    if (kept < neighbours.length) neighbours.length = kept;
    this.degree[vertex] = Math.min(this.degree[vertex], degree);
    return key;
  }

  /** Both kinds of list keep their order, so equal sets are equal lists. */
  private areTwins(a: number, b: number): boolean {
    const same = (lists: readonly number[][]): boolean =>
      lists[a].length === lists[b].length && lists[a].every((entry, k) => entry === lists[b][k]);
    return same(this.cliques) && same(this.neighbours);
  }

  private merge(kept: number, twin: number): void {
    const merged = (this.merged[kept] ??= []);
    merged.push(twin);
    for (const other of this.merged[twin] ?? []) merged.push(other);
    this.weight[kept] += this.weight[twin];
    this.weight[twin] = 0;
  }
}

/** Each vertex's neighbours come in ascending order, without itself or repeats. */
export function eliminationOrder(neighbours: readonly (readonly number[])[]): number[] {
  return new Elimination(neighbours.map((list) => list.slice())).run();
}
