/**
 * Arithmetic as a graph without repeats, which can be differentiated and turned into JavaScript.
 * Every node has a cell in one Float64Array, `v`, and is known by that cell's index. Constants live
 * in their cells too, so the generated code holds indices and operators and nothing from a model's
 * text.
 */

/** The index of a cell. */
export type Node = number;

/** Derivatives by leaf. One that is absent is zero. */
export type Gradient = ReadonlyMap<Node, Node>;

const CODE = {
  sum: (...terms: string[]) => terms.join("+"),
  product: (a: string, b: string) => `${a}*${b}`,
  inverse: (a: string) => `1/${a}`,
  /** The slope of a logarithm, which has no value outside the logarithm's domain. */
  positiveInverse: (a: string) => `${a}>0?1/${a}:NaN`,
  power: (a: string, b: string) => `${a}**${b}`,
  /** a * log(b), which is zero where a is. */
  timesLog: (a: string, b: string) => `${a}===0?0:${a}*Math.log(${b})`,
  exp: (a: string) => `Math.exp(${a})`,
  log: (a: string) => `Math.log(${a})`,
  sqrt: (a: string) => `Math.sqrt(${a})`,
  abs: (a: string) => `Math.abs(${a})`,
  max: (a: string, b: string) => `Math.max(${a},${b})`,
  norm: (a: string, b: string) => `Math.hypot(${a},${b})`,
  /** The slopes of those two. */
  atLeast: (a: string, b: string) => `${a}>=${b}?1:0`,
  above: (a: string, b: string) => `${a}>${b}?1:0`,
  share: (a: string, b: string) => `${b}===0?0:${a}/${b}`,
};

type Operation = keyof typeof CODE;

interface Gate {
  readonly operation?: Operation;
  readonly operands: readonly Node[];
  readonly value?: number;
  /** 0 for constants. Otherwise the highest stage among the leaves below it. */
  readonly stage: number;
}

export type Routine = (cells: Float64Array) => void;

/** V8 does not optimize a function of much more than this many operands. */
const OPERANDS_PER_FUNCTION = 1500;
const LONGEST_SUM = 64;

export class Circuit {
  private readonly gates: Gate[] = [];
  private readonly known = new Map<string, Node>();
  private readonly gradients = new Map<Node, Gradient>();
  /** The nodes that some routine computes already. */
  private readonly computed = new Set<Node>();
  readonly zero = this.constant(0);
  readonly one = this.constant(1);

  /** The cells, with the constants filled in. */
  cells(): Float64Array {
    return Float64Array.from(this.gates, ({ value }) => value ?? 0);
  }

  /** Consecutive cells for the caller to fill or to read. Gives the first. */
  reserve(count: number, stage: number): Node {
    const first = this.gates.length;
    for (let i = 0; i < count; i++) this.gates.push({ operands: [], stage });
    return first;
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

  wholePower(base: Node, exponent: number): Node {
    if (exponent < 0) return this.wholePower(this.apply("inverse", base), -exponent);
    if (exponent <= 1) return exponent === 1 ? base : this.one;
    const root = this.wholePower(base, Math.floor(exponent / 2));
    return this.product(this.product(root, root), exponent % 2 === 1 ? base : this.one);
  }

  apply(operation: Operation, ...operands: Node[]): Node {
    const stage = Math.max(1, ...operands.map((node) => this.gates[node].stage));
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

  /**
   * A routine that computes what the outputs need up to this stage, and copies each output that is
   * then known to its cell. It relies on the routines compiled before it having been run.
   */
  compile(outputs: ReadonlyMap<Node, Node>, stage: number): Routine {
    const needed = new Set(outputs.values());
    for (const node of needed) for (const operand of this.gates[node].operands) needed.add(operand);
    const cell = (node: Node): string => `v[${node}]`;
    const bodies = [""];
    let size = 0;
    const emit = (target: Node, operation: Operation, operands: readonly Node[]): void => {
      if (this.computed.has(target)) return;
      this.computed.add(target);
      if ((size += operands.length) > OPERANDS_PER_FUNCTION * bodies.length) bodies.push("");
      const code: (...cells: string[]) => string = CODE[operation];
      bodies[bodies.length - 1] += `${cell(target)}=${code(...operands.map(cell))};`;
    };
    for (const node of Int32Array.from(needed).sort()) {
      const { operation, operands, stage: own } = this.gates[node];
      if (operation && own <= stage) emit(node, operation, operands);
    }
    for (const [target, node] of outputs) {
      if (node !== this.zero && this.gates[node].stage <= stage) emit(target, "sum", [node]);
    }
    const routines = bodies.map((body) => new Function("v", body) as Routine);
    return routines.length === 1 ? routines[0] : (cells) => routines.forEach((run) => run(cells));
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
