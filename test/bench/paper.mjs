/** The default fit on the paper's problems, beside the SciPy baseline and the paper's ADMM. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import imop from "../../dist/src/index.js";
import { beside, inChild, mean, median, runProgram } from "./measure.mjs";
import { count, factor, figure, memory, say, table, targets, time } from "./print.mjs";
import { errorOf, paperCases } from "./problems.mjs";

const LIMIT = 150;
const HELD_OUT_SEED = 2000;
const HEADER = [
  "Section",
  "Rows",
  "Method",
  "Time",
  "Peak memory",
  "Loss",
  "Error",
  "Held-out risk",
];
const SECTIONS = Object.keys(paperCases);

/** Sections share measurements, so each is made once. */
const made = new Map();
const once = (key, make) => made.get(key) ?? made.set(key, make()).get(key);

function finished(output, what) {
  if (output === undefined) throw new Error(`${what} was stopped at ${LIMIT} s.`);
  return output;
}

/** Writes what both programs read. Numbers are written in full, so both see the same rows. */
async function filesFor({ scratch }, section, seed, repeatFor) {
  const { model, population, rows, grid, constants } = paperCases[section];
  const decisions = await imop.simulate(model, { ...population, rows, seed });
  const bounds = Object.values(model.unknowns).map(({ min, max }) => [min, max]);
  const files = ["model.json", "problem.json", "decisions.csv"].map((name) => join(scratch, name));
  writeFileSync(files[0], JSON.stringify(model));
  writeFileSync(files[1], JSON.stringify({ section, grid, bounds, repeatFor, ...constants }));
  await imop.writeTable(files[2], decisions);
  return { model: files[0], baseline: [beside("baseline.py"), files[1], files[2]], rows: files[2] };
}

/** Means over the data sets. Whoever made an estimate, its risk is measured by the same call. */
async function summary(section, { fits, peakBytes }) {
  const problem = paperCases[section];
  const { model, population, heldOutRows: rows } = problem;
  const heldOut = await once(`held out ${section}`, () =>
    imop.simulate(model, { ...population, rows, seed: HELD_OUT_SEED }),
  );
  const risks = [];
  for (const { estimate } of fits) {
    risks.push(await imop.risk(model, heldOut, { unknowns: estimate }));
  }
  return {
    peakBytes,
    seconds: mean(fits.map(({ seconds }) => seconds)),
    loss: mean(fits.map(({ loss }) => loss)),
    error: mean(fits.map(({ estimate }) => errorOf(problem, estimate))),
    risk: mean(risks),
  };
}

function ours(section, sets) {
  const { fits, peakBytes } = once(`default ${section}`, () => {
    const input = { section, sets: paperCases[section].sets };
    return finished(inChild("paperFits", input, LIMIT), `The default fit of section ${section}`);
  });
  return summary(section, { fits: fits.slice(0, sets), peakBytes });
}

export function baselineOn(context, section) {
  return once(`baseline ${section}`, async () => {
    const { model, sets } = paperCases[section];
    const fits = [];
    for (let seed = 0; seed < sets; seed++) {
      const files = await filesFor(context, section, seed, 1);
      const { output } = runProgram(context.python, files.baseline, LIMIT);
      const { estimate } = finished(output, `The baseline on section ${section}`);
      const entries = Object.keys(model.unknowns).map((name, k) => [name, estimate[k]]);
      fits.push({ ...output, estimate: Object.fromEntries(entries) });
    }
    return summary(section, { fits, peakBytes: Math.max(...fits.map((fit) => fit.peakBytes)) });
  });
}

function line(section, sets, method, { seconds, peakBytes, loss, error, risk }) {
  const rows = count(paperCases[section].rows) + (sets > 1 ? ` (mean of ${sets} sets)` : "");
  const figures = [time(seconds), memory(peakBytes), figure(loss, 4), figure(error)];
  return [section, rows, method, ...figures, figure(risk, 5)];
}

