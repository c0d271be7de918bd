/** Stock, queues, sites and samples. Each decision is a closed form or a classic iteration. */
import { anyValue, atTruth, blend, clamp, each, linear, positive, sum, sumOver } from "./parts.mjs";

/** The economic order quantity of three items: ordering against holding. */
export function orderQuantity({ uniform }) {
  const items = ["bolts", "pumps", "hoses"];
  const unknowns = {
    order_pumps: positive(uniform(1500, 3000), 100, 20000),
    order_hoses: positive(uniform(6000, 9000), 100, 20000),
  };
  const [ordering, holding] = [
    [500, "order_pumps", "order_hoses"],
    [0.5, 0.5, 0.25],
  ];
  return {
    variables: each(items, { min: 1, max: 1000 }),
    unknowns,
    objectives: {
      ordering: sumOver(items, (item, j) => `${ordering[j]}/${item}`),
      holding: linear(holding, items),
    },
    weights: [[0.2, 9], 1],
    decide: (w) =>
      atTruth(ordering, unknowns).map((cost, j) => Math.sqrt((w[0] * cost) / (w[1] * holding[j]))),
  };
}

/** Copies of three titles with exponential demand: expected lost sales against the outlay. */
export function newsvendor({ uniform }) {
  const titles = ["daily", "weekly", "monthly"];
  const unknowns = {
    demand_weekly: positive(uniform(60, 120), 10, 500),
    price_monthly: positive(uniform(6, 9), 1, 30),
  };
  const [demands, prices, costs] = [
    [400, "demand_weekly", 25],
    [2, 5, "price_monthly"],
    [0.8, 3, 5],
  ];
  return {
    variables: each(titles, { min: 0 }),
    unknowns,
    objectives: {
      lost: sumOver(
        titles,
        (title, j) => `${prices[j]}*${demands[j]}*exp(-${title}/${demands[j]})`,
      ),
      outlay: linear(costs, titles),
    },
    weights: [[0.5, 8], 1],
    mixedUnits: true,
    decide: (w) =>
      atTruth(prices, unknowns).map(
        (price, j) =>
          atTruth(demands[j], unknowns) * Math.max(Math.log((w[0] * price) / (w[1] * costs[j])), 0),
      ),
  };
}

/** Service rates of three M/M/1 queues, in jobs an hour: Kleinrock's square-root assignment. */
export function queueing({ uniform }) {
  const desks = ["triage", "scans", "lab"];
  const unknowns = {
    to_scans: positive(uniform(8, 14), 1, 40),
    to_lab: positive(uniform(50, 80), 10, 200),
  };
  const [arrivals, costs] = [
    [30, "to_scans", "to_lab"],
    [40, 150, 12],
  ];
  return {
    variables: each(desks, { min: 0 }),
    unknowns,
    objectives: {
      waiting: sumOver(desks, (desk, j) => `${arrivals[j]}/(${desk} - ${arrivals[j]})`),
      cost: linear(costs, desks),
    },
    constraints: desks.map((desk, j) => `${desk} >= ${arrivals[j]} + 0.1`),
    weights: [[10, 600], 1],
    mixedUnits: true,
    decide: (w) =>
      atTruth(arrivals, unknowns).map(
        (rate, j) => rate + Math.sqrt((w[0] * rate) / (w[1] * costs[j])),
      ),
  };
}

/** A depot among three towns, in metres on a national grid, and south of a protected area. */
export function depotLocation({ uniform }) {
  const unknowns = {
    town_east: anyValue(uniform(528_000, 534_000), 500_000, 560_000),
    boundary: anyValue(uniform(5_412_000, 5_415_000), 5_400_000, 5_430_000),
  };
  const towns = [
    [505_000, 5_402_000],
    ["town_east", 5_405_000],
    [515_000, 5_428_000],
  ];
  return {
    variables: { east: {}, north: {} },
    unknowns,
    objectives: each(
      ["port", "market", "mine"],
      (l) => `(east - ${towns[l][0]})^2 + (north - ${towns[l][1]})^2`,
    ),
    constraints: ["north <= boundary"],
    weights: towns.map(() => [1, 50]),
    decide(w) {
      const [east, north] = blend(w, atTruth(towns, unknowns));
      return [east, Math.min(north, unknowns.boundary.truth)];
    },
  };
}

