/** Demand, work and time. Each decision is a closed form, or one but for a shadow price. */
import {
  anyValue,
  atTruth,
  blend,
  clearing,
  dot,
  each,
  inside,
  linear,
  positive,
  sum,
  sumOver,
} from "./parts.mjs";

const logs = (names, inner = (name) => name) =>
  each(names, (j) => ({ maximize: `log(${inner(names[j], j)})` }));

/** Kilograms, kilowatt hours and square metres a month. Each good gets its weight's share. */
export function cobbDouglas({ uniform }) {
  const goods = ["food", "power", "floor"];
  const unknowns = {
    rent: positive(uniform(9, 15), 2, 40),
    income: positive(uniform(1800, 2600), 500, 6000),
  };
  const prices = [6, 0.3, "rent"];
  return {
    variables: each(goods, { min: 0 }),
    unknowns,
    objectives: logs(goods),
    constraints: [`${linear(prices, goods)} <= income`],
    weights: [
      [1, 4],
      [0.3, 1.5],
      [2, 6],
    ],
    mixedUnits: true,
    decide: (w) =>
      atTruth(prices, unknowns).map((price, j) => (w[j] * unknowns.income.truth) / price),
  };
}

/** The linear expenditure system: needs are met first, and the rest is shared out. */
const expenditure = (shares, needs, prices, income) =>
  needs.map((need, j) => need + (shares[j] * (income - dot(prices, needs))) / prices[j]);

/** The efficient set is a triangle, and the needs show only in where its edges lie. */
export function stoneGeary({ uniform }) {
  const [goods, prices] = [
    ["bread", "meat", "fuel"],
    [1, 2, 1.5],
  ];
  const needs = goods.map((good) => `need_${good}`);
  const unknowns = each(needs, () => anyValue(uniform(4, 11), 0, 14));
  return {
    variables: each(goods, { min: 0 }),
    unknowns,
    objectives: logs(goods, (good, j) => `${good} - ${needs[j]}`),
    constraints: [`${linear(prices, goods)} = 100`],
    weights: goods.map(() => [1, 30]),
    decide: (w) => expenditure(w, atTruth(needs, unknowns), prices, 100),
  };
}

/** Two partners with Stone-Geary tastes bargain over one budget, in euros a month. */
export function collectiveHousehold({ uniform }) {
  const goods = ["food", "housing", "clothes", "outings"];
  const tastes = [
    [0.4, 0.35, 0.2, 0.05],
    [0.15, 0.2, 0.1, 0.55],
  ];
  const needs = ["need_food", "need_housing", 40, 0];
  const unknowns = {
    need_food: anyValue(uniform(200, 400), 0, 800),
    need_housing: anyValue(uniform(500, 800), 0, 1200),
  };
  const utility = (l) => ({
    maximize: sumOver(goods, (good, j) => `${tastes[l][j]}*log(${good} - ${needs[j]})`),
  });
  return {
    variables: each(goods, { min: 0 }),
    unknowns,
    objectives: each(["first", "second"], utility),
    constraints: [`${goods.join(" + ")} <= 3000`],
    weights: [[0.1, 10], 1],
    decide: (w) => expenditure(blend(w, tastes), atTruth(needs, unknowns), [1, 1, 1, 1], 3000),
  };
}

/** Constant elasticity of substitution. Each shopper is seen at several prices and incomes. */
export function cesDemand({ uniform }) {
  const goods = ["rail", "road", "air"];
  const rho = uniform(0.2, 0.6);
  return {
    inputs: { fare: [0.1, 0.4], toll: [0.1, 0.4], income: [500, 1500] },
    variables: each(goods, { min: 0 }),
    unknowns: { rho: inside(0, 1, rho, 0.05, 0.9) },
    objectives: each(goods, (j) => ({ maximize: `${goods[j]}^rho/rho` })),
    constraints: ["fare*rail + toll*road + 0.25*air <= income"],
    weights: goods.map(() => [1, 2]),
    rowsPerPerson: 10,
    decide(w, { fare, toll, income }) {
      const prices = [fare, toll, 0.25];
      const wants = prices.map((price, j) => (w[j] / price) ** (1 / (1 - rho)));
      return wants.map((want) => (want * income) / dot(prices, wants));
    },
  };
}

