/** Exact first and second derivatives of an expression, by automatic differentiation. */
import { dot, type Vector, zeros } from "../support/vector";
import { childrenOf, constant, type Expression, FOLDS, isKink, mentioned } from "./expression";
import { asPower, type Power } from "./powers";

/** A value with its derivatives in the tape's inputs. The Hessian is row-major. */
export interface Jet {
  readonly value: number;
  readonly gradient: Vector;
  readonly hessian: Vector;
}

interface Instruction {
  readonly node: Expression;
  readonly operands: readonly number[];
  /** Which input the node is, or -1. */
  readonly input: number;
}

/** The partial derivatives of one operation in its operands a and b: a, b, aa, ab, bb. */
type Partials = readonly number[];

/** c * a^e, taken as zero when c is, even where the power is infinite. */
function monomial(c: number, a: number, e: number): number {
  return c === 0 ? 0 : c * a ** e;
}

function partialsOf(node: Expression, value: number, a: number, b: number): Partials {
  switch (node.op) {
    case "*":
      return [b, a, 0, 1, 0];
    case "/":
      return [1 / b, -value / b, 0, -1 / (b * b), (2 * value) / (b * b)];
    case "^": {
      const [first, second] = [monomial(b, a, b - 1), monomial(b * (b - 1), a, b - 2)];
      if (node.right.op === "number" || a === 0) return [first, 0, second, 0, 0];
      const log = Math.log(a);
      return [first, value * log, second, a ** (b - 1) * (1 + b * log), value * log * log];
    }
    case "max":
      return a >= b ? [1, 0, 0, 0, 0] : [0, 1, 0, 0, 0];
    case "norm": {
      if (value === 0) return [0, 0, 0, 0, 0];
      const [p, q] = [a / value, b / value];
      return [p, q, (q * q) / value, (-p * q) / value, (p * p) / value];
    }
    case "exp":
      return [value, 0, value, 0, 0];
    case "log":
      return [1 / a, 0, -1 / (a * a), 0, 0];
    default:
      return [0.5 / value, 0, -0.25 / (a * value), 0, 0];
  }
}

/** Within this factor of 1, a power has all its digits, and its derivatives follow by division. */
const ORDINARY = 1e100;

function jetOfPower(
  { factor, scale, exponent }: Power,
  x: number,
  secondOrder: boolean,
): Jet | undefined {
  const raised = (scale * x) ** exponent;
  if (!(raised > 1 / ORDINARY && raised < ORDINARY)) return undefined;
  const value = factor * raised;
  const slope = (exponent * value) / x;
  return { value, gradient: [slope], hessian: secondOrder ? [((exponent - 1) * slope) / x] : [] };
}

/** An expression as a list of operations. Its inputs are its variables, then its unknowns. */
export class Tape {
  readonly variables: readonly number[];
  readonly unknowns: readonly number[];
  private readonly instructions: Instruction[] = [];
  private readonly power: Power | undefined;

  constructor(expression: Expression) {
    this.variables = [...mentioned(expression, "variable")];
    this.unknowns = [...mentioned(expression, "unknown")];
    const record = (node: Expression): number => {
      if (isKink(node)) {
        const fold = (soFar: number, term: Expression): number =>
          this.instructions.push({ node, operands: [soFar, record(term)], input: -1 }) - 1;
        const [first, ...others] = node.op === "norm" ? [constant(0), ...node.terms] : node.terms;
        return others.reduce(fold, record(first));
      }
      const operands = childrenOf(node).map(record);
      let input = -1;
      if (node.op === "variable") input = this.variables.indexOf(node.index);
      if (node.op === "unknown") input = this.variables.length + this.unknowns.indexOf(node.index);
      return this.instructions.push({ node, operands, input }) - 1;
    };
    record(expression);
    this.power = asPower(expression);
  }

  value(inputs: Vector): number {
    return this.forward(inputs)[this.instructions.length - 1];
  }

