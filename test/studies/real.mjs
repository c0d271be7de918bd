/**
 * Real decisions, beside reference figures from SciPy: least squares on each model's closed form.
 *
 * - sharing.csv: Zame, Tungodden, Sørensen, Kariv and Cappelen, "Linking Social and Personal
 *   Preferences", doi:10.7910/DVN/LUF59R, the dictator rounds.
 * - time-budgets.csv: Andreoni and Sprenger (2012), "Estimating Time Preferences from Convex
 *   Budgets", with tokens rounded to 5.
 * - effort.csv: DellaVigna and Pope (2018), "What Motivates Effort?".
 * - time-use.csv: Calastri and others, as shipped with the R package Apollo.
 */
import { join } from "node:path";
import imop from "../../dist/src/index.js";
import { beside, timed } from "../bench/measure.mjs";
import { figure, table, time } from "../bench/print.mjs";
import { atMost, within } from "./support.mjs";

const { bootstrap, compare, fit, readDecisions, readModel, score, toRecords } = imop;
const modelNamed = (name) => readModel(beside(`../../notebooks/data/${name}.json`));
const shown = (value) => (value === undefined ? "" : figure(value, 5));

/** The share of the reference loss by which ours may differ. */
const LOSS_MARGIN = 0.002;
const RHO_MARGIN = 0.005;
/** Held-out loss may be this many times the reference's: fits that tie can predict differently. */
const HELD_OUT_FACTOR = 1.05;

/** The reference with personal values of rho searched a grid, so its loss is an upper bound. */
const SHARING_FITS = [
  {
    name: "One weight for all",
    person: "everybody",
    reference: { rho: 0.3996, weight: 0.774, loss: 495.11, heldOut: 483 },
  },
  {
    name: "A weight per person",
    person: "id",
    reference: { rho: 0.5611, weight: 0.808, loss: 212.75, heldOut: 240 },
  },
  {
    name: "A weight and a rho per person",
    person: "id",
    per: "person",
    reference: { loss: 92.2, heldOut: 141 },
  },
];

async function fitSharing(shared, rows, { person, per }) {
  const model = per ? { ...shared, unknowns: { rho: { ...shared.unknowns.rho, per } } } : shared;
  const fitTo = (some) => fit(model, some, { person, method: "distance" });
  const [even, odd] = [0, 1].map((rest) => rows.filter(({ round }) => round % 2 === rest));
  const { value: result, seconds } = await timed(() => fitTo(rows));
  const weights = result.people.weights.mine;
  return {
    rho: result.estimate.rho,
    weight: weights.reduce((a, b) => a + b) / weights.length,
    loss: result.loss,
    heldOut: (await score(await fitTo(odd), even)).loss,
    seconds,
  };
}

function sharingTargets({ name, per, reference }, { rho, loss, heldOut }) {
  const ofLoss = [`${name}: loss over the reference`, loss / reference.loss];
  return [
    ...(per
      ? [atMost(...ofLoss, 1)]
      : [
          within(...ofLoss, 1, LOSS_MARGIN),
          within(`${name}: rho`, rho, reference.rho, RHO_MARGIN),
        ]),
    atMost(
      `${name}: held-out loss over the reference`,
      heldOut / reference.heldOut,
      HELD_OUT_FACTOR,
    ),
  ];
}

export async function sharing({ data }) {
  const model = await modelNamed("sharing");
  const records = toRecords(await readDecisions(join(data, "sharing.csv")));
  const rows = records.map((row) => ({ ...row, everybody: "all" }));
  const [lines, verdicts] = [[], []];
  const cells = ({ rho, weight, loss, heldOut }) => [rho, weight, loss, heldOut].map(shown);
  for (const each of SHARING_FITS) {
    const ours = await fitSharing(model, rows, each);
    lines.push(
      [each.name, "ours", ...cells(ours), time(ours.seconds)],
      [
        "",
        each.per ? "reference (SciPy, on a grid)" : "reference (SciPy)",
        ...cells(each.reference),
      ],
    );
    verdicts.push(...sharingTargets(each, ours));
  }
  const heldOut = "Loss on even rounds, fitted on odd";
  table(
    ["Fit", "Source", "rho, or its median", "Mean weight on self", "Loss", heldOut, "Time"],
    lines,
  );
  return verdicts;
}

/** From a quotation of the paper's Table 2, which had the unrounded tokens. */
const PUBLISHED = { alpha: 0.92, rate: 0.3, beta: 1.004 };
const ZERO = { min: 0, max: 0 };
const BUDGET_FITS = [
  {
    name: "w1 and w2 free",
    published: PUBLISHED,
    reference: { alpha: 0.9197, rate: 0.298, beta: 1.0069, w1: 1.359, w2: -0.044, loss: 37.281 },
  },
  {
    name: "w1 = w2 = 0",
    fixed: { w1: ZERO, w2: ZERO },
    reference: { alpha: 0.8966, rate: 0.3713, beta: 1.0069, loss: 37.565 },
  },
];
/** By person, with w1 = w2 = 0. The other fit has no reference errors, so they serve it too. */
const STANDARD_ERRORS = { alpha: 0.0085, rate: 0.09, beta: 0.0057 };
const RATE_ERROR_BY_ROW = 0.027;
/** An estimate may differ from the reference by this share of its standard error. */
const ERROR_SHARE = 0.2;
const REPLICATES = 199;
/** At that many replicates chance moves a ratio of two widths by a tenth; this allows 2.5 times it. */
const WIDTH_MARGIN = 0.25;
/** A normal 95% interval's width, in standard errors. */
const WIDTH_IN_ERRORS = 3.92;

