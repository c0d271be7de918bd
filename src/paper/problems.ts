/** The problems of the paper's section 6, each with the population that it simulates. */
import type { Population } from "../forward/simulate";
import type { Model } from "../model/spec";

export interface PaperProblem {
  readonly section: string;
  readonly model: Model;
  readonly population: Population & Required<Pick<Population, "unknowns">>;
}

function named<T>(names: readonly string[], value: (i: number) => T): Record<string, T> {
  return Object.fromEntries(names.map((name, i) => [name, value(i)]));
}

const COSTS = [1, 2, 3].flatMap((l) => [1, 2, 3].map((j) => `c${l}${j}`));

const linearObjectives: PaperProblem = {
  section: "6.1",
  model: {
    variables: named(["x1", "x2", "x3"], () => ({ min: 0 })),
    unknowns: named(COSTS, () => ({ min: -1, max: 0 })),
    objectives: {
      f1: "c11*x1 + c12*x2 + c13*x3",
      f2: "c21*x1 + c22*x2 + c23*x3",
      f3: "c31*x1 + c32*x2 + c33*x3",
    },
    constraints: ["x1 + x2 + x3 <= 5", "x1 + x2 + 3*x3 <= 9"],
    restrictions: [1, 2, 3].map((l) => `c${l}1 + c${l}2 + c${l}3 = -1`),
  },
  population: {
    unknowns: named(COSTS, (i) => (i % 4 === 0 ? -1 : 0)),
    weights: { kind: "faces" },
    noise: { kind: "normal", sd: 0.5 },
  },
};

const rightHandSide: PaperProblem = {
  section: "6.2.1",
  model: {
    variables: { x1: { min: 0 }, x2: { min: 0 } },
    unknowns: { b1: { min: -8, max: -1 }, b2: { min: -8, max: -1 } },
    objectives: { f1: "0.5*x1^2 + x2^2 + 3*x1 + x2", f2: "x1^2 + 0.5*x2^2 - 6*x1 - 5*x2" },
    constraints: ["-3*x1 + x2 >= b1", "-x2 >= b2"],
  },
  population: {
    unknowns: { b1: -6, b2: -3 },
    noise: { kind: "truncated-normal", sd: 0.1, limit: 1 },
  },
};

const objectiveTerms: PaperProblem = {
  section: "6.2.2",
  model: {
    variables: { x1: { min: 0 }, x2: { min: 0 } },
    unknowns: named(["c11", "c12", "c21", "c22"], () => ({ min: -10, max: 10 })),
    objectives: {
      f1: "0.5*x1^2 + x2^2 + c11*x1 + c12*x2",
      f2: "x1^2 + 0.5*x2^2 + c21*x1 + c22*x2",
    },
    constraints: ["-3*x1 + x2 >= -6", "-x2 >= -3"],
  },
  population: {
    unknowns: { c11: 3, c12: 1, c21: -6, c22: -5 },
    noise: { kind: "uniform", limit: 0.25 },
  },
};

/** The paper's Tables 9 and 10: the first eight stocks of MATLAB's BlueChipStockMoments. */
export const blueChips = {
  returns: [0.1791, 0.1143, 0.1357, 0.0837, 0.1653, 0.1808, 0.0352, 0.0368],
  covariance: [
    [0.1641, 0.0299, 0.0478, 0.0491, 0.058, 0.0871, 0.0603, 0.0492],
    [0.0299, 0.072, 0.0511, 0.0287, 0.0527, 0.0297, 0.0291, 0.0326],
    [0.0478, 0.0511, 0.0794, 0.0498, 0.0664, 0.0479, 0.0395, 0.0523],
    [0.0491, 0.0287, 0.0498, 0.1148, 0.0336, 0.0503, 0.0326, 0.0447],
    [0.058, 0.0527, 0.0664, 0.0336, 0.1073, 0.0483, 0.0402, 0.0533],
    [0.0871, 0.0297, 0.0479, 0.0503, 0.0483, 0.1134, 0.0591, 0.0387],
    [0.0603, 0.0291, 0.0395, 0.0326, 0.0402, 0.0591, 0.0704, 0.0244],
    [0.0492, 0.0326, 0.0523, 0.0447, 0.0533, 0.0387, 0.0244, 0.1028],
  ],
};

const SHARES = blueChips.returns.map((_, i) => `x${i + 1}`);
const RETURNS = ["r1", "r2", "r3", "r4", "r5"];

const portfolio: PaperProblem = {
  section: "6.3",
  model: {
    variables: named(SHARES, () => ({ min: 0, max: 1 })),
    unknowns: named(RETURNS, () => ({ min: 0, max: 0.5 })),
    objectives: {
      return: {
        maximize: SHARES.map((x, i) => `${RETURNS[i] ?? blueChips.returns[i]}*${x}`).join(" + "),
      },
      risk: blueChips.covariance
        .flatMap((row, i) => row.map((q, j) => `${q}*${SHARES[i]}*${SHARES[j]}`))
        .join(" + "),
    },
    constraints: [`${SHARES.join(" + ")} = 1`],
  },
  population: {
    unknowns: named(RETURNS, (i) => blueChips.returns[i]),
    weights: { kind: "normal", mean: 0.5, sd: 0.1 },
    noise: { kind: "rounding", step: 0.001 },
  },
};

/** The paper's Table 7. Each link's emission factor equals its free-flow time. */
const LINKS = [
  { flow: "v13", time: 8, capacity: 2000, routes: "direct13" },
  { flow: "v24", time: 9, capacity: 2000, routes: "direct24" },
  { flow: "v15", time: 2, capacity: 2000, routes: "detour13" },
  { flow: "v56", time: 6, capacity: 4000, routes: "detour13 + detour24" },
  { flow: "v25", time: 3, capacity: 2000, routes: "detour24" },
  { flow: "v63", time: 3, capacity: 2500, routes: "detour13" },
  { flow: "v64", time: 4, capacity: 2500, routes: "detour24" },
];

const network: PaperProblem = {
  section: "6.4",
  model: {
    variables: {
      ...named(
        LINKS.map(({ flow }) => flow),
        () => ({ min: 0 }),
      ),
      ...named(["direct13", "detour13", "direct24", "detour24"], () => ({
        min: 0,
        observed: false,
      })),
    },
    unknowns: named(["d13", "d24"], () => ({ min: 1000, max: 10000 })),
    objectives: {
      time: LINKS.map((a) => `${a.time}*${a.flow}*(1 + 0.15*(${a.flow}/${a.capacity})^4)`).join(
        " + ",
      ),
      emissions: LINKS.map((a) => `${a.time}*${a.flow}^2`).join(" + "),
    },
    constraints: [
      "direct13 + detour13 = d13",
      "direct24 + detour24 = d24",
      ...LINKS.map((a) => `${a.flow} = ${a.routes}`),
    ],
  },
  population: {
    unknowns: { d13: 2500, d24: 3500 },
    weights: { kind: "uniform", min: 0.3, max: 0.7 },
    noise: { kind: "rounding", step: 10 },
  },
};

export const problems = { linearObjectives, rightHandSide, objectiveTerms, portfolio, network };
