import type { Expression } from "./expression";

const isPositive = (node: Expression): boolean => node.op === "number" && node.value > 0;

/** What a positive number multiplies or divides, if the node is of that form. */
function scaledPart(node: Expression): Expression | undefined {
  if ((node.op === "*" || node.op === "/") && isPositive(node.right)) return node.left;
  return node.op === "*" && isPositive(node.left) ? node.right : undefined;
}

function isNeverNegative(node: Expression, lower: readonly number[]): boolean {
  const part = scaledPart(node);
  return part ? isNeverNegative(part, lower) : node.op === "variable" && lower[node.index] >= 0;
}

/**
 * Whether its form alone shows an expression to be convex: a sum of linear terms, and of powers above 1
 * of variables that are never negative. Sampling thousands of such terms takes longer than solving.
 */
export function isPlainlyConvex(node: Expression, lower: readonly number[]): boolean {
  if (node.degree <= 1) return true;
  if (node.op === "sum") return node.terms.every((term) => isPlainlyConvex(term, lower));
  if (node.op === "^") {
    return node.right.op === "number" && node.right.value >= 1 && isNeverNegative(node.left, lower);
  }
  const part = scaledPart(node);
  return part !== undefined && isPlainlyConvex(part, lower);
}