  /** The Hessian is left empty unless asked for. */
  jet(inputs: Vector, secondOrder: boolean): Jet {
    const quick = this.power && jetOfPower(this.power, inputs[0], secondOrder);
    return quick ?? this.sweep(inputs, secondOrder, false);
  }

  /** A jet in which nothing cancels. Rounding errors are in proportion to it. */
  magnitudes(inputs: Vector, secondOrder: boolean): Jet {
    return this.sweep(inputs, secondOrder, true);
  }

  private sweep(inputs: Vector, secondOrder: boolean, absolute: boolean): Jet {
    const { instructions } = this;
    const values = this.forward(inputs);
    const last = instructions.length - 1;
    const adjoints = zeros(instructions.length);
    const partials: (Partials | undefined)[] = new Array(instructions.length);
    const gradient = zeros(inputs.length);
    adjoints[last] = 1;
    for (let k = last; k >= 0; k--) {
      const { node, operands, input } = instructions[k];
      if (input >= 0) gradient[input] += adjoints[k];
      else if (node.op === "sum") for (const operand of operands) adjoints[operand] = adjoints[k];
      else if (operands.length > 0) {
        const b = operands.length > 1 ? values[operands[1]] : 0;
        const signed = partialsOf(node, values[k], values[operands[0]], b);
        const own = (partials[k] = absolute ? signed.map(Math.abs) : signed);
        for (let o = 0; o < operands.length; o++) adjoints[operands[o]] = adjoints[k] * own[o];
      }
    }
    const hessian = secondOrder ? this.hessian(inputs.length, adjoints, partials) : [];
    return {
      value: absolute ? dot(adjoints, values.map(Math.abs)) : values[last],
      gradient,
      hessian,
    };
  }

  private forward(inputs: Vector): Vector {
    const values = zeros(this.instructions.length);
    for (let k = 0; k < values.length; k++) {
      const { node, operands, input } = this.instructions[k];
      if (input >= 0) values[k] = inputs[input];
      else if (node.op === "number") values[k] = node.value;
      else if (node.op === "sum") for (const operand of operands) values[k] += values[operand];
      else if (node.op === "*") values[k] = values[operands[0]] * values[operands[1]];
      else if (node.op === "/") values[k] = values[operands[0]] / values[operands[1]];
      else if (node.op === "^") values[k] = values[operands[0]] ** values[operands[1]];
      else if (isKink(node))
        values[k] = FOLDS[node.op].step(values[operands[0]], values[operands[1]]);
      else if ("argument" in node) values[k] = Math[node.op](values[operands[0]]);
    }
    return values;
  }

  /** Each operation adds its adjoint times its own curvature along its operands' gradients. */
  private hessian(size: number, adjoints: Vector, partials: (Partials | undefined)[]): Vector {
    const hessian = zeros(size * size);
    const gradients: Vector[] = [];
    const addOuter = (weight: number, a: Vector, b: Vector): void => {
      for (let i = 0; weight !== 0 && i < size; i++) {
        for (let j = 0; a[i] !== 0 && j < size; j++) {
          if (b[j] !== 0) hessian[i * size + j] += weight * a[i] * b[j];
        }
      }
    };
    this.instructions.forEach(({ operands, input }, k) => {
      const own = partials[k];
      const gradient = (gradients[k] = zeros(size));
      if (input >= 0) gradient[input] = 1;
      for (let o = 0; o < operands.length; o++) {
        const inner = gradients[operands[o]];
        for (let i = 0; i < size; i++)
          if (inner[i] !== 0) gradient[i] += (own?.[o] ?? 1) * inner[i];
      }
      if (!own) return;
      const [a, b] = [gradients[operands[0]], gradients[operands[operands.length - 1]]];
      addOuter(adjoints[k] * own[2], a, a);
      addOuter(adjoints[k] * own[3], a, b);
      addOuter(adjoints[k] * own[3], b, a);
      addOuter(adjoints[k] * own[4], b, b);
    });
    return hessian;
  }
}
