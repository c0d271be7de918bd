/** The problems of the paper's section 6, each with the population that it simulates. */
import type { Population } from "../forward/simulation/simulate";
import { spelledOut } from "../model/algebra/spelled-out";
import type { Model } from "../model/spec";

export interface PaperProblem {
  readonly section: string;
  readonly model: Model;
  readonly population: Population & Required<Pick<Population, "unknowns">>;
}

function alike<Spec>(names: readonly string[], spec: Spec): Record<string, Spec> {
  return Object.fromEntries(names.map((name) => [name, spec]));
}

const POSITIVE = { min: 0 };
const COST = { min: -1, max: 0 };
const TERM = { min: -10, max: 10 };

const linearObjectives: PaperProblem = {
  section: "6.1",
  model: {
    variables: { x1: POSITIVE, x2: POSITIVE, x3: POSITIVE },
    unknowns: alike(["c11", "c12", "c13", "c21", "c22", "c23", "c31", "c32", "c33"], COST),
    objectives: {
      f1: "c11*x1 + c12*x2 + c13*x3",
      f2: "c21*x1 + c22*x2 + c23*x3",
      f3: "c31*x1 + c32*x2 + c33*x3",
    },
    constraints: ["x1 + x2 + x3 <= 5", "x1 + x2 + 3*x3 <= 9"],
    restrictions: ["c11 + c12 + c13 = -1", "c21 + c22 + c23 = -1", "c31 + c32 + c33 = -1"],
  },
  population: {
    unknowns: { c11: -1, c12: 0, c13: 0, c21: 0, c22: -1, c23: 0, c31: 0, c32: 0, c33: -1 },
    weights: { kind: "faces" },
    noise: { kind: "normal", sd: 0.5 },
  },
};

const rightHandSide: PaperProblem = {
  section: "6.2.1",
  model: {
    variables: { x1: POSITIVE, x2: POSITIVE },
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
    variables: { x1: POSITIVE, x2: POSITIVE },
    unknowns: { c11: TERM, c12: TERM, c21: TERM, c22: TERM },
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

const SHARE = { min: 0, max: 1 };
const RETURN = { min: 0, max: 0.5 };
const [r1, r2, r3, r4, r5, ...KNOWN] = blueChips.returns;
const HELD = ["x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8"];

const portfolio: PaperProblem = {
  section: "6.3",
  model: spelledOut({
    sets: { assets: { from: 1, to: 8 } },
    constants: { "Q[assets, assets]": blueChips.covariance },
    variables: alike(HELD, SHARE),
    unknowns: alike(["r1", "r2", "r3", "r4", "r5"], RETURN),
    families: { "x[assets]": HELD, "r[assets]": ["r1", "r2", "r3", "r4", "r5", ...KNOWN] },
    objectives: {
      return: { maximize: "sum(i in assets: r[i]*x[i])" },
      risk: "sum(i in assets, j in assets: Q[i,j]*x[i]*x[j])",
    },
    constraints: ["invested: sum(i in assets: x[i]) = 1"],
  }),
  population: {
    unknowns: { r1, r2, r3, r4, r5 },
    weights: { kind: "normal", mean: 0.5, sd: 0.1 },
    noise: { kind: "rounding", step: 0.001 },
  },
};

const LINKS = ["v13", "v24", "v15", "v56", "v25", "v63", "v64"];
const ROUTES = ["direct13", "detour13", "direct24", "detour24"];

/** The paper's Table 7. Each link's emission factor equals its free-flow time. */
const network: PaperProblem = {
  section: "6.4",
  model: spelledOut({
    sets: { links: LINKS },
    constants: {
      "time[links]": [8, 9, 2, 6, 3, 3, 4],
      "capacity[links]": [2000, 2000, 2000, 4000, 2000, 2500, 2500],
    },
    variables: { ...alike(LINKS, POSITIVE), ...alike(ROUTES, { min: 0, observed: false }) },
    unknowns: alike(["d13", "d24"], { min: 1000, max: 10000 }),
    families: { "v[links]": LINKS },
    objectives: {
      time: "sum(a in links: time[a]*v[a]*(1 + 0.15*(v[a]/capacity[a])^4))",
      emissions: "sum(a in links: time[a]*v[a]^2)",
    },
    constraints: [
      "direct13 + detour13 = d13",
      "direct24 + detour24 = d24",
      "v13 = direct13",
      "v24 = direct24",
      "v15 = detour13",
      "v56 = detour13 + detour24",
      "v25 = detour24",
      "v63 = detour13",
      "v64 = detour24",
    ],
  }),
  population: {
    unknowns: { d13: 2500, d24: 3500 },
    weights: { kind: "uniform", min: 0.3, max: 0.7 },
    noise: { kind: "rounding", step: 10 },
  },
};

export const problems = { linearObjectives, rightHandSide, objectiveTerms, portfolio, network };
