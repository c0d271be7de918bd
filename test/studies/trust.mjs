/** Whether intervals, preferences and estimates hold up on noisy, dirty and oddly scaled data. */
import imop from "../../dist/src/index.js";
import { problems } from "../../dist/src/paper/problems.js";
import { mean } from "../bench/measure.mjs";
import { errorOf } from "../bench/problems.mjs";
import { generator, times } from "../support/random-models.mjs";
import { atMost, between, identifiable, overSeeds } from "./support.mjs";

const { bootstrap, fit, simulate, toRecords } = imop;

export async function coverage({ seeds = 200, replicates = 79, least = 0.9, most = 0.99 }) {
  const rows = [];
  for (const [name, { model, population }] of Object.entries(identifiable)) {
    const intervals = await overSeeds(seeds, async (seed) => {
      const result = await fit(model, await simulate(model, { ...population, rows: 200, seed }));
      return (await bootstrap(result, { replicates, seed, workers: 1 })).unknowns;
    });
    for (const [unknown, truth] of Object.entries(population.unknowns)) {
      const held = intervals.filter(({ [unknown]: [low, high] }) => low <= truth && truth <= high);
      const [fewest, highest] = [Math.ceil(least * seeds), Math.floor(most * seeds)];
      const measure = `95% intervals that hold ${unknown} (${name})`;
      rows.push(between(measure, held.length, seeds, fewest, highest));
    }
  }
  return rows;
}

/** The mass of each tenth of the weights, and of those the ones that stand out as humps. */
function humps({ support }) {
  const masses = times(10, (bin) =>
    support.reduce((sum, { weights: [w], mass }) => sum + (Math.floor(10 * w) === bin) * mass, 0),
  );
  const isHump = (mass, bin) =>
    mass > 0.05 && mass > (masses[bin - 1] ?? 0) && mass >= (masses[bin + 1] ?? 0);
  return times(10, (bin) => bin).filter((bin) => isHump(masses[bin], bin));
}

export async function preferences({ seeds = 10 }) {
  const { model, population } = problems.rightHandSide;
  const shared = { ...population, noise: { kind: "normal", sd: 0.3 }, rows: 20_000 };
  const found = (weights) =>
    overSeeds(seeds, async (seed) => {
      return (await fit(model, await simulate(model, { ...shared, weights, seed }))).preferences;
    });
  const hump = (centre, sd) => ({ kind: "normal", mean: centre, sd });
  const one = await found(hump(0.5, 0.1));
  const worst = (read) => Math.max(...one.map((each) => Math.abs(read(each).f1 / 0.1 - 1)));
  const two = await found({ kind: "mixture", parts: [hump(0.35, 0.04), hump(0.65, 0.04)] });
  const right = two.filter((each) => humps(each).join() === "3,6");
  const nearest = `${(100 * worst((each) => each.nearest.sd)).toFixed(0)}%`;
  return [
    atMost(
      `Worst error of the weights' sd, in % (nearest points: ${nearest})`,
      100 * worst(({ sd }) => sd),
      3,
    ),
    between("Two humps shown as two, in their places", right.length, seeds, seeds),
  ];
}

const SPOILERS = {
  "10% gross outliers": {
    options: { robust: true },
    spoil(row, { uniform }, reach) {
      return uniform() < 0.1 ? mapValues(row, (y) => y + uniform(-3, 3) * reach) : row;
    },
  },
  "20% of cells empty": {
    spoil: (row, { uniform }) => mapValues(row, (y) => (uniform() < 0.2 ? null : y)),
  },
};

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

export async function dirtyData({ seeds = 20 }) {
  const noisyPortfolio = {
    model: problems.portfolio.model,
    population: {
      unknowns: problems.portfolio.population.unknowns,
      noise: { kind: "normal", sd: 0.005 },
    },
  };
  const rows = [];
  for (const [name, problem] of Object.entries({
    ...identifiable,
    "section 6.3 with uniform weights": noisyPortfolio,
  })) {
    const { model, population } = problem;
    const meanError = async ({ spoil, options }) =>
      mean(
        await overSeeds(seeds, async (seed) => {
          const clean = toRecords(await simulate(model, { ...population, rows: 1000, seed }));
          const reach = Math.max(...clean.flatMap(Object.values).map(Math.abs));
          const random = generator(seed);
          const spoilt = clean.map((row) => spoil(row, random, reach));
          return errorOf(problem, (await fit(model, spoilt, options)).estimate);
        }),
      );
    const clean = await meanError({ spoil: (row) => row });
    for (const [how, spoiler] of Object.entries(SPOILERS)) {
      rows.push(
        atMost(
          `${how}: mean error over the clean fit's (${name})`,
          (await meanError(spoiler)) / clean,
          2,
        ),
      );
    }
  }
  return rows;
}

/** The same model and rows, with every variable x measured as factor * x + shift. */
function inOtherUnits(model, decisions, factor, shift) {
  const names = new RegExp(`\\b(${Object.keys(model.variables).join("|")})\\b`, "g");
  const rewrite = (text) => text.replace(names, `(($1 - ${shift})/${factor})`);
  const convert = (x) => factor * x + shift;
  return [
    {
      ...model,
      variables: mapValues(model.variables, (bounds) => mapValues(bounds, convert)),
      objectives: mapValues(model.objectives, (f) =>
        f.maximize ? mapValues(f, rewrite) : rewrite(f),
      ),
      constraints: model.constraints.map(rewrite),
    },
    decisions.map((row) => mapValues(row, convert)),
  ];
}

function withLastObjectiveScaled(model, factor) {
  const [name, f] = Object.entries(model.objectives).at(-1);
  return { ...model, objectives: { ...model.objectives, [name]: `${factor}*(${f})` } };
}

export async function units({ seeds = 5 }) {
  const changes = {
    "Variables times 1e-4": (model, rows) => [...inOtherUnits(model, rows, 1e-4, 0), 1e-4],
    "Variables times 1e6": (model, rows) => [...inOtherUnits(model, rows, 1e6, 0), 1e6],
    "Variables plus 1e6": (model, rows) => [...inOtherUnits(model, rows, 1, 1e6), 1],
    "An objective times 1e6": (model, rows) => [withLastObjectiveScaled(model, 1e6), rows, 1],
  };
  const cases = [...Object.values(identifiable), problems.rightHandSide, problems.portfolio];
  const worst = mapValues(changes, () => ({ estimate: 0, loss: 0 }));
  for (const { model, population } of cases) {
    await overSeeds(seeds, async (seed) => {
      const rows = toRecords(await simulate(model, { ...population, rows: 500, seed }));
      const plain = await fit(model, rows);
      for (const [name, change] of Object.entries(changes)) {
        const [otherModel, otherRows, factor] = change(model, rows);
        const { estimate, loss } = await fit(otherModel, otherRows);
        const moves = Object.entries(model.unknowns).map(
          ([u, { min, max }]) => Math.abs(estimate[u] - plain.estimate[u]) / (max - min),
        );
        worst[name].estimate = Math.max(worst[name].estimate, ...moves);
        worst[name].loss = Math.max(
          worst[name].loss,
          Math.abs(loss / factor ** 2 / plain.loss - 1),
        );
      }
    });
  }
  return Object.entries(worst).flatMap(([name, { estimate, loss }]) => [
    atMost(`${name}: largest move of an estimate, over its bounds' width`, estimate, 1e-4),
    atMost(`${name}: largest relative change of the loss`, loss, 1e-4),
  ]);
}
