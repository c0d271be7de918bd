/** The variables that stand in for kinks. They follow the model's own, and users never see them. */
import type { Vector } from "../../support/vector";
import { evaluate, type Expression, type Origin } from "../expression";

export interface Helper {
  /** What it stands for: a largest term, the length in a norm, or one of a norm's terms. */
  readonly kind: "largest" | "length" | "term";
  readonly origin: Origin;
  /** Its best value, in the variables before it. */
  readonly definition: Expression;
}

/** An objective or a constraint. */
export interface Kinked {
  /** The helpers that it must not fall in, by their index among the variables. */
  readonly kinks?: ReadonlyMap<number, Origin>;
}

export interface WithHelpers {
  readonly variableNames: readonly string[];
  readonly helpers: readonly Helper[];
}

/** A norm's slope in its helper is zero at the best value, and has the telling sign just above it. */
const JUST_ABOVE = 1.001;

/**
 * The point with each helper at its best value, or where `moved` puts it from there. A solver leaves
 * a helper anywhere above that if it has no say, as in a constraint that does not bind.
 */
export function tightened(
  { variableNames, helpers }: WithHelpers,
  x: Vector,
  theta: Vector,
  moved: (value: number, helper: Helper) => number = (value) => value,
): Vector {
  if (helpers.length === 0) return x;
  const point = x.slice(0, variableNames.length);
  for (const helper of helpers) {
    const value = evaluate(helper.definition, point, theta);
    point.push(helper.kind === "term" ? value : moved(value, helper));
  }
  return point;
}

/** The point at which a function's slope in each helper has the sign of its slope in that kink. */
export function slopePoint(model: WithHelpers, x: Vector, theta: Vector): Vector {
  return tightened(model, x, theta, (value, { kind }) =>
    kind === "length" ? JUST_ABOVE * value : value,
  );
}

/** What messages call variable j. */
export function variableLabel({ variableNames, helpers }: WithHelpers, j: number): string {
  return variableNames[j] ?? `${helpers[j - variableNames.length].origin.name}(...)`;
}
