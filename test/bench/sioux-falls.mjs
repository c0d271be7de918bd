/** A real road network, from the Transportation Networks for Research collection. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { inChild } from "./measure.mjs";
import { count, figure, memory, percent, say, table, targets, time, unfinished } from "./print.mjs";

const FILES = ["net", "trips", "flow"].map((part) => `SiouxFalls_${part}.tntp`);
const PUBLISHED_OPTIMUM = 42.3133528710744e5;
const LIMIT = 100;

export function lacksSiouxFalls({ data }) {
  const missing = FILES.filter((name) => data === undefined || !existsSync(join(data, name)));
  return missing.length > 0 && `give --data FOLDER, with ${missing.join(", ")} in it`;
}

function forwardVerdicts({ beckmann, flowError }) {
  const error = Math.abs(beckmann / PUBLISHED_OPTIMUM - 1);
  return [
    ["Forward: relative error of the optimum", figure(error), "at most 1e-6", error <= 1e-6],
    ["Forward: worst link flow's error", percent(flowError), "at most 0.1%", flowError <= 1e-3],
  ];
}

const errorOf = ({ estimate, published }) => Math.abs(estimate / published - 1);

function fitVerdicts({ building, seconds, weight, demands }) {
  const silent = demands.filter((demand) => errorOf(demand) > 0.02 && !demand.undetermined).length;
  const total = building + seconds;
  return [
    ["Fit: weight on Beckmann", figure(weight, 4), "at least 0.95", weight >= 0.95],
    ["Fit: demands off by over 2% and not called undetermined", silent, "none", silent === 0],
    ["Fit: time, with finding routes", time(total), "under 60 s", total < 60],
  ];
}

export function siouxFalls({ data: folder }) {
  say("The fit sees the published flows, with the 20 largest demands known within a factor of 2.");
  const forward = inChild("siouxFallsForward", { folder }, LIMIT);
  const fitted = inChild("siouxFallsFit", { folder }, LIMIT);
  const costs = ({ building, seconds, peakBytes }) => [
    time(building),
    time(seconds),
    memory(peakBytes),
  ];
  table(
    ["Step", "Finding routes", "Time", "Peak memory", "Outcome"],
    [
      forward && ["Forward", ...costs(forward), `Beckmann ${figure(forward.beckmann, 12)}`],
      fitted && ["Fit", ...costs(fitted), `${fitted.status}, loss ${figure(fitted.loss)}`],
    ].filter(Boolean),
  );
  if (fitted) {
    table(
      ["Demand", "Published", "Estimate", "Error", "Called undetermined"],
      fitted.demands.map((demand) => [
        ...[demand.name, count(demand.published), figure(demand.estimate, 5)],
        ...[percent(errorOf(demand)), demand.undetermined ? "yes" : "no"],
      ]),
    );
  }
  targets([
    ...(forward ? forwardVerdicts(forward) : [unfinished("Forward", LIMIT)]),
    ...(fitted ? fitVerdicts(fitted) : [unfinished("Fit", LIMIT)]),
  ]);
}
