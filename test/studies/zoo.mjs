/** Whether fits are right on models from other fields, however written. All rows are simulated. */
import imop from "../../dist/src/index.js";
import { timed } from "../bench/measure.mjs";
import { figure, time } from "../bench/print.mjs";
import { REWRITES } from "../support/zoo/rewrites.mjs";
import { familyNames, mapValues, zooCase } from "../support/zoo/zoo.mjs";
import { between, overSeeds } from "./support.mjs";

/** A fit's loss may be this many times the truth's. */
const NEAR_TRUTH = 1.02;
/** The share of the fits in which it must be. */
const LEAST_SHARE = 0.99;
/** What the tolerance of a traced efficient set can move a loss by, as a share of it. */
const AGREEMENT = 1e-3;
/** The standard errors by which rewriting a model may move an estimate. */
const LARGEST_MOVE = 0.1;
/** Fresh samples behind a standard error, which they give to about a third. */
const SAMPLES = 8;
/** The median distance between two normal draws, in standard deviations. */
const MEDIAN_GAP = 0.954;

/** Whatever is thrown counts as a miss without a warning, and the study goes on. */
async function attempt(work) {
  const { value, seconds } = await timed(() =>
    work().catch((error) => ({
      loss: NaN,
      status: `${error.name}: ${error.message}`,
      warnings: [],
    })),
  );
  return { ...value, seconds };
}

const fitOf = ({ model, rows, options }) =>
  attempt(() => imop.fit(model, rows, { ...options, method: "distance" }));

/** `risk` takes no `noiseScale`, so where there is one the unknowns are fixed and the model fitted. */
function atTruth({ model, truth, rows, options }) {
  if (!options.noiseScale)
    return attempt(async () => ({
      loss: await imop.risk(model, rows, { ...options, unknowns: truth }),
    }));
  const unknowns = mapValues(truth, (value) => ({ min: value, max: value }));
  return fitOf({ model: { ...model, unknowns }, rows, options });
}

const listed = (values = {}) =>
  Object.entries(values)
    .map(([name, value]) => `${name} ${figure(value, 5)}`)
    .join(", ");

async function outcomeOf(family, seed, rows) {
  const drawn = zooCase(family, { seed, rows });
  const [result, truth] = [await fitOf(drawn), await atTruth(drawn)];
  const [fitted, risk] = [result.loss / drawn.noiseLoss, truth.loss / drawn.noiseLoss];
  const line =
    `${family}, seed ${seed}, ${rows} rows. Over the noise's loss: fit ${figure(fitted, 5)} ` +
    `(${result.status}, ${time(result.seconds)}), truth ${figure(risk, 5)} ` +
    `(${truth.status ?? "risk"}, ${time(truth.seconds)}). Estimate: ${listed(result.estimate)}. ` +
    `Truth: ${listed(drawn.truth)}. Warnings: ${result.warnings.length}.`;
  return {
    line,
    warned: result.warnings.length > 0,
    // The true weights attain the noise's loss, which owes nothing to the library.
    nearTruth: fitted <= NEAR_TRUTH * Math.min(risk, 1),
    measured: risk <= 1 + AGREEMENT,
  };
}

export async function zoo({
  families = familyNames,
  seeds = 10,
  only,
  sizes = [200, 2000],
  verbose,
  note = () => {},
}) {
  const outcomes = [];
  for (const family of families) {
    for (const rows of sizes) {
      for (const seed of only ?? Array(seeds).keys()) {
        const outcome = await outcomeOf(family, seed, rows);
        const met = outcome.nearTruth && outcome.measured;
        if (verbose || !met) note(`${met ? "Met" : "Missed"}: ${outcome.line}`);
        outcomes.push(outcome);
      }
    }
  }
  const total = outcomes.length;
  const misses = outcomes.filter(({ nearTruth }) => !nearTruth);
  return [
    between(
      "Zoo: loss within 2% of the truth's",
      total - misses.length,
      total,
      Math.ceil(LEAST_SHARE * total),
    ),
    between(
      "Zoo: misses that carry a warning",
      misses.filter(({ warned }) => warned).length,
      misses.length,
      misses.length,
    ),
    between(
      "Zoo: the truth's loss not above the noise's",
      outcomes.filter(({ measured }) => measured).length,
      total,
      total,
    ),
  ];
}

/**
 * Each estimate's spread over fresh samples of the same truth. It is taken from the median distance
 * between two of them, so that a fit in a wrong basin cannot widen it and excuse a move.
 */
async function standardErrors(family, drawing, names) {
  const results = await overSeeds(SAMPLES, (k) =>
    fitOf(zooCase(family, { ...drawing, sample: k + 1 })),
  );
  const estimates = results.flatMap(({ estimate }) => estimate ?? []);
  return names.map((name) => {
    const gaps = estimates.flatMap((one, k) =>
      estimates.slice(0, k).map((other) => Math.abs(one[name] - other[name])),
    );
    return gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 2)] / MEDIAN_GAP;
  });
}

/** What each rewriting of one data set does to the determined estimates, and to the loss. */
async function* rewritings(family, drawing) {
  const drawn = zooCase(family, drawing);
  const plain = await fitOf(drawn);
  const determined = Object.keys(plain.estimate ?? {}).filter(
    (name) => !plain.undetermined.includes(name),
  );
  const errors = determined.length > 0 ? await standardErrors(family, drawing, determined) : [];
  for (const [rewrite, apply] of Object.entries(REWRITES)) {
    const changes = apply(drawn);
    if (!changes) continue;
    const { units = {}, lossUnit = 1 } = changes;
    const result = plain.estimate ? await fitOf({ ...drawn, ...changes }) : plain;
    const moves = determined.map((name, k) => {
      const move = Math.abs(result.estimate?.[name] / (units[name] ?? 1) - plain.estimate[name]);
      return [name, move === 0 ? 0 : move / errors[k]];
    });
    const ratio = result.loss / lossUnit / plain.loss;
    yield {
      rewrite,
      steady: result.estimate !== undefined && moves.every(([, move]) => move <= LARGEST_MOVE),
      sameLoss: Math.max(ratio, 1 / ratio) <= NEAR_TRUTH,
      line:
        `${family}, seed ${drawing.seed}, ${drawing.rows} rows, ${rewrite} (${result.status}, ` +
        `${time(result.seconds)}). Loss times ${figure(ratio, 5)}. Moves in standard errors: ` +
        `${listed(Object.fromEntries(moves)) || "nothing is determined"}.`,
    };
  }
}

export async function invariances({
  families = familyNames,
  seeds = 1,
  only,
  sizes = [200],
  verbose,
  note = () => {},
}) {
  const outcomes = [];
  for (const family of families) {
    for (const rows of sizes) {
      for (const seed of only ?? Array(seeds).keys()) {
        for await (const outcome of rewritings(family, { seed, rows })) {
          const met = outcome.steady && outcome.sameLoss;
          if (verbose || !met) note(`${met ? "Met" : "Missed"}: ${outcome.line}`);
          outcomes.push(outcome);
        }
      }
    }
  }
  const all = (measure, judged, key) =>
    between(measure, judged.filter((outcome) => outcome[key]).length, judged.length, judged.length);
  return [
    ...Object.keys(REWRITES).map((name) =>
      all(
        `Estimates within a tenth of a standard error: ${name}`,
        outcomes.filter(({ rewrite }) => rewrite === name),
        "steady",
      ),
    ),
    all("Loss within 2%, however the model is written", outcomes, "sameLoss"),
  ];
}
