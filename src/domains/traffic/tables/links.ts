/** Tables of links: our own columns, and those of the General Modeling Network Specification. */
import { InputError, listNames, quote, several } from "../../../support/errors";
import { checkFlag } from "../../../support/options";
import { type Column, labelsOf, type Table } from "../../../support/table";
import { amountsOf, anyColumn, cellPlace, filledLabels, hasNumbers, keyOf } from "../../columns";
import type { Ledger } from "../../ledger";
import { DEFAULT_CURVE, type Link } from "../network";

export const FROM = [
  ...["from", "from node", "from_node_id", "init node", "tail", "source", "start"],
  ...["a node", "from id", "start node"],
];
export const TO = [
  ...["to", "to node", "to_node_id", "term node", "head", "target", "end"],
  ...["b node", "to id", "end node"],
];
export const LINK_ID = ["link", "link id", "id", "name"];

/** The parameters of the volume-delay function, for the first period where there are several. */
const vdf = (name: string): string[] => [`VDF_${name}`, `VDF_${name}1`];
const TIME = ["freeFlowTime", "t0", "time", ...vdf("fftt"), "fftt", "fft", "free time"];
const SPEED = ["free_speed", "free flow speed", "speed"];
const LANES = ["lanes", "number of lanes", "num lanes"];
const LANE_CAPACITY = ["capacity per lane", "lane capacity", "lane cap"];
const GMNS = /^(fromnodeid|directed|dirflag|freespeed|vdf.+)$/;

const INFINITE = /^\+?(inf|infinity|∞)$/i;
const YES = /^(true|t|yes|y|1|1\.0)$/i;
export const NO = /^(false|f|no|n|0|0\.0)$/i;
const NOT_A_CAR = /^(walk|pedestrian|foot|bike|bicycle|rail|bus|transit)$/i;
const UNBUILT = /^(proposed|planned|future|(under )?construction|inactive|abandoned|removed)$/i;
const MINUTES_PER_HOUR = 60;

/** Like `take`, but exports often hold columns that nobody filled in. */
function takeFilled(ledger: Ledger, spellings: readonly string[], as: string): Column | undefined {
  const columns = ledger.unused.filter((column) => column.problem || hasNumbers(column));
  const column = anyColumn({ ...ledger.table, columns }, spellings);
  return column && ledger.use(column, as);
}

/** Amounts that may be infinite. Only a closed link may leave its cell empty. */
function requiredAmounts(table: Table, column: Column, closed: readonly boolean[]): Float64Array {
  const labels = labelsOf(column);
  const numbers = column.numbers.map((x, row) => (INFINITE.test(labels[row]) ? Infinity : x));
  const row = numbers.findIndex((value, at) => Number.isNaN(value) && !closed[at]);
  if (row >= 0) {
    const found = labels[row] === "" ? " is empty" : `: ${quote(labels[row])} is not a number`;
    throw new InputError(`${cellPlace(table, row, column)}${found}. Fill it in or delete the row.`);
  }
  const isExplained = column.numbers.some((x, at) => Number.isNaN(x) && labels[at] !== "");
  return amountsOf(table, isExplained ? { name: column.name, numbers } : column);
}

/** Undefined where the cell is empty. */
function flagsOf(table: Table, column: Column): (boolean | undefined)[] {
  return labelsOf(column).map((label, row) => {
    if (label === "") return undefined;
    if (YES.test(label) || NO.test(label)) return YES.test(label);
    throw new InputError(
      `${cellPlace(table, row, column)}: ${quote(label)} is neither true nor false. Write one of them.`,
    );
  });
}

function markedClosed(ledger: Ledger, lanes: Float64Array | undefined): boolean[] {
  const { table } = ledger;
  const closed = ledger.take(["closed", "is closed"], "closure");
  const flags = closed && flagsOf(table, closed);
  const status = ledger.take(["status"], "closure");
  const states = status && labelsOf(status);
  const unbuilt = states?.filter((state) => UNBUILT.test(state)) ?? [];
  if (unbuilt.length > 0) {
    ledger.warn(
      `${several(unbuilt.length, "link")} with the status ${listNames([...new Set(unbuilt)].map((state) => quote(state)))} ` +
        'stayed open. Write "closed" where no traffic can pass.',
    );
  }
  const allowed = ledger.take(["allowed_uses", "allowed_use"], "closure");
  const uses = allowed && labelsOf(allowed).map((label) => label.match(/\w+/g));
  return Array.from(
    { length: table.rowCount },
    (_, row) =>
      flags?.[row] === true ||
      lanes?.[row] === 0 ||
      /^closed$/i.test(states?.[row] ?? "") ||
      (uses?.[row]?.every((use) => NOT_A_CAR.test(use)) ?? false),
  );
}

function timesOf(ledger: Ledger, closed: readonly boolean[]): Float64Array {
  const { table } = ledger;
  const as = "free-flow time";
  const time = takeFilled(ledger, TIME, as);
  if (time || !anyColumn(table, ["length"]) || !anyColumn(table, SPEED)) {
    return requiredAmounts(table, time ?? ledger.need(TIME, as), closed);
  }
  const columns = [ledger.need(["length"], as), ledger.need(SPEED, as)];
  const [lengths, speeds] = columns.map((column) => requiredAmounts(table, column, closed));
  ledger.note(
    `The free-flow time is ${MINUTES_PER_HOUR} * ${columns[0].name} / ${columns[1].name}: ` +
      "minutes, if the speed is in the length's unit an hour.",
  );
  return lengths.map((length, row) => length && (MINUTES_PER_HOUR * length) / speeds[row]);
}

