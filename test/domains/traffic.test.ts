import { describe, expect, test } from "vitest";
import {
  buildTraffic,
  impliedDemands,
  type Traffic,
  type TrafficInput,
} from "../../src/domains/traffic/traffic";
import type { Link } from "../../src/domains/traffic/network";
import { fit } from "../../src/fit/fit";
import { frontier } from "../../src/forward/sets/frontier";
import { solve } from "../../src/forward/solve";
import { parseTntpFlows } from "../../src/io/formats/tntp";
import { defineModel } from "../../src/model/define";
import { labelled } from "../../src/model/spec";
import { Random } from "../../src/support/random";
import { toRecords } from "../../src/support/table";
import { refusal } from "../io/files";

const network = [
  [1, 3, 8, 2000],
  [2, 4, 9, 2000],
  [1, 5, 2, 2000],
  [5, 6, 6, 4000],
  [2, 5, 3, 2000],
  [6, 3, 3, 2500],
  [6, 4, 4, 2500],
].map(([from, to, freeFlowTime, capacity]) => ({
  from,
  to,
  freeFlowTime,
  capacity,
  emission: freeFlowTime,
}));
const demands = [
  { origin: 1, destination: 3, demand: { min: 1000, max: 10000 } },
  { origin: 2, destination: 4, demand: 3500 },
];

/** The link flows that minimize a weighted sum of a model's two objectives. */
function flowsOn({ model, links }: Traffic, weight: number, trips: number[] = []) {
  const unknowns = labelled(Object.keys(model.unknowns!), trips);
  const { decision } = solve(model, { weights: [weight, 1 - weight], unknowns });
  return links.map(({ variable }) => decision[variable]);
}

