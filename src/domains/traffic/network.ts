import type { UnknownSpec } from "../../model/spec";
import type { Digraph } from "../../solvers/routing/paths";
import { InputError, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { checkNumber } from "../../support/options";
import type { Names } from "../names";

/** A one-way link. At the flow v, its time is freeFlowTime * (1 + b * (v / capacity)^power). */
export interface Link {
  readonly from: number | string;
  readonly to: number | string;
  /** Infinity closes the link. */
  readonly freeFlowTime: number;
  readonly capacity: number;
  /** The default is 0.15. */
  readonly b?: number;
  /** The default is 4. */
  readonly power?: number;
  /** The factor h in the link's emissions, h * v^2. */
  readonly emission?: number;
  /** Tells parallel links apart in the counts. */
  readonly id?: number | string;
}

export interface Network {
  readonly links: readonly Link[];
  /** Nodes with lower numbers are zones: routes start and end there but do not pass through. */
  readonly firstThruNode?: number;
}

export interface Demand {
  readonly origin: number | string;
  readonly destination: number | string;
  /** A known number of trips, or the range of an unknown one. */
  readonly demand: number | UnknownSpec;
}

/** A checked link. `tail` and `head` are positions among the nodes. */
export interface Road {
  readonly from: string;
  readonly to: string;
  readonly tail: number;
  readonly head: number;
  readonly id?: string;
  readonly variable: string;
  readonly freeFlowTime: number;
  readonly capacity: number;
  readonly b: number;
  readonly power: number;
  readonly emission?: number;
  /** A closed road keeps its place in the list, but no route uses it and it costs nothing. */
  readonly closed: boolean;
}

export interface Graph extends Digraph {
  readonly nodes: readonly string[];
  readonly roads: readonly Road[];
}

/** A checked demand between two positions among the nodes. It is known if `min` equals `max`. */
export interface Pair extends UnknownSpec {
  readonly origin: number;
  readonly destination: number;
}

/** The Bureau of Public Roads' curve. */
export const DEFAULT_CURVE = { b: 0.15, power: 4 };

export function nodeLabel(value: unknown, place: string): string {
  if (Number.isFinite(value) || (typeof value === "string" && value !== "")) return String(value);
  throw new InputError(`${place} is ${String(value)}. Give a node's number or name.`);
}

/** `centroids` are further nodes that routes do not pass through. */
export function graphOf(
  { links, firstThruNode: given }: Network,
  names: Names,
  centroids: ReadonlySet<string> = new Set(),
): Graph {
  const firstThruNode = given === undefined ? -Infinity : checkNumber("firstThruNode", given);
  if (links.length === 0) throw new InputError("The network has no links. Give a row for each.");
  checkLimit("variables", links.length, "links", "Use a part of the network.");
  const positions = new Map<string, number>();
  const position = (node: string): number => {
    if (!positions.has(node)) positions.set(node, positions.size);
    return positions.get(node) ?? 0;
  };
  const roads = links.map((link, i): Road => {
    const from = nodeLabel(link?.from, `"from" of link ${i + 1}`);
    const to = nodeLabel(link.to, `"to" of link ${i + 1}`);
    const amount = (key: keyof Link, fallback?: number): number =>
      checkNumber(`The ${key} of link ${i + 1} (${from} to ${to})`, link[key] ?? fallback, {
        min: 0,
      });
    const ends = {
      ...{ from, to, tail: position(from), head: position(to) },
      id: link.id === undefined ? undefined : String(link.id),
      variable: names.claim(`v_${from}_${to}`),
    };
    const closed = { ...ends, freeFlowTime: 0, capacity: 0, b: 0, power: 0, closed: true };
    if (link.freeFlowTime === Infinity) return closed;
    const freeFlowTime = amount("freeFlowTime");
    const [b, power] = [amount("b", DEFAULT_CURVE.b), amount("power", DEFAULT_CURVE.power)];
    const emission = link.emission === undefined ? undefined : amount("emission");
    const open = { ...ends, freeFlowTime, b, power, emission, closed: false };
    if (link.capacity === Infinity) return { ...open, capacity: 1, b: power === 0 ? b : 0 };
    const capacity = amount("capacity");
    // Without capacity, any flow would take forever.
    return capacity === 0 && freeFlowTime * b * power > 0 ? closed : { ...open, capacity };
  });
  const nodes = [...positions.keys()];
  const outgoing = nodes.map((): number[] => []);
  roads.forEach(({ tail, closed }, i) => closed || outgoing[tail].push(i));
  const through = nodes.map((node) => !(Number(node) < firstThruNode) && !centroids.has(node));
  return { nodes, roads, outgoing, through };
}

/** The checked demands as positions in the graph. */
export function pairsOf(
  demands: readonly Demand[],
  { nodes }: Graph,
  placeOf: (demand: number) => string,
): Pair[] {
  const positions = new Map(nodes.map((node, i) => [node, i]));
  const seen = new Map<number, number>();
  return demands.map(({ origin: from, destination: to, demand }, i) => {
    const pair = `the demand from ${quote(String(from))} to ${quote(String(to))}`;
    const [origin, destination] = [from, to].map(String).map((node) => {
      const found = positions.get(node);
      if (found !== undefined) return found;
      throw new InputError(
        `${placeOf(i)}: no link touches ${quote(node)}, an end of ${pair}. Check the node's name. If it is a zone's, ` +
          "give the table of nodes and their zones with the option nodes (--nodes).",
      );
    });
    const key = origin * nodes.length + destination;
    const earlier = seen.get(key);
    if (earlier !== undefined) {
      throw new InputError(
        `${placeOf(i)}: ${pair} is given twice (first at ${placeOf(earlier)}). Keep the one for ` +
          "the period of the counts, or add them up.",
      );
    }
    seen.set(key, i);
    const { min, max } = typeof demand === "number" ? { min: demand, max: demand } : demand;
    return { origin, destination, min, max };
  });
}
