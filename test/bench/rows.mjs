/** Very many rows: beside NumPy's reading of them, and how time and memory grow with their number. */
import { statSync } from "node:fs";
import { join } from "node:path";
import { beside, inChild, median, runProgram } from "./measure.mjs";
import { count, factor, figure, memory, say, table, targets, time, unfinished } from "./print.mjs";
import { rowCases } from "./row-jobs.mjs";

const JOBS = "./row-jobs.mjs";
const LIMIT = 600;
const ROUNDS = 3;
const RACED_ROWS = 1e6;
/** A fit that takes over so many seconds must give the time left within this share of them. */
const LONG = { seconds: 60, share: 0.25 };
const LOADTXT =
  "import sys, numpy; print(len(numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)))";

/** Each file takes the place of the last, since the largest has 740 MB. */
function written({ scratch }, name, rows, inFull = false) {
  const [file, modelFile] = ["rows.csv", "rows.json"].map((each) => join(scratch, each));
  const { cells } = inChild("writeRows", { name, rows, inFull, file, modelFile }, LIMIT, JOBS);
  return { file, modelFile, data: cells * Float64Array.BYTES_PER_ELEMENT };
}

function hasNumPy(python) {
  try {
    return runProgram(python, ["-c", "import numpy; print(1)"], LIMIT).output === 1;
  } catch {
    return false;
  }
}

function besideNumPy(context) {
  if (!hasNumPy(context.python))
    return say(`Not run: the race with NumPy, which ${context.python} cannot import.`);
  say(
    `${count(RACED_ROWS)} simulated rows of section 6.3, with normal noise of sd 0.01. The default ` +
      `fit from CSV file to exit, beside a process that only reads the file; the median of ${ROUNDS} runs.`,
  );
  const races = [true, false].map((inFull) => {
    const { file, modelFile } = written(context, "portfolios", RACED_ROWS, inFull);
    const command = [beside("../../dist/src/cli/main.js"), "fit", modelFile, file, "--json"];
    const rounds = Array.from({ length: ROUNDS }, () => [
      runProgram(process.execPath, command, LIMIT),
      runProgram(context.python, ["-c", LOADTXT, file], LIMIT),
    ]);
    const [own, other] = [0, 1].map((k) => median(rounds.map((round) => round[k].wall)));
    const label = inFull ? "In full, as `imop simulate` writes them" : "Six decimals";
    return { label, bytes: statSync(file).size, own, other, ratio: own / other };
  });
  table(
    ["Numbers", "File", "`imop fit`", "`numpy.loadtxt`", "Ratio"],
    races.map(({ label, bytes, own, other, ratio }) => [
      ...[label, memory(bytes), time(own), time(other), factor(ratio)],
    ]),
  );
  const [{ ratio }] = races;
  targets([["Our time over NumPy's, in full", factor(ratio), "at most 2×", ratio <= 2]]);
}

function verdictsOn(label, run, before) {
  const { seconds, peakBytes, data, forecast } = run;
  const allowed = 3 * data + 300e6;
  const verdicts = [
    [`${label}: peak`, memory(peakBytes), `under ${memory(allowed)}`, peakBytes < allowed],
  ];
  for (const [name, key] of before ? Object.entries({ time: "seconds", peak: "peakBytes" }) : []) {
    const growth = run[key] / before[key];
    const measure = `${label}: ${name} over that for a tenth of them`;
    verdicts.push([measure, factor(growth), "at most 10×", growth <= 10]);
  }
  if (seconds <= LONG.seconds) return verdicts;
  const said = forecast ? `${time(forecast.secondsLeft)} left, at ${time(forecast.at)}` : "none";
  const latest = LONG.share * seconds;
  const measure = `${label}: first word of the time left`;
  return [...verdicts, [measure, said, `within ${time(latest)}`, forecast?.at <= latest]];
}

function growth(context) {
  say(
    "Reading simulated rows from a CSV file with six decimals, and the default fit. The data take 8 " +
      "bytes a cell. Peak memory is the whole process's.",
  );
  const [lines, verdicts] = [[], []];
  for (const [name, { label, sizes }] of Object.entries(rowCases)) {
    let before;
    for (const size of sizes) {
      const line = [label, count(size)];
      if (size > context.mostRows) {
        lines.push([...line, "not run"]);
        continue;
      }
      const { file, data } = written(context, name, size);
      const output = inChild("largeFit", { name, file }, LIMIT, JOBS);
      if (!output) {
        verdicts.push(unfinished(`${line.join(", ")} rows`, LIMIT));
        break;
      }
      const { seconds, processor, peakBytes, status, criterion, error, covered } = output;
      lines.push([
        ...[...line, time(seconds), time(processor), memory(data), memory(peakBytes)],
        `${criterion}, ${status}`,
        ...[figure(error), `${covered.filter(Boolean).length} of ${covered.length}`],
      ]);
      verdicts.push(...verdictsOn(`${line.join(", ")} rows`, { ...output, data }, before));
      before = output;
    }
  }
  const header = ["Model", "Rows", "Time", "Processor time", "Data", "Peak memory", "Fit", "Error"];
  table([...header, "Intervals that hold the truth"], lines);
  targets(verdicts);
}

export function rows(context) {
  besideNumPy(context);
  growth(context);
}
