import type { UnknownSpec } from "../../model/spec";
import { InputError, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { checkNumber } from "../../support/options";
import { isTable, type Table, type TableInput, toTable } from "../../support/table";
import { amountsOf, anyColumn, cellPlace, filledLabels, Names, neededColumn } from "../names";

/** A one-way link. At the flow v, its time is freeFlowTime * (1 + b * (v / capacity)^power). */
export interface Link {
  readonly from: number | string;
  readonly to: number | string;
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
}

export interface Graph {
  readonly nodes: readonly string[];
  readonly roads: readonly Road[];
  /** For each node, the roads that leave it. */
  readonly outgoing: readonly (readonly number[])[];
  /** For each node, whether routes may pass through it. */
  readonly through: readonly boolean[];
}

/** A checked demand between two positions among the nodes. It is known if `min` equals `max`. */
export interface Pair extends UnknownSpec {
  readonly origin: number;
  readonly destination: number;
}

export const FROM = ["from", "from node", "init node", "tail", "source", "start"];
export const TO = ["to", "to node", "term node", "head", "target", "end"];
export const LINK_ID = ["link", "link id", "id", "name"];

/** One reader for each column: NaN where the cell is empty or the column is absent. */
function optionalAmounts(table: Table, spellings: readonly string[]): (row: number) => number {
  const column = anyColumn(table, spellings);
  const numbers = column && amountsOf(table, column);
  return (row) => numbers?.[row] ?? NaN;
}

function orNothing(value: number): number | undefined {
  return Number.isNaN(value) ? undefined : value;
}

function linksOf(table: Table): Link[] {
  const [from, to] = [FROM, TO].map((names) => filledLabels(table, neededColumn(table, names)));
  const [time, capacity] = [["freeFlowTime", "free-flow time", "t0", "time"], ["capacity"]].map(
    (spellings) => {
      const column = neededColumn(table, spellings);
      filledLabels(table, column);
      return amountsOf(table, column);
    },
  );
  const b = optionalAmounts(table, ["b", "alpha"]);
  const power = optionalAmounts(table, ["power", "beta"]);
  const emission = optionalAmounts(table, ["emission", "emissions", "emission factor", "h"]);
  const id = anyColumn(table, LINK_ID);
  return from.map((_, row) => ({
    from: from[row],
    to: to[row],
    freeFlowTime: time[row],
    capacity: capacity[row],
    b: orNothing(b(row)),
    power: orNothing(power(row)),
    emission: orNothing(emission(row)),
    id: id && (id.text?.[row] ?? orNothing(id.numbers[row])),
  }));
}

function networkOf(input: Network | TableInput): Network {
  if (Array.isArray((input as Network | undefined)?.links)) return input as Network;
  const table = toTable(input as TableInput, "The network");
  return { links: table.rowCount === 0 ? [] : linksOf(table) };
}

function nodeLabel(value: unknown, place: string): string {
  if (Number.isFinite(value) || (typeof value === "string" && value !== "")) return String(value);
  throw new InputError(`${place} is ${String(value)}. Give a node's number or name.`);
}

export function graphOf(input: Network | TableInput, names: Names): Graph {
  const { links, firstThruNode: given } = networkOf(input);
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
    const [freeFlowTime, capacity] = [amount("freeFlowTime"), amount("capacity")];
    const [b, power] = [amount("b", 0.15), amount("power", 4)];
    if (capacity === 0 && freeFlowTime * b * power > 0) {
      throw new InputError(
        `Link ${i + 1} (${from} to ${to}) has the capacity 0. Remove it if it is closed, ` +
          "or set its b to 0 if its time does not depend on the flow.",
      );
    }
    return {
      ...{ from, to, tail: position(from), head: position(to), freeFlowTime, capacity, b, power },
      id: link.id === undefined ? undefined : String(link.id),
      variable: names.claim(`v_${from}_${to}`),
      emission: link.emission === undefined ? undefined : amount("emission"),
    };
  });
  const nodes = [...positions.keys()];
  const outgoing = nodes.map((): number[] => []);
  roads.forEach(({ tail }, i) => outgoing[tail].push(i));
  return { nodes, roads, outgoing, through: nodes.map((node) => !(Number(node) < firstThruNode)) };
}

function demandsOf(table: Table): Demand[] {
  const originColumn = neededColumn(table, ["origin", "from"]);
  const origins = filledLabels(table, originColumn);
  const destinations = filledLabels(table, neededColumn(table, ["destination", "to"]));
  const known = optionalAmounts(table, ["demand", "trips", "flow"]);
  const [min, max] = [["min"], ["max"]].map((spellings) => optionalAmounts(table, spellings));
  return origins.map((origin, row) => {
    const range = { min: min(row), max: max(row) };
    const given = [known(row), range.min, range.max].map((value) => !Number.isNaN(value));
    if (given[0] === given[1] || given[1] !== given[2]) {
      throw new InputError(
        `${cellPlace(table, row, originColumn)}: the trips from ${quote(origin)} need either a ` +
          'number in the column "demand", or a range in the columns "min" and "max".',
      );
    }
    return { origin, destination: destinations[row], demand: given[0] ? known(row) : range };
  });
}

/** The pairs that put traffic on the network. */
export function pairsOf(input: readonly Demand[] | TableInput, { nodes }: Graph): Pair[] {
  const hasRanges =
    !isTable(input) &&
    Array.isArray(input) &&
    input.some((row: Partial<Demand> | null) => row?.demand && typeof row.demand === "object");
  const demands = hasRanges
    ? (input as Demand[])
    : demandsOf(toTable(input as TableInput, "The demands"));
  const positions = new Map(nodes.map((node, i) => [node, i]));
  const seen = new Set<number>();
  const pairs = demands.flatMap((row, i) => {
    const from = nodeLabel(row?.origin, `The origin of demand ${i + 1}`);
    const to = nodeLabel(row.destination, `The destination of demand ${i + 1}`);
    const place = `demand from ${quote(from)} to ${quote(to)}`;
    const range = typeof row.demand === "object" ? row.demand : undefined;
    const min = checkNumber(
      `The ${range ? "min of the " : ""}${place}`,
      range ? range.min : row.demand,
      {
        min: 0,
      },
    );
    const max = range ? checkNumber(`The max of the ${place}`, range.max, { min }) : min;
    if (max === 0 || (from === to && min === max)) return [];
    if (from === to)
      throw new InputError(`The ${place} uses no link and cannot be learned. Remove it.`);
    const [origin, destination] = [from, to].map((node) => {
      const found = positions.get(node);
      if (found !== undefined) return found;
      throw new InputError(`The ${place}: no link touches ${quote(node)}. Check the node's name.`);
    });
    const key = origin * nodes.length + destination;
    if (seen.has(key)) throw new InputError(`The ${place} is given twice. Keep one.`);
    seen.add(key);
    return [{ origin, destination, min, max }];
  });
  if (pairs.length > 0) return pairs;
  throw new InputError("No demand joins two different nodes. Give at least one above 0.");
}
