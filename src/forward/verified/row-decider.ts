/** Decisions for many rows, each with its own unknowns, inputs and weights. */
import { atInputs, type ParsedModel } from "../../model/parsed";
import type { Failure } from "../../solvers/program";
import { maxAbs, type Vector } from "../../support/vector";
import { failureError } from "../failures";
import { fitsRowSolver, RowSolver } from "../row-solver";
import { Decider } from "./decider";
import { AUDIT } from "./settings";

function agree(a: Vector, b: Vector): boolean {
  const rounding = AUDIT.rounding * maxAbs(b);
  return a.every((at, j) => Math.abs(at - b[j]) <= AUDIT.share * Math.abs(b[j]) + rounding);
}

/** Which of the compiled solver's answers of one kind are checked. */
class Audit {
  trusted = true;
  private count = 0;

  constructor(private readonly first: number) {}

  isDue(): boolean {
    return ++this.count <= this.first || this.count % AUDIT.every === 0 || !this.trusted;
  }
}

interface Posed {
  readonly numbers: Vector;
  readonly decider: Decider;
  /** It holds whatever the weights. */
  infeasible?: Failure;
}

/**
 * The compiled solver verifies its answers, but takes all variables to be of one size. So the
 * verified solvers audit some rows, and all rows once they have disagreed. They also have the last
 * word on the first infeasible rows, and on any other failure.
 */
export class RowDecider {
  private readonly small: RowSolver | undefined;
  private readonly optima = new Audit(AUDIT.firstRows);
  private readonly refusals = new Audit(AUDIT.firstRefusals);
  private last: Posed | undefined;

  constructor(private readonly model: ParsedModel) {
    this.small = fitsRowSolver(model) ? new RowSolver(model) : undefined;
  }

  attempt(theta: Vector, inputs: Vector, weights: Vector): Vector | Failure {
    const found = this.small?.attempt(theta, inputs, weights);
    const quick = Array.isArray(found) ? found : undefined;
    const refusal = !Array.isArray(found) && found?.status === "infeasible" ? found : undefined;
    if (quick && !this.optima.isDue()) return quick;
    if (refusal && !this.refusals.isDue()) return refusal;
    const posed = this.pose(theta, inputs);
    const guess = quick && { x: quick, multipliers: [] };
    const verdict = posed.infeasible ?? posed.decider.verdict(weights, guess);
    if (verdict.status === "infeasible") posed.infeasible = verdict;
    else if (refusal) this.refusals.trusted = false;
    if (verdict.status !== "optimal") return verdict;
    if (quick && agree(quick, verdict.x)) return quick;
    if (quick) this.optima.trusted = false;
    return verdict.x;
  }

  /** The same, with a failure thrown as an error. */
  decide(theta: Vector, inputs: Vector, weights: Vector): Vector {
    const found = this.attempt(theta, inputs, weights);
    if (Array.isArray(found)) return found;
    throw failureError(this.model, theta, weights, found);
  }

  /** The verified solvers, at these numbers. */
  verifier(theta: Vector, inputs: Vector): Decider {
    return this.pose(theta, inputs).decider;
  }

  private pose(theta: Vector, inputs: Vector): Posed {
    const numbers = [...theta, ...inputs];
    if (this.last?.numbers.every((value, i) => value === numbers[i])) return this.last;
    return (this.last = { numbers, decider: new Decider(atInputs(this.model, inputs), theta) });
  }
}