/** Dollars and hours a week. Those who value leisure most do not work. */
export function labourSupply({ uniform }) {
  const [wage, benefit] = [uniform(15, 30), uniform(150, 300)];
  return {
    variables: { spending: { min: 1 }, hours: { min: 0, max: 79.9 } },
    unknowns: { wage: positive(wage, 5, 60), benefit: positive(benefit, 10, 600) },
    objectives: { goods: { maximize: "log(spending)" }, leisure: { maximize: "log(80 - hours)" } },
    constraints: ["spending <= wage*hours + benefit"],
    weights: [[0.08, 2], 1],
    mixedUnits: true,
    decide([goods, leisure]) {
      const hours = Math.max(80 * goods - (leisure * benefit) / wage, 0);
      return [wage * hours + benefit, hours];
    },
  };
}

/** Drivers choose a shift's hours at each day's wage, with a constant elasticity. */
export function shiftLength({ uniform }) {
  const power = uniform(2, 3.5);
  return {
    inputs: { wage: [12, 40] },
    variables: { hours: { min: 0.5, max: 12 } },
    unknowns: { power: inside(1, 50, power, 1.2, 6) },
    objectives: { pay: { maximize: "wage*hours" }, fatigue: "(hours/8)^power/power" },
    weights: [1, [130, 400]],
    rowsPerPerson: 10,
    decide: ([pay, fatigue], { wage }) => [
      Math.min(8 * ((8 * wage * pay) / fatigue) ** (1 / (power - 1)), 12),
    ],
  };
}

/** An impatient and a patient self share out wealth over four decades, in dollars a year. */
export function lifeCycle({ uniform }) {
  const ages = ["c30", "c40", "c50", "c60"];
  const patience = [
    [0.55, 0.25, 0.15, 0.05],
    [0.1, 0.2, 0.3, 0.4],
  ];
  const [aversion, growth] = [uniform(1.5, 3), uniform(1.1, 1.4)];
  const regret = (l) =>
    sumOver(ages, (c, t) => `${patience[l][t]}*${c}^(1 - aversion)/(aversion - 1)`);
  return {
    variables: each(ages, { min: 1000 }),
    unknowns: { aversion: inside(1, 20, aversion, 1.1, 6), growth: positive(growth, 0.8, 2) },
    objectives: each(["impatient", "patient"], regret),
    constraints: [`${sumOver(ages, (c, t) => `${c}/growth^${t}`)} = 120000`],
    weights: [[0.1, 10], 1],
    decide(w) {
      const prices = ages.map((_, t) => growth ** -t);
      const wants = blend(w, patience).map((care, t) => (care / prices[t]) ** (1 / aversion));
      return wants.map((want) => (want * 120000) / dot(prices, wants));
    },
  };
}

/** Minutes a day on six activities, with satiation. Many people skip some of them altogether. */
export function timeUse({ uniform }) {
  const uses = ["work", "study", "shopping", "care", "sport"];
  const unknowns = {
    awake: positive(uniform(900, 1020), 600, 1440),
    satiation: positive(uniform(200, 400), 1, 1000),
  };
  const scales = ["satiation", 150, 30, 60, 45];
  return {
    variables: each(["home", ...uses], { min: 0 }),
    unknowns,
    objectives: {
      home: { maximize: "log(home)" },
      ...each(uses, (j) => ({ maximize: `${scales[j]}*log(1 + ${uses[j]}/${scales[j]})` })),
    },
    constraints: [`home + ${uses.join(" + ")} = awake`],
    weights: [300, ...uses.map(() => [0.5, 4])],
    decide([home, ...w]) {
      const minutes = (price) => [
        home / price,
        ...atTruth(scales, unknowns).map((scale, j) => scale * Math.max(w[j] / price - 1, 0)),
      ];
      return clearing(minutes, unknowns.awake.truth, [home + sum(w), 0]);
    },
  };
}

/** Key presses on two tasks, at a cost that grows exponentially. Weights differ by up to 1e9. */
export function effort({ uniform }) {
  const [gamma, bonus] = [uniform(0.006, 0.012), uniform(2, 6)];
  return {
    variables: each(["typing", "sorting"], { min: 0, max: 5000 }),
    unknowns: { gamma: inside(0, 0.1, gamma, 0.001, 0.05), bonus: positive(bonus, 0.1, 50) },
    objectives: {
      pay: { maximize: "typing + bonus*sorting" },
      strain: "exp(0.008*typing)/0.008 + exp(gamma*sorting)/gamma",
    },
    weights: [[1e2, 1e9], 1],
    decide: ([pay, strain]) => [
      Math.log(pay / strain) / 0.008,
      Math.log((bonus * pay) / strain) / gamma,
    ],
  };
}
