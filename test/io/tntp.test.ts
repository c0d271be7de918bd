import fc from "fast-check";
import { expect, test } from "vitest";
import {
  parseTntpFlows,
  parseTntpNetwork,
  parseTntpTrips,
  readTntpNetwork,
} from "../../src/io/formats/tntp";
import { InputError } from "../../src/support/errors";
import { toRecords } from "../../src/support/table";
import { refusal, scratch } from "./files";

const { file } = scratch();

const NETWORK = `<NUMBER OF NODES> 3\t\t
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 3
<ORIGINAL HEADER>~ Init node ;
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;
\t1\t3\t900.5\t2\t0\t0.15\t0\t0\t0\t1\t;
\t3\t2\t1E+03\t4\t5\t1\t1.5\t0\t0\t1\t;
\t3\t2\t500\t6\t7\t0.15\t4\t0\t0\t1\t;
`;
const TRIPS = `<TOTAL OD FLOW> 350.5
<END OF METADATA>

Origin \t1
    1 :      0.0;     2 :    100.0;
    3 :    50.5;

Origin 2

Origin 3
    2 : 200;
`;
const FLOWS =
  "From \tTo \tVolume \tCost \n1 \t3 \t150.5 \t0 \n3 \t2 \t0 \t5 \n3 \t2 \t300 \t7.1 \n";

const QUIRKS: [string, (text: string) => string][] = [
  ["as published", (text) => text],
  ["with CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["with CR", (text) => text.replaceAll("\n", "\r")],
  ["without semicolons", (text) => text.replaceAll(";", "")],
  ["with attached semicolons", (text) => text.replace(/[ \t]*;|(?<=\d) $/gm, ";")],
  ["with tight colons", (text) => text.replace(/ *: */g, ":")],
  ["with comments", (text) => `~ 1 2 3\n${text.replaceAll("\n", " ~ 4 : 5;\n")}`],
  ["with spaces, in lower case", (text) => text.replaceAll("\t", " ").toLowerCase()],
];

test.each(QUIRKS)("reads files %s", (_, quirk) => {
  expect(parseTntpNetwork(quirk(NETWORK), "net")).toEqual({
    firstThruNode: 3,
    links: [
      { from: 1, to: 3, capacity: 900.5, length: 2, freeFlowTime: 0, b: 0.15, power: 0 },
      { from: 3, to: 2, capacity: 1000, length: 4, freeFlowTime: 5, b: 1, power: 1.5 },
      { from: 3, to: 2, capacity: 500, length: 6, freeFlowTime: 7, b: 0.15, power: 4 },
    ],
  });
  expect(parseTntpTrips(quirk(TRIPS), "trips")).toEqual([
    { origin: 1, destination: 2, demand: 100 },
    { origin: 1, destination: 3, demand: 50.5 },
    { origin: 3, destination: 2, demand: 200 },
  ]);
  expect(toRecords(parseTntpFlows(quirk(FLOWS), "flows"))).toEqual([
    { from: 1, to: 3, count: 150.5 },
    { from: 3, to: 2, count: 0 },
    { from: 3, to: 2, count: 300 },
  ]);
});

test("reads flows written with a colon", () => {
  const text = "<NUMBER OF LINKS> -1\n~ Tail Head : Volume Cost ;\n\t1\t2\t:\t7.5\t1.1\t;\n";
  expect(toRecords(parseTntpFlows(text, "flows"))).toEqual([{ from: 1, to: 2, count: 7.5 }]);
});

test("reads a file in UTF-16", async () => {
  const path = file("net.tntp", Buffer.from(`\ufeff${NETWORK}`, "utf16le"));
  expect(await readTntpNetwork(path)).toEqual(parseTntpNetwork(NETWORK, "net"));
});

test.each([
  [parseTntpNetwork, NETWORK.replace(/.*\n$/, ""), /line 3: <NUMBER OF LINKS> is 3, but .* has 2/],
  [parseTntpNetwork, NETWORK.replace("900.5", "900,5"), /line 8: the capacity is "900,5"/],
  [parseTntpNetwork, NETWORK.replace("\t7\t", "\t-7\t"), /line 10: the free-flow time is "-7"/],
  [parseTntpNetwork, TRIPS, /line 4: "Origin 1" is not a link/],
  [parseTntpNetwork, "", /has no links/],
  [parseTntpTrips, TRIPS.replace("2 : 200;", ""), /line 1: .* add up to 150.5/],
  [parseTntpTrips, TRIPS.replace("3 :", "2 :"), /line 6: the demand from 1 to 2 is given twice/],
  [parseTntpTrips, NETWORK, /line 8: .* is not a trip/],
  [parseTntpFlows, NETWORK, /line 8: .* is not a flow/],
])("refuses case %#", async (parse, text, message) => {
  expect(await refusal(() => parse(text, "file"))).toMatch(message);
});

test.each([
  ["networks", NETWORK, (text: string) => parseTntpNetwork(text, "file").links],
  ["trips", TRIPS, (text: string) => parseTntpTrips(text, "file")],
  ["flows", FLOWS, (text: string) => toRecords(parseTntpFlows(text, "file"))],
])("damaged %s give sound numbers or a clear error", (_, clean, parse) => {
  const pieces = [...";:~<>\n\r\t -.e0", "Origin", "1e999", "NaN", "<FIRST THRU NODE>", "\u2028"];
  const insert = fc.oneof(fc.constantFrom(...pieces), fc.string({ unit: "binary", maxLength: 3 }));
  const edits = fc.array(fc.tuple(fc.nat(clean.length), fc.nat(12), insert), { maxLength: 6 });
  const isClear = fc.property(edits, (changes) => {
    const text = changes.reduce((t, [at, n, put]) => t.slice(0, at) + put + t.slice(at + n), clean);
    let rows: readonly object[];
    try {
      rows = parse(text);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect((error as Error).message).toMatch(/^file(, line \d+:| has no) .*\.$/s);
      return;
    }
    const values = rows.flatMap((row) => Object.values(row));
    expect(values.every((value) => Number.isFinite(value) && value >= 0)).toBe(true);
  });
  fc.assert(isClear, { seed: 5, numRuns: 2000 });
});
