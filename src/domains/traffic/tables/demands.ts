/** Demands as a list, a table with a row for each pair, or a matrix. */
import type { UnknownSpec } from "../../../model/spec";
import { brief, InputError, quote, several } from "../../../support/errors";
import { checkNumber } from "../../../support/options";
import { placeOfRow, type TableLike, toTable } from "../../../support/table";
import { amountsOf, anyColumn, filledLabels, isNamed } from "../../columns";
import { Ledger } from "../../ledger";
import { type Demand, nodeLabel } from "../network";

export const ZONE_COLUMNS = ["o_zone_id", "o zone", "from zone", "from zone id", "origin zone"];
const ORIGIN = [
  "origin",
  "from",
  ...ZONE_COLUMNS,
  "o_node_id",
  "from node",
  "origin id",
  "orig",
  "o",
];
const DESTINATION = [
  ...["destination", "to", "d_zone_id", "d zone", "to zone", "to zone id", "destination zone"],
  ...["d_node_id", "to node", "destination id", "dest", "d"],
];
const AMOUNT = ["demand", "trips", "flow", "volume", "count"];

/** A demand, and its row of the table or list. */
type Entry = readonly [demand: Demand, row: number];

function fromPairs(ledger: Ledger): Entry[] {
  const { table } = ledger;
  const origins = filledLabels(table, ledger.need(ORIGIN, "origin"));
  const destinations = filledLabels(table, ledger.need(DESTINATION, "destination"));
  const [known, min, max] = [AMOUNT, ["min"], ["max"]].map((spellings) => {
    const column = ledger.take(spellings, spellings[0]);
    return column && amountsOf(table, column);
  });
  if (!known && !min && !max) ledger.need(AMOUNT, "demand");
  return origins.map((origin, row) => {
    const [amount, low, high] = [known, min, max].map((numbers) => numbers?.[row] ?? NaN);
    const given = [amount, low, high].map((value) => !Number.isNaN(value));
    if (given[0] === given[1] || given[1] !== given[2]) {
      throw new InputError(
        `${placeOfRow(table, row)}: the trips from ${quote(origin)} need either a ` +
          'number in the column "demand", or a range in the columns "min" and "max", but not both.',
      );
    }
    const demand = given[0] ? amount : { min: low, max: high };
    return [{ origin, destination: destinations[row], demand }, row];
  });
}

function fromMatrix(ledger: Ledger): Entry[] {
  const { table } = ledger;
  // Records put keys such as "1" first, so the origins may stand anywhere.
  const labels =
    ledger.take([...ORIGIN, "zone", "destination", "to"], "origin") ?? table.columns[0];
  const isTransposed = isNamed(labels, DESTINATION);
  const [down, across] = isTransposed ? ["destination", "origin"] : ["origin", "destination"];
  const rows = filledLabels(table, ledger.use(labels, down));
  const columns = ledger.unused.filter(
    (column) => rows.includes(column.name) || !isNamed(column, ["total", "sum", "all"]),
  );
  const amounts = columns.map((column) => amountsOf(table, ledger.use(column, across)));
  ledger.note(`A matrix, with a row for each ${down} and a column for each ${across}.`);
  return rows.flatMap((label, row) =>
    columns.map(({ name }, i): Entry => {
      const [origin, destination] = isTransposed ? [name, label] : [label, name];
      return [{ origin, destination, demand: amounts[i][row] || 0 }, row];
    }),
  );
}

function isMatrix({ table }: Ledger): boolean {
  const hasBothEnds = anyColumn(table, ORIGIN) && anyColumn(table, DESTINATION);
  return table.columns.length > 1 && !hasBothEnds && !anyColumn(table, [...AMOUNT, "min", "max"]);
}

interface Ranged extends UnknownSpec {
  readonly origin: string;
  readonly destination: string;
  readonly at: number;
}

function checked([row, at]: Entry, i: number): Ranged {
  const origin = nodeLabel(row?.origin, `The origin of demand ${i + 1}`);
  const destination = nodeLabel(row.destination, `The destination of demand ${i + 1}`);
  const place = `demand from ${quote(origin)} to ${quote(destination)}`;
  const range = typeof row.demand === "object" ? row.demand : undefined;
  const min = range
    ? checkNumber(`The min of the ${place}`, range.min, { min: 0 })
    : checkNumber(`The ${place}`, row.demand, { min: 0 });
  const max = range ? checkNumber(`The max of the ${place}`, range.max, { min }) : min;
  if (origin !== destination || min === max) return { origin, destination, min, max, at };
  throw new InputError(`The ${place} uses no link and cannot be learned. Remove it.`);
}

/** The demands that put traffic on the network. */
function loading(all: readonly Ranged[], ledger: Ledger): Ranged[] {
  const some = all.filter(({ max }) => max > 0);
  const local = some.filter(({ origin, destination }) => origin === destination);
  if (some.length === local.length) {
    throw new InputError("No demand joins two different nodes. Give at least one above 0.");
  }
  ledger.note(`${several(some.length - local.length, "pair")} with demand.`);
  if (some.length < all.length) {
    ledger.note(`Dropped ${several(all.length - some.length, "pair")} without demand.`);
  }
  if (local.length > 0) {
    const trips = brief(local.reduce((total, { max }) => total + max, 0));
    ledger.note(`Dropped ${trips} trips that end where they start, since they use no link.`);
  }
  return some.filter(({ origin, destination }) => origin !== destination);
}

function widened(demands: readonly Ranged[], factors: UnknownSpec, ledger: Ledger): Ranged[] {
  const low = checkNumber("demandFactors.min", factors?.min, { min: 0 });
  const high = checkNumber("demandFactors.max", factors.max, { above: low });
  ledger.note(`A demand given as one number is unknown, from ${low} to ${high} times that number.`);
  return demands.map((each) =>
    each.min < each.max ? each : { ...each, min: low * each.min, max: high * each.max },
  );
}

export function readDemands(
  input: readonly Demand[] | TableLike,
  factors?: UnknownSpec,
): { demands: Demand[]; ledger: Ledger; placeOf: (demand: number) => string } {
  const hasRanges =
    Array.isArray(input) &&
    input.some((row: Partial<Demand> | null) => row?.demand && typeof row.demand === "object");
  const table = toTable(hasRanges ? [] : (input as TableLike), "The demands");
  const ledger = new Ledger(table, "demands");
  const rows = hasRanges
    ? (input as Demand[]).map((demand, row): Entry => [demand, row])
    : (isMatrix(ledger) ? fromMatrix : fromPairs)(ledger);
  const used = loading(rows.map(checked), ledger);
  const ranged = factors === undefined ? used : widened(used, factors, ledger);
  return {
    demands: ranged.map(({ origin, destination, min, max }) => ({
      origin,
      destination,
      demand: { min, max },
    })),
    ledger,
    placeOf: (demand) => placeOfRow(table, ranged[demand].at),
  };
}