describe("the paper's network", () => {
  test("has four routes, and the model ties them to links and demands", async () => {
    const built = await buildTraffic({ network, demands, counts: [{ "1-3": 1840, "5-6": 1910 }] });
    const { variables, unknowns, objectives, constraints } = defineModel(built.model);
    expect(built.allRoutes).toBe(true);
    expect(unknowns).toEqual({ d_1_3: { min: 1000, max: 10000 } });
    expect(Object.keys(variables)).toHaveLength(11);
    expect(Object.keys(variables).filter((name) => variables[name].observed !== false)).toEqual([
      "v_1_3",
      "v_5_6",
    ]);
    expect(objectives.time).toMatch(/^8\*v_1_3 \+ 9\*v_2_4 .* 2400\*\(v_1_3\/2000\)\^5 \+ 2700\*/);
    expect(objectives.emissions).toMatch(/^8\*v_1_3\^2 \+ 9\*v_2_4\^2/);
    expect(constraints).toEqual([
      "f_1_3_1 + f_1_3_2 = d_1_3",
      "f_2_4_1 + f_2_4_2 = 3500",
      "v_1_3 = f_1_3_1",
      "v_2_4 = f_2_4_1",
      "v_1_5 = f_1_3_2",
      "v_5_6 = f_1_3_2 + f_2_4_2",
      "v_2_5 = f_2_4_2",
      "v_6_3 = f_1_3_2",
      "v_6_4 = f_2_4_2",
    ]);
    expect(impliedDemands(built, { estimate: { d_1_3: 2500 } })).toEqual([
      { origin: "1", destination: "3", demand: 2500, known: false },
      { origin: "2", destination: "4", demand: 3500, known: true },
    ]);
  });

  test("gives the independently computed flows", async () => {
    const input = { network, demands };
    const flows = flowsOn(await buildTraffic(input), 0.5, [2500]);
    const expected = [1842.95, 2247.24, 657.05, 1909.81, 1252.76, 657.05, 1252.76];
    expect(flows).toEqual(expected.map((flow) => expect.closeTo(flow, 1.7)));
  });

  test("tables give the same model as lists", async () => {
    const links = network.map((link) => ({
      "Init node": link.from,
      "Term node": link.to,
      "Free Flow Time": link.freeFlowTime,
      Capacity: link.capacity,
      h: link.emission,
    }));
    const table = [
      { Origin: 1, Destination: 3, min: 1000, max: 10000 },
      { Origin: 2, Destination: 4, demand: 3500 },
      { Origin: 2, Destination: 2, demand: 10 },
      { Origin: 3, Destination: 1, demand: 0 },
    ];
    const { model } = await buildTraffic({ network: links, demands: table });
    expect(model).toEqual((await buildTraffic({ network, demands })).model);
  });

  test.each([[["1-3", "5-6"]], [["v_1_3", "V_5_6"]], [["1 -> 3", "(5, 6)"]], [["1 to 3", "5→6"]]])(
    "counts under %j",
    async ([first, second]) => {
      const counts = [{ day: "Mon", [second]: 2, [first]: 1, "2-4": null }];
      const { decisions } = await buildTraffic({ network, demands, counts });
      expect(toRecords(decisions)).toEqual([{ day: "Mon", v_1_3: 1, v_5_6: 2 }]);
    },
  );

  test("long counts get a row for each observation", async () => {
    const counts = [
      { day: "Mon", from: 1, to: 3, count: 1 },
      { day: "Tue", from: 1, to: 3, count: 2 },
      { day: "Mon", from: 5, to: 6, count: 3 },
    ];
    expect(toRecords((await buildTraffic({ network, demands, counts })).decisions)).toEqual([
      { day: "Mon", v_1_3: 1, v_5_6: 3 },
      { day: "Tue", v_1_3: 2, v_5_6: NaN },
    ]);
  });

  const count = { from: 1, to: 3, count: 1 };
  test.each<[Partial<TrafficInput>, RegExp]>([
    [{ demands: [{ origin: 3, destination: 1, demand: 5 }] }, /No route leads from "3" to "1"/],
    [{ demands: [{ origin: 1, destination: 9, demand: 5 }] }, /no link touches "9"/],
    [{ demands: [demands[0], demands[0]] }, /given twice/],
    [{ demands: [{ ...demands[0], demand: { min: 5, max: 1 } }] }, /max of the demand.*at least 5/],
    [{ demands: [{ origin: 1, destination: 3, min: 5 }] }, /"min" and "max"/],
    [
      {
        network: { links: network, firstThruNode: 7 },
        demands: [{ ...demands[1], destination: 6 }],
      },
      /zone/,
    ],
    [{ network: [{ from: 1, to: 3, capacity: 5 }] }, /no column "freeFlowTime"/],
    [{ network: [{ ...network[0], capacity: 0 }] }, /capacity 0/],
    [{ network: [{ ...network[0], freeFlowTime: -1 }] }, /-1 is negative/],
    [{ network: [...network, { ...network[0], emission: null }] }, /no emission factor/],
    [{ objectives: ["time"] }, /two or three/],
    [{ counts: [{ "1-3": 1, "3-1": 1 }] }, /no link "3-1"/],
    [{ counts: [{ a: 1 }] }, /counts no link/],
    [{ counts: [count, count] }, /counted twice/],
  ])("refuses case %#", async (change, message) => {
    expect(await refusal(() => buildTraffic({ network, demands, ...change }))).toMatch(message);
  });
});

