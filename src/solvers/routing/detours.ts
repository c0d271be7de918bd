/**
 * The quadratic model of one Newton step. Its variables are detours: flow that leaves a trip's main
 * route for another, and so changes only the links that the two do not share.
 */
import type { Forks } from "./forks";
import { ROUTING } from "./settings";

/** The first and second derivative of each link's cost at its load. */
export interface Marginals {
  readonly slopes: Float64Array;
  readonly bends: Float64Array;
}

export interface DetourList {
  readonly forks: Forks;
  /** For each detour, its fork, 1 or -1 as it takes the first branch or the second, its trip and its flow. */
  readonly forkOf: Int32Array;
  readonly signs: Int8Array;
  readonly trips: Int32Array;
  readonly flows: Float64Array;
  /** For each trip, the flow on its main route, and the cost that an excess is a share of. */
  readonly mainFlows: Float64Array;
  readonly sizes: Float64Array;
}

/** Changes the list's flows in place. */
export class DetourModel {
  /** How many links and detours it has looked at. */
  work = 0;
  private readonly count: number;
  private readonly slopes: Float64Array;
  private readonly bends: Float64Array;
  /** By fork. */
  private readonly curvatures: Float64Array;
  /** What a conjugate step moves at each fork, adds to each link's slope, and takes from each main route. */
  private readonly moves: Float64Array;
  private readonly rises: Float64Array;
  private readonly drains: Float64Array;

  constructor(
    private readonly list: DetourList,
    { slopes, bends }: Marginals,
  ) {
    const { forks, flows, mainFlows } = list;
    this.count = flows.length;
    this.slopes = slopes.slice();
    this.bends = bends;
    this.moves = new Float64Array(forks.count);
    this.curvatures = this.moves.map((_, fork) => forks.total(fork, bends));
    this.rises = new Float64Array(slopes.length);
    this.drains = new Float64Array(mainFlows.length);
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
    const { forks, forkOf, signs, trips, flows, mainFlows, sizes } = this.list;
    let excess = 0;
    for (let d = 0; d < this.count; d++) {
      const slope = signs[d] * forks.difference(forkOf[d], slopes);
      const room = slope > 0 ? flows[d] : mainFlows[trips[d]];
      if (room === 0 || Math.abs(slope) <= ROUTING.tie * sizes[trips[d]]) continue;
      excess = Math.max(excess, Math.abs(slope) / sizes[trips[d]]);
      const move = -Math.sign(slope) * Math.min(room, Math.abs(slope) / curvatures[forkOf[d]]);
      flows[d] += move;
      mainFlows[trips[d]] -= move;
      forks.shift(forkOf[d], signs[d] * move, bends, slopes);
    }
    this.work += (2 * forks.links.length * this.count) / forks.count;
    return excess;
  }

  /**
   * How far each detour in use moves for a unit of slope. Those at one fork share its step in proportion
   * to their room, so that a small trip does not run empty and cut the step of all short.
   */
  private paces(): Float64Array {
    const { curvatures } = this;
    const { forkOf, trips, flows, mainFlows } = this.list;
    const rooms = flows.map((flow, d) => Math.min(flow, mainFlows[trips[d]]));
    const totals = new Float64Array(curvatures.length);
    rooms.forEach((room, d) => (totals[forkOf[d]] += room));
    return rooms.map((room, d) => {
      const pace = room / totals[forkOf[d]] / curvatures[forkOf[d]];
      return pace < Infinity ? pace : 0;
    });
  }

  /**
   * Conjugate gradients on the detours in use. Trips that share steep links undo each other's moves in
   * a sweep, and only move far together. A route that runs empty drops out, and the rest go on.
   */
  private conjugateSteps(target: number): void {
    const { count } = this;
    const { forks, forkOf, signs, trips, flows, mainFlows, sizes } = this.list;
    const paces = this.paces();
    const differences = new Float64Array(forks.count);
    const gradient = new Float64Array(count);
    const direction = new Float64Array(count);
    for (let step = 0, before = Infinity; step < ROUTING.conjugateSteps; step++) {
      for (let f = 0; f < differences.length; f++)
        differences[f] = forks.difference(f, this.slopes);
      let size = 0;
      let overlap = 0;
      let excess = 0;
      for (let d = 0; d < count; d++) {
        if (flows[d] > 0 && mainFlows[trips[d]] > 0 && paces[d] > 0) {
          const slope = signs[d] * differences[forkOf[d]];
          size += paces[d] * slope * slope;
          overlap += paces[d] * slope * gradient[d];
          excess = Math.max(excess, Math.abs(slope) / sizes[trips[d]]);
          gradient[d] = slope;
        } else gradient[d] = direction[d] = 0;
      }
      if (excess <= target / 2) return;
      const memory = Math.max((size - overlap) / before, 0);
      let fall = 0;
      for (let d = 0; d < count; d++) {
        if (gradient[d] !== 0) direction[d] = memory * direction[d] - paces[d] * gradient[d];
        fall -= gradient[d] * direction[d];
      }
      before = fall > 0 && this.moveAlong(direction, fall) ? size : Infinity;
    }
  }

  /** Goes to the least cost along a direction, or until a route is empty. Says whether it could. */
  private moveAlong(direction: Float64Array, fall: number): boolean {
    const { count, slopes, bends } = this;
    const { forks, forkOf, signs, trips, flows, mainFlows } = this.list;
    const moves = this.moves.fill(0);
    const rises = this.rises.fill(0);
    const drains = this.drains.fill(0);
    let length = Infinity;
    for (let d = 0; d < count; d++) {
      const move = direction[d];
      if (move < 0) length = Math.min(length, flows[d] / -move);
      drains[trips[d]] += move;
      moves[forkOf[d]] += signs[d] * move;
    }
    for (let f = 0; f < moves.length; f++)
      if (moves[f] !== 0) forks.shift(f, moves[f], bends, rises);
    let curvature = 0;
    for (let a = 0; a < rises.length; a++)
      if (rises[a] !== 0) curvature += (rises[a] * rises[a]) / bends[a];
    for (let k = 0; k < drains.length; k++) {
      if (drains[k] > 0) length = Math.min(length, mainFlows[k] / drains[k]);
    }
    length = Math.min(length, fall / curvature);
    this.work += 2 * forks.links.length + 3 * (count + rises.length);
    if (!(length < Infinity)) return false;
    for (let d = 0; d < count; d++) flows[d] = remainder(flows[d], -direction[d], length);
    for (let k = 0; k < drains.length; k++) {
      mainFlows[k] = remainder(mainFlows[k], drains[k], length);
    }
    for (let a = 0; a < rises.length; a++) slopes[a] += length * rises[a];
    return true;
  }
}

/** Exactly zero for the flow that set the length. */
function remainder(flow: number, drain: number, length: number): number {
  return drain > 0 && flow / drain <= length ? 0 : Math.max(flow - length * drain, 0);
}
