/** Power, emissions and heat. Each decision is a closed form, or one but for a shadow price. */
import {
  anyValue,
  atTruth,
  blend,
  clamp,
  clearing,
  each,
  inside,
  positive,
  sum,
  sumOver,
} from "./parts.mjs";

const PLANTS = ["coal", "gas", "oil", "biomass"];

/** Megawatts from four plants: dollars against tonnes an hour, at equal marginal cost. */
function plantsWith(unknowns, gasPrice, gasLimit) {
  const slopes = [
    [18, gasPrice, 45, 55],
    [0.95, 0.4, 0.7, 0.05],
  ];
  const bends = [
    [0.012, 0.02, 0.05, 0.06],
    [4e-4, 2e-4, 4e-4, 1e-4],
  ];
  const limits = [600, gasLimit, 250, 300];
  const [trueSlopes, trueLimits] = atTruth([slopes, limits], unknowns);
  return {
    variables: each(PLANTS, { min: 20 }),
    unknowns,
    objectives: each(["cost", "emissions"], (l) =>
      sumOver(PLANTS, (plant, j) => `${slopes[l][j]}*${plant} + ${bends[l][j]}*${plant}^2`),
    ),
    constraints: [
      `${PLANTS.join(" + ")} = demand`,
      ...PLANTS.map((plant, j) => `${plant} <= ${limits[j]}`),
    ],
    weights: [1, [3, 200]],
    decide(w, { demand = unknowns.demand.truth }) {
      const [slope, bend] = [blend(w, trueSlopes), blend(w, bends)];
      const outputs = (price) =>
        trueLimits.map((limit, j) => clamp((price - slope[j]) / (2 * bend[j]), 20, limit));
      return clearing(outputs, demand, [0, 200]);
    },
  };
}

export function dispatch({ uniform }) {
  const unknowns = {
    gas_price: anyValue(uniform(28, 36), 10, 80),
    gas_limit: positive(uniform(420, 470), 200, 800),
    demand: positive(uniform(850, 950), 500, 1300),
  };
  return plantsWith(unknowns, "gas_price", "gas_limit");
}

/** Each operator is seen at several loads. */
export function hourlyDispatch({ uniform }) {
  const unknowns = { gas_price: anyValue(uniform(28, 36), 10, 80) };
  return {
    ...plantsWith(unknowns, "gas_price", 450),
    inputs: { demand: [500, 1300] },
    rowsPerPerson: 5,
  };
}

/** The shares of three sectors' emissions that are cut: dollars by the billion against gigatonnes. */
export function abatement({ uniform }) {
  const [sectors, emitted] = [
    ["power", "industry", "transport"],
    [1.6, 0.9, 1.2],
  ];
  const unknowns = {
    steepness: inside(1, 50, uniform(2.3, 3), 1.5, 5),
    full_cost: positive(uniform(2e11, 3e11), 2e10, 1e12),
  };
  const costs = [9e10, 1.5e11, "full_cost"];
  const steepness = unknowns.steepness.truth;
  return {
    variables: each(sectors, { min: 0.01, max: 1 }),
    unknowns,
    objectives: {
      cost: sumOver(sectors, (sector, j) => `${costs[j]}*${sector}^steepness/steepness`),
      emissions: sumOver(sectors, (sector, j) => `${emitted[j]}*(1 - ${sector})`),
    },
    weights: [1, [5e9, 1.5e11]],
    decide: (w) =>
      atTruth(costs, unknowns).map((cost, j) =>
        clamp(((w[1] * emitted[j]) / (w[0] * cost)) ** (1 / (steepness - 1)), 0.01, 1),
      ),
  };
}

/** Watts on four radio channels: bits a second against the battery. Poor channels get nothing. */
export function waterFilling({ uniform }) {
  const channels = ["p1", "p2", "p3", "p4"];
  const unknowns = {
    floor2: positive(uniform(1e-3, 2e-3), 1e-4, 2e-2),
    floor4: positive(uniform(5e-3, 7e-3), 1e-4, 2e-2),
  };
  const floors = [5e-4, "floor2", 3e-3, "floor4"];
  return {
    variables: each(channels, { min: 0, max: 0.1 }),
    unknowns,
    objectives: {
      rate: { maximize: sumOver(channels, (power, j) => `2e6*log(1 + ${power}/${floors[j]})`) },
      battery: channels.join(" + "),
    },
    weights: [[5e-10, 6e-9], 1],
    decide: (w) =>
      atTruth(floors, unknowns).map((floor) => Math.max((2e6 * w[0]) / w[1] - floor, 0)),
  };
}

/** Five rooms' temperatures in kelvins: three occupants' comfort, and the heating bill. */
export function thermostats({ uniform }) {
  const rooms = ["lounge", "kitchen", "study", "bedroom", "bath"];
  const unknowns = {
    liked: anyValue(uniform(295, 297), 288, 303),
    leak: positive(uniform(50, 80), 5, 200),
  };
  const likes = [292, "liked", 294];
  const hours = [
    [5, 3, 0.5, 8, 1],
    [6, 1, 1, 2, 2],
    [1, 1, 8, 3, 0.5],
  ];
  const leaks = [90, 40, 30, "leak", 15];
  const discomfort = (l) => sumOver(rooms, (room, j) => `${hours[l][j]}*(${room} - ${likes[l]})^2`);
  return {
    variables: each(rooms, { min: 285 }),
    unknowns,
    objectives: {
      ...each(["parent", "grandparent", "student"], discomfort),
      watts: sumOver(rooms, (room, j) => `${leaks[j]}*(${room} - 278)`),
    },
    weights: [
      [1, 10],
      [1, 10],
      [1, 10],
      [0.1, 1],
    ],
    decide: (w) =>
      atTruth(leaks, unknowns).map((leak, j) => {
        const cares = hours.map((spent, l) => w[l] * spent[j]);
        const wished = sum(atTruth(likes, unknowns).map((like, l) => cares[l] * like));
        return Math.max((wished - (w[3] * leak) / 2) / sum(cares), 285);
      }),
  };
}