describe("parallel links, zones and odd powers", () => {
  const links = [
    { from: 1, to: 4, freeFlowTime: 0, capacity: 0 },
    { from: 4, to: 3, freeFlowTime: 2, capacity: 1, b: 0.5, power: 0, id: "bridge" },
    { from: 4, to: 3, freeFlowTime: 1, capacity: 1, b: 1, power: 0.5, id: "ferry" },
    { from: 1, to: 2, freeFlowTime: 0, capacity: 1 },
    { from: 2, to: 3, freeFlowTime: 0, capacity: 1 },
  ];
  const input = {
    network: { links, firstThruNode: 4 },
    demands: [{ origin: 1, destination: 3, demand: 10 }],
  };

  test("give the equilibrium at which 1 + sqrt(v) = 3", async () => {
    const built = await buildTraffic(input);
    expect(defineModel(built.model).objectives).toEqual({
      beckmann: "3*v_4_3 + 1*v_4_3_2 + 0.6666666666666666*(v_4_3_2/1)^1.5",
      time: "3*v_4_3 + 1*v_4_3_2 + 1*(v_4_3_2/1)^1.5",
    });
    expect(flowsOn(built, 1)).toEqual([10, 6, 4, 0, 0].map((v) => expect.closeTo(v, 6)));
  });

  test("are counted in order or by id, and never guessed", async () => {
    const byId = [
      { link: "ferry", count: 4 },
      { link: "bridge", count: 6 },
    ];
    for (const counts of [
      parseTntpFlows("4 3 6\n4 3 4\n", "flows"),
      byId,
      [{ Ferry: 4, bridge: 6 }],
    ]) {
      const { decisions } = await buildTraffic({ ...input, counts });
      expect(toRecords(decisions)).toEqual([{ v_4_3: 6, v_4_3_2: 4 }]);
    }
    for (const counts of [[{ "4-3": 6 }], [{ from: 4, to: 3, count: 6 }]]) {
      expect(await refusal(() => buildTraffic({ ...input, counts }))).toMatch(
        /2 (parallel )?links/,
      );
    }
  });
});

describe("a model's network", () => {
  const model = {
    variables: { v: { min: 0 }, f: { min: 0 } },
    objectives: { time: "v^2", toll: "-9*v" },
    constraints: ["f = 1", "v = f"],
    network: { links: { v: ["a", "b"] }, routes: { f: ["a", "b"] } },
  } as const;

  test("cannot be checked where a link's cost falls, and the answer says so", () => {
    expect(solve(model, { weights: [1, 0] })).not.toHaveProperty("warnings");
    expect(solve(model, { weights: [1, 1] }).warnings).toEqual([
      expect.stringContaining("could not be checked"),
    ]);
  });

  test.each([
    [{ links: { w: ["a", "b"] } }, /network.links has "w", which is no variable/],
    [{ routes: { f: ["a", "c"] } }, /"c", which no link touches/],
    [{ routes: { f: ["a"] } }, /network.routes.f .* two nodes/],
  ])("is refused with %j", async (change, message) => {
    const network = { ...model.network, ...change } as never;
    expect(await refusal(() => defineModel({ ...model, network }))).toMatch(message);
  });
});

