/** Powers of one variable. A road network has thousands, too many to sample or to differentiate step by step. */
import type { Expression } from "./expression";

/** factor * (scale * variable)^exponent */
export interface Power {
  readonly factor: number;
  readonly scale: number;
  readonly variable: number;
  readonly exponent: number;
}

/** The node without the numbers that multiply or divide it, and their product. */
function withoutFactors(node: Expression, factor = 1): [rest: Expression, factor: number] {
  if (node.op !== "*" && node.op !== "/") return [node, factor];
  const { op, left, right } = node;
  if (right.op === "number") {
    return withoutFactors(left, op === "*" ? factor * right.value : factor / right.value);
  }
  const isMultiple = op === "*" && left.op === "number";
  return isMultiple ? withoutFactors(right, factor * left.value) : [node, factor];
}

export function asPower(node: Expression): Power | undefined {
  const [power, factor] = withoutFactors(node);
  if (power.op !== "^" || power.right.op !== "number") return undefined;
  const [base, scale] = withoutFactors(power.left);
  if (base.op !== "variable") return undefined;
  return { factor, scale, variable: base.index, exponent: power.right.value };
}

/** Whether an expression is a sum of linear terms, and of powers above 1 of what is never negative. */
export function isPlainlyConvex(node: Expression, lower: readonly number[]): boolean {
  if (node.degree <= 1) return true;
  if (node.op === "sum") return node.terms.every((term) => isPlainlyConvex(term, lower));
  const power = asPower(node);
  if (!power) return false;
  const { factor, scale, variable, exponent } = power;
  const arePositive = [factor, scale].every((number) => number > 0 && number < Infinity);
  return arePositive && exponent >= 1 && lower[variable] >= 0;
}
