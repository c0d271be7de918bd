import { InputError, quote } from "../../support/errors";
import type { Table } from "../../support/table";
import { runTask } from "../../support/task";
import type { TextOptions } from "../options";
import { readText } from "../files/text";

export interface TntpLink {
  readonly from: number;
  readonly to: number;
  readonly capacity: number;
  readonly length: number;
  readonly freeFlowTime: number;
  readonly b: number;
  readonly power: number;
}

export interface TntpNetwork {
  readonly links: readonly TntpLink[];
  /** Nodes with lower numbers are zones: routes start and end there but do not pass through. */
  readonly firstThruNode: number;
}

export interface TntpTrip {
  readonly origin: number;
  readonly destination: number;
  readonly demand: number;
}

/** A line that holds data, with the checks whose messages name it. */
class Line {
  constructor(
    readonly text: string,
    private readonly place: string,
  ) {}

  fail(problem: string): never {
    throw new InputError(`${this.place}: ${problem}.`);
  }

  amount(field: string, what: string): number {
    const value = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(field) ? Number(field) : NaN;
    if (Number.isFinite(value) && value >= 0) return value;
    return this.fail(`the ${what} is ${quote(field)}. Write a number from 0 up, such as 1250.5`);
  }

  /** An infinite time closes a link, and an infinite capacity keeps it free of congestion. */
  amountOrInfinity(field: string, what: string): number {
    return /^\+?inf(inity)?$/i.test(field) ? Infinity : this.amount(field, what);
  }

  node(field: string, what: string): number {
    if (/^\d{1,15}(\.0*)?$/.test(field)) return Number(field);
    return this.fail(`the ${what} is ${quote(field)}. Write a node's number, such as 12`);
  }

  /** Semicolons end records, but they may be attached to the last field or left out. */
  records(): string[][] {
    const records = this.text.split(";").map((record) => record.trim());
    return records.filter((record) => record !== "").map((record) => record.split(/\s+/));
  }
}

interface Document {
  readonly tags: ReadonlyMap<string, Line>;
  readonly lines: readonly Line[];
}