/** Seconds. Nobody waits for a fit that is quicker on both sides, so it has no target. */
const INSTANT = 0.5;

export async function againstBaseline(context) {
  say(
    "Both fit the same simulated rows in a warm process; a time is the median of up to 5 fits. " +
      "The baseline's loss is to its grid, ours to the whole efficient set. Held-out risk is to " +
      "the whole efficient set for both, on the same fresh rows.",
  );
  const [lines, verdicts, ratios] = [[], [], []];
  for (const section of SECTIONS) {
    const { sets, grid } = paperCases[section];
    const [own, other] = [await ours(section, sets), await baselineOn(context, section)];
    lines.push(
      line(section, sets, "distance", own),
      line(section, sets, `SciPy, K = ${grid}`, other),
    );
    const [ratio, risk] = [other.seconds / own.seconds, own.risk / other.risk];
    ratios.push(ratio);
    if (own.seconds > INSTANT || other.seconds > INSTANT)
      verdicts.push([`${section}: speed-up`, factor(ratio), "at least 10×", ratio >= 10]);
    verdicts.push([
      `${section}: held-out risk, ours over SciPy's`,
      figure(risk, 5),
      "at most 1",
      risk <= 1,
    ]);
  }
  const overall = Math.exp(mean(ratios.map(Math.log)));
  table(HEADER, lines);
  targets([
    ...verdicts,
    ["Geometric mean speed-up", factor(overall), "at least 30×", overall >= 30],
  ]);
}

export async function wholeProcess(context) {
  say("Section 6.3 from a CSV file of 10,000 simulated rows, start to exit; the median of 3 runs.");
  const files = await filesFor(context, "6.3", 0, 0);
  const command = [beside("../../dist/src/cli/main.js"), "fit", files.model, files.rows, "--json"];
  const rounds = [0, 1, 2].map(() => [
    runProgram(process.execPath, command, LIMIT),
    runProgram(context.python, files.baseline, LIMIT),
  ]);
  const [own, other] = ["`imop fit`", "baseline.py"].map((name, k) => ({
    name,
    seconds: median(rounds.map((round) => round[k].wall)),
    loss: finished(rounds[0][k].output, name).loss,
  }));
  table(
    ["Process", "Time", "Loss"],
    [own, other].map(({ name, seconds, loss }) => [name, time(seconds), figure(loss, 4)]),
  );
  const ratio = other.seconds / own.seconds;
  targets([["Speed-up", factor(ratio), "at least 10×", ratio >= 10]]);
}

export async function againstAdmm() {
  say(
    "The method `admm` on one thread and the first simulated data set. In sections 6.2.2 and 6.3 " +
      "the paper runs ADMM on cluster centroids only, so that is timed too.",
  );
  const [lines, verdicts] = [[], []];
  for (const section of SECTIONS.filter((each) => paperCases[each].admm)) {
    const { admm, grid } = paperCases[section];
    const own = await ours(section, 1);
    lines.push(line(section, 1, "distance", own));
    for (const settings of admm) {
      const method = settings.update ? "clustering with ADMM" : "ADMM";
      const input = { section, options: { ...settings, grid }, limit: LIMIT };
      const output = finished(inChild("slowFit", input, 3 * LIMIT), method);
      const [{ seconds, status }] = output.fits;
      const cut = status === undefined;
      if (cut) lines.push([section, count(paperCases[section].rows), method, `over ${LIMIT} s`]);
      else {
        const label = `${method}, K = ${grid} (${status})`;
        lines.push(line(section, 1, label, await summary(section, output)));
      }
      if (settings.update) continue;
      const ratio = seconds / own.seconds;
      const found = `${cut ? "over " : ""}${factor(ratio)}`;
      verdicts.push([`${section}: against ${method}`, found, "at least 100×", ratio >= 100]);
    }
  }
  table(HEADER, lines);
  targets(verdicts);
}
