/** A model's weighted problem with its first and second derivatives, compiled once for all rows. */
import type { ProgramShape, RowKind, SmallProgram } from "../../solvers/small/program";
import { range } from "../../support/vector";
import { childrenOf, type Expression, isKink, negated, type Role } from "../expression";
import type { ParsedModel } from "../parsed";
import { Circuit, type Node, type Routine } from "./circuit";

/** What changes from solve to solve, and what changes within a solve. */
const [PER_SOLVE, PER_STEP] = [1, 2];

/** The arguments that have to be positive, wherever they are linear in the variables. */
export function domainEdges(node: Expression, found: Expression[] = []): Expression[] {
  let argument: Expression | undefined;
  if (node.op === "log" || node.op === "sqrt") argument = node.argument;
  if (node.op === "^" && wholeExponent(node.right) === undefined) argument = node.left;
  if (argument?.degree === 1) found.push(argument);
  for (const child of childrenOf(node)) domainEdges(child, found);
  return found;
}

function wholeExponent(node: Expression): number | undefined {
  return node.op === "number" && Number.isInteger(node.value) ? node.value : undefined;
}

/** The first cell of each array, and its length. */
type Layout<Name extends string> = Record<Name, readonly [first: Node, length: number]>;

interface Code {
  readonly cells: Float64Array;
  readonly layout: Layout<ArrayName>;
  readonly shape: ProgramShape;
  readonly bind: Routine;
  readonly evaluate: Routine;
  readonly differentiate: Routine;
}

type ArrayName = {
  [Name in keyof CompiledModel]: CompiledModel[Name] extends Float64Array ? Name : never;
}[keyof CompiledModel];

function translator(circuit: Circuit, first: Record<Role, Node>): (node: Expression) => Node {
  const translate = (node: Expression): Node => {
    if (node.op === "number") return circuit.constant(node.value);
    if ("index" in node) return first[node.op] + node.index;
    if (node.op === "sum") return circuit.sum(node.terms.map(translate));
    if (isKink(node)) {
      const terms = [...(node.op === "norm" ? [circuit.zero] : []), ...node.terms.map(translate)];
      return terms.reduce((soFar, term) => circuit.apply(node.op, soFar, term));
    }
    if ("argument" in node) return circuit.apply(node.op, translate(node.argument));
    const left = translate(node.left);
    const whole = node.op === "^" ? wholeExponent(node.right) : undefined;
    if (whole !== undefined) return circuit.wholePower(left, whole);
    const right = translate(node.right);
    if (node.op === "*") return circuit.product(left, right);
    if (node.op === "/") return circuit.product(left, circuit.apply("inverse", right));
    if (node.left.degree === 0) return circuit.apply("power", left, right);
    // One logarithm and one exponential then serve all derivatives.
    return circuit.apply("exp", circuit.product(right, circuit.apply("log", left)));
  };
  return translate;
}

