/** The traffic assignment model, in the algebra. */
import { labelled, type Model, type VariableSpec } from "../../model/spec";
import { linkCost, type TrafficObjective } from "./costs";
import type { Road } from "./network";

/** An origin and a destination. `demand` is a number, or the name of an unknown. */
interface ServedPair {
  readonly demand: number | string;
  readonly routes: readonly { readonly variable: string; readonly links: readonly number[] }[];
}

const FREE_FLOW = "sum(a in open if freeFlowTime[a] > 0: freeFlowTime[a]*v[a])";
const DELAY = "capacity[a]*b[a]*freeFlowTime[a]";
const LOAD = "(v[a]/capacity[a])^(power[a] + 1)";

const FORMULAS: Record<TrafficObjective, string> = {
  time: `${FREE_FLOW} + sum(a in congested: ${DELAY}*${LOAD})`,
  beckmann: `${FREE_FLOW} + sum(a in congested: ${DELAY}/(power[a] + 1)*${LOAD})`,
  emissions: "sum(a in open if emission[a] > 0: emission[a]*v[a]^2)",
};

/** `counted` has the variables of the links with counts; without it, all are observed. */
export function trafficModel(
  roads: readonly Road[],
  pairs: readonly ServedPair[],
  {
    unknowns,
    objectives,
    counted,
  }: {
    readonly unknowns: Model["unknowns"];
    readonly objectives: readonly TrafficObjective[];
    readonly counted?: ReadonlySet<string>;
  },
): Model {
  const namesOf = (list: readonly { variable: string }[]): string[] => list.map((a) => a.variable);
  const byLink = (list: readonly Road[], value: (road: Road) => number): Record<string, number> =>
    labelled(namesOf(list), list.map(value));
  const routes = pairs.flatMap((pair) => pair.routes);
  const [links, routeNames] = [namesOf(roads), namesOf(routes)];
  const pairNames = pairs.map((_, k) => String(k + 1));
  const users = roads.map((): string[] => []);
  for (const route of routes) for (const link of route.links) users[link].push(route.variable);
  const open = roads.filter(({ closed }) => !closed);
  const congested = open.filter((a) => a.power > 0 && a.freeFlowTime * a.b * a.capacity > 0);
  const flow = (name: string, isLink: boolean): [string, VariableSpec] => [
    name,
    isLink && counted?.has(name) !== false ? { min: 0 } : { min: 0, observed: false },
  ];
  return {
    name: "Traffic",
    sets: {
      links,
      open: namesOf(open),
      congested: namesOf(congested),
      routes: routeNames,
      pairs: pairNames,
      using: labelled(links, users),
      serving: labelled(
        pairNames,
        pairs.map((pair) => namesOf(pair.routes)),
      ),
    },
    constants: {
      // With a power of zero, the delay is the same at every flow.
      freeFlowTime: byLink(open, (a) => a.freeFlowTime * (a.power === 0 ? 1 + a.b : 1)),
      capacity: byLink(congested, (a) => a.capacity),
      b: byLink(congested, (a) => a.b),
      power: byLink(congested, (a) => a.power),
      ...(objectives.includes("emissions") && {
        emission: byLink(open, (a) => linkCost(a, "emissions").square),
      }),
    },
    variables: Object.fromEntries([
      ...links.map((name) => flow(name, true)),
      ...routeNames.map((name) => flow(name, false)),
    ]),
    unknowns,
    families: {
      "v[links]": links,
      "f[routes]": routeNames,
      "d[pairs]": pairs.map(({ demand }) => demand),
    },
    objectives: labelled(
      objectives,
      objectives.map((name) => FORMULAS[name]),
    ),
    constraints: [
      "demand[p in pairs]: sum(r in serving[p]: f[r]) = d[p]",
      "flow[a in links]: v[a] = sum(r in using[a]: f[r])",
    ],
  };
}
