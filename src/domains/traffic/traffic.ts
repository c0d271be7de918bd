import { type InAlgebra, spelledOut } from "../../model/algebra/spelled-out";
import type { Model, NetworkSpec, UnknownSpec } from "../../model/spec";
import { type Accounted, accounted } from "../../support/account";
import { InputError } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { checkChoice, checkKeys, checkSeed } from "../../support/options";
import { type Table, type TableInput, type TableLike, toTable } from "../../support/table";
import { runTask, type TaskOptions } from "../../support/task";
import { type Estimated, valueIn } from "../estimate";
import { Names } from "../names";
import { OBJECTIVES, type TrafficObjective } from "./costs";
import { meanCounts } from "./counted";
import { type Covered, coveredScenarios } from "./cover";
import { trafficModel } from "./model";
import type { Graph } from "./network";
import { findRoutes } from "./routes";
import { readTraffic, TABLE_KEYS, type TrafficTables } from "./tables/read";

export interface TrafficInput<T = TableInput> extends TrafficTables<T>, TaskOptions {
  /** The default is time and emissions if links have emission factors, else beckmann and time. */
  readonly objectives?: readonly TrafficObjective[];
  /** For the weights and demands under which routes are sought on a large network. */
  readonly seed?: number;
  /** Fits, or weights and unknowns, whose routes the model must have. */
  readonly cover?: Covered | readonly Covered[];
}

export interface Traffic extends Accounted {
  readonly model: Model;
  readonly decisions: Table;
  /** In the order of the network. `variable` is the model's name for the link's flow. */
  readonly links: readonly {
    readonly from: string;
    readonly to: string;
    readonly variable: string;
  }[];
  readonly pairs: readonly {
    readonly origin: string;
    readonly destination: string;
    /** The known demand, or the model's name for the unknown one. */
    readonly demand: number | string;
    /** The model's name for each route's flow, and the route's positions in `links`. */
    readonly routes: readonly { readonly variable: string; readonly links: readonly number[] }[];
  }[];
  /** Whether the model has every route without a loop, rather than those found to be used. */
  readonly allRoutes: boolean;
}

const KEYS = [...TABLE_KEYS, "objectives", "seed", "cover", "signal", "onProgress"];

function objectivesOf({ roads }: Graph, given: TrafficInput["objectives"]): TrafficObjective[] {
  if (given === undefined) {
    const hasEmissions = roads.some(({ emission }) => emission !== undefined);
    return hasEmissions ? ["time", "emissions"] : ["beckmann", "time"];
  }
  const chosen = [given].flat().map((name) => checkChoice("An objective", name, OBJECTIVES));
  if (chosen.length >= 2 && new Set(chosen).size === chosen.length) return chosen;
  throw new InputError(
    `The objectives are [${chosen.join(", ")}]. Choose two or three of: ${OBJECTIVES.join(", ")}.`,
  );
}

function networkOf({ nodes, roads, through }: Graph, pairs: Traffic["pairs"]): NetworkSpec {
  const open = roads.filter(({ closed }) => !closed);
  const routes = pairs.flatMap(({ origin, destination, routes }) =>
    routes.map(({ variable }) => [variable, [origin, destination]] as const),
  );
  return {
    links: Object.fromEntries(open.map(({ variable, from, to }) => [variable, [from, to]])),
    routes: Object.fromEntries(routes),
    zones: nodes.filter((_, node) => !through[node]),
  };
}

/** The traffic assignment model with unknown demands, and the link counts as its decisions. */
export async function buildTraffic(input: TrafficInput<TableLike>): Promise<Traffic & InAlgebra> {
  if (!input) throw new InputError("Give buildTraffic { network, demands, counts }.");
  checkKeys("the options of buildTraffic", input, KEYS);
  const names = new Names();
  const { graph, demands, counts, account } = readTraffic(input, names);
  const { nodes, roads } = graph;
  const unknownCount = demands.filter(({ min, max }) => min < max).length;
  checkLimit("unknowns", unknownCount, "unknown demands", "Treat the smallest as known.");
  const chosen = objectivesOf(graph, input.objectives);
  const seed = checkSeed(input.seed);
  const named = demands.map(({ origin, destination, min, max }) =>
    min === max ? min : names.claim(`d_${nodes[origin]}_${nodes[destination]}`),
  );
  const covered = coveredScenarios(input.cover ?? [], chosen, named);
  const found = await runTask("Finding routes", input, (task) =>
    findRoutes(
      graph,
      demands,
      { objectives: chosen, seed, covered, counts: counts && meanCounts(roads, counts) },
      task,
    ),
  );

  const counted = counts && new Set(counts.columns.map(({ name }) => name));
  const unknowns: Record<string, UnknownSpec> = {};
  const pairs = demands.map(({ min, max, ...ends }, k) => {
    const [origin, destination] = [nodes[ends.origin], nodes[ends.destination]];
    const demand = named[k];
    if (typeof demand === "string") unknowns[demand] = { min, max };
    const routes = found.routes[k].map((links, r) => ({
      variable: names.claim(`f_${origin}_${destination}_${r + 1}`),
      links,
    }));
    return { origin, destination, demand, routes };
  });
  const algebra = {
    ...trafficModel(roads, pairs, { unknowns, objectives: chosen, counted }),
    ...(!found.complete && { network: networkOf(graph, pairs) }),
  };
  return {
    model: spelledOut(algebra),
    algebra,
    decisions: { ...(counts ?? toTable([], "The counts")), account },
    links: roads.map(({ from, to, variable }) => ({ from, to, variable })),
    pairs,
    allRoutes: found.complete,
    ...accounted(account),
  };
}

/** A fit of a traffic model as demands by origin and destination, the known ones included. */
export function impliedDemands(
  traffic: Omit<Traffic, keyof Accounted>,
  fit: Estimated,
): { origin: string; destination: string; demand: number; known: boolean }[] {
  return traffic.pairs.map(({ origin, destination, demand }) => ({
    origin,
    destination,
    demand: valueIn(fit, demand),
    known: typeof demand === "number",
  }));
}
