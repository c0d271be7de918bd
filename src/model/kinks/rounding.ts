/** The radius around its kink within which a norm is rounded. */
import { quantile } from "../../support/statistics";
import type { Vector } from "../../support/vector";
import {
  binary,
  childrenOf,
  constant,
  evaluate,
  type Expression,
  kink,
  mentioned,
  type Origin,
  replaced,
} from "../expression";

/**
 * A norm is exact beyond this share of its lengths from its kink, and rounded within.
 * Much less, and a variable's last digits would decide on which side of the kink it lies.
 */
const NORM_RADIUS = 1e-10;

/** The radius is the sum of both parts. */
export interface Radius {
  /** It grows with the kink's distance from the origin, which inputs and unknowns may move. */
  readonly margin: Expression;
  readonly least: number;
}

/** The value of a linear term where all variables are zero. */
function offsetOf(term: Expression): Expression {
  return replaced(term, "variable", () => constant(0));
}

function isLength(size: number): boolean {
  return size > 0 && size < Infinity;
}

/** For each variable, the median of the distances that it is measured from in norms. */
function lengthsOf(functions: readonly Expression[], theta: Vector): Map<number, number> {
  const offsets = new Map<number, Vector>();
  const visit = (node: Expression): void => {
    if (node.degree < Infinity) return;
    for (const term of node.op === "norm" ? node.terms : []) {
      if (term.degree !== 1 || mentioned(term, "input").size > 0) continue;
      const size = Math.abs(evaluate(offsetOf(term), [], theta));
      if (!isLength(size)) continue;
      for (const j of mentioned(term, "variable")) {
        if (!offsets.has(j)) offsets.set(j, []);
        offsets.get(j)?.push(size);
      }
    }
    childrenOf(node).forEach(visit);
  };
  functions.forEach(visit);
  return new Map(Array.from(offsets, ([j, sizes]) => [j, quantile(sizes, 0.5)]));
}

/** A norm takes its length from its own variables, since others may be in much larger units. */
export class Rounding {
  private readonly lengths: ReadonlyMap<number, number>;
  /** For a norm whose variables have no length. */
  private readonly fallback: number;

  constructor(functions: readonly Expression[], bounds: Vector, theta: Vector) {
    this.lengths = lengthsOf(functions, theta);
    // A far bound may stand for none, so bounds only ever shorten the length.
    const sizes = [...bounds.map(Math.abs), ...this.lengths.values()].filter(isLength);
    this.fallback = sizes.reduce((least, size) => Math.min(least, size), 1);
  }

  /** `terms` are as the model has them, with their own kinks. */
  radius(terms: readonly Expression[], origin: Origin): Radius {
    const variables = terms.flatMap((term) => [...mentioned(term, "variable")]);
    const lengths = variables.flatMap((j) => this.lengths.get(j) ?? []);
    const offsets = terms.filter(({ degree }) => degree === 1).map(offsetOf);
    return {
      margin: binary("*", constant(NORM_RADIUS), kink("norm", offsets, origin)),
      least: NORM_RADIUS * (lengths.length > 0 ? quantile(lengths, 0.5) : this.fallback),
    };
  }
}
