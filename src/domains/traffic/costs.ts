import type { Marginals } from "../../solvers/routing/detours";
import { InputError } from "../../support/errors";
import type { Road } from "./network";

export const OBJECTIVES = ["time", "emissions", "beckmann"] as const;
export type TrafficObjective = (typeof OBJECTIVES)[number];

/** linear * v + square * v^2 + steep * (v / capacity)^exponent, at the flow v of one link. */
export interface LinkCost {
  readonly linear: number;
  readonly square: number;
  readonly steep: number;
  readonly capacity: number;
  readonly exponent: number;
}

export function linkCost(road: Road, objective: TrafficObjective): LinkCost {
  const { freeFlowTime, b, power, emission } = road;
  const none = {
    linear: 0,
    square: 0,
    steep: 0,
    capacity: road.capacity || 1,
    exponent: power + 1,
  };
  if (road.closed) return none;
  if (objective === "emissions") {
    if (emission !== undefined) return { ...none, square: emission };
    throw new InputError(
      `The link from ${road.from} to ${road.to} has no emission factor. Give every link one, ` +
        'as "emission", or choose the objectives "time" and "beckmann".',
    );
  }
  if (power === 0) return { ...none, linear: freeFlowTime * (1 + b) };
  const delay = freeFlowTime * b * road.capacity;
  return {
    ...none,
    linear: freeFlowTime,
    steep: objective === "time" ? delay : delay / (power + 1),
  };
}

export function costAt(cost: LinkCost, flow: number): number {
  const { linear, square, steep, capacity, exponent } = cost;
  return linear * flow + square * flow ** 2 + steep * (flow / capacity) ** exponent;
}

export function marginalsOf(costs: readonly LinkCost[], flows: Float64Array): Marginals {
  const [slopes, bends] = [new Float64Array(flows.length), new Float64Array(flows.length)];
  for (let road = 0; road < flows.length; road++) {
    const { linear, square, steep, capacity, exponent } = costs[road];
    const flow = flows[road];
    const rise =
      steep === 0 ? 0 : ((steep * exponent) / capacity) * (flow / capacity) ** (exponent - 1);
    slopes[road] = linear + 2 * square * flow + rise;
    bends[road] = 2 * square + (flow > 0 ? ((exponent - 1) * rise) / flow : 0);
  }
  return { slopes, bends };
}

/** The weighted sum of one link's costs, which share their capacity and exponent. */
export function blend(costs: readonly LinkCost[], weights: readonly number[]): LinkCost {
  const mixed = (key: "linear" | "square" | "steep"): number =>
    costs.reduce((sum, cost, k) => sum + weights[k] * cost[key], 0);
  return { ...costs[0], linear: mixed("linear"), square: mixed("square"), steep: mixed("steep") };
}
