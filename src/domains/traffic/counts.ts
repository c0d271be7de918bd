import { InputError, listNames, quote } from "../../support/errors";
import { type Column, numbersOf, type Table } from "../../support/table";
import { anyColumn, cellPlace, filledLabels, neededColumn, pivot } from "../names";
import { FROM, type Graph, type Road, TO } from "./network";

const COUNT = ["count", "counts", "volume", "flow"];
const OBSERVATION = ["observation", "date", "day", "period", "time", "hour"];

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
function linkFinder(roads: readonly Road[]): (label: string, place: string) => Road | undefined {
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

function noLink(place: string, label: string, { roads }: Graph): InputError {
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
function looksLikeLink(label: string, { nodes }: Graph): boolean {
  const parts = linkKey(label).split(" ");
  const ends = parts.filter((part, i) => !(part === "v" && i === 0) && part !== "to");
  const isNode = (part: string): boolean =>
    /^\d+$/.test(part) || nodes.some((node) => linkKey(node) === part);
  return ends.length >= 2 && ends.every(isNode);
}

function fromWide(table: Table, graph: Graph): Column[] {
  const find = linkFinder(graph.roads);
  const seen = new Map<Road, string>();
  return table.columns.map((column) => {
    const road = find(column.name, table.source);
    if (!road) {
      if (looksLikeLink(column.name, graph)) throw noLink(table.source, column.name, graph);
      return column;
    }
    const twin = seen.get(road);
    if (twin !== undefined) {
      throw new InputError(
        `${table.source}: the columns ${quote(twin)} and ${quote(column.name)} count the same ` +
          "link. Keep one.",
      );
    }
    seen.set(road, column.name);
    return { name: road.variable, numbers: numbersOf(column) };
  });
}

/** Parallel links are told apart by their order, as in TNTP files, if each has a row. */
function linksByNodes(table: Table, graph: Graph, observations: readonly string[]): Road[] {
  const columns = [FROM, TO].map((spellings) => neededColumn(table, spellings));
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

function fromLong(table: Table, graph: Graph, link: Column | undefined): Column[] {
  const observation = anyColumn(table, OBSERVATION);
  const observations = observation
    ? filledLabels(table, observation)
    : Array.from({ length: table.rowCount }, () => "");
  const find = linkFinder(graph.roads);
  const roads = link
    ? filledLabels(table, link).map((label, row) => {
        const place = cellPlace(table, row, link);
        const road = find(label, place);
        if (road) return road;
        throw noLink(place, label, graph);
      })
    : linksByNodes(table, graph, observations);
  const count = neededColumn(table, COUNT);
  const variables = roads.map(({ variable }) => variable);
  const { rows, series } = pivot(observations, variables, numbersOf(count), (row) => {
    return new InputError(
      `${cellPlace(table, row, count)}: the link from ${roads[row].from} to ${roads[row].to} is ` +
        'counted twice in one observation. Tell the counts apart in a column "observation".',
    );
  });
  const columns: Column[] = [...series].map(([name, numbers]) => ({ name, numbers }));
  if (!observation) return columns;
  const firstRows = new Map(observations.map((label, row) => [label, row] as const).reverse());
  const numbers = Float64Array.from(
    rows,
    (label) => observation.numbers[firstRows.get(label) ?? 0],
  );
  return [{ ...observation, numbers, text: rows }, ...columns];
}

/** The counts with a row for each observation and a column for each counted link. */
export function alignCounts(table: Table, graph: Graph): Table {
  const { source } = table;
  if (table.rowCount === 0) throw new InputError(`${source} has no rows. Give at least one count.`);
  const variables = new Set(graph.roads.map(({ variable }) => variable));
  const hasNodes = anyColumn(table, FROM) && anyColumn(table, TO) && anyColumn(table, COUNT);
  const link = anyColumn(table, ["link", "link id"]);
  const all = link || hasNodes ? fromLong(table, graph, link) : fromWide(table, graph);
  const columns = all.filter(({ name, numbers }) => !variables.has(name) || !numbers.every(isNaN));
  if (columns.some(({ name }) => variables.has(name))) {
    return { kind: "table", source, rowCount: columns[0].numbers.length, columns };
  }
  const { from, to } = graph.roads[0];
  throw new InputError(
    `${source} counts no link (columns: ${listNames(table.columns.map(({ name }) => name))}). ` +
      `Name a column for each counted link, like "${from}-${to}", or use the columns from, to ` +
      "and count.",
  );
}
