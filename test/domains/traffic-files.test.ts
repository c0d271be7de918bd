import { describe, expect, test } from "vitest";
import {
  buildTraffic,
  fit,
  readDecisions,
  readTntpNetwork,
  solve,
  toRecords,
  type TrafficInput,
} from "../../src";
import { exported, refusal, scratch } from "../io/files";

const { file } = scratch();
const read = (name: string) => readDecisions(exported(name));
const csv = (text: string) => readDecisions(file("table.csv", text));
const trips = (demand: number, origin = 1, destination = 2) => [{ origin, destination, demand }];

async function equilibrium(input: TrafficInput) {
  const built = await buildTraffic(input);
  const { decision } = await solve(built.model, { weights: [1, 0] });
  return { ...built, flows: decision as Record<string, number> };
}

// Where 10 (1 + v / 3000) = 12 (1 + (3000 - v) / 1000).
const DIRECT = 38 / (1 / 300 + 0.012);

describe("links", () => {
  test.each(["gmns-link.csv", "gmns-renamed.csv"])("%s has lanes and curves", async (name) => {
    const demands = await read("gmns-demand.csv");
    const { flows, account, warnings } = await equilibrium({ network: await read(name), demands });
    expect(flows.v_1_2).toBeCloseTo(DIRECT, 3);
    expect(account[0].used).toMatchObject({ lanes: ["lanes"], b: ["VDF_alpha1"] });
    expect(account[0].notes.join()).toMatch(/multiplied by the lanes/);
    expect(warnings).toEqual([expect.stringMatching(/each zone was taken to be the node/)]);
  });

  test.each([
    "from_node_id,to_node_id,length,free_speed,lanes,capacity,vdf_fftt,vdf_alpha,vdf_beta\n1,2,5,30,3,1000,,1,1\n1,3,6,60,1,1000,,1,1\n3,2,9,90,2,500,,1,1",
    "from_node_id,to_node_id,lanes,capacity,VDF_fftt1,VDF_cap1,VDF_alpha1,VDF_beta1\n1,2,3,7,10,3000,1,1\n1,3,1,7,6,1000,1,1\n3,2,1,7,6,1000,1,1",
    "From Node;To Node;Free-flow time (min);Capacity (veh/h);Alpha;Beta\n1;2;10,0;3000;1;1\n1;3;6,0;1000;1;1\n3;2;6,0;1000;1;1",
    "A_NODE\tB_NODE\tFFT\tLanes\tCapacity per lane\tb\tpower\n1\t2\t10\t3\t1000\t1\t1\n1\t3\t6\t1\t1000\t1\t1\n3\t2\t6\t1\t1000\t1\t1",
    "from,to,t0,capacity,b,power,allowed_uses\n1,2,10,3000,1,1,auto\n1,3,6,1000,1,1,\n3,2,6,1000,1,1,auto;bike\n1,2,1,,,,walk;bike",
  ])("respelling %#", async (text) => {
    const { flows } = await equilibrium({ network: await csv(text), demands: trips(3000) });
    expect(flows.v_1_2).toBeCloseTo(DIRECT, 3);
  });

  test("lanes outside GMNS are pointed out, and the option settles them", async () => {
    const network = await csv(
      "from,to,lanes,capacity,t0,b,power,toll\n1,2,3,1000,10,1,1,0\n1,3,1,1000,6,1,1,0\n3,2,1,1000,6,1,1,0",
    );
    const doubtful = await equilibrium({ network, demands: trips(3000) });
    expect(doubtful.flows.v_1_2).toBeCloseTo(38 / 0.022, 3);
    expect(doubtful.warnings).toEqual([expect.stringContaining("capacityPerLane")]);
    expect(doubtful.account[0].ignored).toEqual(["toll"]);
    const settled = await equilibrium({ network, demands: trips(3000), capacityPerLane: true });
    expect([settled.flows.v_1_2, settled.warnings]).toEqual([expect.closeTo(DIRECT, 3), []]);
  });

  test("two-way links go both ways, once", async () => {
    const demands = trips(500, 2, 1);
    const { flows } = await equilibrium({ network: await read("two-way-links.csv"), demands });
    expect(flows.v_2_1).toBeCloseTo(500, 3);
    const network = await csv("from,to,oneway,capacity,t0\n1,2,False,9,1\n2,1,False,9,1");
    expect((await buildTraffic({ network, demands })).links).toHaveLength(2);
    const coded = await csv("from,to,dir_flag,capacity,t0\n2,1,0,9,1");
    expect((await buildTraffic({ network: coded, demands })).warnings[0]).toMatch(/dir_flag/);
  });

  test("closed links carry nothing, and counts on them are refused", async () => {
    const networks = [
      await readTntpNetwork(exported("inf-time_net.tntp")),
    ] as TrafficInput["network"][];
    for (const row of ["inf,1000,no", "6,0,no", ",,yes"]) {
      networks.push(
        await csv(`from,to,t0,capacity,closed\n1,2,10,1000,no\n1,3,${row}\n3,2,6,inf,`),
      );
    }
    for (const network of networks) {
      const { flows, warnings } = await equilibrium({ network, demands: trips(3000) });
      expect([flows.v_1_2, flows.v_1_3]).toEqual([3000, 0].map((v) => expect.closeTo(v, 3)));
      expect(warnings).toEqual([expect.stringContaining("1 closed link (1-3)")]);
      const counted = () => buildTraffic({ network, demands: trips(3000), counts: [{ "1-3": 5 }] });
      expect(await refusal(counted)).toMatch(/5 were counted from 1 to 3.*closed/);
    }
  });
});

