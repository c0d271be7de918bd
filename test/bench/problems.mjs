/** The benchmark's problems. All their decisions are simulated. */
import { blueChips, problems } from "../../dist/src/paper/problems.js";
import { generator, times } from "../support/random-models.mjs";

const admm = { method: "admm", start: "zero" };
const clustering = { method: "clustering", update: "admm", restarts: 50, start: "zero" };

/** At the paper's largest sizes. A small sample is noisy, so it is drawn `sets` times. */
export const paperCases = {
  "6.2.1": {
    ...problems.rightHandSide,
    ...{ rows: 150, grid: 41, sets: 10, heldOutRows: 20_000 },
    admm: [admm],
  },
  "6.2.2": {
    ...problems.objectiveTerms,
    ...{ rows: 50_000, grid: 41, sets: 1, heldOutRows: 100_000 },
    admm: [admm, clustering],
  },
  6.3: {
    ...problems.portfolio,
    ...{ rows: 10_000, grid: 81, sets: 1, heldOutRows: 100_000 },
    admm: [
      { ...admm, rho: 1 },
      { ...clustering, rho: 1, admmIterations: 10, tolerance: 1e-4 },
    ],
    constants: { covariance: blueChips.covariance, knownReturns: blueChips.returns.slice(5) },
  },
  6.4: { ...problems.network, rows: 10, grid: 81, sets: 3, heldOutRows: 1000 },
};

const named = (count, prefix, value) =>
  Object.fromEntries(times(count, (i) => [`${prefix}${i}`, value(i)]));
const linear = (coefficients) => coefficients.map((c, j) => `(${c})*x${j}`).join(" + ");

/** A market factor and four others, with returns that pay for market risk. 80 are unknown. */
function widePortfolio() {
  const { uniform, normal } = generator(0);
  const [assets, hidden] = [100, 80];
  const market = times(assets, () => uniform(0.08, 0.22));
  const factors = [market, ...times(4, () => times(assets, () => 0.05 * normal()))];
  const own = times(assets, () => uniform(0.15, 0.35) ** 2);
  const returns = market.map((loading) => 0.02 + 0.5 * loading + 0.02 * normal());
  const model = {
    variables: named(assets, "x", () => ({ min: 0 })),
    unknowns: named(hidden, "r", () => ({ min: -0.1, max: 0.4 })),
    objectives: {
      return: { maximize: linear(returns.map((r, j) => (j < hidden ? `r${j}` : r))) },
      risk: [
        ...factors.map((loadings) => `(${linear(loadings)})^2`),
        ...own.map((variance, j) => `${variance}*x${j}^2`),
      ].join(" + "),
    },
    constraints: [`${times(assets, (j) => `x${j}`).join(" + ")} = 1`],
  };
  const unknowns = named(hidden, "r", (j) => returns[j]);
  const population = { unknowns, noise: { kind: "normal", sd: 0.001 } };
  return { model, population, rows: 10_000 };
}

/** Five ellipsoidal objectives, each with two unknown linear terms, under bounds and a budget. */
function wideQuadratic() {
  const { uniform, normal } = generator(0);
  const size = 30;
  const [unknowns, truth] = [{}, {}];
  const objectives = named(5, "f", (l) => {
    const costs = times(size, () => 3 * normal());
    for (const j of [2 * l, 2 * l + 1]) {
      const min = costs[j] - uniform(1, 11);
      [truth[`c${j}`], unknowns[`c${j}`], costs[j]] = [costs[j], { min, max: min + 12 }, `c${j}`];
    }
    return [
      ...times(size, (j) => `${uniform(0.5, 2)}*x${j}^2`),
      ...times(2, () => `(${linear(times(size, () => 0.3 * normal()))})^2`),
      linear(costs),
    ].join(" + ");
  });
  const model = {
    variables: named(size, "x", () => ({ min: -1 })),
    unknowns,
    objectives,
    constraints: [`${linear(times(size, () => 1))} <= 2`],
  };
  const population = { unknowns: truth, noise: { kind: "normal", sd: 0.05 } };
  return { model, population, rows: 2000 };
}

export const wideCases = {
  "100 assets, 80 returns unknown": widePortfolio(),
  "30 variables, 5 objectives, 10 unknowns": wideQuadratic(),
};

/** The Euclidean distance from the true unknowns. */
export function errorOf({ population }, estimate) {
  return Math.hypot(...Object.entries(population.unknowns).map(([name, x]) => estimate[name] - x));
}