describe("a grid with too many routes to list", () => {
  const random = new Random(1);
  const links: Required<Omit<Link, "id" | "emission">>[] = [];
  for (let node = 0; node < 25; node++) {
    for (const next of [node % 5 < 4 ? node + 1 : 25, node + 5].filter((each) => each < 25)) {
      for (const [from, to] of [
        [node, next],
        [next, node],
      ]) {
        const [freeFlowTime, capacity] = [random.uniform(1, 3), random.uniform(100, 300)];
        links.push({ from, to, freeFlowTime, capacity, b: 0.15, power: random.pick([1, 2.5, 4]) });
      }
    }
  }
  const ends = [
    [0, 24],
    [24, 0],
    [4, 20],
    [20, 4],
    [1, 22],
    [10, 14],
  ];
  const input = {
    network: { links, firstThruNode: 2 },
    demands: ends.map(([origin, destination]) => ({
      origin,
      destination,
      demand: { min: 200, max: 800 },
    })),
  };

  /** Bellman and Ford's method, which shares nothing with the builder's search. */
  function distance(origin: number, destination: number, lengths: number[]): number {
    const best = Array.from({ length: 25 }, (_, node) => (node === origin ? 0 : Infinity));
    for (let round = 0; round < 25; round++) {
      links.forEach((link, a) => {
        const [from, to] = [Number(link.from), Number(link.to)];
        if (from >= 2 || from === origin) best[to] = Math.min(best[to], best[from] + lengths[a]);
      });
    }
    return best[destination];
  }

  const marginalsOf = (flows: number[], weight: number) =>
    links.map(({ freeFlowTime, b, capacity, power }, a) => {
      const delay = b * (flows[a] / capacity) ** power;
      return freeFlowTime * (1 + delay * (1 + (1 - weight) * power));
    });

  /** The share of the cost that shortest paths would save, at this weight on Beckmann's objective. */
  function gapOf(flows: number[], weight: number, trips: number[]): number {
    const marginal = marginalsOf(flows, weight);
    const paid = flows.reduce((sum, flow, a) => sum + flow * marginal[a], 0);
    return 1 - ends.reduce((sum, [o, d], k) => sum + trips[k] * distance(o, d, marginal), 0) / paid;
  }

  test("the routes found hold the whole network's optimum at new weights and demands", async () => {
    const built = await buildTraffic(input);
    expect(built.allRoutes).toBe(false);
    expect((await buildTraffic(input)).model).toEqual(built.model);
    for (const route of built.pairs.flatMap((pair) => pair.routes)) {
      expect(route.links.slice(1).every((a) => Number(links[a].from) >= 2)).toBe(true);
    }
    for (const weight of [0, 0.23, 0.71, 1]) {
      const trips = ends.map(() => random.uniform(200, 800));
      expect(Math.abs(gapOf(flowsOn(built, weight, trips), weight, trips))).toBeLessThan(1e-6);
    }
  });

  test("an answer beyond the sampled demands is checked, and cover adds its routes", async () => {
    const known = ends.map(([origin, destination]) => ({ origin, destination, demand: 100 }));
    const first = { origin: 0, destination: 24, demand: { min: 50, max: 100 } };
    const narrow = { ...input, demands: known.with(0, first as never) };
    const options = { weights: [1, 0], unknowns: { d_0_24: 3000 } };
    const lacking = await buildTraffic(narrow);
    const model = JSON.parse(JSON.stringify(lacking.model));
    expect(solve(model, { ...options, unknowns: { d_0_24: 75 } })).not.toHaveProperty("warnings");

    const trips = [3000, 100, 100, 100, 100, 100];
    const lengths = marginalsOf(flowsOn(lacking, 1, trips), 1);
    const savings = lacking.pairs.map(({ routes }, k) => {
      const own = routes.map((route) => route.links.reduce((sum, a) => sum + lengths[a], 0));
      return 1 - distance(ends[k][0], ends[k][1], lengths) / Math.min(...own);
    });
    const largest = Math.max(...savings);
    const [from, to] = ends[savings.indexOf(largest)];
    expect(solve(model, options).warnings).toEqual([
      expect.stringContaining(
        `"${from}" to "${to}" that costs ${Number((100 * largest).toPrecision(2))}% less`,
      ),
    ]);
    const { warnings } = await frontier(model, { unknowns: options.unknowns, grid: 2 });
    expect(warnings).toEqual([expect.stringMatching(/lacks routes/)]);

    const whole = await buildTraffic({ ...narrow, cover: options });
    expect(solve(whole.model, options)).not.toHaveProperty("warnings");
    expect(gapOf(flowsOn(whole, 1, trips), 1, trips)).toBeLessThan(1e-9);

    const counts = [solve(whole.model, options).decision];
    const wider = { ...model, unknowns: { d_0_24: { min: 2000, max: 4000 } } };
    const misfit = await fit(wider, counts);
    expect(misfit.warnings).toContainEqual(expect.stringMatching(/lacks routes/));
    const { model: mended } = await buildTraffic({ ...narrow, cover: misfit });
    const weights = Object.values(misfit.rows.weights).map(([weight]) => weight);
    expect(solve(mended, { weights, unknowns: misfit.estimate })).not.toHaveProperty("warnings");
  });

  test.each<[unknown, RegExp]>([
    [5, /"cover" has 5/],
    [{ weights: [1] }, /1 weights for 2 objectives/],
    [{ weights: [1, 0] }, /unknown d_0_24 in "cover"/],
    [{ weight: [1, 0] }, /"weight" is not among/],
  ])("refuses the cover %j", async (cover, message) => {
    expect(await refusal(() => buildTraffic({ ...input, cover: cover as never }))).toMatch(message);
  });

  test("the search reports progress and can be aborted", async () => {
    const controller = new AbortController();
    const onProgress = () => controller.abort(new Error("stopped"));
    await expect(buildTraffic({ ...input, signal: controller.signal, onProgress })).rejects.toThrow(
      "stopped",
    );
  });
});
