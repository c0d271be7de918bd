/**
 * A primal-dual interior-point method for sparse smooth convex programs (Nocedal and Wright,
 * chapter 19): a falling barrier, and a line search on a penalized barrier function. Iterates stay
 * strictly inside the bounds, where logarithms and roots are defined.
 */
import { clamp, dot, maxAbs, norm, plus, type Vector, zeros } from "../support/vector";
import {
  gradientSize,
  lagrangianGradient,
  rowValuesAt,
  type SmoothProgram,
  solveFromGuess,
} from "./newton";
import type { ActiveSet, LinearConstraint, Optimum, Outcome, Step } from "./program";
import { SparseKkt } from "./sparse-kkt";

/** An inequality with its slack and multiplier: row `id`, or a bound of variable `id` - rows. */
interface Pair {
  readonly id: number;
  readonly side: number;
  slack: number;
  dual: number;
}

/** What a barrier solution must reach when no active set can be confirmed by Newton's method. */
const BARRIER_TOLERANCE = 1e-8;
const MOST_STEPS = 300;

function longestStep(values: Vector, changes: Vector): number {
  let length = 1;
  for (let k = 0; k < values.length; k++) {
    if (changes[k] < 0) length = Math.min(length, (-0.995 * values[k]) / changes[k]);
  }
  return length;
}

class InteriorPoint {
  private readonly pairs: Pair[] = [];
  private readonly m: number;
  private multipliers: Vector;
  private rows: readonly LinearConstraint[];
  private gradient: Vector;
  private barrier: number;
  private penalty = 0;
  /** How far the last digits of each variable move its slope: much, beside the pole of a log. */
  private jitter: Vector = [];

  constructor(
    private readonly program: SmoothProgram,
    private x: Vector,
  ) {
    const { lower, upper } = program;
    this.rows = program.rows(x);
    this.gradient = program.gradient(x);
    this.m = this.rows.length;
    this.multipliers = zeros(this.m);
    const values = rowValuesAt(this.rows, x);
    const reach = 1 + maxAbs(x);
    this.barrier = 0.1 * gradientSize(this.program, this.gradient) * reach;
    const add = (id: number, side: number, slack: number): void => {
      if (slack < Infinity) this.pairs.push({ id, side, slack, dual: this.barrier / slack });
    };
    this.rows.forEach((row, i) => {
      if (!row.equality) add(i, 1, Math.max(Math.abs(values[i]), 0.1 * reach));
    });
    x.forEach((z, j) => {
      if (lower[j] === upper[j]) return;
      add(this.m + j, -1, z - lower[j]);
      add(this.m + j, 1, upper[j] - z);
    });
    for (const { id, dual } of this.pairs) if (id < this.m) this.multipliers[id] = dual;
  }

  run(): Outcome {
    let violation = 0;
    for (let round = 0, lowered = 0; round < MOST_STEPS; round++) {
      const size = gradientSize(this.program, this.gradient);
      const reach = 1 + maxAbs(this.x);
      const reducedCosts = lagrangianGradient(this.gradient, this.rows, this.multipliers);
      const slacks = this.pairs.map((pair) => pair.slack);
      violation = maxAbs(this.infeasibility(this.rows, this.x, slacks)) / reach;
      if (reach > 1e11 && violation < 1e-6) return { status: "unbounded" };
      const error = Math.max(violation, maxAbs(this.stationarity(reducedCosts)) / size);
      const products = this.pairs.map((pair) => (pair.slack * pair.dual) / (size * reach));
      const residual = Math.max(error, maxAbs(products));
      const level = this.barrier / (size * reach);
      if (!Number.isFinite(residual)) break;
      // A set with no interior has no central path: there the violation falls only with the barrier.
      const stalled = round > lowered + 10 && violation > 1e-9 && violation < 1e-4 && level > 1e-12;
      if (stalled || residual <= Math.max(10 * level, 1e-11)) {
        lowered = round;
        const { x, multipliers } = this;
        const active = this.activeSet(size / reach);
        const exact = level < 1e-6 && solveFromGuess(this.program, { x, multipliers, active });
        if (exact) return exact;
        if (residual <= 1e-10) return this.optimum(reducedCosts, residual);
        this.barrier *= clamp(Math.sqrt(level), 0.02, 0.2);
      }
      if (this.advance(reducedCosts)) continue;
      if (residual <= BARRIER_TOLERANCE) return this.optimum(reducedCosts, residual);
      break;
    }
    if (violation > 1e-6) return { status: "infeasible" };
    return { status: maxAbs(this.x) > 1e7 ? "unbounded" : "failed" };
  }

  private optimum(reducedCosts: Vector, residual: number): Optimum {
    const { x, multipliers } = this;
    const active = this.activeSet(gradientSize(this.program, this.gradient) / (1 + maxAbs(x)));
    const linearization = this.system();
    return { status: "optimal", x, multipliers, reducedCosts, active, residual, linearization };
  }

