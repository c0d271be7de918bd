/** The loop, WASM and native across shapes, and how near the automatic choice comes to the best. */
import { contest } from "./backend-contest.mjs";
import { inChild } from "./measure.mjs";
import { count, factor, say, table, targets, time } from "./print.mjs";

const JOBS = "./backend-jobs.mjs";
const LIMIT = 60;
const MOST_RATIO = 1.2;
const ROUNDS = { loaded: 31, fresh: 7 };

const shapes = (list) =>
  list.map(([work, rows, points, dimension]) => ({ work, rows, points, dimension }));

const LOADED = shapes([
  ["cloud", 150, 21, 2],
  ["cloud", 50_000, 81, 2],
  ["cloud", 1000, 81, 8],
  ["cloud", 30_000, 81, 8],
  ["cloud", 20_000, 81, 50],
  ["cloud", 5000, 1000, 30],
  ["cloud", 5000, 81, 225],
  ["curve", 50_000, 128, 8],
  ["likelihood", 200, 128, 24],
  ["likelihood", 20_000, 100, 6],
  ["likelihood", 4000, 400, 24],
]);

const FRESH = shapes([
  ["cloud", 20_000, 81, 8],
  ["curve", 500_000, 128, 8],
  ["cloud", 100_000, 81, 50],
  ["likelihood", 60_000, 400, 24],
]);

const WORK = { cloud: "Assign a cloud", curve: "Assign to a curve", likelihood: "Likely atoms" };

const labelOf = ({ work, rows, points, dimension }) =>
  `${WORK[work]}, ${count(rows)} × ${count(points)} × ${dimension}`;

function measured(job, input) {
  const output = inChild(job, input, LIMIT, JOBS);
  if (!output) throw new Error(`${labelOf(input.shape)} was stopped at ${LIMIT} s.`);
  return output;
}

async function inFreshProcesses(shape, backends) {
  const chosen = new Set();
  const outcome = await contest(backends, ROUNDS.fresh, (backend) => {
    const output = measured("firstCall", { shape, backend });
    if (backend === "auto") chosen.add(output.chosen);
    return output.seconds;
  });
  return { ...outcome, chosen: [...chosen].join(" or ") };
}

/** Prints the table, and gives the row of `targets` for its worst shape. */
function compare(title, list, outputs) {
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
    outputs.map(({ seconds, chosen, ratio }, s) => [
      labelOf(list[s]),
      ...["loop", "wasm", "native", "auto"].map((name) =>
        name in seconds ? time(seconds[name]) : "not run",
      ),
      chosen,
      ratio <= MOST_RATIO ? factor(ratio) : `**${factor(ratio)}**`,
    ]),
  );
  const worst = Math.max(...outputs.map(({ ratio }) => ratio));
  return [
    `${title}: automatic over the best, at worst`,
    factor(worst),
    `at most ${MOST_RATIO}×`,
    worst <= MOST_RATIO,
  ];
}

export async function backends() {
  const { reason } = inChild("whyNoNative", {}, LIMIT, JOBS);
  if (reason) say(`The native back end is not run: ${reason}.`);
  const names = ["loop", "wasm", ...(reason ? [] : ["native"]), "auto"];
  say(
    `Simulated rows, with the back ends loaded and warm. Medians of up to ${ROUNDS.loaded} rounds.`,
  );
  const loaded = LOADED.map((shape) =>
    measured("loadedBackends", { shape, backends: names, rounds: ROUNDS.loaded }),
  );
  const verdicts = [compare("Loaded", LOADED, loaded)];
  say(`The first call of a process, loading included. Medians of up to ${ROUNDS.fresh} processes.`);
  const fresh = [];
  for (const shape of FRESH) fresh.push(await inFreshProcesses(shape, names));
  verdicts.push(compare("First call", FRESH, fresh));
  const equal = loaded.every((output) => output.equal);
  targets([
    ...verdicts,
    ["The back ends' answers", equal ? "identical" : "different", "identical", equal],
  ]);
}
