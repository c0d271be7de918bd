/** Whether predictions come true: for simulated people of the zoo, and for real ones' held-out choices. */
import { join } from "node:path";
import imop from "../../dist/src/index.js";
import { beside, timed } from "../bench/measure.mjs";
import { figure, table, time } from "../bench/print.mjs";
import { sum } from "../support/zoo/parts.mjs";
import { mapValues, truePopulation, zooCase } from "../support/zoo/zoo.mjs";
import { atMost, between, overSeeds } from "./support.mjs";

const { fit, predict, readDecisions, readModel, toRecords } = imop;

/** A price or a bound of each family: an unknown that is multiplied, or an input that is set. */
const SCENARIOS = {
  cobbDouglas: { factors: { rent: 1.3 } },
  cesDemand: { inputs: { fare: 0.38 } },
  shiftLength: { inputs: { wage: 36 } },
  orderQuantity: { factors: { order_pumps: 1.5 } },
  newsvendor: { factors: { price_monthly: 0.8 } },
  depotLocation: { factors: { boundary: 0.9994 } },
  slowSteaming: { factors: { top_speed: 0.85 } },
  dispatch: { factors: { demand: 1.15 } },
  abatement: { factors: { full_cost: 0.6 } },
  truss: { factors: { strength: 0.75 } },
};
const ROWS = 300;
/** So many true people give the truth to an eighth of a fit's sampling error, or better. */
const POPULATION = 20_000;
/** An error may be so many times that of the mean of as many noisy people, were they seen in the scenario. */
const STANDARD_ERRORS = 3;
const LEAST = { near: 0.95, covered: 0.9 };
/** Intervals must not cover by being wide: a plain 95% interval has 3.92 of those errors. */
const WIDEST = 1.5 * 3.92;

const mean = (values) => sum(values) / values.length;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const count = (figures, key) => figures.filter((each) => each[key]).length;

function momentsOf(values) {
  const centre = mean(values);
  return { mean: centre, sd: Math.sqrt(mean(values.map((value) => (value - centre) ** 2))) };
}

/** Each variable's predicted mean and sd, beside the true ones. */
async function judged(family, seed) {
  const { factors = {}, inputs } = SCENARIOS[family];
  const { model, rows, options, noise } = zooCase(family, { seed, rows: ROWS });
  const result = await fit(model, rows, options);
  const unknowns = mapValues(factors, (times) => ({ times }));
  const { value: prediction, seconds } = await timed(() =>
    predict(result, { unknowns, inputs, workers: 1 }),
  );
  const truths = truePopulation(family, { seed, people: POPULATION, factors, inputs });
  const people = result.people?.ids.length ?? ROWS;
  return Object.keys(model.variables).flatMap((name, j) => {
    const truth = momentsOf(truths.map((decision) => decision[j]));
    const error = Math.sqrt(truth.sd ** 2 / people + noise[name] ** 2 / ROWS);
    // Where everybody decides alike, the two sides differ by rounding.
    const rounding = 1e-9 * Math.abs(truth.mean);
    return ["mean", "sd"].map((moment) => {
      const [low, high] = prediction.intervals[moment][name];
      const miss = (prediction[moment][name] - truth[moment]) / error;
      return {
        family,
        moment,
        seconds,
        line: `${family}, seed ${seed}, ${moment} of ${name}: ${figure(prediction[moment][name], 6)} (${figure(low, 6)} to ${figure(high, 6)}), truth ${figure(truth[moment], 6)}, off by ${figure(miss)} errors. Warnings: ${prediction.warnings.length}.`,
        warned: prediction.warnings.length > 0,
        near: Math.abs(miss) <= STANDARD_ERRORS,
        covered: low - rounding <= truth[moment] && truth[moment] <= high + rounding,
        width: (high - low) / error,
      };
    });
  });
}

export async function predictions({ families = Object.keys(SCENARIOS), seeds = 5, verbose, note }) {
  const [figures, lines] = [[], []];
  for (const family of families.filter((name) => name in SCENARIOS)) {
    const own = (await overSeeds(seeds, (seed) => judged(family, seed))).flat();
    for (const { line, near, covered } of own) if (verbose && !(near && covered)) note(line);
    const [width, seconds] = ["width", "seconds"].map((key) =>
      median(own.map((each) => each[key])),
    );
    const counts = [own.length, ...["warned", "near", "covered"].map((key) => count(own, key))];
    lines.push([family, ...counts.map(String), figure(width), time(seconds)]);
    figures.push(...own);
  }
  table(
    ["Family", "Figures", "Warned of", "Within 3 errors", "Covered", "Width, in errors", "Time"],
    lines,
  );
  return ["mean", "sd"].flatMap((moment) => {
    const own = figures.filter((each) => each.moment === moment);
    const mostly = (measure, key) =>
      between(measure, count(own, key), own.length, Math.ceil(LEAST[key] * own.length));
    return [
      mostly(`Predicted ${moment}s within three standard errors of the truth`, "near"),
      mostly(`Intervals that cover the true ${moment}`, "covered"),
      atMost("Their median width, in those errors", median(own.map(({ width }) => width)), WIDEST),
    ];
  });
}

/** Fitted on the odd rounds of sharing.csv, which real.mjs credits, and judged on the even ones. */
export async function heldOutBudgets({ data }) {
  const shared = await readModel(beside("../../notebooks/data/sharing.json"));
  const rows = toRecords(await readDecisions(join(data, "sharing.csv")));
  const [even, odd] = [0, 1].map((rest) => rows.filter(({ round }) => round % 2 === rest));
  const lossOf = (decide) =>
    mean(
      even.map((row) => {
        const { self, other } = decide(row);
        return (self - row.self) ** 2 + (other - row.other) ** 2;
      }),
    );
  const ownShare = lossOf(({ id, max_self, max_other }) => {
    const kept = mean(odd.filter((row) => row.id === id).map((row) => row.self / row.max_self));
    return { self: kept * max_self, other: (1 - kept) * max_other };
  });
  const keyOf = ({ id, max_self, max_other }) => [id, max_self, max_other].join();
  const verdicts = [];
  for (const [name, per] of [
    ["A weight per person"],
    ["A weight and a rho per person", "person"],
  ]) {
    const model = { ...shared, unknowns: { rho: { ...shared.unknowns.rho, ...(per && { per }) } } };
    const result = await fit(model, odd, { person: "id" });
    const inputs = even.map(({ id, max_self, max_other }) => ({ id, max_self, max_other }));
    const predicted = toRecords((await predict(result, { inputs, replicates: 0 })).rows);
    const byKey = new Map(even.map((row) => [keyOf(row), []]));
    for (const row of predicted) byKey.get(keyOf(row)).push(row);
    const expected = (kinds, name) =>
      sum(kinds.map((kind) => kind.share * kind[name])) / sum(kinds.map(({ share }) => share));
    const loss = lossOf((row) =>
      mapValues(shared.variables, (_, variable) => expected(byKey.get(keyOf(row)), variable)),
    );
    verdicts.push(atMost(`${name}: held-out loss, beside each one's mean share`, loss, ownShare));
  }
  return verdicts;
}
