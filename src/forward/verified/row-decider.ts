/** Decisions for many rows, each with its own unknowns, inputs and weights. */
import { atInputs, type ParsedModel } from "../../model/parsed";
import { maxAbs, type Vector } from "../../support/vector";
import { fitsRowSolver, RowSolver } from "../row-solver";
import { Decider } from "./decider";
import { AUDIT } from "./settings";

function agree(a: Vector, b: Vector): boolean {
  const rounding = AUDIT.rounding * maxAbs(b);
  return a.every((at, j) => Math.abs(at - b[j]) <= AUDIT.share * Math.abs(b[j]) + rounding);
}

/**
 * The compiled solver verifies its answers, but takes all variables to be of one size. So the
 * verified solvers audit some rows, and all rows once they have disagreed. They also have the last
 * word on a failure.
 */
export function rowDecider(
  model: ParsedModel,
): (theta: Vector, inputs: Vector, weights: Vector) => Vector {
  const small = fitsRowSolver(model) ? new RowSolver(model) : undefined;
  let [count, trusted] = [0, true];
  return (theta, inputs, weights) => {
    const quick = small?.decide(theta, inputs, weights);
    const due = ++count <= AUDIT.firstRows || count % AUDIT.every === 0;
    if (quick && trusted && !due) return quick;
    const guess = quick && { x: quick, multipliers: [] };
    const { x } = new Decider(atInputs(model, inputs), theta).decide(weights, guess);
    if (quick && agree(quick, x)) return quick;
    if (quick) trusted = false;
    return x;
  };
}