async function rateIntervals(model, rows, byPerson) {
  const byRow = await fit(model, rows, { method: "distance" });
  const [lines, widths] = [[], []];
  for (const [name, result, error] of [
    ["People", byPerson, STANDARD_ERRORS.rate],
    ["Rows", byRow, RATE_ERROR_BY_ROW],
  ]) {
    const { value, seconds } = await timed(() => bootstrap(result, { replicates: REPLICATES }));
    const [low, high] = value.unknowns.rate;
    const implied = figure((high - low) / WIDTH_IN_ERRORS);
    lines.push([name, `${figure(low)} to ${figure(high)}`, implied, figure(error), time(seconds)]);
    widths.push(high - low);
  }
  const errors = ["Our standard error, from its width", "Reference (SciPy)"];
  table(["Resampled, with w1 = w2 = 0", "Our 95% interval of the rate", ...errors, "Time"], lines);
  const expected = STANDARD_ERRORS.rate / RATE_ERROR_BY_ROW;
  const measure = "The rate's interval: width by person over width by row";
  return within(measure, widths[0] / widths[1], expected, WIDTH_MARGIN * expected);
}

export async function timeBudgets({ data }) {
  const free = await modelNamed("time-budgets");
  const rows = await readDecisions(join(data, "time-budgets.csv"));
  const columns = [...Object.keys(free.unknowns), "loss"];
  const cells = (values) => columns.map((name) => shown(values[name]));
  const [lines, verdicts, results] = [[], [], []];
  for (const { name, fixed, published, reference } of BUDGET_FITS) {
    const model = { ...free, unknowns: { ...free.unknowns, ...fixed } };
    const { value: result, seconds } = await timed(() =>
      fit(model, rows, { person: "id", method: "distance" }),
    );
    const { estimate, loss } = result;
    lines.push(
      [name, "ours", ...cells({ ...estimate, loss }), time(seconds)],
      ["", "reference (SciPy)", ...cells(reference)],
      ...(published ? [["", "published, on unrounded tokens", ...cells(published)]] : []),
    );
    for (const [unknown, error] of Object.entries(STANDARD_ERRORS)) {
      verdicts.push(
        within(`${name}: ${unknown}`, estimate[unknown], reference[unknown], ERROR_SHARE * error),
      );
    }
    results.push(result);
  }
  table(["Fit", "Source", ...columns, "Time"], lines);
  const restricted = results.at(-1);
  return [...verdicts, await rateIntervals(restricted.model, rows, restricted)];
}

const EFFORT = {
  inputs: { pay: { min: 0 } },
  variables: { effort: {} },
  unknowns: {
    gamma: { min: 0.001, max: 0.05 },
    lk: { min: -100, max: 0 },
    ls: { min: -30, max: 0 },
  },
  objectives: { utility: { maximize: "(exp(ls) + pay)*effort - exp(lk + gamma*effort)/gamma" } },
};
/** The paper's Table 5, column 4, which gives three digits. */
const PUBLISHED_GAMMA = { value: 0.0156, margin: 0.00005 };

export async function effort({ data }) {
  const { estimate } = await fit(EFFORT, await readDecisions(join(data, "effort.csv")));
  const { value, margin } = PUBLISHED_GAMMA;
  return [within("Effort: gamma, beside the published one", estimate.gamma, value, margin)];
}

/** In squared minutes. Every row is exactly efficient, whatever the unknowns. */
const ZERO_LOSS = 1e-6;

export async function timeUse({ data }) {
  const model = await readModel(beside("../cases/fit/time-use.json"));
  const { loss, undetermined } = await fit(model, await readDecisions(join(data, "time-use.csv")));
  const determined = Object.keys(model.unknowns).length - undetermined.length;
  return [
    atMost("Time use: loss", loss, ZERO_LOSS),
    atMost("Time use: unknowns called determined", determined, 0),
  ];
}

/** The three models of sharing, ranked on held-out people. */
export async function sharingModels({ data }) {
  const shared = await modelNamed("sharing");
  const { rho } = shared.unknowns;
  const both = { maximize: "w*self^rho/rho + (1 - w)*other^rho/rho" };
  const candidates = [
    { ...shared, unknowns: { rho, w: { min: 0.01, max: 0.99 } }, objectives: { both } },
    shared,
    { ...shared, unknowns: { rho: { ...rho, per: "person" } } },
  ];
  const named = Object.fromEntries(SHARING_FITS.map(({ name }, m) => [name, candidates[m]]));
  const rows = await readDecisions(join(data, "sharing.csv"));
  const { models } = await compare(named, rows, { person: "id", folds: 3 });
  return models
    .slice(1)
    .map(({ name, loss, difference, standardError }) => [
      `${name}: held-out loss, and above that of "${models[0].name}"`,
      `${figure(loss)}, ${figure(difference)} ± ${figure(standardError, 2)}`,
      "over two standard errors",
      difference > 2 * standardError,
    ]);
}
