/** A weight for each person, from a model's text, beside SciPy with that model's closed form. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import imop from "../../dist/src/index.js";
import { generator, times } from "../support/random-models.mjs";
import { beside, median, runProgram } from "./measure.mjs";
import { factor, figure, percent, say, table, targets, time, unfinished } from "./print.mjs";

const MODEL = beside("../../notebooks/data/sharing.json");
const BASELINE = beside("sharing.py");
const LIMIT = 100;
const ROUNDS = 5;
/** Ours may take this many times as long, for not being given the closed form. */
const MOST_RATIO = 10;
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

export async function sharing(context) {
  const { file, label } = await rowsFor(context);
  const { min, max } = (await imop.readModel(MODEL)).unknowns.rho;
  // The interpreter itself is timed, and not a version manager's script in front of it.
  const { libraries, python } = runProgram(context.python, [BASELINE, "--describe"], LIMIT).output;
  say(`${label}, from CSV file to exit; the median of ${ROUNDS} runs. Baseline: ${libraries}.`);
  const command = [beside("../../dist/src/cli/main.js"), "fit", MODEL, file, "--json"];
  const programs = {
    "`imop fit`": [process.execPath, [...command, "--person", "id", "--method", "distance"]],
    "sharing.py, given the closed form": [python, [BASELINE, file, `${min}`, `${max}`]],
  };
  const runs = [];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, [program, words]] of Object.entries(programs)) {
      runs.push({ name, ...runProgram(program, words, LIMIT) });
      if (runs.at(-1).stopped) return targets([unfinished(name, LIMIT)]);
    }
  }
  const [own, other] = Object.keys(programs).map((name) => {
    const its = runs.filter((run) => run.name === name);
    const { estimate, loss } = its[0].output;
    return { name, seconds: median(its.map(({ wall }) => wall)), rho: estimate.rho, loss };
  });
  table(
    ["Process", "Time", "rho", "Loss"],
    [own, other].map(({ name, seconds, rho, loss }) => [
      name,
      time(seconds),
      figure(rho, 4),
      figure(loss, 6),
    ]),
  );
  const [ratio, gap] = [own.seconds / other.seconds, Math.abs(own.loss / other.loss - 1)];
  targets([
    [
      "Difference between the losses",
      percent(gap),
      `at most ${percent(SAME_LOSS)}`,
      gap <= SAME_LOSS,
    ],
    ["Our time over SciPy's", factor(ratio), `at most ${factor(MOST_RATIO)}`, ratio <= MOST_RATIO],
  ]);
}
