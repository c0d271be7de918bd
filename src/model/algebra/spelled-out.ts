/** The text of a model with its sums and constants written out. */
import { childrenOf, type Expression, isKink } from "../expression";
import type { Model, ObjectiveSpec } from "../spec";
import { type Declarations, declarationsOf } from "./declarations";
import { parseComparison, parseExpression } from "./parse";
import { Writer } from "./writer";

/** What stands beside a model that was spelled out. */
export interface InAlgebra<Written extends Model = Model> {
  /** The same model with the same names, written with sets and constants. */
  readonly algebra: Written;
}

/** How tightly each form binds. */
const [SUM, PRODUCT, POWER, ATOM] = [0, 1, 2, 3];

function levelOf(node: Expression): number {
  if (node.op === "sum") return SUM;
  if (node.op === "number") return node.value < 0 ? PRODUCT : ATOM;
  return "left" in node ? (node.op === "^" ? POWER : PRODUCT) : ATOM;
}

function textOf(node: Expression, declarations: Declarations): string {
  const at = (level: number, part: Expression): string => {
    const text = textOf(part, declarations);
    return levelOf(part) < level ? `(${text})` : text;
  };
  if (node.op === "number") return String(node.value);
  if ("index" in node) return declarations[`${node.op}s`][node.index].name;
  if (node.op === "sum") {
    const terms = node.terms.map((term) => at(SUM, term)).filter((term) => term !== "0");
    return terms.join(" + ").replaceAll(" + -", " - ");
  }
  if (isKink(node) || "argument" in node) {
    return `${node.op}(${childrenOf(node)
      .map((part) => at(SUM, part))
      .join(", ")})`;
  }
  return at(node.op === "^" ? ATOM : PRODUCT, node.left) + node.op + at(POWER, node.right);
}

/**
 * The same model with no set, constant, family or name of a constraint, so that each formula stands
 * on its own: programs take such models apart and edit their text. Its declarations must have no
 * indices, which is what families are for.
 */
export function spelledOut<V extends string, U extends string, O extends string>(
  model: Model<V, U, O>,
): Model<V, U, O> {
  const declarations = declarationsOf(model);
  const formula = (text: string): string => {
    const source = { text, place: "An objective" };
    const writer = new Writer(source, declarations.scope);
    return textOf(writer.expression(parseExpression(source)), declarations);
  };
  const objective = (spec: ObjectiveSpec): ObjectiveSpec => {
    if (typeof spec === "string") return formula(spec);
    return "maximize" in spec ? { maximize: formula(spec.maximize) } : formula(spec.minimize);
  };
  const comparisons = (text: string): string[] => {
    const source = { text, place: "A constraint" };
    const { loop, sides, operators } = parseComparison(source);
    const writer = new Writer(source, declarations.scope);
    return writer.over(loop, () =>
      sides.map((side) => textOf(writer.expression(side), declarations)).join(` ${operators[0]} `),
    );
  };
  const { name, description, inputs, variables, unknowns, constraints, restrictions, network } =
    model;
  const parts = {
    ...{ name, description, inputs, variables, unknowns },
    objectives: Object.fromEntries(
      declarations.objectives.map((each) => [each.name, objective(each.spec)]),
    ),
    constraints: constraints?.flatMap(comparisons),
    restrictions: restrictions?.flatMap(comparisons),
    network,
  };
  return JSON.parse(JSON.stringify(parts)) as Model<V, U, O>;
}
