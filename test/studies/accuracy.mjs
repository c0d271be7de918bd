/** Whether the default estimator finds the truth. All decisions are simulated. */
import { join } from "node:path";
import imop from "../../dist/src/index.js";
import { problems } from "../../dist/src/paper/problems.js";
import { mean } from "../bench/measure.mjs";
import { errorOf } from "../bench/problems.mjs";
import { randomPolytope, randomQuadratic } from "../support/random-models.mjs";
import { atMost, between, overSeeds } from "./support.mjs";

const { fit, risk, simulate } = imop;
const HELD_OUT_SEED = 5000;

async function estimate({ model, population }, rows, seed) {
  return (await fit(model, await simulate(model, { ...population, rows, seed }))).estimate;
}

export async function paper({ seeds = 10 }) {
  const { portfolio, rightHandSide, objectiveTerms } = problems;
  const errors = (problem, rows) =>
    overSeeds(seeds, async (seed) => errorOf(problem, await estimate(problem, rows, seed)));
  const returns = await errors(portfolio, 10_000);
  const { model, population } = objectiveTerms;
  const heldOut = await simulate(model, { ...population, rows: 100_000, seed: HELD_OUT_SEED });
  const risks = await overSeeds(seeds, async (seed) =>
    risk(model, heldOut, { unknowns: await estimate(objectiveTerms, 1000, seed) }),
  );
  return [
    atMost("6.3, N = 10,000: mean error", mean(returns), 4e-4),
    atMost("6.3, N = 10,000: worst error", Math.max(...returns), 1e-3),
    atMost("6.2.1, N = 150: mean error", mean(await errors(rightHandSide, 150)), 0.06),
    atMost("6.2.2, N = 1,000: mean held-out risk", mean(risks), 0.0232),
  ];
}

export async function randomModels({ seeds = 200 }) {
  const ratios = await overSeeds(seeds, async (seed) => {
    const { model, truth: unknowns, noise } = randomQuadratic(seed);
    const decisions = await simulate(model, { unknowns, noise, rows: 300, seed });
    return (await fit(model, decisions)).loss / (await risk(model, decisions, { unknowns }));
  });
  const good = ratios.filter((ratio) => ratio <= 1.02).length;
  const measure = "Random quadratic models, N = 300: loss within 2% of the truth's";
  return [between(measure, good, seeds, Math.ceil(0.98 * seeds))];
}

/** An estimate recovers the faces if exact points from all over them lie on its efficient set. */
export async function faces({ seeds = 20, sizes = [200, 10_000] }) {
  const { model: base, population } = problems.linearObjectives;
  const recovers = async (model, rows, seed) => {
    const exact = await simulate(model, { ...population, noise: undefined, rows: 300, seed });
    const unknowns = await estimate({ model, population }, rows, seed);
    return (await risk(model, exact, { unknowns })) < 1e-12;
  };
  const kinds = {
    6.1: () => base,
    "Random polytopes": (seed) => randomPolytope(seed, base).model,
  };
  const rows = [];
  for (const [name, modelFor] of Object.entries(kinds)) {
    for (const size of sizes) {
      const found = await overSeeds(seeds, (seed) => recovers(modelFor(seed), size, seed));
      const measure = `${name}, N = ${size.toLocaleString("en-US")}: every face recovered`;
      rows.push(between(measure, found.filter(Boolean).length, seeds, seeds));
    }
  }
  return rows;
}

/** The last 8 of the file's 20 stocks have known returns. The moments are real. */
export async function realStocks({ data, seeds = 10 }) {
  const prices = await imop.readDecisions(join(data, "stock_prices.csv"));
  const { tickers, mean: returns } = imop.estimateMoments({ prices });
  const { model, assets } = imop.buildPortfolio({ prices, knownReturns: tickers.slice(12) });
  const unknowns = Object.fromEntries(assets.slice(0, 12).map((a, i) => [a.return, returns[i]]));
  const rows = [];
  for (const [name, noise] of Object.entries({
    "rounded to 0.001": { kind: "rounding", step: 0.001 },
    "with noise 0.01": { kind: "normal", sd: 0.01 },
  })) {
    const population = { unknowns, noise };
    const heldOut = await simulate(model, { ...population, rows: 20_000, seed: HELD_OUT_SEED });
    const risks = await overSeeds(seeds, async (seed) =>
      risk(model, heldOut, { unknowns: await estimate({ model, population }, 2000, seed) }),
    );
    const worst = Math.max(...risks) / (await risk(model, heldOut, { unknowns }));
    rows.push(atMost(`20 stocks, ${name}: worst held-out risk over the truth's`, worst, 2));
  }
  return rows;
}