/** Weiszfeld's iteration gains a constant share a step, and so many leave only rounding. */
const WEISZFELD_STEPS = 200;

/** Weber's problem, in kilometres: a relay 2 km up, and its distances to two sets of stations. */
export function weberLocation({ uniform }) {
  const unknowns = {
    station_x: anyValue(uniform(14, 18), 0, 30),
    station_y: anyValue(uniform(9, 13), 0, 30),
  };
  const sets = [
    [
      [0, 0],
      [1, 8],
      [5, 2],
    ],
    [
      [12, 1],
      [9, 14],
      ["station_x", "station_y"],
    ],
  ];
  const stations = atTruth(sets, unknowns).flatMap((set, l) => set.map(([x, y]) => ({ l, x, y })));
  return {
    variables: { x: {}, y: {} },
    unknowns,
    objectives: each(["west", "east"], (l) =>
      sumOver(sets[l], ([x, y]) => `sqrt((x - ${x})^2 + (y - ${y})^2 + 4)`),
    ),
    weights: [[0.1, 10], 1],
    decide(w) {
      let [east, north] = [7, 6];
      for (let step = 0; step < WEISZFELD_STEPS; step++) {
        let [total, alongX, alongY] = [0, 0, 0];
        for (const { l, x, y } of stations) {
          const pull = w[l] / Math.sqrt((east - x) ** 2 + (north - y) ** 2 + 4);
          total += pull;
          alongX += pull * x;
          alongY += pull * y;
        }
        [east, north] = [alongX / total, alongY / total];
      }
      return [east, north];
    },
  };
}

/** A ship's knots on three legs: tonnes of fuel against hours, under the engine's top speed. */
export function slowSteaming({ uniform }) {
  const [legs, miles] = [
    ["laden", "canal", "ballast"],
    [5200, 900, 4100],
  ];
  const unknowns = {
    drag: positive(uniform(3e-4, 4e-4), 1e-4, 2e-3),
    top_speed: positive(uniform(19, 21), 12, 30),
  };
  const drags = [6e-4, 9e-4, "drag"];
  return {
    variables: each(legs, { min: 6 }),
    unknowns,
    objectives: {
      fuel: sumOver(legs, (leg, j) => `${miles[j]}*${drags[j]}*${leg}^2`),
      hours: sumOver(legs, (leg, j) => `${miles[j]}/${leg}`),
    },
    constraints: legs.map((leg) => `${leg} <= top_speed`),
    weights: [1, [1, 12]],
    decide: (w) =>
      atTruth(drags, unknowns).map((drag) =>
        clamp(Math.cbrt(w[1] / (2 * w[0] * drag)), 6, unknowns.top_speed.truth),
      ),
  };
}

/** Neyman's allocation of interviews to six strata, for the variances of five estimates. */
export function surveyAllocation({ uniform }) {
  const strata = ["city", "suburb", "town", "village", "farm", "island"];
  const unknowns = {
    cost_island: positive(uniform(90, 140), 20, 400),
    funds: positive(uniform(180_000, 240_000), 50_000, 500_000),
  };
  const costs = [25, 30, 35, 50, 70, "cost_island"];
  const spreads = [
    [9e6, 4e6, 1e6, 4e5, 3e5, 1e5],
    [0.002, 0.012, 0.003, 0.001, 0.0005, 0.0004],
    [1, 2, 14, 3, 1, 0.5],
    [40, 30, 60, 500, 200, 50],
    [0.1, 0.1, 0.2, 0.5, 3, 2],
  ];
  return {
    variables: each(strata, { min: 2 }),
    unknowns,
    objectives: each(["income", "jobless", "age", "commute", "land"], (l) =>
      sumOver(strata, (stratum, j) => `${spreads[l][j]}/${stratum}`),
    ),
    constraints: [`${linear(costs, strata)} <= funds`],
    weights: spreads.map((spread) => [1 / sum(spread), 30 / sum(spread)]),
    decide(w) {
      const prices = atTruth(costs, unknowns);
      const outlays = blend(w, spreads).map((spread, j) => Math.sqrt(spread * prices[j]));
      return outlays.map((outlay, j) => (unknowns.funds.truth * outlay) / sum(outlays) / prices[j]);
    },
  };
}
