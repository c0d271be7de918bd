/** Linear programs. Their decisions are HiGHS's. */
import loadHighs from "highs";
import { times } from "../random-models.mjs";
import { anyValue, atTruth, blend, dot, each, linear, positive } from "./parts.mjs";

const highs = await loadHighs();

/** Minimizes `costs` over nonnegative variables. A limit is coefficients, a comparison and a side. */
function program(names, unknowns, costs, limits) {
  const form = (a) => a.map((c, j) => `${c < 0 ? "-" : "+"} ${Math.abs(c)} x${j}`).join(" ");
  const rows = atTruth(limits, unknowns).map(([a, sign, side]) => `${form(a)} ${sign} ${side}`);
  const trueCosts = atTruth(Object.values(costs), unknowns);
  return {
    variables: each(names, { min: 0 }),
    unknowns,
    objectives: each(Object.keys(costs), (l) => linear(Object.values(costs)[l], names)),
    constraints: limits.map(([a, sign, side]) => `${linear(a, names)} ${sign} ${side}`),
    slow: true,
    valuesAt: (x) => trueCosts.map((cost) => dot(cost, x)),
    decide(w) {
      const text = ["Minimize", form(blend(w, trueCosts)), "Subject To", ...rows, "End"].join("\n");
      const { Status, Columns } = highs.solve(text);
      if (Status !== "Optimal") throw new Error(`HiGHS says "${Status}" at the weights ${w}.`);
      return names.map((_, j) => Columns[`x${j}`].Primal);
    },
  };
}

/** Lorry loads from three plants to four shops: cost against time. */
function transport({ uniform }, unknowns, hidden, supplies) {
  const routes = times(12, (j) => `from${Math.floor(j / 4)}to${j % 4}`);
  const near = (value) => Number((value + uniform(-0.4, 0.4)).toFixed(3));
  const cost = [4, 6, 9, 5, 7, 4, 3, 8, 6, 8, 5, 3].map((value, j) => hidden[j] ?? near(value));
  const time = [8, 3, 2, 7, 2, 8, 9, 3, 5, 2, 6, 9].map(near);
  const limits = [
    ...supplies.map((supply, i) => [
      times(12, (j) => Number(Math.floor(j / 4) === i)),
      "<=",
      supply,
    ]),
    ...[25, 30, 20, 30].map((demand, k) => [times(12, (j) => Number(j % 4 === k)), "=", demand]),
  ];
  return { ...program(routes, unknowns, { cost, time }, limits), weights: [[0.1, 10], 1] };
}

export function transportCosts(random) {
  const hidden = { 1: "cost01", 6: "cost12", 9: "cost21" };
  const unknowns = each(Object.values(hidden), (k) =>
    anyValue([6, 3, 8][k] + random.uniform(-0.5, 0.5), 1, 12),
  );
  return transport(random, unknowns, hidden, [40, 35, 45]);
}

export function transportCapacities(random) {
  const unknowns = {
    supply0: positive(random.uniform(36, 44), 30, 80),
    supply1: positive(random.uniform(32, 38), 30, 80),
  };
  return transport(random, unknowns, {}, ["supply0", "supply1", 45]);
}

/** Two values that differ by less than this share are one, but for HiGHS's rounding. */
const SAME_VALUE = 1e-9;

/** The efficient edges between two plans of a program with two objectives (Aneja and Nair). */
function edgesBetween(family, from, to) {
  const [a, b] = [from, to].map(family.valuesAt);
  const normal = [b[1] - a[1], a[0] - b[0]].map(Math.abs);
  const weights = normal.map((part) => part / (normal[0] + normal[1]));
  const middle = family.decide(weights);
  const gain = dot(weights, a) - dot(weights, family.valuesAt(middle));
  if (gain <= SAME_VALUE * Math.abs(dot(weights, a))) return [{ weights, from, to }];
  return [...edgesBetween(family, from, middle), ...edgesBetween(family, middle, to)];
}

/** Planners who are indifferent between two neighbouring plans, and mix them. */
export function transportMixes(random) {
  const family = transportCosts(random);
  return {
    ...family,
    edges: edgesBetween(family, family.decide([0.99, 0.01]), family.decide([0.01, 0.99])),
  };
}

/** A workshop's units a month: profit, waste and overtime, with machine hours and timber unknown. */
export function production({ uniform }) {
  const unknowns = {
    hours: positive(uniform(1500, 1800), 800, 3000),
    timber: positive(uniform(52, 60), 20, 120),
  };
  const costs = {
    loss: [-45, -160, -310, -70, -220],
    waste: [1, 9, 14, 1.2, 18],
    overtime: [0.3, 0.4, 2.5, 0.9, 0.3],
  };
  const limits = [
    [[1.5, 4, 9, 2, 5], "<=", "hours"],
    [[0.02, 0.15, 0.3, 0.05, 0.25], "<=", "timber"],
    [[1, -4, 0, 0, 0], "<=", 200],
    [[0, 0, 0, 1, 0], "<=", 300],
    [[1, 1, 1, 1, 1], ">=", 150],
  ];
  const products = ["chairs", "tables", "wardrobes", "shelves", "beds"];
  return { ...program(products, unknowns, costs, limits), weights: [1, [1, 30], [10, 200]] };
}

/** The shares of a feed mix: dollars against phosphorus a tonne, with a meal's protein unknown. */
export function feedBlend({ uniform }) {
  const unknowns = {
    soy_protein: positive(uniform(430, 480), 300, 600),
    fibre_limit: positive(uniform(55, 65), 40, 120),
  };
  const costs = { price: [210, 190, 430, 290, 150, 330], phosphorus: [2.8, 3.6, 6.5, 11, 10, 3.9] };
  const limits = [
    [[1, 1, 1, 1, 1, 1], "=", 1],
    [[85, 115, "soy_protein", 350, 160, 230], ">=", 180],
    [[22, 50, 40, 120, 105, 58], "<=", "fibre_limit"],
    [[14, 12.5, 13, 10.5, 8.5, 13.2], ">=", 12],
  ];
  const feeds = ["maize", "barley", "soy", "rapeseed", "bran", "peas"];
  return { ...program(feeds, unknowns, costs, limits), weights: [1, [1, 300]] };
}
