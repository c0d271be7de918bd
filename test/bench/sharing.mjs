/** A weight for each person, from a model's text, beside SciPy with and without a closed form. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import imop from "../../dist/src/index.js";
import { generator, times } from "../support/random-models.mjs";
import { beside, median, runProgram } from "./measure.mjs";
import { factor, figure, percent, say, table, targets, time, unfinished } from "./print.mjs";

const MODEL = beside("../../notebooks/data/sharing.json");
const BASELINE = beside("sharing.py");
const BY_ROWS = beside("sharing-by-rows.py");
const LIMIT = 100;
const ROUNDS = 5;
const REPLICATES = 200;
/** The ratios of times that the last table explains. */
const TARGETS = { distance: 3, auto: 10, byRows: 100, bootstrap: 30 };
/** Times compare only if both reach one loss, to within this share of it. */
const SAME_LOSS = 1e-4;
/** As many people and budget lines as the real file has, and about its rho and its intercepts. */
const SIMULATED = { people: 276, rounds: 50, rho: 0.55, intercepts: [10, 100] };
/** On the logit scale: most people favour themselves, and a choice strays along its line. */
const [WEIGHT_MEAN, WEIGHT_SD, NOISE_SD] = [1.5, 1.2, 1.5];

export function lacksSciPy({ python }) {
  try {
    runProgram(python, [BASELINE, "--describe"], LIMIT);
    return false;
  } catch {
    return `${python} cannot run sharing.py. On Debian: apt-get install python3-scipy`;
  }
}

function simulatedRows() {
  const { people, rounds, rho, intercepts } = SIMULATED;
  const { uniform, normal } = generator(0);
  const tenths = (value) => Math.round(10 * value) / 10;
  return times(people, (id) => {
    const logOdds = WEIGHT_MEAN + WEIGHT_SD * normal();
    return times(rounds, () => {
      const [own, other] = times(2, () => tenths(uniform(...intercepts)));
      const lean = (logOdds + rho * Math.log(own / other)) / (1 - rho) + NOISE_SD * normal();
      const share = 1 / (1 + Math.exp(-lean));
      const decision = { self: tenths(own * share), other: tenths(other * (1 - share)) };
      return { id, max_self: own, max_other: other, ...decision };
    });
  }).flat();
}

async function rowsFor({ data, scratch }) {
  const real = data && join(data, "sharing.csv");
  if (real && existsSync(real)) return { file: real, label: "The real decisions of sharing.csv" };
  const file = join(scratch, "sharing.csv");
  await imop.writeTable(file, simulatedRows());
  const label = `Simulated decisions of ${SIMULATED.people} people on ${SIMULATED.rounds} budget lines each`;
  return { file, label: `${label} (for real ones, give --data FOLDER, with sharing.csv in it)` };
}

/** Each program's median time, and what it printed. Nothing if one did not finish. */
function timed(programs) {
  const runs = times(ROUNDS, () => programs.map((each) => runProgram(...each, LIMIT)));
  if (runs.flat().some(({ stopped }) => stopped)) return undefined;
  return programs.map((_, k) => ({
    ...runs[0][k].output,
    seconds: median(runs.map((round) => round[k].wall)),
  }));
}

const atMost = (measure, ratio, most) => [
  measure,
  factor(ratio),
  `at most ${factor(most)}`,
  ratio <= most,
];

export async function sharing(context) {
  const { file, label } = await rowsFor(context);
  const { min, max } = (await imop.readModel(MODEL)).unknowns.rho;
  // The interpreter itself is timed, and not a version manager's script in front of it.
  const { libraries, python } = runProgram(context.python, [BASELINE, "--describe"], LIMIT).output;
  say(`${label}, from CSV file to exit; the median of ${ROUNDS} runs. Baseline: ${libraries}.`);
  const command = [beside("../../dist/src/cli/main.js"), "fit", MODEL, file, "--json"];
  const ours = (...words) => [process.execPath, [...command, "--person", "id", ...words]];
  const theirs = (script) => [python, [script, file, `${min}`, `${max}`]];
  const methods = { "by distance": ["--method", "distance"], "by default": [] };
  const all = timed([theirs(BASELINE), ...Object.values(methods).map((words) => ours(...words))]);
  if (!all) return targets([unfinished("A fit", LIMIT)]);
  const [closed, ...fits] = all;
  const names = [
    "sharing.py, given the closed form",
    ...Object.keys(methods).map((name) => `\`imop fit\` ${name}`),
  ];
  table(
    ["Process", "Time", "rho", "Loss"],
    all.map(({ seconds, estimate, loss }, k) => [
      names[k],
      time(seconds),
      figure(estimate.rho, 4),
      figure(loss, 6),
    ]),
  );
  const { rows, passes, sample, each, error } = runProgram(...theirs(BY_ROWS), LIMIT).output;
  const byRows = rows * passes * each;
  say(
    `SciPy solving each row would take ${time(byRows)}. That is an estimate: ${passes} passes over ` +
      `the rows, at the ${time(each)} that SLSQP takes on a sample of ${sample}, where it is within ` +
      `${figure(error, 1)} of the closed form's shares.`,
  );
  const bootstraps = Object.entries(methods).map(([name, words], k) => {
    const measure = `${REPLICATES} bootstrap replicates ${name} on one worker, in fits`;
    const limit = 2 * TARGETS.bootstrap * fits[k].seconds;
    const run = runProgram(
      ...ours(...words, "--bootstrap", `${REPLICATES}`, "--workers", "1"),
      limit,
    );
    if (run.stopped) return unfinished(measure, limit);
    return atMost(measure, run.wall / fits[k].seconds - 1, TARGETS.bootstrap);
  });
  const [gap, gain] = [Math.abs(fits[0].loss / closed.loss - 1), byRows / fits[0].seconds];
  targets([
    [
      "Difference between the losses by distance",
      percent(gap),
      `at most ${percent(SAME_LOSS)}`,
      gap <= SAME_LOSS,
    ],
    atMost("Distance, over the closed form", fits[0].seconds / closed.seconds, TARGETS.distance),
    atMost("Default, over the closed form", fits[1].seconds / closed.seconds, TARGETS.auto),
    [
      "SciPy solving each row, over distance",
      factor(gain),
      `at least ${factor(TARGETS.byRows)}`,
      gain >= TARGETS.byRows,
    ],
    ...bootstraps,
  ]);
}
