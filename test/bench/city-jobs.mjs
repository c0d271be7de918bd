/** What is measured on a road network. Times are the processor's, since other work may share it. */
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { beside } from "./measure.mjs";

const libraryIn = (root = beside("../..")) =>
  createRequire(import.meta.url)(resolve(root, "dist/src/index.js"));

async function spent(work) {
  const before = process.cpuUsage();
  const value = await work();
  const { user, system } = process.cpuUsage(before);
  return { value, seconds: (user + system) / 1e6 };
}

async function readCity(imop, folder, city) {
  const path = (part) => join(folder, `${city}_${part}.tntp`);
  return {
    network: await imop.readTntpNetwork(path("net")),
    demands: await imop.readTntpTrips(path("trips")),
    counts: await imop.readTntpFlows(path("flow")),
    objectives: ["beckmann", "time"],
  };
}

const beckmannOf = ({ freeFlowTime, capacity, b, power }, flow) =>
  freeFlowTime * flow * (1 + (b * (flow / capacity) ** power) / (power + 1));

/** `root` is the folder of another build. */
export async function cityForward({ folder, city, root }) {
  const imop = libraryIn(root);
  const input = await readCity(imop, folder, city);
  const built = await spent(() => imop.buildTraffic(input));
  const { model, decisions, links } = built.value;
  const { value, seconds } = await spent(() => imop.solve(model, { weights: [1, 0] }));
  const published = new Map(decisions.columns.map(({ name, numbers }) => [name, numbers[0]]));
  let [optimum, flowError] = [0, 0];
  input.network.links.forEach((link, a) => {
    const flow = published.get(links[a].variable);
    optimum += beckmannOf(link, flow);
    // Where the time does not rise with the flow, an equilibrium leaves the flow open.
    if (link.freeFlowTime * link.b * link.power === 0) return;
    flowError = Math.max(flowError, Math.abs(value.decision[links[a].variable] - flow));
  });
  return {
    ...{ building: built.seconds, seconds, flowError, warnings: value.warnings ?? [] },
    variables: Object.keys(model.variables).length,
    error: Math.abs(value.objectives.beckmann / optimum - 1),
  };
}

export async function cityFit({ folder, city }) {
  const imop = libraryIn();
  const input = await readCity(imop, folder, city);
  const largest = input.demands
    .filter(({ origin, destination }) => origin !== destination)
    .toSorted((a, b) => b.demand - a.demand)
    .slice(0, 20);
  const demands = input.demands.map((trip) =>
    largest.includes(trip)
      ? { ...trip, demand: { min: trip.demand / 2, max: trip.demand * 2 } }
      : trip,
  );
  const built = await spent(() => imop.buildTraffic({ ...input, demands }));
  const { model, decisions, pairs } = built.value;
  const { value, seconds } = await spent(() => imop.fit(model, decisions));
  const found = largest.map(({ origin, destination, demand: published }) => {
    const { demand: name } = pairs.find(
      (pair) => pair.origin === String(origin) && pair.destination === String(destination),
    );
    const error = Math.abs(value.estimate[name] / published - 1);
    return { error, undetermined: value.undetermined.includes(name) };
  });
  const { status, preferences, warnings } = value;
  return {
    ...{ building: built.seconds, seconds, status, warnings, demands: found },
    variables: Object.keys(model.variables).length,
    weight: preferences.mean.beckmann,
  };
}
