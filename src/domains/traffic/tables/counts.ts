/** Counts with a column for each link, or with a row for each link and time. */
import { InputError, listNames, quote, several } from "../../../support/errors";
import { type Column, labelsOf, type Table, toTable } from "../../../support/table";
import {
  amountsOf,
  anyColumn,
  cellPlace,
  filledLabels,
  hasNumbers,
  isNamed,
  pivot,
} from "../../columns";
import type { Ledger } from "../../ledger";
import type { Graph, Road } from "../network";
import { linkFinder, linksByNodes, looksLikeLink, noLink } from "./link-names";
import { warnOfIntervals, warnOfInvalid } from "./count-doubts";
import { inOneSpelling } from "./count-times";
import { FROM, TO } from "./links";

const COUNT = ["count", "counts", "volume", "flow", "obs_volume", "obs_count", "vehicles", "vol"];
const LINK = ["link", "link id"];
const WHEN = [
  ...["date", "day", "period", "time", "hour", "minute", "year", "month", "week", "interval"],
  ...["datetime", "timestamp", "count date", "time period", "start time", "hour of day"],
];
/** A header that is a time, as in "7:00-8:00 AM", "h07", "2024-05-06" or "Mon". */
const TIME_HEADER =
  /^((h|hr|hour)[ _]?\d\d?|\d\d?|\d\d?:\d\d.*|\d\d? ?[ap]m|\d+[-/.]\d+[-/.]\d+.*|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?)$/i;

function countsOf(table: Table, column: Column, roadAt: (row: number) => Road): Float64Array {
  const counts = amountsOf(table, column);
  const row = counts.findIndex((count, at) => count > 0 && roadAt(at).closed);
  if (row < 0) return counts;
  const { from, to } = roadAt(row);
  throw new InputError(
    `${cellPlace(table, row, column)}: ${counts[row]} were counted from ${from} to ${to}, but ` +
      "the network has that link closed. Open it, or remove the count.",
  );
}

