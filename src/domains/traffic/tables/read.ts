/** From the traffic builder's tables to a checked graph, with the account of how. */
import type { UnknownSpec } from "../../../model/spec";
import type { Reading } from "../../../support/account";
import { InputError, listNames, several } from "../../../support/errors";
import { type Table, type TableLike, toTable } from "../../../support/table";
import { Ledger } from "../../ledger";
import type { Names } from "../../names";
import { type Demand, type Graph, graphOf, type Network, type Pair, pairsOf } from "../network";
import { alignCounts } from "./counts";
import { readDemands, ZONE_COLUMNS } from "./demands";
import { readLinks } from "./links";
import { placeZones } from "./zones";
import { anyColumn } from "../../columns";

export interface TrafficTables<T = TableLike> {
  /** A TNTP network, GMNS links, or a table with from, to, freeFlowTime and capacity. */
  readonly network: Network | T;
  /** A list, a matrix, or a table with origin, destination and either demand or min and max. */
  readonly demands: readonly Demand[] | T;
  /**
   * A row for each observation and a column for each counted link, or a table with from, to and
   * count. Leave it out to get a model in which every link is observed.
   */
  readonly counts?: T;
  /** GMNS nodes, with node_id and zone_id. The demands are then between zones. */
  readonly nodes?: T;
  /** Whether a link's capacity is to be multiplied by its lanes. By default, only in GMNS files. */
  readonly capacityPerLane?: boolean;
  /** Makes each known demand unknown, between these multiples of it. */
  readonly demandFactors?: UnknownSpec;
}

export const TABLE_KEYS = [
  ...["network", "demands", "counts", "nodes"],
  ...["capacityPerLane", "demandFactors"],
];

interface TrafficData {
  readonly graph: Graph;
  readonly demands: readonly Pair[];
  readonly counts?: Table;
  readonly account: readonly Reading[];
}

function isNetwork(input: unknown): input is Network {
  return Array.isArray((input as Network | undefined)?.links);
}

function noteRoads({ roads, nodes, through }: Graph, ledger: Ledger): void {
  const closed = roads.filter((road) => road.closed).map(({ from, to }) => `${from}-${to}`);
  if (closed.length === roads.length) {
    throw new InputError(
      `${ledger.table.source}: every link is closed, as one with the capacity 0 is. Give the ` +
        "capacities, or set b to 0 where the time does not depend on the flow.",
    );
  }
  ledger.note(`${several(roads.length, "one-way link")} between ${several(nodes.length, "node")}.`);
  const zones = through.filter((passable) => !passable).length;
  if (zones > 0)
    ledger.note(`Routes do not pass through the centres of ${several(zones, "zone")}.`);
  if (closed.length === 0) return;
  ledger.warn(
    `no route uses ${several(closed.length, "closed link")} (${listNames(closed)}). A link is ` +
      "closed if it is marked so, is not for cars, takes forever, or has no lanes or capacity.",
  );
}

export function readTraffic(input: TrafficTables, names: Names): TrafficData {
  const given = input.network;
  const links = new Ledger(toTable(isNetwork(given) ? [] : given, "The network"), "links");
  const network = isNetwork(given) ? given : { links: readLinks(links, input.capacityPerLane) };
  const {
    demands: listed,
    ledger: trips,
    placeOf,
  } = readDemands(input.demands, input.demandFactors);
  const nodes = input.nodes && new Ledger(toTable(input.nodes, "The nodes"), "nodes");
  const placed = nodes && placeZones(nodes, network, listed);
  if (!nodes && anyColumn(trips.table, ZONE_COLUMNS)) {
    trips.warn(
      "each zone was taken to be the node with the same id. If that is not so, give the table " +
        "of nodes and their zones with the option nodes (--nodes).",
    );
  }
  const graph = graphOf(placed?.network ?? network, names, placed?.centroids);
  noteRoads(graph, links);
  const demands = pairsOf(placed?.demands ?? listed, graph, placeOf);
  const counted = input.counts && new Ledger(toTable(input.counts, "The counts"), "counts");
  const counts = counted && alignCounts(counted, graph);
  const account = [links, nodes, trips, counted].flatMap((ledger) => ledger?.close() ?? []);
  return { graph, demands, counts, account };
}
