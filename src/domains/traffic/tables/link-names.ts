/** Which link a count belongs to. */
import { InputError, listNames, quote } from "../../../support/errors";
import { cellPlace, filledLabels } from "../../columns";
import type { Ledger } from "../../ledger";
import type { Graph, Road } from "../network";
import { FROM, TO } from "./links";

/** "1-2", "1 -> 2", "(1, 2)" and "v_1_2" all name the link from 1 to 2. */
function linkKey(label: string): string {
  const words = label.normalize("NFKC").toLowerCase();
  return (words.match(/[\p{L}\p{N}]+/gu) ?? []).join(" ");
}

function groupBy(roads: readonly Road[], keys: (road: Road) => string[]): Map<string, Road[]> {
  const groups = new Map<string, Road[]>();
  for (const road of roads) {
    for (const key of new Set(keys(road))) groups.set(key, [...(groups.get(key) ?? []), road]);
  }
  return groups;
}

/** Looks a label up as a variable, as an id, and as two nodes, in that order. */
export function linkFinder(
  roads: readonly Road[],
): (label: string, place: string) => Road | undefined {
  const exact = new Map(roads.map((road) => [road.variable, road]));
  const byId = groupBy(roads, ({ id }) => (id ? [linkKey(id)] : []));
  const byNodes = groupBy(roads, ({ from, to, variable }) =>
    [`${from} ${to}`, `${from} to ${to}`, variable].map(linkKey),
  );
  return (label, place) => {
    const named = exact.get(label);
    const found = named ? [named] : (byId.get(linkKey(label)) ?? byNodes.get(linkKey(label)) ?? []);
    if (found.length <= 1) return found[0];
    const choices = listNames(found.map(({ variable }) => variable));
    throw new InputError(
      `${place}: ${quote(label)} could be any of ${found.length} links. Write one of: ${choices}.`,
    );
  };
}

export function noLink(place: string, label: string, { roads }: Graph): InputError {
  const examples = listNames(
    roads.map(({ from, to }) => `${from}-${to}`),
    6,
  );
  return new InputError(
    `${place}: the network has no link ${quote(label)} (it has ${examples}). ` +
      "Links are one-way. Correct the name, or remove these counts.",
  );
}

/** A mistyped link would otherwise pass for an extra column, and its counts would be lost. */
export function looksLikeLink(label: string, { nodes }: Graph): boolean {
  const parts = linkKey(label).split(" ");
  const ends = parts.filter((part, i) => !(part === "v" && i === 0) && part !== "to");
  const isNode = (part: string): boolean =>
    /^\d+$/.test(part) || nodes.some((node) => linkKey(node) === part);
  return ends.length >= 2 && ends.every(isNode);
}

/** Parallel links are told apart by their order, as in TNTP files, if each has a row. */
export function linksByNodes(
  ledger: Ledger,
  graph: Graph,
  observations: readonly string[],
): Road[] {
  const { table } = ledger;
  const columns = [ledger.need(FROM, "from"), ledger.need(TO, "to")];
  const [from, to] = columns.map((column) => filledLabels(table, column));
  const byNodes = groupBy(graph.roads, (road) => [`${road.from}\n${road.to}`]);
  const keys = from.map((_, row) => `${from[row]}\n${to[row]}\n${observations[row]}`);
  const totals = new Map<string, number>();
  const turns = keys.map((key) => {
    const turn = totals.get(key) ?? 0;
    totals.set(key, turn + 1);
    return turn;
  });
  return keys.map((key, row) => {
    const found = byNodes.get(`${from[row]}\n${to[row]}`) ?? [];
    if (found.length === 1) return found[0];
    const place = cellPlace(table, row, columns[0]);
    if (found.length === 0) throw noLink(place, `${from[row]}-${to[row]}`, graph);
    if (totals.get(key) === found.length) return found[turns[row]];
    throw new InputError(
      `${place}: ${found.length} parallel links lead from ${from[row]} to ${to[row]}. Give a row ` +
        'for each, in the order of the network, or name the links in a column "link".',
    );
  });
}
