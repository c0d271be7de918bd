/** What is measured on our side. Each export runs in a process of its own. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import imop from "../../dist/src/index.js";
import { runStudy } from "../../dist/src/study/run.js";
import { peakBytes, repeated, timed } from "./measure.mjs";
import { errorOf, paperCases, wideCases } from "./problems.mjs";

export { cityFit, cityForward } from "./city-jobs.mjs";

const { defineModel, fit, risk, simulate } = imop;
/** Data sets are seeded 0, 1, 2, ... A warm-up never sees the rows that are timed. */
const WARM_UP_SEED = 1000;

/** The baselines and the paper's methods minimize the distance. */
const SAME_LOSS = { method: "distance" };

const decisionsOf = ({ model, population, rows }, seed) =>
  simulate(model, { ...population, rows, seed });

async function warmUp(model, problem, seconds, options) {
  const decisions = await decisionsOf(problem, WARM_UP_SEED);
  await repeated(() => fit(model, decisions, options), seconds, 200);
}

const outcomeOf = ({ value: { estimate, loss, status }, seconds }) => ({
  seconds,
  estimate,
  loss,
  status,
});

export async function paperFits({ section, sets }) {
  const problem = paperCases[section];
  const model = defineModel(problem.model);
  await warmUp(model, problem, 2, SAME_LOSS);
  const fits = [];
  for (let seed = 0; seed < sets; seed++) {
    const decisions = await decisionsOf(problem, seed);
    fits.push(outcomeOf(await repeated(() => fit(model, decisions, SAME_LOSS), 1)));
  }
  return { fits };
}

/** A fit that is aborted at `limit` seconds has no status, only the time until it ended. */
async function fitWithin(problem, options, limit, seed) {
  const decisions = await decisionsOf(problem, seed);
  const signal = AbortSignal.timeout(1000 * limit);
  const ifAborted = (error) => (error === signal.reason ? {} : Promise.reject(error));
  return outcomeOf(
    await timed(() => fit(problem.model, decisions, { ...options, signal }).catch(ifAborted)),
  );
}

/** One fit, after 2 s of another as a warm-up. */
export async function slowFit({ section, options, limit }) {
  await fitWithin(paperCases[section], options, 2, WARM_UP_SEED);
  return { fits: [await fitWithin(paperCases[section], options, limit, 0)] };
}

/** How long a fit goes on after its signal's time has come. */
export async function stoppedFit({ section, rows, options, after }) {
  const { seconds } = await fitWithin({ ...paperCases[section], rows }, options, after, 0);
  return { delay: Math.max(seconds - after, 0) };
}

export async function wideFit({ name }) {
  const problem = wideCases[name];
  const model = defineModel(problem.model);
  const decisions = await decisionsOf(problem, 0);
  const cold = await timed(() => fit(model, decisions));
  // Compiling is a small part of a fit that takes this long.
  const { value, seconds } = cold.seconds > 10 ? cold : await timed(() => fit(model, decisions));
  const peak = peakBytes();
  const trueLoss = await risk(model, decisions, { unknowns: problem.population.unknowns });
  const { loss, status, estimate, undetermined } = value;
  const error = errorOf(problem, estimate);
  return { seconds, peakBytes: peak, loss, trueLoss, status, error, undetermined };
}

/** Every fit gets a new model and new rows, so that a cache which keeps either would show. */
export async function manyFits({ fits, every }) {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const kinds = [
    ["6.2.1", 50, {}],
    ["6.3", 500, {}],
    ["6.4", 10, {}],
    ["6.2.2", 200, { method: "clustering", grid: 6 }],
    ["6.2.1", 4, { method: "admm", grid: 6, iterations: 3 }],
  ];
  const readings = [];
  for (let done = 1; done <= fits; done++) {
    const [section, rows, options] = kinds[done % kinds.length];
    const problem = { ...paperCases[section], rows };
    await fit(defineModel(problem.model), await decisionsOf(problem, done), options);
    if (done % every !== 0) continue;
    collect();
    const { heapUsed, external, rss } = process.memoryUsage();
    readings.push({ done, live: heapUsed + external, rss });
  }
  return { readings };
}

/** The workers' start is inside the time. */
export async function repetitionGrid({ workers, repetitions }) {
  const { model, population } = paperCases["6.3"];
  const study = { name: "Grid", model, population, vary: { rows: [1000, 10_000] }, repetitions };
  const { value, seconds } = await timed(() => runStudy(study, { workers }));
  const table = value.cells.map(({ mean }) => ({ loss: mean.loss, error: mean.error }));
  const { user, system } = process.cpuUsage();
  return { seconds, processor: (user + system) / 1e6, table };
}
