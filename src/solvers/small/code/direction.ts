/** A Newton step on the KKT conditions, as nodes of the circuit, so that no zero costs anything. */
import { range } from "../../../support/vector";
import { SMALL } from "../settings";
import type { Circuit, Node } from "./circuit";
import type { Conditions } from "./conditions";

/**
 * L D Lᵀ of a symmetric matrix, of which `entry` gives the lower half. An equation whose `mask` is
 * zero drops out, and its part of any solution is zero.
 */
export class MaskedLdl {
  private readonly factor: Node[][] = [];
  private readonly inverses: Node[] = [];

  constructor(
    private readonly circuit: Circuit,
    entry: (a: number, b: number) => Node,
    masks: readonly Node[],
  ) {
    const { circuit: c, factor, inverses } = this;
    masks.forEach((mask, a) => {
      const row: Node[] = [];
      for (let b = 0; b < a; b++) row.push(c.minus(entry(a, b), c.dot(row, factor[b])));
      factor.push(row.map((own, b) => c.product(own, inverses[b])));
      inverses.push(c.apply("share", mask, c.minus(entry(a, a), c.dot(row, factor[a]))));
    });
  }

  solve(right: readonly Node[]): Node[] {
    const { circuit: c, factor, inverses } = this;
    const forward: Node[] = [];
    for (const row of factor) forward.push(c.minus(right[forward.length], c.dot(row, forward)));
    const solution = forward.map((entry, a) => c.product(entry, inverses[a]));
    for (let a = solution.length - 1; a > 0; a--)
      factor[a].forEach((own, b) => {
        solution[b] = c.minus(solution[b], c.product(own, solution[a]));
      });
    return solution;
  }
}

/** The rows that a sprint can hold tight. It only stays away from walls. */
export const sprintRows = ({ graph }: Conditions): number[] =>
  range(graph.values.length).filter((i) => graph.shape.rows[i] !== "wall");

/**
 * What to subtract from the variables and from each row's multiplier. The working set is read off the
 * point: bounds that are pressed on, and rows that have a multiplier or are missed.
 */
export function newtonExcess(conditions: Conditions): Record<"x" | "multipliers", Node[]> {
  const { graph, diagonal, slopes, values, slop, pressed } = conditions;
  const { circuit: c, shape, x, multipliers, hessian, jacobian } = graph;
  const n = x.length;
  const rows = sprintRows(conditions);
  const entry = (a: number, b: number): Node => {
    if (a >= n) return b < n ? jacobian[rows[a - n]][b] : c.zero;
    if (a !== b) return hessian[a][b];
    return c.sum([hessian[a][a], diagonal[a], conditions.ridge(a, SMALL.sprint.ridge)]);
  };
  const isWorking = (i: number): Node =>
    shape.rows[i] === "equality"
      ? c.one
      : c.choose(multipliers[i], c.one, c.apply("above", values[i], slop[i]));
  const masks = [...pressed.map((own) => c.choose(own, c.zero, c.one)), ...rows.map(isWorking)];
  const excess = new MaskedLdl(c, entry, masks).solve([...slopes, ...rows.map((i) => values[i])]);
  return {
    x: excess.slice(0, n),
    multipliers: values.map((_, i) => (rows.includes(i) ? excess[n + rows.indexOf(i)] : c.zero)),
  };
}
