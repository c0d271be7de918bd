/** The loop, WASM and native across shapes, and how near the automatic choice comes to the best. */
import { inChild } from "./measure.mjs";
import { count, factor, say, table, targets, time } from "./print.mjs";

const LIMIT = 60;
const MOST_RATIO = 1.2;
const FRESH_RUNS = 3;

const shapes = (list) =>
  list.map(([work, rows, points, dimension]) => ({ work, rows, points, dimension }));

const LOADED = shapes([
  ["cloud", 150, 21, 2],
  ["cloud", 100_000, 81, 2],
  ["cloud", 1000, 81, 8],
  ["cloud", 50_000, 81, 8],
  ["cloud", 20_000, 81, 50],
  ["cloud", 5000, 1000, 30],
  ["cloud", 5000, 81, 225],
  ["curve", 100_000, 128, 8],
  ["likelihood", 200, 128, 24],
  ["likelihood", 50_000, 100, 6],
  ["likelihood", 10_000, 400, 24],
]);

const FRESH = shapes([
  ["cloud", 20_000, 81, 8],
  ["curve", 1_000_000, 128, 8],
  ["cloud", 200_000, 81, 50],
  ["likelihood", 100_000, 400, 24],
]);

const WORK = { cloud: "Assign a cloud", curve: "Assign to a curve", likelihood: "Likely atoms" };

const labelOf = ({ work, rows, points, dimension }) =>
  `${WORK[work]}, ${count(rows)} × ${count(points)} × ${dimension}`;

function measured(job, input) {
  const output = inChild(job, input, LIMIT);
  if (!output) throw new Error(`${labelOf(input.shape)} was stopped at ${LIMIT} s.`);
  return output;
}

function inFreshProcesses(shape, backends) {
  const found = { seconds: {} };
  for (let run = 0; run < FRESH_RUNS; run++) {
    for (const backend of backends) {
      const best = Math.min(...Object.values(found.seconds));
      // What took three times as long as another once is not the best, and is slow to repeat.
      if (backend !== "auto" && found.seconds[backend] > 3 * best) continue;
      const { seconds, chosen } = measured("firstCall", { shape, backend });
      if (seconds > found.seconds[backend]) continue;
      found.seconds[backend] = seconds;
      if (backend === "auto") found.chosen = chosen;
    }
  }
  return found;
}

/** Prints the table, and gives the row of `targets` for its worst shape. */
function compare(title, list, outputs) {
  const ratios = outputs.map(
    ({ seconds: { auto, ...fixed } }) => auto / Math.min(...Object.values(fixed)),
  );
  table(
    [
      "Work, rows × points × terms",
      "Loop",
      "WASM",
      "Native",
      "Automatic",
      "Mostly on",
      "Over the best",
    ],
    outputs.map(({ seconds, chosen }, s) => [
      labelOf(list[s]),
      ...["loop", "wasm", "native", "auto"].map((name) =>
        name in seconds ? time(seconds[name]) : "not run",
      ),
      chosen,
      ratios[s] <= MOST_RATIO ? factor(ratios[s]) : `**${factor(ratios[s])}**`,
    ]),
  );
  const worst = Math.max(...ratios);
  return [
    `${title}: automatic over the best, at worst`,
    factor(worst),
    `at most ${MOST_RATIO}×`,
    worst <= MOST_RATIO,
  ];
}

export function backends() {
  const { reason } = inChild("whyNoNative", {}, LIMIT);
  if (reason) say(`The native back end is not run: ${reason}.`);
  const names = ["loop", "wasm", ...(reason ? [] : ["native"]), "auto"];
  say("Simulated rows, with the back ends loaded. A time is the median of 7 rounds.");
  const loaded = LOADED.map((shape) => measured("loadedBackends", { shape, backends: names }));
  const verdicts = [compare("Loaded", LOADED, loaded)];
  say(
    `The first call of a process, loading included. A time is the least of up to ${FRESH_RUNS} processes.`,
  );
  verdicts.push(
    compare(
      "First call",
      FRESH,
      FRESH.map((shape) => inFreshProcesses(shape, names)),
    ),
  );
  const equal = loaded.every((output) => output.equal);
  targets([
    ...verdicts,
    ["The back ends' answers", equal ? "identical" : "different", "identical", equal],
  ]);
}
