/** The benchmark. It measures the compiled library, so build first. See --help. */
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { Argument, InvalidArgumentError, program } from "commander";
import { backends } from "./backends.mjs";
import { cities, lacksCities } from "./cities.mjs";
import { beside, runProgram } from "./measure.mjs";
import { againstAdmm, againstBaseline, wholeProcess } from "./paper.mjs";
import { say, tally, time } from "./print.mjs";
import { rows } from "./rows.mjs";
import { lacksSciPy, sharing } from "./sharing.mjs";
import { manyFits, stopping, wide, workers } from "./sizes.mjs";

const lacksBaseline = ({ libraries, python }) =>
  !libraries &&
  `${python} cannot run the baseline. On Debian: apt-get install python3-scipy python3-nlopt ` +
    "python3-threadpoolctl r-cran-quadprog";

const SECTIONS = {
  baseline: { title: "The distance against SciPy", run: againstBaseline, lacks: lacksBaseline },
  process: { title: "The whole process against SciPy", run: wholeProcess, lacks: lacksBaseline },
  sharing: { title: "A weight for each person, against SciPy", run: sharing, lacks: lacksSciPy },
  admm: { title: "The distance against ADMM", run: againstAdmm },
  backends: { title: "The back ends", run: backends },
  workers: { title: "A repetition grid on two workers", run: workers },
  rows: { title: "Many rows", run: rows },
  memory: { title: "Many fits", run: manyFits },
  stop: { title: "Stopping", run: stopping },
  wide: { title: "Wide problems", run: wide },
  cities: { title: "Cities", run: cities, lacks: lacksCities },
};

function rowCount(text) {
  if (Number(text) >= 1e5) return Number(text);
  throw new InvalidArgumentError("It must be a number, at least 1e5.");
}

function baselineLibraries(python) {
  try {
    return runProgram(python, [beside("baseline.py"), "--describe"], 60).output;
  } catch {
    return undefined;
  }
}

program
  .description("Prints time, peak memory, loss and error as Markdown, beside their targets.")
  .addArgument(new Argument("[sections...]", "all by default").choices(Object.keys(SECTIONS)))
  .option("--data <folder>", "holds sharing.csv and the TNTP files of cities")
  .option("--release <folder>", "a built copy of the release, to time on Anaheim")
  .option("--python <program>", "runs the baseline", "/usr/bin/python3")
  .option("--most-rows <count>", "skips larger sizes in the section rows", rowCount, 1e7)
  .parse();

const load = loadavg()[0].toFixed(2);
const options = program.opts();
const libraries = baselineLibraries(options.python);
const scratch = mkdtempSync(join(tmpdir(), "imop-bench-"));
const context = { ...options, libraries, scratch };
const left = { skipped: 0, failed: 0 };

say("# Benchmark");
say(
  `${cpus()[0]?.model}, ${availableParallelism()} cores, load ${load} at the start. ` +
    `Node ${process.versions.node}. ` +
    `Baseline: ${libraries ?? "not available"}.`,
);
for (const name of program.args.length > 0 ? program.args : Object.keys(SECTIONS)) {
  const { title, run, lacks } = SECTIONS[name];
  say(`## ${title}`);
  const lack = lacks?.(context);
  try {
    if (lack) say(`Not run: ${lack}.`);
    else await run(context);
    left.skipped += Number(Boolean(lack));
  } catch (error) {
    say(`**Failed.**\n\n\`\`\`\n${error.message}\n\`\`\``);
    left.failed++;
  }
}
rmSync(scratch, { recursive: true });
console.log(
  `Targets: ${tally.met} met, ${tally.missed} missed. Sections: ${left.skipped} not run, ` +
    `${left.failed} failed. It took ${time(performance.now() / 1000)}.`,
);
// A missed target is a finding; only a measurement that broke is an error.
process.exitCode = left.failed > 0 ? 1 : 0;
