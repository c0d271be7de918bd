/** A model's `network`, with nodes and variables as positions. */
import type { Digraph } from "../solvers/routing/paths";
import { InputError, quote } from "../support/errors";
import type { NetworkSpec } from "./spec";

/** A variable that is the flow from one node to another. */
export interface Flow {
  readonly variable: number;
  readonly tail: number;
  readonly head: number;
}

export interface ParsedNetwork extends Digraph {
  readonly nodes: readonly string[];
  readonly roads: readonly Flow[];
  readonly routes: readonly Flow[];
}

export function parseNetwork(spec: NetworkSpec, variableNames: readonly string[]): ParsedNetwork {
  const variables = new Map(variableNames.map((name, j) => [name, j]));
  const nodes = new Map<string, number>();
  const flowsOf = (part: "links" | "routes"): Flow[] =>
    Object.entries(spec[part]).map(([name, ends]) => {
      const variable = variables.get(name);
      if (variable === undefined) {
        throw new InputError(
          `The model's network.${part} has ${quote(name)}, which is no variable. Correct it or remove it.`,
        );
      }
      const [tail, head] = ends.map((node) => {
        if (part === "links" && !nodes.has(node)) nodes.set(node, nodes.size);
        const position = nodes.get(node);
        if (position !== undefined) return position;
        throw new InputError(
          `The model's network.routes.${name} ends at ${quote(node)}, which no link touches. ` +
            "Check the node's name.",
        );
      });
      return { variable, tail, head };
    });
  const roads = flowsOf("links");
  const outgoing = Array.from(nodes, (): number[] => []);
  roads.forEach(({ tail }, road) => outgoing[tail].push(road));
  const zones = new Set(spec.zones);
  const through = Array.from(nodes.keys(), (node) => !zones.has(node));
  return { nodes: [...nodes.keys()], roads, outgoing, through, routes: flowsOf("routes") };
}