  private stationarity(reducedCosts: Vector): Vector {
    const { lower, upper } = this.program;
    const result = reducedCosts.map((cost, j) => (lower[j] === upper[j] ? 0 : cost));
    for (const { id, side, dual } of this.pairs) {
      if (id >= this.m) result[id - this.m] += side * dual;
    }
    return result.map((cost, j) => Math.max(Math.abs(cost) - (this.jitter[j] ?? 0), 0));
  }

  private infeasibility(rows: readonly LinearConstraint[], x: Vector, slacks: Vector): Vector {
    const values = rowValuesAt(rows, x);
    this.pairs.forEach(({ id }, k) => id < this.m && (values[id] += slacks[k]));
    return values;
  }

  private activeSet(unit: number): ActiveSet {
    const { lower, upper } = this.program;
    const active: number[] = [
      ...this.rows.map((row) => (row.equality ? 1 : 0)),
      ...lower.map((bound, j) => (bound === upper[j] ? -1 : 0)),
    ];
    for (const { id, side, slack, dual } of this.pairs) if (dual > unit * slack) active[id] = side;
    return active;
  }

  private system(): SparseKkt {
    const { program, x, m } = this;
    const diagonal = zeros(x.length + m);
    program.lower.forEach((bound, j) => bound === program.upper[j] && (diagonal[j] = Infinity));
    for (const { id, slack, dual } of this.pairs) {
      if (id < m) diagonal[x.length + id] = slack / dual;
      else diagonal[id - m] += dual / slack;
    }
    const unit = gradientSize(this.program, this.gradient) / (1 + maxAbs(x));
    const hessian = program.hessian(x, this.multipliers);
    this.jitter = zeros(x.length);
    hessian.i.forEach((j, k) => {
      if (j === hessian.j[k]) this.jitter[j] += 1e-15 * (1 + Math.abs(x[j])) * hessian.value[k];
    });
    return new SparseKkt(program.pattern, hessian, this.rows, diagonal, unit);
  }

  /** The Newton step on the barrier problem, with the slacks' and duals' shares of it. */
  private direction(reducedCosts: Vector): Step & { slacks: Vector; duals: Vector } {
    const { pairs, barrier, m } = this;
    const gradient = reducedCosts.slice();
    const values = rowValuesAt(this.rows, this.x);
    for (const { id, side, slack, dual } of pairs) {
      if (id < m) values[id] += barrier / dual;
      else gradient[id - m] += (side * barrier) / slack;
    }
    const step = this.system().step(gradient, values);
    const slacks = pairs.map(({ id, side, slack, dual }) =>
      id < m ? (barrier - slack * step.multipliers[id]) / dual - slack : -side * step.x[id - m],
    );
    const duals = pairs.map(({ slack, dual }, k) => (barrier - dual * slacks[k]) / slack - dual);
    return { ...step, slacks, duals };
  }

  private advance(reducedCosts: Vector): boolean {
    const { program, pairs, barrier } = this;
    const step = this.direction(reducedCosts);
    const slacks = pairs.map((pair) => pair.slack);
    const merit = (rows: readonly LinearConstraint[], x: Vector, s: Vector): number =>
      s.reduce((total, slack) => total - barrier * Math.log(slack), program.value(x)) +
      this.penalty * norm(this.infeasibility(rows, x, s));
    this.penalty = Math.max(
      0.5 * this.penalty,
      2 * norm(plus(this.multipliers, 1, step.multipliers)),
    );
    const start = merit(this.rows, this.x, slacks);
    const slope =
      step.slacks.reduce((total, d, k) => total - (barrier * d) / slacks[k], 0) +
      dot(this.gradient, step.x) -
      this.penalty * norm(this.infeasibility(this.rows, this.x, slacks));
    const rounding = 1e-12 * (Math.abs(start) + this.penalty * (1 + maxAbs(this.x)));
    for (let length = longestStep(slacks, step.slacks); length > 1e-14; length /= 2) {
      const x = plus(this.x, length, step.x);
      const moved = plus(slacks, length, step.slacks);
      const rows = program.rows(x);
      if (!(merit(rows, x, moved) <= start + 1e-4 * length * Math.min(slope, 0) + rounding))
        continue;
      const duals = pairs.map((pair) => pair.dual);
      const dualLength = longestStep(duals, step.duals);
      this.multipliers = plus(this.multipliers, length, step.multipliers);
      pairs.forEach((pair, k) => {
        const central = barrier / moved[k];
        pair.slack = moved[k];
        pair.dual = clamp(pair.dual + dualLength * step.duals[k], 1e-8 * central, 1e8 * central);
        if (pair.id < this.m) this.multipliers[pair.id] = pair.dual;
      });
      [this.x, this.rows, this.gradient] = [x, rows, program.gradient(x)];
      return true;
    }
    return false;
  }
}

/** `start` lies strictly inside the bounds and in the domain of every function. */
export function solveInterior(program: SmoothProgram, start: Vector): Outcome {
  return new InteriorPoint(program, start).run();
}
