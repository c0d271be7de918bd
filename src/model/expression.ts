export type FunctionName = "exp" | "log" | "sqrt";

export const FUNCTION_NAMES: readonly FunctionName[] = ["exp", "log", "sqrt"];

/** What a name in a model can stand for. */
export type Role = "variable" | "unknown" | "input";

/** Where a kink was written, and under which name: `abs` is a norm, and `min` a negated `max`. */
export interface Origin {
  readonly name: string;
  /** An error that points at it. */
  readonly fault: (cause: string, remedy: string) => Error;
}

interface Kink {
  readonly op: "max" | "norm";
  readonly terms: readonly Expression[];
  readonly origin: Origin;
}

type Shape =
  | Kink
  | { readonly op: "number"; readonly value: number }
  | { readonly op: Role; readonly index: number }
  | { readonly op: "sum"; readonly terms: readonly Expression[] }
  | { readonly op: "*" | "/" | "^"; readonly left: Expression; readonly right: Expression }
  | { readonly op: FunctionName; readonly argument: Expression };

/** `degree` is that of the polynomial in the variables, or Infinity if it is no polynomial. */
export type Expression = Shape & { readonly degree: number; readonly depth: number };

export function constant(value: number): Expression {
  return { op: "number", value, degree: 0, depth: 0 };
}

export function reference(op: Role, index: number): Expression {
  return { op, index, degree: op === "variable" ? 1 : 0, depth: 0 };
}

export function sumOf(terms: readonly Expression[]): Expression {
  if (terms.length === 1) return terms[0];
  let [degree, depth] = [0, 0];
  for (const term of terms) {
    degree = Math.max(degree, term.degree);
    depth = Math.max(depth, term.depth + 1);
  }
  const node: Expression = { op: "sum", terms, degree, depth };
  return terms.every((term) => term.op === "number") ? constant(evaluate(node, [], [])) : node;
}

function degreeOf(op: "*" | "/" | "^", left: Expression, right: Expression): number {
  if (op === "*") return left.degree + right.degree;
  if (right.degree > 0) return Infinity;
  if (op === "/" || left.degree === 0) return left.degree;
  const whole = right.op === "number" && Number.isInteger(right.value) && right.value > 0;
  return whole ? left.degree * right.value : Infinity;
}

export function binary(op: "*" | "/" | "^", left: Expression, right: Expression): Expression {
  if (op === "^" && right.op === "number" && right.value === 0) return constant(1);
  const depth = 1 + Math.max(left.depth, right.depth);
  const node: Expression = { op, left, right, degree: degreeOf(op, left, right), depth };
  return left.op === "number" && right.op === "number" ? constant(evaluate(node, [], [])) : node;
}

export function call(op: FunctionName, argument: Expression): Expression {
  if (argument.op === "number") return constant(Math[op](argument.value));
  return { op, argument, degree: argument.degree > 0 ? Infinity : 0, depth: argument.depth + 1 };
}

/** A kink's value is that of its terms, folded in one after another. */
export const FOLDS = {
  max: { start: -Infinity, step: Math.max },
  norm: { start: 0, step: Math.hypot },
} as const;

export function kink(op: Kink["op"], terms: readonly Expression[], origin: Origin): Expression {
  if (op === "max" && terms.length === 1) return terms[0];
  const degree = terms.some((term) => term.degree > 0) ? Infinity : 0;
  const depth = terms.reduce((most, term) => Math.max(most, term.depth + 1), 0);
  const node: Expression = { op, terms, origin, degree, depth };
  return terms.every((term) => term.op === "number") ? constant(evaluate(node, [], [])) : node;
}

export function isKink(node: Expression): node is Expression & Kink {
  return node.op === "max" || node.op === "norm";
}

export function negated(expression: Expression): Expression {
  return binary("*", constant(-1), expression);
}

export function childrenOf(node: Expression): readonly Expression[] {
  if ("terms" in node) return node.terms;
  if ("left" in node) return [node.left, node.right];
  return "argument" in node ? [node.argument] : [];
}

/** The same operation on changed operands; the node itself if none changes. */
export function withChildren(
  node: Expression,
  change: (child: Expression) => Expression,
): Expression {
  const before = childrenOf(node);
  const after = before.map(change);
  if (after.every((child, k) => child === before[k])) return node;
  if (isKink(node)) return kink(node.op, after, node.origin);
  if ("left" in node) return binary(node.op, after[0], after[1]);
  return "argument" in node ? call(node.op, after[0]) : sumOf(after);
}

/** The indices of the variables, unknowns or inputs that an expression mentions. */
export function mentioned(node: Expression, op: Role, found = new Set<number>()): Set<number> {
  if (node.op === op) found.add(node.index);
  for (const child of childrenOf(node)) mentioned(child, op, found);
  return found;
}

/** The expression with something else in the place of each variable, unknown or input. */
export function replaced(
  node: Expression,
  role: Role,
  replacement: (index: number) => Expression,
): Expression {
  if (node.op === role) return replacement(node.index);
  return withChildren(node, (child) => replaced(child, role, replacement));
}

/** The expression with these values in the place of its inputs. */
export function substituted(node: Expression, inputs: ArrayLike<number>): Expression {
  return replaced(node, "input", (i) => constant(inputs[i]));
}

/** The pairs of variables that share a nonlinear term, counted once for each such term. */
export function coupledPairs(node: Expression): number {
  if (node.degree <= 1) return 0;
  const scaled =
    (node.op === "*" && node.left.degree === 0) ||
    ((node.op === "*" || node.op === "/") && node.right.degree === 0);
  if (scaled || "terms" in node) {
    return childrenOf(node).reduce((total, child) => total + coupledPairs(child), 0);
  }
  const count = mentioned(node, "variable").size;
  return (count * (count - 1)) / 2;
}

/** Whether every part without variables has a finite value at these unknowns. */
export function hasFiniteCoefficients(node: Expression, theta: ArrayLike<number>): boolean {
  if (node.degree === 0) return Number.isFinite(evaluate(node, [], theta));
  if (node.op === "/" && node.right.degree === 0 && evaluate(node.right, [], theta) === 0) {
    return false;
  }
  return childrenOf(node).every((child) => hasFiniteCoefficients(child, theta));
}

export function evaluate(node: Expression, x: ArrayLike<number>, theta: ArrayLike<number>): number {
  switch (node.op) {
    case "number":
      return node.value;
    case "variable":
      return x[node.index];
    case "unknown":
      return theta[node.index];
    case "input":
      throw new Error("An input has no value until it is substituted.");
    case "sum":
      return node.terms.reduce((total, term) => total + evaluate(term, x, theta), 0);
    case "max":
    case "norm": {
      const { start, step } = FOLDS[node.op];
      return node.terms.reduce<number>(
        (soFar, term) => step(soFar, evaluate(term, x, theta)),
        start,
      );
    }
    case "*": {
      const [a, b] = [evaluate(node.left, x, theta), evaluate(node.right, x, theta)];
      // x*log(x) is 0 at x = 0.
      const limit = node.degree > 0 && (a === 0 || b === 0) && Math.abs(a + b) === Infinity;
      return limit ? 0 : a * b;
    }
    case "/":
      return evaluate(node.left, x, theta) / evaluate(node.right, x, theta);
    case "^":
      return evaluate(node.left, x, theta) ** evaluate(node.right, x, theta);
    default:
      return Math[node.op](evaluate(node.argument, x, theta));
  }
}
