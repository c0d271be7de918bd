/** A model's objectives, constraints and restrictions, measured and then written out. */
import { InputError, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { coupledPairs, type Expression, negated, sumOf } from "../expression";
import type { Kinked } from "../kinks/helpers";
import type { ObjectiveSpec, WrittenModel } from "../spec";
import { type Declarations, objectiveHeading } from "./declarations";
import { labelOf, parseComparison, parseExpression } from "./parse";
import { type Comparison, memberName, type Source } from "./syntax";
import { Writer } from "./writer";

export interface ParsedObjective extends Kinked {
  /** What messages call it. */
  readonly place: string;
  /** To be minimized: a maximized objective is negated, and has the sign -1. */
  readonly expression: Expression;
  readonly sign: number;
}

/** `expression <= 0`, or `expression = 0`. */
export interface ParsedConstraint extends Kinked {
  /**
   * What tables call it: `spend`, `cap[oats]`, or its text if it has no name. The two halves of
   * `a <= x <= b` end in "(lower)" and "(upper)".
   */
  readonly name: string;
  /** What messages call it. */
  readonly place: string;
  readonly expression: Expression;
  readonly equality: boolean;
  /** It only defines the helper of a kink. It follows those that were written, and no table lists it. */
  readonly isHelper?: true;
}

export interface Formulas {
  readonly objectives: readonly ParsedObjective[];
  readonly constraints: readonly ParsedConstraint[];
  readonly restrictions: readonly ParsedConstraint[];
}

/** Writing out waits until everything has been measured. */
type Pending<T> = () => T[];

/** Second derivatives take memory and time for each pair, however short the text is. */
function withinLimit(node: Expression, place: string): Expression {
  checkLimit(
    "coupledPairs",
    coupledPairs(node),
    `pairs of variables in the nonlinear terms of ${place}`,
    "Set a new variable equal to each long sum, in a constraint, and use it in the sum's place.",
  );
  return node;
}

function objective(
  { scope, size }: Declarations,
  key: string,
  spec: ObjectiveSpec,
): Pending<ParsedObjective> {
  const { name, loop, source: heading } = objectiveHeading(key, scope);
  const [text, sign] =
    typeof spec === "string"
      ? [spec, 1]
      : "maximize" in spec
        ? [spec.maximize, -1]
        : [spec.minimize, 1];
  const source = { text, place: heading.place };
  const syntax = parseExpression(source);
  size.add(source, loop, [syntax]);
  const writer = new Writer(source, scope);
  return () =>
    writer.over(loop, (members) => {
      const place = `Objective ${quote(memberName(name, members))}`;
      const written = withinLimit(writer.expression(syntax), place);
      return { place, expression: sign < 0 ? negated(written) : written, sign };
    });
}

function writeComparison(
  { scope }: Declarations,
  title: string,
  source: Source,
  { name: label, loop, sides, operators }: Comparison,
): ParsedConstraint[] {
  const writer = new Writer(source, scope);
  const turns = writer.over(loop, (members) => {
    const values = sides.map((side) => writer.expression(side));
    const turn = members.length > 0 ? ` for ${writer.describe()}` : "";
    return operators.map((operator, k) => {
      const [low, high] = operator === ">=" ? [k + 1, k] : [k, k + 1];
      const half = operators.length === 1 ? "" : high === 1 ? " (lower)" : " (upper)";
      const name = (label ? memberName(label, members) : source.text.trim() + turn) + half;
      const place = label
        ? `${title} ${quote(name)}`
        : `${source.place} (${quote(source.text)})${turn}${half}`;
      const excess = writer.checked(sides[k].at, sumOf([values[low], negated(values[high])]));
      return { name, place, expression: withinLimit(excess, place), equality: operator === "=" };
    });
  });
  return turns.flat();
}

function comparisons(
  declarations: Declarations,
  title: "Constraint" | "Restriction",
  texts: readonly string[] = [],
): { count: number; write: Pending<ParsedConstraint> } {
  const { size } = declarations;
  const limit = title === "Constraint" ? "constraints" : "restrictions";
  const checkCount = (count: number): void =>
    checkLimit(limit, count, limit, "Use a smaller model.");
  checkCount(texts.length);
  const positions = new Map<string, number>();
  let count = 0;
  const parsed = texts.map((text, i) => {
    const label = labelOf(text);
    if (positions.has(label)) {
      throw new InputError(
        `${title}s ${positions.get(label)} and ${i + 1} are both named ${quote(label)}. Rename one.`,
      );
    }
    if (label) positions.set(label, i + 1);
    const source = { text, place: `${title} ${label ? quote(label) : i + 1}` };
    const comparison = parseComparison(source);
    checkCount((count += size.count(source, comparison.loop) * comparison.operators.length));
    size.add(source, comparison.loop, comparison.sides);
    return [source, comparison] as const;
  });
  return {
    count,
    write: () => parsed.flatMap((each) => writeComparison(declarations, title, ...each)),
  };
}

export function countOfConstraints(model: WrittenModel, declarations: Declarations): number {
  return comparisons(declarations, "Constraint", model.constraints).count;
}

export function formulasOf(model: WrittenModel, declarations: Declarations): Formulas {
  const restrictions = comparisons(declarations, "Restriction", model.restrictions);
  const objectives = Object.entries(model.objectives).map((each) =>
    objective(declarations, ...each),
  );
  const constraints = comparisons(declarations, "Constraint", model.constraints);
  return {
    restrictions: restrictions.write(),
    objectives: objectives.flatMap((write) => write()),
    constraints: constraints.write(),
  };
}
