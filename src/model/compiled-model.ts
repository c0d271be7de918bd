/** A model's weighted problem with its first and second derivatives, compiled once for all rows. */
import { Circuit, type Node, PER_SOLVE } from "../solvers/small/code/circuit";
import type { ProgramGraph, RowKind } from "../solvers/small/code/conditions";
import { Outputs, viewOf } from "../solvers/small/code/routines";
import { type SmallCode, smallCode } from "../solvers/small/code/small-code";
import { LocalModel } from "../solvers/small/program";
import { childrenOf, type Expression, isKink, negated, type Role } from "./expression";
import type { ParsedModel } from "./parsed";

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

function translator(
  circuit: Circuit,
  leaves: Record<Role, readonly Node[]>,
): (node: Expression) => Node {
  const translate = (node: Expression): Node => {
    if (node.op === "number") return circuit.constant(node.value);
    if ("index" in node) return leaves[node.op][node.index];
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

interface Code extends SmallCode {
  /** The cells of the arrays that `CompiledModel` adds. */
  readonly own: Record<
    Exclude<keyof CompiledModel, keyof LocalModel | "bind" | "differentiate">,
    Node[]
  >;
}

function compile(model: ParsedModel): Code {
  const circuit = new Circuit();
  const { lower, upper, constraints } = model;
  const x = circuit.reserve(lower.length);
  const [unknowns, inputs, weights] = [model.unknownNames, model.inputNames, model.objectives].map(
    ({ length }) => circuit.reserve(length, PER_SOLVE),
  );
  for (const leaf of [...x, ...unknowns]) circuit.vary(leaf);
  const translate = translator(circuit, { variable: x, unknown: unknowns, input: inputs });
  const slope = (f: Node, leaf: Node): Node => circuit.gradient(f).get(leaf) ?? circuit.zero;
  const slopes = (f: Node): Node[] => x.map((leaf) => slope(f, leaf));

  const edges = [...model.objectives, ...constraints].flatMap((f) => domainEdges(f.expression));
  const positive = edges.flatMap((edge) => (edge.op === "variable" ? edge.index : []));
  const walls = new Set(
    edges.filter(({ op }) => op !== "variable").map((edge) => translate(negated(edge))),
  );
  const values = [...constraints.map(({ expression }) => translate(expression)), ...walls];
  const rows = [
    ...constraints.map(({ equality, expression }): RowKind =>
      equality ? "equality" : expression.degree > 1 ? "curved" : "linear",
    ),
    ...Array.from(walls, (): RowKind => "wall"),
  ];
  const multipliers = circuit.reserve(values.length);
  const gradients = model.objectives.map(({ expression }) => slopes(translate(expression)));
  const jacobian = values.map(slopes);
  const parts = x.map((_, j) => gradients.map((own, l) => circuit.product(weights[l], own[j])));
  const lagrangian = parts.map((own, j) =>
    circuit.sum([...own, ...jacobian.map((row, i) => circuit.product(multipliers[i], row[j]))]),
  );
  const graph: ProgramGraph = {
    ...{ circuit, x, multipliers, values, jacobian },
    shape: { lower, upper, positive, rows },
    gradient: parts.map((own) => circuit.sum(own)),
    gradientSize: parts.map((own) => circuit.sum(own.map((part) => circuit.abs(part)))),
    hessian: x.map((_, j) => x.map((_, l) => slope(lagrangian[Math.max(j, l)], x[Math.min(j, l)]))),
  };
  const answers = new Outputs(circuit);
  const byUnknown = (nodes: readonly Node[]): Node[] =>
    answers.place(unknowns.flatMap((leaf) => nodes.map((f) => slope(f, leaf))));
  const own = {
    ...{ unknowns, inputs, weights },
    objectiveGradients: answers.place(gradients.flat()),
    gradientByUnknown: byUnknown(lagrangian),
    valuesByUnknown: byUnknown(values),
  };
  return { ...smallCode(graph, answers), own };
}

const compiled = new WeakMap<ParsedModel, Code>();

/** Fill the unknowns, inputs and weights and call `bind`. The rest is in `LocalModel`. */
export class CompiledModel extends LocalModel {
  readonly unknowns: Float64Array;
  readonly inputs: Float64Array;
  readonly weights: Float64Array;
  /** Filled by `differentiate`, with a row for each objective. */
  readonly objectiveGradients: Float64Array;
  /** Likewise, with a row for each unknown: how the Lagrangian's gradient and the values change. */
  readonly gradientByUnknown: Float64Array;
  readonly valuesByUnknown: Float64Array;

  constructor(model: ParsedModel) {
    const code = compiled.get(model) ?? compile(model);
    compiled.set(model, code);
    super(code);
    const view = (name: keyof Code["own"]): Float64Array => viewOf(this.cells, code.own[name]);
    this.unknowns = view("unknowns");
    this.inputs = view("inputs");
    this.weights = view("weights");
    this.objectiveGradients = view("objectiveGradients");
    this.gradientByUnknown = view("gradientByUnknown");
    this.valuesByUnknown = view("valuesByUnknown");
  }

  bind(): void {
    this.code.bind(this.cells);
  }

  /** Adds the derivatives that only an answer needs, at the point last evaluated. */
  differentiate(): void {
    this.code.differentiate(this.cells);
  }
}