describe("demands", () => {
  const pairsOf = async (demands: TrafficInput["demands"], more = {}) => {
    const built = await buildTraffic({ network: await read("id-links.csv"), demands, ...more });
    const pairs = built.pairs.map((pair) => `${pair.origin}-${pair.destination} ${pair.demand}`);
    return { ...built, pairs: pairs.sort() };
  };
  const THREE = ["1-2 3000", "1-3 200", "3-2 100"];

  test("od-matrix.csv", async () => {
    const { pairs, account } = await pairsOf(await read("od-matrix.csv"));
    expect(pairs).toEqual(THREE);
    expect(account[1].notes).toContain("Dropped 6 pairs without demand.");
  });

  test.each([
    "O\\D,1,2,3,Total\n1,7,3000,200,3207\n3,,100,-,100",
    "destination,1,3\n2,3000,100\n3,200,0",
    "Orig,Dest,Trips (veh/h)\n1,2,3000\n1,3,200\n3,2,100",
  ])("%j", async (text) => expect((await pairsOf(await csv(text))).pairs).toEqual(THREE));

  test("factors make them unknown", async () => {
    const { model } = await pairsOf(trips(3000), { demandFactors: { min: 0.5, max: 2 } });
    expect(model.unknowns).toEqual({ d_1_2: { min: 1500, max: 6000 } });
  });

  test("zones are placed by the table of nodes", async () => {
    const network = await read("gmns-link.csv");
    const demands = await csv("o_zone_id,d_zone_id,volume\n2,1,3000");
    const swapped = await csv("node_id,zone_id\n1,2\n2,1\n3,");
    const { flows, warnings } = await equilibrium({ network, demands, nodes: swapped });
    expect([flows.v_1_2, warnings]).toEqual([expect.closeTo(DIRECT, 3), []]);
    // From either of two nodes: 10 (1 + v / 3000) = 6 (1 + (3000 - v) / 1000).
    const nodes = await csv("node_id,zone_id\n1,2\n2,1\n3,2");
    expect((await equilibrium({ network, demands, nodes })).flows.v_1_2).toBeCloseTo(1500, 3);
  });
});