function capacitiesOf(
  ledger: Ledger,
  lanes: Column | undefined,
  closed: readonly boolean[],
  perLane: boolean | undefined,
): Float64Array {
  const { table } = ledger;
  const whole = takeFilled(ledger, vdf("cap"), "capacity");
  if (whole) return requiredAmounts(table, whole, closed);
  const plain = takeFilled(ledger, ["capacity", "cap"], "capacity");
  const column = plain ?? ledger.need(["capacity", ...LANE_CAPACITY], "capacity");
  const capacities = requiredAmounts(table, column, closed);
  const declared = perLane ?? (/lane|\bln\b|pl\b/i.test(column.name) || undefined);
  if (!lanes) {
    if (declared) ledger.need(LANES, "lanes");
    return capacities;
  }
  const option = "the option capacityPerLane";
  if (declared ?? table.columns.some(({ name }) => GMNS.test(keyOf(name)))) {
    const doubt = ` If it is the whole link's, set ${option} to false (--no-capacity-per-lane).`;
    ledger.note(
      `The capacity is a lane's, and was multiplied by the lanes.${declared ? "" : doubt}`,
    );
    const counts = requiredAmounts(table, lanes, closed);
    return capacities.map((capacity, row) => capacity * counts[row]);
  }
  if (declared === undefined && lanes.numbers.some((count) => count > 1)) {
    ledger.warn(
      "the capacity was taken as the whole link's, whatever its lanes. If it is a lane's, set " +
        `${option} to true (--capacity-per-lane).`,
    );
  }
  return capacities;
}

/** One reader for the column: undefined where the cell is empty or the column is absent. */
function optionalAmounts(
  ledger: Ledger,
  spellings: readonly string[],
  as: "b" | "power" | "emission",
): (row: number) => number | undefined {
  const column = takeFilled(ledger, spellings, as);
  const numbers = column && amountsOf(ledger.table, column);
  const empty = numbers?.filter(Number.isNaN).length ?? ledger.table.rowCount;
  if (empty > 0 && as !== "emission") {
    ledger.note(`The default ${as}, ${DEFAULT_CURVE[as]}, was used for ${several(empty, "row")}.`);
  }
  return (row) => (numbers && !Number.isNaN(numbers[row]) ? numbers[row] : undefined);
}

function twoWayRows(ledger: Ledger): boolean[] {
  const { table } = ledger;
  const oneWay = ledger.take(["directed", "one way"], "direction");
  if (oneWay) return flagsOf(table, oneWay).map((flag) => flag === false);
  const twoWay = ledger.take(["two way", "bidirectional", "undirected"], "direction");
  if (twoWay) return flagsOf(table, twoWay).map((flag) => flag === true);
  // Programs disagree on these codes: in GMNS itself, dir_flag orients only a link's drawing.
  const code = anyColumn(table, ["dir_flag", "direction", "dir"]);
  if (code && labelsOf(code).some((label) => /^(-1|0|2|both|two.?way)$/i.test(label))) {
    ledger.warn(
      `every link was taken as one-way, as listed, whatever ${quote(code.name)} says. Mark ` +
        'two-way links with false in a column "directed".',
    );
  }
  return [];
}

/** The way back of each two-way link, unless a two-way row of its own lists it. */
function waysBack(ledger: Ledger, links: readonly Link[]): Link[] {
  const isTwoWay = twoWayRows(ledger);
  const twoWay = links.filter((_, row) => isTwoWay[row]);
  const listed = new Set(twoWay.map(({ from, to }) => `${from}\n${to}`));
  const single = twoWay.filter(({ from, to }) => !listed.has(`${to}\n${from}`));
  if (single.length > 0) {
    const count = several(single.length, "two-way row");
    ledger.note(`The way back was added for ${count}, each way with the row's whole capacity.`);
  }
  if (single.length < twoWay.length) {
    const count = several(twoWay.length - single.length, "two-way row");
    ledger.note(`No way back was added for ${count}, since the table lists both ways.`);
  }
  return single.map((link) => ({ ...link, from: link.to, to: link.from }));
}

/** One-way links, with an infinite time where they are closed. */
export function readLinks(ledger: Ledger, capacityPerLane: boolean | undefined): Link[] {
  checkFlag("capacityPerLane", capacityPerLane);
  const { table } = ledger;
  if (table.rowCount === 0) return [];
  const from = filledLabels(table, ledger.need(FROM, "from"));
  const to = filledLabels(table, ledger.need(TO, "to"));
  const id = ledger.take(LINK_ID, "id");
  const ids = id && labelsOf(id);
  const lanes = takeFilled(ledger, LANES, "lanes");
  const closed = markedClosed(ledger, lanes?.numbers);
  const times = timesOf(ledger, closed);
  const capacities = capacitiesOf(ledger, lanes, closed, capacityPerLane);
  const b = optionalAmounts(ledger, ["b", "alpha", ...vdf("alpha"), "BPR alpha"], "b");
  const power = optionalAmounts(ledger, ["power", "beta", ...vdf("beta"), "BPR beta"], "power");
  const emission = optionalAmounts(
    ledger,
    ["emission", "emissions", "emission factor", "h"],
    "emission",
  );
  const links = from.map((_, row) => ({
    from: from[row],
    to: to[row],
    freeFlowTime: closed[row] ? Infinity : times[row],
    capacity: capacities[row],
    b: b(row),
    power: power(row),
    emission: emission(row),
    id: ids?.[row] || undefined,
  }));
  return [...links, ...waysBack(ledger, links)];
}