function split(text: string, name: string): Document {
  const tags = new Map<string, Line>();
  const lines: Line[] = [];
  text.split(/\r\n?|\n/).forEach((written, index) => {
    const place = `${name}, line ${index + 1}`;
    const content = written.split(/[~#]/, 1)[0].replace("\x1a", "").trim();
    const tag = /^<([^>]*)>(.*)$/.exec(content);
    if (tag) {
      const key = tag[1].toUpperCase().replace(/[\s_]+/g, " ");
      tags.set(key.trim(), new Line(tag[2].replaceAll(";", "").trim(), place));
    } else if (/[^\s;]/.test(content)) lines.push(new Line(content, place));
  });
  return { tags, lines };
}

/** The column names, where they stand without the ~ of a comment. */
function headerOf(lines: readonly Line[]): string[] | undefined {
  const text = lines[0]?.text.toLowerCase() ?? "";
  return /^(init|from|tail)\D*$/.test(text) ? lines[0].records()[0] : undefined;
}

/** A file that was cut short is otherwise a valid, smaller network. */
function checkLinkCount({ tags }: Document, found: number, name: string): void {
  if (found === 0) throw new InputError(`${name} has no links. Check that it is the right file.`);
  const stated = tags.get("NUMBER OF LINKS");
  // Some published flow files state -1.
  if (!stated || stated.text === "-1" || stated.amount(stated.text, "link count") === found) return;
  stated.fail(
    `<NUMBER OF LINKS> is ${stated.text}, but the file has ${found}. ` +
      "Check that it is complete, or correct the number",
  );
}

function parseLink(line: Line, fields: readonly string[]): TntpLink {
  if (fields.length < 7) {
    line.fail(
      `${quote(fields.join(" "))} is not a link. A network file gives, for each: ` +
        "from, to, capacity, length, free-flow time, b and power",
    );
  }
  return {
    from: line.node(fields[0], "first node"),
    to: line.node(fields[1], "second node"),
    capacity: line.amountOrInfinity(fields[2], "capacity"),
    length: line.amountOrInfinity(fields[3], "length"),
    freeFlowTime: line.amountOrInfinity(fields[4], "free-flow time"),
    b: line.amount(fields[5], "factor b"),
    power: line.amount(fields[6], "power"),
  };
}

export function parseTntpNetwork(text: string, name: string): TntpNetwork {
  const document = split(text, name);
  const links = document.lines
    .slice(headerOf(document.lines) ? 1 : 0)
    .flatMap((line) => line.records().map((fields) => parseLink(line, fields)));
  checkLinkCount(document, links.length, name);
  const first = document.tags.get("FIRST THRU NODE");
  return { links, firstThruNode: first ? first.node(first.text, "<FIRST THRU NODE>") : 0 };
}

/** Stated totals are often rounded, so only a clear difference counts. */
const TOTAL_TOLERANCE = 0.005;

export function parseTntpTrips(text: string, name: string): TntpTrip[] {
  const { tags, lines } = split(text, name);
  const trips: TntpTrip[] = [];
  const seen = new Set<string>();
  let origin: number | undefined;
  for (const line of lines) {
    const fields: string[] = line.text.match(/^origin|:|[^\s:;]+/gi) ?? [];
    let at = 0;
    if (/^origin$/i.test(fields[0])) {
      origin = line.node(fields[1] ?? "", "origin");
      at = fields[2] === ":" ? 3 : 2;
    }
    for (; at < fields.length; at += 3) {
      if (origin === undefined || fields[at + 1] !== ":" || at + 2 >= fields.length) {
        return line.fail(
          `${quote(fields.slice(at, at + 3).join(" "))} is not a trip. A trips file has lines ` +
            'such as "Origin 1", each followed by entries such as "2 : 100.0;"',
        );
      }
      const destination = line.node(fields[at], "destination");
      const demand = line.amount(fields[at + 2], "demand");
      const pair = `${origin} to ${destination}`;
      if (seen.has(pair)) line.fail(`the demand from ${pair} is given twice. Keep one`);
      seen.add(pair);
      if (demand > 0) trips.push({ origin, destination, demand });
    }
  }
  if (origin === undefined) {
    throw new InputError(`${name} has no "Origin" line. Check that it is a TNTP trips file.`);
  }
  const stated = tags.get("TOTAL OD FLOW");
  const total = trips.reduce((sum, { demand }) => sum + demand, 0);
  if (
    stated &&
    Math.abs(stated.amount(stated.text, "total") - total) > TOTAL_TOLERANCE * total + 1
  ) {
    stated.fail(
      `<TOTAL OD FLOW> is ${stated.text}, but the demands add up to ${total}. ` +
        "Check that the file is complete, or correct the total",
    );
  }
  return trips;
}

export function parseTntpFlows(text: string, name: string): Table {
  const document = split(text, name);
  const header = headerOf(document.lines);
  const rows = document.lines.slice(header ? 1 : 0).flatMap((line) =>
    line.records().map((record) => {
      const fields = record.flatMap((field) => field.split(":")).filter((field) => field !== "");
      if (fields.length < 3 || fields.length > 5) {
        line.fail(
          `${quote(record.join(" "))} is not a flow. A flow file gives, for each link: ` +
            "from, to, volume and, if known, cost",
        );
      }
      const [from, to] = [line.node(fields[0], "first node"), line.node(fields[1], "second node")];
      return [from, to, line.amount(fields[2], "volume")];
    }),
  );
  checkLinkCount(document, rows.length, name);
  const columns = ["from", "to", "count"].map((column, i) => ({
    name: column,
    numbers: Float64Array.from(rows, (row) => row[i]),
  }));
  return { kind: "table", source: name, rowCount: rows.length, columns };
}

function read<T>(
  path: string,
  options: TextOptions,
  parse: (text: string, name: string) => T,
): Promise<T> {
  return runTask("Reading", options, async (task) =>
    parse(await readText(path, options, task), path),
  );
}

/** Reads a TNTP network file, such as SiouxFalls_net.tntp. */
export function readTntpNetwork(path: string, options: TextOptions = {}): Promise<TntpNetwork> {
  return read(path, options, parseTntpNetwork);
}

/** Reads a TNTP trips file. Pairs without demand are left out. */
export function readTntpTrips(path: string, options: TextOptions = {}): Promise<TntpTrip[]> {
  return read(path, options, parseTntpTrips);
}

/** Reads a TNTP flow file as a table with the columns from, to and count. */
export function readTntpFlows(path: string, options: TextOptions = {}): Promise<Table> {
  return read(path, options, parseTntpFlows);
}