function compile(model: ParsedModel): Code {
  const circuit = new Circuit();
  const [n, k, p] = [model.lower.length, model.unknownNames.length, model.objectives.length];
  const array = (length: number, stage = PER_STEP): readonly [Node, number] => [
    circuit.reserve(length, stage),
    length,
  ];
  const given = {
    x: array(n),
    unknowns: array(k, PER_SOLVE),
    inputs: array(model.inputNames.length, PER_SOLVE),
    weights: array(p, PER_SOLVE),
  };
  const [x, unknowns, weights] = [given.x[0], given.unknowns[0], given.weights[0]];
  for (const j of range(n)) circuit.vary(x + j);
  for (const u of range(k)) circuit.vary(unknowns + u);
  const translate = translator(circuit, { variable: x, unknown: unknowns, input: given.inputs[0] });

  const edges = [...model.objectives, ...model.constraints].flatMap((f) =>
    domainEdges(f.expression),
  );
  const positive = edges.flatMap((edge) => (edge.op === "variable" ? edge.index : []));
  const walls = new Set(
    edges.filter(({ op }) => op !== "variable").map((edge) => translate(negated(edge))),
  );
  const rows = [...model.constraints.map(({ expression }) => translate(expression)), ...walls];
  const m = rows.length;
  const layout: Layout<ArrayName> = {
    ...given,
    multipliers: array(m),
    gradient: array(n),
    gradientSize: array(n),
    hessian: array(n * n),
    values: array(m),
    jacobian: array(m * n),
    objectiveGradients: array(p * n),
    gradientByUnknown: array(k * n),
    valuesByUnknown: array(k * m),
  };

  const [perStep, perAnswer] = [new Map<Node, Node>(), new Map<Node, Node>()];
  const slope = (f: Node, leaf: Node): Node => circuit.gradient(f).get(leaf) ?? circuit.zero;
  const objectives = model.objectives.map(({ expression }) => translate(expression));
  const multiplier = (i: number): Node => layout.multipliers[0] + i;
  for (const j of range(n)) {
    const parts = objectives.map((f, l) => circuit.product(weights + l, slope(f, x + j)));
    const sizes = parts.map((part) => (part === circuit.zero ? part : circuit.apply("abs", part)));
    perStep.set(layout.gradient[0] + j, circuit.sum(parts));
    perStep.set(layout.gradientSize[0] + j, circuit.sum(sizes));
    objectives.forEach((f, l) =>
      perAnswer.set(layout.objectiveGradients[0] + l * n + j, slope(f, x + j)),
    );
    rows.forEach((g, i) => perStep.set(layout.jacobian[0] + i * n + j, slope(g, x + j)));
    const lagrangian = circuit.sum([
      ...parts,
      ...rows.map((g, i) => circuit.product(multiplier(i), slope(g, x + j))),
    ]);
    for (const [leaf, entry] of circuit.gradient(lagrangian)) {
      if (leaf >= unknowns)
        perAnswer.set(layout.gradientByUnknown[0] + (leaf - unknowns) * n + j, entry);
      else if (leaf - x <= j) {
        perStep.set(layout.hessian[0] + (leaf - x) * n + j, entry);
        perStep.set(layout.hessian[0] + j * n + leaf - x, entry);
      }
    }
  }
  rows.forEach((g, i) => {
    perStep.set(layout.values[0] + i, g);
    for (const [leaf, entry] of circuit.gradient(g)) {
      if (leaf >= unknowns)
        perAnswer.set(layout.valuesByUnknown[0] + (leaf - unknowns) * m + i, entry);
    }
  });

  const kinds = model.constraints.map(({ equality, expression }): RowKind =>
    equality ? "equality" : expression.degree > 1 ? "curved" : "linear",
  );
  const { lower, upper } = model;
  return {
    bind: circuit.compile(perStep, PER_SOLVE),
    evaluate: circuit.compile(perStep, PER_STEP),
    differentiate: circuit.compile(perAnswer, PER_STEP),
    cells: circuit.cells(),
    layout,
    shape: {
      lower,
      upper,
      positive,
      rows: [...kinds, ...Array.from(walls, (): RowKind => "wall")],
    },
  };
}

const compiled = new WeakMap<ParsedModel, Code>();

/** Fill the unknowns, inputs and weights and call `bind`. The rest is in `SmallProgram`. */
export class CompiledModel implements SmallProgram {
  readonly shape: ProgramShape;
  readonly unknowns: Float64Array;
  readonly inputs: Float64Array;
  readonly weights: Float64Array;
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  readonly gradient: Float64Array;
  readonly gradientSize: Float64Array;
  readonly hessian: Float64Array;
  readonly values: Float64Array;
  readonly jacobian: Float64Array;
  /** Filled by `differentiate`, with a row for each objective. */
  readonly objectiveGradients: Float64Array;
  /** Likewise, with a row for each unknown: how the Lagrangian's gradient and the values change. */
  readonly gradientByUnknown: Float64Array;
  readonly valuesByUnknown: Float64Array;
  private readonly code: Code;
  private readonly cells: Float64Array;

  constructor(model: ParsedModel) {
    const code = (this.code = compiled.get(model) ?? compile(model));
    compiled.set(model, code);
    const cells = (this.cells = code.cells.slice());
    const view = (name: ArrayName): Float64Array => {
      const [first, length] = code.layout[name];
      return cells.subarray(first, first + length);
    };
    this.shape = code.shape;
    this.unknowns = view("unknowns");
    this.inputs = view("inputs");
    this.weights = view("weights");
    this.x = view("x");
    this.multipliers = view("multipliers");
    this.gradient = view("gradient");
    this.gradientSize = view("gradientSize");
    this.hessian = view("hessian");
    this.values = view("values");
    this.jacobian = view("jacobian");
    this.objectiveGradients = view("objectiveGradients");
    this.gradientByUnknown = view("gradientByUnknown");
    this.valuesByUnknown = view("valuesByUnknown");
  }

  bind(): void {
    this.code.bind(this.cells);
  }

  evaluate(): void {
    this.code.evaluate(this.cells);
  }

  /** Adds the derivatives that only an answer needs, at the point last evaluated. */
  differentiate(): void {
    this.code.differentiate(this.cells);
  }
}
