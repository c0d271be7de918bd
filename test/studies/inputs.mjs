/** Whether fits of rows with their own inputs find the truth. All decisions are simulated. */
import imop from "../../dist/src/index.js";
import { timed } from "../bench/measure.mjs";
import { figure, time } from "../bench/print.mjs";
import { randomPanel } from "../support/random-panels.mjs";
import { between } from "./support.mjs";

/** A fit's loss may be this many times the truth's. */
const NEAR_TRUTH = 1.02;
/** The share of the models in which it must be. */
const LEAST_SHARE = 0.98;
/** What the two solvers' tolerances can move a loss by, as a share of it. */
const AGREEMENT = 1e-4;

/** A model that the library refuses or cannot solve counts as a miss, and the study goes on. */
async function attempt(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof imop.InputError || error instanceof imop.SolverError)) throw error;
    return { loss: NaN, status: `${error.name}: ${error.message}` };
  }
}

async function outcomeOf(seed) {
  const { kind, model, truth, rows, person, weights, noiseLoss } = randomPanel(seed);
  const { value: result, seconds } = await timed(() =>
    attempt(() => imop.fit(model, rows, { person, method: "distance" })),
  );
  const atTruth = await attempt(async () => ({
    loss: await imop.risk(model, rows, { unknowns: truth, person }),
  }));
  const objectives = Object.keys(model.objectives).length;
  const [fitted, risk] = [result.loss / noiseLoss, atTruth.loss / noiseLoss];
  const line =
    `Seed ${seed}: ${kind}, objectives ${objectives}, people ${Object.keys(weights).length}, ` +
    `rows ${rows.length}. Over the noise's loss: fit ${figure(fitted, 5)} (${result.status}, ` +
    `${time(seconds)}), truth ${figure(risk, 5)}${atTruth.status ? ` (${atTruth.status})` : ""}.`;
  return { seed, objectives, fitted, risk, line };
}

/**
 * The truth's loss is the library's `risk`, with the weights fitted. The noise's loss, from the rows
 * to their noise-free decisions, owes nothing to the library. The true weights attain it, so `risk`
 * cannot be higher, and with one objective there are no weights to make it lower.
 */
const CHECKS = [
  {
    measure: "loss within 2% of the truth's",
    holds: ({ fitted, risk }) => fitted <= NEAR_TRUTH * risk,
    share: LEAST_SHARE,
  },
  {
    measure: "loss within 2% of the noise's, or below",
    holds: ({ fitted }) => fitted <= NEAR_TRUTH,
    share: LEAST_SHARE,
  },
  { measure: "the truth's loss not above the noise's", holds: ({ risk }) => risk <= 1 + AGREEMENT },
  {
    measure: "with one objective, the two are equal",
    applies: ({ objectives }) => objectives === 1,
    holds: ({ risk }) => Math.abs(risk - 1) <= AGREEMENT,
  },
];

export async function randomInputs({ seeds = 100, only, note = () => {} }) {
  const outcomes = [];
  for (const seed of only ?? Array(seeds).keys()) {
    const outcome = await outcomeOf(seed);
    const missed = CHECKS.some(
      ({ applies, holds }) => (applies?.(outcome) ?? true) && !holds(outcome),
    );
    if (only || missed) note(outcome.line);
    outcomes.push(outcome);
  }
  return CHECKS.flatMap(({ measure, applies = () => true, holds, share = 1 }) => {
    const judged = outcomes.filter(applies);
    const [good, total] = [judged.filter(holds).length, judged.length];
    if (total === 0) return [];
    return [
      between(`Random models with inputs: ${measure}`, good, total, Math.ceil(share * total)),
    ];
  });
}
