/**
 * Arithmetic as a graph without repeats, which can be differentiated and turned into JavaScript.
 * Every node has a cell in one Float64Array, and is known by that cell's index.
 */
import { range } from "../../../support/vector";
import type { Operation } from "./operations";

/** The index of a cell. */
export type Node = number;

/** Derivatives by leaf. One that is absent is zero. */
export type Gradient = ReadonlyMap<Node, Node>;

export interface Gate {
  readonly operation?: Operation;
  readonly operands: readonly Node[];
  readonly value?: number;
  /** 0 for constants. Otherwise the highest stage among the leaves below it. */
  readonly stage: number;
}

/** What changes from solve to solve, and what changes within a solve. */
export const [PER_SOLVE, PER_STEP] = [1, 2];

const LONGEST_SUM = 64;

export class Circuit {
  readonly gates: Gate[] = [];
  private readonly known = new Map<string, Node>();
  private readonly gradients = new Map<Node, Gradient>();
  readonly zero = this.constant(0);
  readonly one = this.constant(1);

  /** The cells, with the constants filled in. */
  cells(): Float64Array {
    return Float64Array.from(this.gates, ({ value }) => value ?? 0);
  }

  /** Consecutive cells for the caller to fill or to read. */
  reserve(count: number, stage = PER_STEP): Node[] {
    return range(count).map(() => this.gates.push({ operands: [], stage }) - 1);
  }

  /** Has derivatives taken in this leaf. */
  vary(leaf: Node): void {
    this.gradients.set(leaf, new Map([[leaf, this.one]]));
  }

  constant(value: number): Node {
    return this.intern(String(value), { operands: [], value, stage: 0 });
  }

  sum(terms: readonly Node[]): Node {
    let total = 0;
    const varying: Node[] = [];
    for (const term of terms) {
      const { value } = this.gates[term];
      if (value === undefined) varying.push(term);
      else total += value;
    }
    if (total !== 0 || varying.length === 0) varying.push(this.constant(total));
    if (varying.length <= LONGEST_SUM)
      return varying.length === 1 ? varying[0] : this.apply("sum", ...varying);
    const half = varying.length >> 1;
    return this.sum([this.sum(varying.slice(0, half)), this.sum(varying.slice(half))]);
  }

  product(a: Node, b: Node): Node {
    if (a === this.zero || b === this.zero) return this.zero;
    if (a === this.one || b === this.one) return a === this.one ? b : a;
    const [left, right] = [this.gates[a].value, this.gates[b].value];
    if (left !== undefined && right !== undefined) return this.constant(left * right);
    return this.apply("product", Math.min(a, b), Math.max(a, b));
  }

  dot(a: readonly Node[], b: readonly Node[]): Node {
    return this.sum(a.map((entry, j) => this.product(entry, b[j])));
  }

  minus(a: Node, b: Node): Node {
    return b === this.zero ? a : this.apply("difference", a, b);
  }

  abs(a: Node): Node {
    const { value, operation } = this.gates[a];
    if (value !== undefined) return this.constant(Math.abs(value));
    return operation === "abs" ? a : this.apply("abs", a);
  }

  /** The largest of zero and these. */
  largest(terms: readonly Node[]): Node {
    return terms.reduce((soFar, term) => this.apply("max", soFar, term), this.zero);
  }

  /** `yes` where the condition is not zero. */
  choose(condition: Node, yes: Node, no: Node): Node {
    const { value } = this.gates[condition];
    if (value === undefined) return this.apply("choose", condition, yes, no);
    return value === 0 ? no : yes;
  }

  wholePower(base: Node, exponent: number): Node {
    if (exponent < 0) return this.wholePower(this.apply("inverse", base), -exponent);
    if (exponent <= 1) return exponent === 1 ? base : this.one;
    const root = this.wholePower(base, Math.floor(exponent / 2));
    return this.product(this.product(root, root), exponent % 2 === 1 ? base : this.one);
  }

  apply(operation: Operation, ...operands: Node[]): Node {
    const stage = Math.max(PER_SOLVE, ...operands.map((node) => this.gates[node].stage));
    return this.intern(`${operation} ${operands.join()}`, { operation, operands, stage });
  }

  gradient(node: Node): Gradient {
    const known = this.gradients.get(node);
    if (known) return known;
    const terms = new Map<Node, Node[]>();
    this.gates[node].operands.forEach((operand, place) => {
      const inner = this.gradient(operand);
      const outer = inner.size > 0 ? this.partial(node, place) : this.zero;
      for (const [leaf, slope] of inner) {
        if (!terms.has(leaf)) terms.set(leaf, []);
        terms.get(leaf)?.push(this.product(outer, slope));
      }
    });
    const gradient = new Map(Array.from(terms, ([leaf, all]) => [leaf, this.sum(all)]));
    this.gradients.set(node, gradient);
    return gradient;
  }

  private intern(key: string, gate: Gate): Node {
    const node = this.known.get(key) ?? this.gates.push(gate) - 1;
    this.known.set(key, node);
    return node;
  }

  /** The derivative of a node in one of its operands. */
  private partial(node: Node, place: number): Node {
    const { operation, operands } = this.gates[node];
    const [a, b] = operands;
    switch (operation) {
      case "sum":
        return this.one;
      case "product":
        return operands[1 - place];
      case "inverse":
      case "positiveInverse":
        return this.product(this.constant(-1), this.product(node, node));
      case "power":
        if (place === 1) return this.apply("timesLog", node, a);
        return this.product(b, this.apply("power", a, this.sum([b, this.constant(-1)])));
      case "exp":
        return node;
      case "log":
        return this.apply("positiveInverse", a);
      case "sqrt":
        return this.product(this.constant(0.5), this.apply("inverse", node));
      case "max":
        return place === 0 ? this.apply("atLeast", a, b) : this.apply("above", b, a);
      case "norm":
        return this.apply("share", operands[place], node);
      default:
        throw new Error(`${operation} is not meant to be differentiated.`);
    }
  }
}
