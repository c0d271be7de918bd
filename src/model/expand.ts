/** Splits an expression into a quadratic in the standardized variables, and the terms left over. */
import type { Vector } from "../support/vector";
import { binary, constant, type Expression } from "./expression";

/** Standardized variables z, with x = centre + scale * z. */
export interface Frame {
  readonly centre: Vector;
  readonly scale: Vector;
}

/** coefficient * factor(unknowns) * z[i] * z[j], with i >= j. An index of -1 stands for 1. */
export interface Monomial {
  readonly i: number;
  readonly j: number;
  readonly coefficient: number;
  readonly factor: Expression | undefined;
}

export interface Expansion {
  readonly monomials: readonly Monomial[];
  readonly nonlinear: readonly Expression[];
}

function merged(monomials: readonly Monomial[], size: number): Monomial[] {
  const groups = new Map<Expression | undefined, Map<number, Monomial>>();
  for (const monomial of monomials) {
    const { i, j, factor } = monomial;
    const group = groups.get(factor) ?? new Map<number, Monomial>();
    groups.set(factor, group);
    const key = (i + 1) * (size + 1) + j + 1;
    const total = monomial.coefficient + (group.get(key)?.coefficient ?? 0);
    // What rounding leaves of 0.3*x^2 - 0.1*x^2 - 0.2*x^2 must not count as curvature.
    const cancelled = j >= 0 && Math.abs(total) < 1e-14 * Math.abs(monomial.coefficient);
    group.set(key, { i, j, coefficient: cancelled ? 0 : total, factor });
  }
  return [...groups.values()]
    .flatMap((group) => [...group.values()])
    .filter(({ coefficient }) => coefficient !== 0);
}

/** The degrees add up to two at most, so two of the four indices suffice. */
function product(left: readonly Monomial[], right: readonly Monomial[]): Monomial[] {
  const result: Monomial[] = [];
  for (const a of left) {
    for (const b of right) {
      result.push({
        i: Math.max(a.i, b.i),
        j: Math.max(Math.min(a.i, b.i), a.j, b.j),
        coefficient: a.coefficient * b.coefficient,
        factor: a.factor && b.factor ? binary("*", a.factor, b.factor) : (a.factor ?? b.factor),
      });
    }
  }
  return result;
}

/**
 * Substitutes before multiplying out, so that (x - 1e6)^2 near x = 1e6 loses no digits.
 * The node's degree is at most two.
 */
function polynomial(node: Expression, frame: Frame): Monomial[] {
  const term = (i: number, coefficient: number, factor?: Expression): Monomial[] =>
    coefficient === 0 ? [] : [{ i, j: -1, coefficient, factor }];
  if (node.op === "number") return term(-1, node.value);
  if (node.op === "variable") {
    return term(node.index, frame.scale[node.index]).concat(term(-1, frame.centre[node.index]));
  }
  // Without its number, 2*a is the same factor as a, and their terms merge.
  const multiple = node.op === "*" && (node.left.op === "number" || node.right.op === "number");
  if (node.degree === 0 && !multiple) return term(-1, 1, node);
  if (node.op === "sum") {
    const all = node.terms.flatMap((each) => polynomial(each, frame));
    return merged(all, frame.scale.length);
  }
  if (!("left" in node)) throw new Error(`${node.op} of a variable is no polynomial.`);
  const left = polynomial(node.left, frame);
  if (node.op === "^") return node.degree === node.left.degree ? left : product(left, left);
  const right = node.op === "*" ? node.right : binary("/", constant(1), node.right);
  return product(left, polynomial(right, frame));
}

export function expand(expression: Expression, frame: Frame): Expansion {
  const pieces: Monomial[][] = [];
  const nonlinear: Expression[] = [];
  // Constant multipliers go inside sums, which keeps the left-over terms small and separable.
  const visit = (node: Expression, multiplier: Expression): void => {
    if (node.degree <= 2) pieces.push(polynomial(binary("*", multiplier, node), frame));
    else if (node.op === "sum") for (const term of node.terms) visit(term, multiplier);
    else if (node.op === "*" && node.left.degree === 0) {
      visit(node.right, binary("*", multiplier, node.left));
    } else if ((node.op === "*" || node.op === "/") && node.right.degree === 0) {
      visit(node.left, binary(node.op, multiplier, node.right));
    } else nonlinear.push(binary("*", multiplier, node));
  };
  visit(expression, constant(1));
  return { monomials: merged(pieces.flat(), frame.scale.length), nonlinear };
}
