/** Newton's equations at a point, solved in the circuit, so that no zero costs anything. */
import { range } from "../../../support/vector";
import { SMALL } from "../settings";
import type { Circuit, Node } from "./circuit";
import type { Conditions } from "./conditions";

type Nodes = readonly Node[];

/** L D Lᵀ of a symmetric matrix: the rows of L below its diagonal, and the inverse of D. */
export interface Factors {
  readonly lower: readonly Nodes[];
  readonly inverses: Nodes;
}

export function solveWith(
  c: Circuit,
  { lower, inverses }: Factors,
  right: Nodes,
  minus = (a: Node, b: Node): Node => c.minus(a, b),
): Node[] {
  const forward: Node[] = [];
  for (const row of lower) forward.push(c.minus(right[forward.length], c.dot(row, forward)));
  const solution = forward.map((entry, a) => c.product(entry, inverses[a]));
  for (let b = solution.length - 2; b >= 0; b--) {
    const column = lower.map((row) => row[b] ?? c.zero);
    solution[b] = minus(solution[b], c.dot(column, solution));
  }
  return solution;
}

/**
 * There is an equation for each variable, and then for each row but the walls. The working set is
 * read off the point: it holds the bounds that are pressed on, and the rows that have a multiplier or
 * are missed. The other equations drop out, and their part of any solution is zero.
 */
export class NewtonSystem implements Factors {
  readonly lower: Node[][] = [];
  readonly inverses: Node[] = [];
  /** The number of pivots that have lost too many digits for the factors to give derivatives. */
  readonly doubts: Node;
  /** What the equations lack at the point. */
  readonly residuals: Nodes;

  constructor(conditions: Conditions) {
    const { graph, diagonal, slopes, values, slop, pressed } = conditions;
    const { circuit: c, shape, x, multipliers, hessian, jacobian } = graph;
    const { ridge, firm, leastPivot } = SMALL.sprint;
    const { lower, inverses } = this;
    const n = x.length;
    const rows = range(values.length).filter((i) => shape.rows[i] !== "wall");
    const entry = (a: number, b: number): Node => {
      if (a >= n) return b < n ? jacobian[rows[a - n]][b] : c.zero;
      return a === b ? c.sum([hessian[a][a], diagonal[a]]) : hessian[a][b];
    };
    const isWorking = (i: number): Node =>
      shape.rows[i] === "equality"
        ? c.one
        : c.choose(multipliers[i], c.one, c.apply("above", values[i], slop[i]));
    const masks = [...pressed.map((own) => c.choose(own, c.zero, c.one)), ...rows.map(isWorking)];
    const doubts = masks.map((mask, a) => {
      const row: Node[] = [];
      for (let b = 0; b < a; b++) row.push(c.minus(entry(a, b), c.dot(row, lower[b])));
      lower.push(row.map((own, b) => c.product(own, inverses[b])));
      const terms = row.map((own, b) => c.product(own, lower[a][b]));
      const pivot = c.minus(entry(a, a), c.sum(terms));
      const lost = c.product(c.constant(leastPivot), c.sum(terms.map((term) => c.abs(term))));
      // A row that depends on those before it drops out. Its pivot is rounding error.
      const used =
        a < n
          ? c.apply("max", pivot, conditions.ridge(a, ridge))
          : c.choose(c.apply("above", c.abs(pivot), lost), pivot, c.zero);
      inverses.push(c.apply("share", mask, used));
      const least = a < n ? c.sum([lost, conditions.ridge(a, firm)]) : lost;
      return c.choose(c.apply("above", c.abs(pivot), least), c.zero, mask);
    });
    this.doubts = c.sum(doubts);
    this.residuals = [...slopes, ...rows.map((i) => values[i])];
  }
}
