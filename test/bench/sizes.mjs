/** Many variables and many runs. */
import { isDeepStrictEqual } from "node:util";
import { inChild } from "./measure.mjs";
import { baselineOn } from "./paper.mjs";
import { count, factor, figure, memory, say, table, targets, time, unfinished } from "./print.mjs";
import { wideCases } from "./problems.mjs";

const LIMIT = 60;
const LONG_LIMIT = 900;

export function workers() {
  const repetitions = 100;
  say(
    `Section 6.3 at 1,000 and 10,000 simulated rows, ${repetitions} repetitions each, in a fresh ` +
      "process. Times include simulating and starting the workers.",
  );
  const runs = [1, 2].map((workers) =>
    inChild("repetitionGrid", { workers, repetitions }, LONG_LIMIT),
  );
  if (runs.includes(undefined)) return targets([unfinished("The grid", LONG_LIMIT)]);
  table(
    ["Workers", "Time", "Processor time", "Peak memory", "Loss at 10,000", "Error at 10,000"],
    runs.map(({ seconds, processor, peakBytes, table: [, { loss, error }] }, k) => [
      ...[k + 1, time(seconds), time(processor), memory(peakBytes)],
      ...[figure(loss, 4), figure(error)],
    ]),
  );
  say(`Two workers are ${factor(runs[0].seconds / runs[1].seconds)} as fast as one.`);
  const same = isDeepStrictEqual(runs[0].table, runs[1].table);
  targets([["The two tables", same ? "identical" : "different", "identical", same]]);
}

export function manyFits() {
  say("2,000 small fits of four models by three methods, read after a garbage collection.");
  const output = inChild("manyFits", { fits: 2000, every: 500 }, LONG_LIMIT);
  if (!output) return targets([unfinished("2,000 fits", LONG_LIMIT)]);
  const { readings } = output;
  table(
    ["Fits", "Live objects", "Resident memory"],
    readings.map(({ done, live, rss }) => [count(done), memory(live), memory(rss)]),
  );
  const growth = readings.at(-1).live - readings[1].live;
  targets([["Growth over the last 1,000 fits", memory(growth), "under 2 MB", growth < 2e6]]);
}

export function stopping() {
  say("The longest that a fit goes on after an abort, over aborts at 0.5, 1, 2 and 4 s.");
  const endless = { method: "admm", tolerance: 0, iterations: 1e6 };
  const fits = {
    "default, 5,000,000 rows": ["6.3", 5e6, {}],
    "clustering, 5,000,000 rows": ["6.3", 5e6, { method: "clustering" }],
    "ADMM on two workers": ["6.2.1", 150, { ...endless, workers: 2 }],
    "exact, within a MILP": ["6.2.1", 150, { method: "exact", timeLimit: 1e4 }],
  };
  targets(
    Object.entries(fits).map(([name, [section, rows, options]]) => {
      const delays = [0.5, 1, 2, 4].map((after) => {
        const output = inChild("stoppedFit", { section, rows, options, after }, LONG_LIMIT);
        return output?.delay ?? LONG_LIMIT;
      });
      const worst = Math.max(...delays);
      return [name, time(worst), "under 2 s", worst < 2];
    }),
  );
}

export async function wide(context) {
  say("Seeded random models with simulated rows. A fit under 10 s is timed again, warm.");
  const baseline = context.libraries && (await baselineOn(context, "6.3")).seconds;
  if (!baseline) say("Without the baseline, the targets for time are not checked.");
  const [lines, verdicts] = [[], []];
  for (const [name, problem] of Object.entries(wideCases)) {
    const output = inChild("wideFit", { name }, LIMIT);
    if (!output) {
      verdicts.push(unfinished(name, LIMIT));
      continue;
    }
    const { seconds, peakBytes, loss, trueLoss, error, status, undetermined } = output;
    lines.push([
      ...[name, count(problem.rows), status, time(seconds), memory(peakBytes)],
      ...[figure(loss, 4), figure(trueLoss, 4), figure(error), undetermined.length],
    ]);
    const ratio = loss / trueLoss;
    verdicts.push([
      `${name}: loss over the truth's`,
      figure(ratio, 4),
      "at most 1.02",
      ratio <= 1.02,
    ]);
    if (!baseline) continue;
    const target = `at most ${time(baseline)}, SciPy's on 8 assets`;
    verdicts.push([`${name}: time`, time(seconds), target, seconds <= baseline]);
  }
  const header = ["Problem", "Rows", "Status", "Time", "Peak memory", "Loss"];
  table([...header, "Loss at the truth", "Error", "Undetermined"], lines);
  targets(verdicts);
}
