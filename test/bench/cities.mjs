/** Real road networks, from the Transportation Networks for Research collection. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { inChild } from "./measure.mjs";
import {
  count,
  factor,
  figure,
  memory,
  percent,
  say,
  table,
  targets,
  time,
  unfinished,
} from "./print.mjs";

const LIMIT = 600;
/** A larger model is solved, but not fitted. */
const MOST_FITTED_VARIABLES = 5000;

function citiesIn(folder) {
  const names = existsSync(folder ?? "") ? readdirSync(folder) : [];
  const isWhole = (city) =>
    ["trips", "flow"].every((part) => existsSync(join(folder, `${city}_${part}.tntp`)));
  return names.flatMap((name) => /^(.+)_net\.tntp$/.exec(name)?.[1] ?? []).filter(isWhole);
}

export const lacksCities = ({ data }) =>
  citiesIn(data).length === 0 &&
  "give --data FOLDER, with a city's NAME_net.tntp, NAME_trips.tntp and NAME_flow.tntp in it";

const totalOf = ({ building, seconds }) => building + seconds;

function commonVerdicts(output) {
  const lacks = output.warnings.some((warning) => /routes/.test(warning));
  return [
    ["time, with finding routes", time(totalOf(output)), "under 60 s", totalOf(output) < 60],
    ["routes that shortest paths would add", lacks ? "some" : "none", "none", !lacks],
  ];
}

function forwardVerdicts({ error, flowError }) {
  return [
    ["relative error of the optimum", figure(error), "at most 1e-6", error <= 1e-6],
    ["worst flow's error, in vehicles", figure(flowError), "at most 0.1", flowError <= 0.1],
  ];
}

function fitVerdicts({ weight, demands }) {
  const silent = demands.filter(({ error, undetermined }) => error > 0.02 && !undetermined).length;
  return [
    ["weight on Beckmann", figure(weight, 4), "at least 0.95", weight >= 0.95],
    ["demands off by over 2% and not called undetermined", silent, "none", silent === 0],
  ];
}

const forwardOutcome = ({ error, flowError }) =>
  `optimum within ${figure(error, 2)}, flows within ${figure(flowError, 2)}`;

function fitOutcome({ status, demands }) {
  const errors = demands.flatMap(({ error, undetermined }) => (undetermined ? [] : error));
  return `${status}; ${errors.length} demands determined, within ${percent(Math.max(0, ...errors))}`;
}

export function cities({ data: folder, release }) {
  say(
    "Times are the processor's. A fit sees the published flows, with the 20 largest demands known " +
      "within a factor of 2.",
  );
  const [lines, verdicts] = [[], []];
  const measure = (label, job, input, outcomeOf, verdictsOf) => {
    const output = inChild(job, { folder, ...input }, LIMIT);
    if (!output) return void verdicts.push(unfinished(label, LIMIT));
    const { variables, building, seconds, peakBytes } = output;
    const costs = [time(building), time(seconds), memory(peakBytes)];
    lines.push([label, count(variables), ...costs, outcomeOf(output)]);
    verdicts.push(...verdictsOf(output).map(([what, ...rest]) => [`${label}: ${what}`, ...rest]));
    return output;
  };
  const withCommon = (own) => (output) => [...own(output), ...commonVerdicts(output)];
  for (const city of citiesIn(folder)) {
    const forward = measure(
      city,
      "cityForward",
      { city },
      forwardOutcome,
      withCommon(forwardVerdicts),
    );
    if (!forward) continue;
    if (release && city === "Anaheim") {
      measure(
        `${city}, released`,
        "cityForward",
        { city, root: release },
        forwardOutcome,
        (old) => {
          const ratio = totalOf(old) / totalOf(forward);
          return [["time over ours", factor(ratio), "at least 10×", ratio >= 10]];
        },
      );
    }
    if (forward.variables > MOST_FITTED_VARIABLES) continue;
    measure(`${city}, fit`, "cityFit", { city }, fitOutcome, withCommon(fitVerdicts));
  }
  table(["Network", "Variables", "Finding routes", "Time", "Peak memory", "Outcome"], lines);
  targets(verdicts);
}
