/**
 * The quadratic model of one Newton step. Its variables are detours: flow that leaves a trip's main
 * route for another, and so changes only the links that the two do not share.
 */
import { ROUTING } from "./settings";

/** The first and second derivative of each link's cost at its load. */
export interface Marginals {
  readonly slopes: Float64Array;
  readonly bends: Float64Array;
}

/** Detour d adds to `links` from starts[2d] to starts[2d + 1], and takes from those up to starts[2d + 2]. */
export interface DetourList {
  readonly starts: Int32Array;
  readonly links: Int32Array;
  /** For each detour, its trip and its flow. */
  readonly trips: Int32Array;
  readonly flows: Float64Array;
  /** For each trip, the flow on its main route, and the cost that an excess is a share of. */
  readonly mainFlows: Float64Array;
  readonly sizes: Float64Array;
}

/** What a unit of flow costs more on detour d than on the main route. */
export function slopeOfDetour(
  { starts, links }: DetourList,
  d: number,
  slopes: Float64Array,
): number {
  const middle = starts[2 * d + 1];
  const end = starts[2 * d + 2];
  let slope = 0;
  for (let s = starts[2 * d]; s < middle; s++) slope += slopes[links[s]];
  for (let s = middle; s < end; s++) slope -= slopes[links[s]];
  return slope;
}

/** Changes the list's flows in place. */
export class DetourModel {
  /** How many links it has looked at. */
  work = 0;
  private readonly count: number;
  private readonly slopes: Float64Array;
  private readonly bends: Float64Array;
  private readonly curvatures: Float64Array;
  /** What a conjugate step adds to each link, and takes from each main route. */
  private readonly changes: Float64Array;
  private readonly drains: Float64Array;

  constructor(
    private readonly list: DetourList,
    { slopes, bends }: Marginals,
  ) {
    const { starts, links, flows } = list;
    this.count = flows.length;
    this.slopes = slopes.slice();
    this.bends = bends;
    this.changes = new Float64Array(slopes.length);
    this.drains = new Float64Array(list.mainFlows.length);
    this.curvatures = new Float64Array(this.count);
    for (let d = 0; d < this.count; d++) {
      for (let s = starts[2 * d]; s < starts[2 * d + 2]; s++) this.curvatures[d] += bends[links[s]];
    }
  }

  minimize(excess: number): void {
    for (let round = 0; round < ROUTING.rounds; round++) {
      for (let sweep = 0; sweep < ROUTING.sweeps; sweep++) if (this.sweep() <= excess) return;
      this.conjugateSteps(excess);
    }
  }

  /** Balances each detour in turn with its main route. Gives the largest excess that it met. */
  private sweep(): number {
    const { slopes, bends, curvatures } = this;
    const { starts, links, trips, flows, mainFlows, sizes } = this.list;
    let excess = 0;
    for (let d = 0; d < this.count; d++) {
      const slope = slopeOfDetour(this.list, d, this.slopes);
      const room = slope > 0 ? flows[d] : mainFlows[trips[d]];
      if (room === 0 || Math.abs(slope) <= ROUTING.tie * sizes[trips[d]]) continue;
      excess = Math.max(excess, Math.abs(slope) / sizes[trips[d]]);
      const move = -Math.sign(slope) * Math.min(room, Math.abs(slope) / curvatures[d]);
      flows[d] += move;
      mainFlows[trips[d]] -= move;
      const middle = starts[2 * d + 1];
      const end = starts[2 * d + 2];
      for (let s = starts[2 * d]; s < middle; s++) slopes[links[s]] += move * bends[links[s]];
      for (let s = middle; s < end; s++) slopes[links[s]] -= move * bends[links[s]];
    }
    this.work += 2 * links.length;
    return excess;
  }

  /**
   * Conjugate gradients on the detours in use. Trips that share steep links undo each other's moves in
   * a sweep, and only move far together. A route that runs empty drops out, and the rest go on.
   */
  private conjugateSteps(target: number): void {
    const { count, curvatures } = this;
    const { trips, flows, mainFlows, sizes } = this.list;
    const gradient = new Float64Array(count);
    const direction = new Float64Array(count);
    for (let step = 0, before = Infinity; step < ROUTING.conjugateSteps; step++) {
      let size = 0;
      let overlap = 0;
      let excess = 0;
      for (let d = 0; d < count; d++) {
        if (flows[d] > 0 && mainFlows[trips[d]] > 0 && curvatures[d] > 0) {
          const slope = slopeOfDetour(this.list, d, this.slopes);
          size += (slope * slope) / curvatures[d];
          overlap += (slope * gradient[d]) / curvatures[d];
          excess = Math.max(excess, Math.abs(slope) / sizes[trips[d]]);
          gradient[d] = slope;
        } else gradient[d] = direction[d] = 0;
      }
      if (excess <= target / 2) return;
      const memory = Math.max((size - overlap) / before, 0);
      let fall = 0;
      for (let d = 0; d < count; d++) {
        if (gradient[d] !== 0) direction[d] = memory * direction[d] - gradient[d] / curvatures[d];
        fall -= gradient[d] * direction[d];
      }
      before = fall > 0 && this.moveAlong(direction, fall) ? size : Infinity;
    }
  }

  /** Goes to the least cost along a direction, or until a route is empty. Says whether it could. */
  private moveAlong(direction: Float64Array, fall: number): boolean {
    const { count, slopes, bends } = this;
    const { starts, links, trips, flows, mainFlows } = this.list;
    const changes = this.changes.fill(0);
    const drains = this.drains.fill(0);
    let length = Infinity;
    for (let d = 0; d < count; d++) {
      const move = direction[d];
      if (move === 0) continue;
      if (move < 0) length = Math.min(length, flows[d] / -move);
      drains[trips[d]] += move;
      const middle = starts[2 * d + 1];
      const end = starts[2 * d + 2];
      for (let s = starts[2 * d]; s < middle; s++) changes[links[s]] += move;
      for (let s = middle; s < end; s++) changes[links[s]] -= move;
    }
    let curvature = 0;
    for (let a = 0; a < changes.length; a++) curvature += bends[a] * changes[a] * changes[a];
    for (let k = 0; k < drains.length; k++) {
      if (drains[k] > 0) length = Math.min(length, mainFlows[k] / drains[k]);
    }
    length = Math.min(length, fall / curvature);
    this.work += 2 * links.length;
    if (!(length < Infinity)) return false;
    for (let d = 0; d < count; d++) flows[d] = remainder(flows[d], -direction[d], length);
    for (let k = 0; k < drains.length; k++) {
      mainFlows[k] = remainder(mainFlows[k], drains[k], length);
    }
    for (let a = 0; a < changes.length; a++) slopes[a] += length * bends[a] * changes[a];
    return true;
  }
}

/** Exactly zero for the flow that set the length. */
function remainder(flow: number, drain: number, length: number): number {
  return drain > 0 && flow / drain <= length ? 0 : Math.max(flow - length * drain, 0);
}