describe("counts", () => {
  const build = async (counts: TrafficInput["counts"]) =>
    buildTraffic({
      network: await read("id-links.csv"),
      demands: [{ origin: 1, destination: 2, demand: { min: 1000, max: 6000 } }],
      counts,
    });
  const flowsOf = async (counts: TrafficInput["counts"]) =>
    toRecords((await build(counts)).decisions).map((row) => [row.v_1_2, row.v_1_3]);
  const TWO = [
    [1700, 1300],
    [1690, 1310],
  ];

  test("date-hour-counts.csv", async () => {
    expect(await flowsOf(await read("date-hour-counts.csv"))).toEqual(TWO);
  });

  test.each([
    "Link ID,Date,7:00-8:00 AM,8:00-9:00 AM\nL1,05/06/2024,1700,1690\nL2,05/06/2024,1300,1310",
    "link_id,from_node_id,to_node_id,time_period,volume\n8,1,2,0700_0800,1700\n9,1,3,0700_0800,1300\n8,1,2,0800_0900,1690\n9,1,3,0800_0900,1310",
    "year;month;day;hour;id;Count (veh)\n2024;5;6;7;l1;1700\n2024;5;6;7;l2;1300\n2024;6;6;7;l1;1690\n2024;6;6;7;l2;1310",
    'Date,Hour,L1,L2\n2024-05-06,7,"1,700",1300.0\n2024-05-06,8,"1,690",1310.0',
  ])("respelling %#", async (text) => expect(await flowsOf(await csv(text))).toEqual(TWO));

  test("a negative count is refused, and an empty one is not observed", async () => {
    const counts = await read("negative-counts.csv");
    expect(await refusal(() => build(counts))).toMatch(/line 4, column "L1": -1 is negative/);
    const emptied = toRecords(counts).map((row) => ({ ...row, L1: row.L1 === -1 ? null : row.L1 }));
    const { model, decisions } = await build(emptied);
    // The loss is nearly level within a few vehicles of its least value.
    expect((await fit(model, decisions)).estimate.d_1_2).toBeCloseTo(2982, -1);
  });

  test("a column that matches no link is named", async () => {
    const { warnings, account } = await build([{ day: 1, L1: 1700, L22: 1300, note: "wet" }]);
    expect(warnings).toEqual([expect.stringContaining('no link matches "L22"')]);
    expect(account[2].ignored).toEqual(["L22", "note"]);
  });
});

describe("what a file says against its own numbers", () => {
  const warningsOf = async (counts: string, status = "open") => {
    const network = [{ from: 1, to: 2, freeFlowTime: 1, capacity: 900, status }];
    const built = await buildTraffic({ network, demands: trips(500), counts: await csv(counts) });
    return built.warnings.join();
  };

  test.each([
    "time,from,to,count\n07:00,1,2,100\n07:15,1,2,110",
    "timestamp,1-2\n2024-01-01T07:45:00,100\n2024-01-01T08:00:00,110",
    "from,to,7:00,7:15\n1,2,100,110",
  ])("counts by the quarter hour get a warning: %j", async (counts) => {
    expect(await warningsOf(counts)).toContain("15 minutes apart");
  });

  test("hourly counts get none, unless they are invalid or the road is not built", async () => {
    const counts = "time,from,to,count,valid\n07:30,1,2,100,true\n08:30,1,2,110,";
    expect(await warningsOf(`${counts}true`)).toBe("");
    expect(await warningsOf(`${counts}false`)).toContain('"valid" is false in 1 row');
    expect(await warningsOf(`${counts}true`, "proposed")).toContain('"proposed" stayed open');
  });
});

describe("one thing written twice", () => {
  const network = [1, 2].map((from) => ({ from, to: from + 1, freeFlowTime: 1, capacity: 900 }));

  test.each([
    ["7", "07", 1, ""],
    ["19:00", "7 PM", 1, ""],
    ["2024-01-13", "1/13/2024", 1, ""],
    ["2024-01-02", "1/2/2024", 2, "may be one date"],
    ["2024-01", "2024-01-01", 2, ""],
    ["2024-10-27T01:00+01:00", "2024-10-27T01:00Z", 2, ""],
  ])("counts at %s and %s are %i observations", async (first, second, rowCount, warning) => {
    const counts = await csv(`time,from,to,count\n${first},1,2,100\n${second},2,3,110`);
    const built = await buildTraffic({ network, demands: trips(500, 1, 3), counts });
    expect(built.decisions.rowCount).toBe(rowCount);
    expect(built.warnings).toEqual(warning ? [expect.stringContaining(warning)] : []);
  });

  test("a repeated pair is refused with both its lines", async () => {
    const demands = await csv("origin,destination,demand\n1,2,0\n1,3,5\n2,3,5\n1,3,7");
    expect(await refusal(() => buildTraffic({ network, demands }))).toMatch(
      /table.csv, line 5: .* twice .*table.csv, line 3/,
    );
  });
});