function fromWide(ledger: Ledger, graph: Graph): Column[] {
  const { table } = ledger;
  const find = linkFinder(graph.roads);
  const seen = new Map<Road, string>();
  const strays: string[] = [];
  const columns = table.columns.map((column) => {
    const road = find(column.name, table.source);
    if (!road) {
      if (looksLikeLink(column.name, graph)) throw noLink(table.source, column.name, graph);
      if (isNamed(column, ["observation", "id", "group", ...WHEN])) ledger.use(column, "labels");
      else if (hasNumbers(column)) strays.push(quote(column.name));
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
    const numbers = countsOf(table, ledger.use(column, "counts"), () => road);
    return { name: road.variable, numbers };
  });
  if (strays.length > 0) {
    ledger.warn(
      `no link matches ${listNames(strays)}, whose numbers were not used. If they are counts, ` +
        "name the column by its link's id or nodes.",
    );
  }
  return columns;
}

/** Ids come first, unless only the nodes can tell which link is meant, as on a two-way road. */
function linksOfRows(ledger: Ledger, graph: Graph, observations: readonly string[]): Road[] {
  const { table } = ledger;
  const hasNodes = anyColumn(table, FROM) && anyColumn(table, TO);
  const link = anyColumn(table, hasNodes ? LINK : [...LINK, "id"]);
  if (!link) return linksByNodes(ledger, graph, observations);
  const find = linkFinder(graph.roads);
  try {
    const roads = filledLabels(table, link).map((label, row) => {
      const place = cellPlace(table, row, link);
      const road = find(label, place);
      if (road) return road;
      throw noLink(place, label, graph);
    });
    ledger.use(link, "link");
    return roads;
  } catch (error) {
    if (!hasNodes || !(error instanceof InputError)) throw error;
    return linksByNodes(ledger, graph, observations);
  }
}

/** The columns that together say when a count was made. */
function timeColumns(ledger: Ledger): Column[] {
  const observation = ledger.take(["observation"], "observation");
  if (observation) return [observation];
  return ledger.unused
    .filter((column) => isNamed(column, WHEN) && labelsOf(column).some((label) => label !== ""))
    .map((column) => ledger.use(column, "observation"));
}

/** One column of counts, or one for each time of day. */
function countColumns(ledger: Ledger): Column[] {
  const times = ledger.unused.filter(({ name }) => TIME_HEADER.test(name));
  if (times.length === 0 || anyColumn(ledger.table, COUNT)) return [ledger.need(COUNT, "counts")];
  return times.map((column) => ledger.use(column, "counts"));
}

function fromLong(ledger: Ledger, graph: Graph): Column[] {
  const { table } = ledger;
  const when = timeColumns(ledger);
  const times = when.map((column) => {
    const labels = filledLabels(table, column);
    return isNamed(column, WHEN) ? inOneSpelling(labels, column.name, ledger) : labels;
  });
  const observations = Array.from({ length: table.rowCount }, (_, row) =>
    times.map((labels) => labels[row]).join("\n"),
  );
  const roads = linksOfRows(ledger, graph, observations);
  const counts = countColumns(ledger);
  const amounts = counts.map((column) => countsOf(table, column, (row) => roads[row]));
  // An entry is one cell of counts, numbered row by row.
  const cellOf = (entry: number): [row: number, column: number] => [
    Math.floor(entry / counts.length),
    entry % counts.length,
  ];
  const labels = observations.flatMap((label) => counts.map((_, i) => `${label}\n${i}`));
  const { rows, series } = pivot(
    labels,
    roads.flatMap(({ variable }) => counts.map(() => variable)),
    Float64Array.from(labels, (_, entry) => amounts[cellOf(entry)[1]][cellOf(entry)[0]]),
    (entry) => {
      const [row, i] = cellOf(entry);
      return new InputError(
        `${cellPlace(table, row, counts[i])}: the link from ${roads[row].from} to ${roads[row].to} ` +
          "is counted twice in one observation. Add up counts of lanes or kinds of vehicle; tell " +
          'other counts apart in a column "observation".',
      );
    },
  );
  const firstEntries = new Map(labels.map((label, entry) => [label, entry] as const).reverse());
  const firsts = rows.map((label) => cellOf(firstEntries.get(label) ?? 0));
  const headers = counts.length > 1 ? firsts.map(([, i]) => ({ counted: counts[i].name })) : [];
  return [
    ...when.map((column, k) => ({
      ...column,
      numbers: Float64Array.from(firsts, ([row]) => column.numbers[row]),
      text: firsts.map(([row]) => times[k][row]),
    })),
    ...toTable(headers).columns,
    ...[...series].map(([name, numbers]) => ({ name, numbers })),
  ];
}

function isLong(table: Table): boolean {
  const hasCounts = anyColumn(table, COUNT);
  const hasNodes = anyColumn(table, FROM) && anyColumn(table, TO);
  const hasTimes = table.columns.some(({ name }) => TIME_HEADER.test(name) && !/^\d+$/.test(name));
  return Boolean(
    anyColumn(table, LINK) ||
    (hasNodes && (hasCounts || hasTimes)) ||
    (hasCounts && anyColumn(table, ["id"])),
  );
}

/** The counts with a row for each observation and a column for each counted link. */
export function alignCounts(ledger: Ledger, graph: Graph): Table {
  const { table } = ledger;
  const { source } = table;
  if (table.rowCount === 0) throw new InputError(`${source} has no rows. Give at least one count.`);
  const variables = new Set(graph.roads.map(({ variable }) => variable));
  const all = (isLong(table) ? fromLong : fromWide)(ledger, graph);
  const links = all.filter(({ name }) => variables.has(name));
  const empty = links.filter((column) => !hasNumbers(column));
  if (empty.length === links.length) {
    const { from, to } = graph.roads[0];
    throw new InputError(
      `${source} counts no link (columns: ${listNames(table.columns.map(({ name }) => name))}). ` +
        `Name a column for each counted link, like "${from}-${to}", or use the columns from, to ` +
        "and count.",
    );
  }
  const rowCount = links[0].numbers.length;
  ledger.note(
    `${several(rowCount, "observation")} of ${links.length - empty.length} of the ` +
      `${several(graph.roads.length, "link")}. Counts, demands and capacities are taken to be ` +
      "for the same length of time.",
  );
  warnOfIntervals(ledger, all);
  warnOfInvalid(ledger);
  if (empty.length > 0) {
    ledger.note(
      `Not observed, as every count is empty: ${listNames(empty.map(({ name }) => name))}.`,
    );
  }
  return { kind: "table", source, rowCount, columns: all.filter((each) => !empty.includes(each)) };
}
