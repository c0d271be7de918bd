/** The links of a route. */
export type Route = readonly number[];

/**
 * A fork is the difference between two routes: the links that only the one has, and those that only the
 * other has. Many trips face the same fork, and the work on it is done once for all.
 */
export class Forks {
  /** Fork f has one branch in `links` from starts[2f] to starts[2f + 1], and the other up to starts[2f + 2]. */
  readonly starts = [0];
  readonly links: number[] = [];
  private readonly byKey = new Map<number, number>();
  private readonly onRoute: Int8Array;

  constructor(linkCount: number) {
    this.onRoute = new Int8Array(linkCount);
  }

  get count(): number {
    return this.starts.length >> 1;
  }

  /** The fork of two routes, with the sign 1 if its first branch is on `route`, and otherwise -1. */
  between(route: Route, other: Route): { fork: number; sign: number } {
    const [own, others] = [this.ownLinks(route, other), this.ownLinks(other, route)];
    const sign = (own[0] ?? -1) > (others[0] ?? -1) ? 1 : -1;
    const [first, second] = sign > 0 ? [own, others] : [others, own];
    const key = keyOf(second, keyOf(first, first.length));
    const known = this.byKey.get(key);
    if (
      known !== undefined &&
      this.isBranch(2 * known, first) &&
      this.isBranch(2 * known + 1, second)
    ) {
      return { fork: known, sign };
    }
    for (const branch of [first, second]) {
      for (const link of branch) this.links.push(link);
      this.starts.push(this.links.length);
    }
    this.byKey.set(key, this.count - 1);
    return { fork: this.count - 1, sign };
  }

  /** What the first branch has more of `values` than the second. */
  difference(fork: number, values: Float64Array): number {
    const { starts, links } = this;
    const middle = starts[2 * fork + 1];
    const end = starts[2 * fork + 2];
    let difference = 0;
    for (let s = starts[2 * fork]; s < middle; s++) difference += values[links[s]];
    for (let s = middle; s < end; s++) difference -= values[links[s]];
    return difference;
  }

  /** The sum of `values` on both branches. */
  total(fork: number, values: Float64Array): number {
    const { starts, links } = this;
    let total = 0;
    for (let s = starts[2 * fork]; s < starts[2 * fork + 2]; s++) total += values[links[s]];
    return total;
  }

  /** Adds to `slopes` what moving this much flow to the first branch does to them. */
  shift(fork: number, flow: number, bends: Float64Array, slopes: Float64Array): void {
    const { starts, links } = this;
    const middle = starts[2 * fork + 1];
    const end = starts[2 * fork + 2];
    for (let s = starts[2 * fork]; s < middle; s++) slopes[links[s]] += flow * bends[links[s]];
    for (let s = middle; s < end; s++) slopes[links[s]] -= flow * bends[links[s]];
  }

  private ownLinks(route: Route, other: Route): number[] {
    const { onRoute } = this;
    const own: number[] = [];
    for (let k = 0; k < other.length; k++) onRoute[other[k]] = 1;
    for (let k = 0; k < route.length; k++) if (onRoute[route[k]] === 0) own.push(route[k]);
    for (let k = 0; k < other.length; k++) onRoute[other[k]] = 0;
    return own;
  }

  private isBranch(branch: number, links: readonly number[]): boolean {
    const start = this.starts[branch];
    const hasLength = this.starts[branch + 1] - start === links.length;
    return hasLength && links.every((link, k) => link === this.links[start + k]);
  }
}

/** A polynomial hash that stays among the engine's small integers. */
function keyOf(links: readonly number[], start: number): number {
  return links.reduce((key, link) => (Math.imul(key, 8191) + link) & (2 ** 30 - 1), start);
}
