/** Demands between zones, placed on the network by a GMNS table of nodes. */
import { InputError, quote, several } from "../../../support/errors";
import { labelsOf } from "../../../support/table";
import { filledLabels } from "../../columns";
import type { Ledger } from "../../ledger";
import type { Demand, Link, Network } from "../network";

interface Placed {
  readonly network: Network;
  /** Between nodes. */
  readonly demands: readonly Demand[];
  readonly centroids: ReadonlySet<string>;
}

/** A zone of several nodes gets a centre, joined to each of them at no cost. */
export function placeZones(ledger: Ledger, network: Network, demands: readonly Demand[]): Placed {
  const { table } = ledger;
  const nodes = filledLabels(table, ledger.need(["node_id", "node", "id"], "node"));
  const zones = labelsOf(ledger.need(["zone_id", "zone"], "zone"));
  const type = ledger.take(["node_type"], "kind of node");
  const types = type ? labelsOf(type) : [];
  const centroids = new Set(nodes.filter((_, row) => /^centroid$/i.test(types[row] ?? "")));
  const emission = network.links.some((link) => link.emission !== undefined) ? 0 : undefined;
  const connectors: Link[] = [];

  const centreOf = (zone: string): string => {
    const members = nodes.filter((_, row) => zones[row] === zone);
    const marked = members.filter((node) => centroids.has(node));
    if (marked.length === 1 || members.length === 1) return marked[0] ?? members[0];
    if (members.length === 0) {
      throw new InputError(
        `${table.source} has no node in the zone ${quote(zone)}, which has demand. Add one.`,
      );
    }
    const centre = `zone ${zone}`;
    const free = { freeFlowTime: 0, capacity: Infinity, emission };
    centroids.add(centre);
    for (const node of members) {
      connectors.push({ from: centre, to: node, ...free }, { from: node, to: centre, ...free });
    }
    return centre;
  };
  const used = new Set(demands.flatMap(({ origin, destination }) => [origin, destination]));
  const centres = new Map([...used].map((zone) => [zone, centreOf(String(zone))]));
  if (connectors.length > 0) {
    const count = several(connectors.length, "link");
    ledger.note(
      `Added ${count} that take no time, between each zone of several nodes and those nodes.`,
    );
  }
  return {
    network: { ...network, links: [...network.links, ...connectors] },
    demands: demands.map(({ origin, destination, demand }) => ({
      origin: centres.get(origin) ?? origin,
      destination: centres.get(destination) ?? destination,
      demand,
    })),
    centroids,
  };
}
