/**
 * Mehrotra's predictor-corrector method (1992) for sparse linear and quadratic programs, on a scaled
 * copy. It gives a point near the optimum, with its active set, and claims nothing about it.
 */
import { addTo, dot, filled, maxAbs, type Vector, zeros } from "../../support/vector";
import { sparseRow, type Step } from "../program";
import { Triplets } from "../kkt-pattern";
import { SparseKkt } from "../sparse-kkt";
import { slopesAt } from "./check";
import { PreciseKkt } from "./precise-kkt";
import { type Point, quadraticAt, type SparseQp } from "./program";
import { MEHROTRA } from "./settings";
import { originOf, type Units } from "./units";

export interface Approximation extends Point {
  /** The largest of the relative infeasibilities and the gap. */
  readonly error: number;
}

/** An inequality: row `id`, or the bound on this side of variable `id` - rows. */
interface Inequality {
  readonly id: number;
  readonly side: number;
  readonly bound: number;
}

interface Direction extends Step {
  readonly slacks: Vector;
  readonly duals: Vector;
}

interface Residuals {
  /** The Lagrangian's gradient, and the rows' values without their slacks. */
  readonly slopes: Vector;
  readonly values: Vector;
  /** Each inequality's value plus its slack. */
  readonly excess: Vector;
  readonly error: number;
}

interface System {
  step(gradient: Vector, rowValues: Vector): Step;
}

function inUnits(qp: SparseQp, { variables, rows, objective }: Units): SparseQp {
  const hessian = new Triplets();
  qp.hessian.value.forEach((value, k) => {
    const [i, j] = [qp.hessian.i[k], qp.hessian.j[k]];
    hessian.add(i, j, (value * variables[i] * variables[j]) / objective);
  });
  return {
    pattern: qp.pattern,
    hessian,
    linear: qp.linear.map((cost, j) => (cost * variables[j]) / objective),
    lower: qp.lower.map((bound, j) => bound / variables[j]),
    upper: qp.upper.map((bound, j) => bound / variables[j]),
    rows: qp.rows.map(({ index, value, bound, equality }, i) => {
      const coefficients = value.map((a, k) => (a * variables[index[k]]) / rows[i]);
      return sparseRow(index, coefficients, bound / rows[i], equality);
    }),
  };
}

function longestStep(values: Vector, changes: Vector, share: number): number {
  let length = 1;
  for (let k = 0; k < values.length; k++) {
    if (changes[k] < 0) length = Math.min(length, (-share * values[k]) / changes[k]);
  }
  return length;
}

class PredictorCorrector {
  private readonly inequalities: Inequality[] = [];
  /** The system's diagonal without the inequalities: infinite for what takes no part. */
  private readonly base: Vector;
  private readonly x: Vector;
  private readonly multipliers: Vector;
  private readonly m: number;
  private slacks: Vector;
  private duals: Vector;

  constructor(
    private readonly qp: SparseQp,
    private readonly precise: boolean,
  ) {
    const { rows, lower, upper } = qp;
    const m = (this.m = rows.length);
    const x = (this.x = originOf(qp));
    const { values } = quadraticAt(qp, x);
    this.multipliers = zeros(m);
    this.base = zeros(x.length + m);
    rows.forEach(({ equality }, i) => {
      if (equality) return;
      if (-values[i] > MEHROTRA.horizon) this.base[x.length + i] = Infinity;
      else this.inequalities.push({ id: i, side: 1, bound: 0 });
    });
    x.forEach((at, j) => {
      if (lower[j] === upper[j]) this.base[j] = Infinity;
      for (const side of lower[j] === upper[j] ? [] : [-1, 1]) {
        const bound = side < 0 ? lower[j] : upper[j];
        if (Math.abs(bound - at) <= MEHROTRA.horizon)
          this.inequalities.push({ id: m + j, side, bound });
      }
    });
    this.slacks = filled(this.inequalities.length, 1);
    this.duals = filled(this.inequalities.length, 1);
    this.start(values);
  }

  run(): Approximation {
    let best = this.approximation(Infinity);
    for (let round = 0, stalled = 0; round < MEHROTRA.steps; round++) {
      const residuals = this.residuals();
      if (residuals.error < best.error) [best, stalled] = [this.approximation(residuals.error), 0];
      const patience = best.error < MEHROTRA.near ? MEHROTRA.stalledNear : MEHROTRA.stalledSteps;
      if (!(residuals.error > MEHROTRA.target) || stalled++ >= patience) break;
      this.advance(residuals);
    }
    return best;
  }

  /** Least squares on what the origin breaks, then slacks and duals with equal products. */
  private start(values: Vector): void {
    const { qp, x } = this;
    const broken = values.map((value, i) => (qp.rows[i].equality ? value : Math.max(value, 0)));
    addTo(x, 1, this.system().step(zeros(x.length), broken).x);
    const local = quadraticAt(qp, x);
    const excess = this.excess(local.values);
    const least = Math.max(1, maxAbs(x), 2 * maxAbs(excess.map((each) => Math.max(each, 0))));
    const product = least * Math.max(1, maxAbs(local.gradient));
    this.slacks = excess.map((each) => Math.max(-each, least));
    this.duals = this.slacks.map((slack) => product / slack);
  }

  private excess(values: Vector): Vector {
    const { x, m } = this;
    return this.inequalities.map(({ id, side, bound }) =>
      id < m ? values[id] : side * (x[id - m] - bound),
    );
  }

  private residuals(): Residuals {
    const { qp, x, m, inequalities, slacks, duals, multipliers } = this;
    inequalities.forEach(({ id }, k) => id < m && (multipliers[id] = duals[k]));
    const local = quadraticAt(qp, x);
    const { values, valueSizes } = local;
    const { slopes, sizes } = slopesAt(local, multipliers);
    const excess = this.excess(values);
    addTo(excess, 1, slacks);
    let error = dot(slacks, duals) / (1 + Math.abs(dot(local.gradient, x)));
    inequalities.forEach(({ id, side }, k) => {
      if (id >= m) slopes[id - m] += side * duals[k];
      const size = id < m ? valueSizes[id] : Math.abs(x[id - m]);
      error = Math.max(error, Math.abs(excess[k]) / (1 + size + slacks[k]));
    });
    qp.rows.forEach(({ equality }, i) => {
      if (equality) error = Math.max(error, Math.abs(values[i]) / (1 + valueSizes[i]));
    });
    slopes.forEach((slope, j) => {
      if (this.base[j] < Infinity) error = Math.max(error, Math.abs(slope) / (1 + sizes[j]));
    });
    return { slopes, values, excess, error };
  }

  private system(): System {
    const { qp, m, slacks, duals, precise } = this;
    const diagonal = this.base.map((entry) => entry + (precise ? MEHROTRA.preciseRidge : 0));
    this.inequalities.forEach(({ id }, k) => {
      if (id < m) diagonal[this.x.length + id] += slacks[k] / duals[k];
      else diagonal[id - m] += duals[k] / slacks[k];
    });
    return precise
      ? new PreciseKkt(qp.pattern, qp.hessian, qp.rows, diagonal)
      : new SparseKkt(qp.pattern, qp.hessian, qp.rows, diagonal, 1);
  }

  /** The Newton step that changes each product of slack and dual by `changes`. */
  private direction(system: System, residuals: Residuals, changes: Vector): Direction {
    const { m, inequalities, slacks, duals } = this;
    const { excess } = residuals;
    const [gradient, values] = [residuals.slopes.slice(), residuals.values.slice()];
    inequalities.forEach(({ id, side }, k) => {
      if (id < m) values[id] = excess[k] + changes[k] / duals[k];
      else gradient[id - m] += (side * (changes[k] + duals[k] * excess[k])) / slacks[k];
    });
    const step = system.step(gradient, values);
    const slackSteps = inequalities.map(({ id, side }, k) =>
      id < m
        ? (changes[k] - slacks[k] * step.multipliers[id]) / duals[k]
        : -excess[k] - side * step.x[id - m],
    );
    const dualSteps = inequalities.map(({ id }, k) =>
      id < m ? step.multipliers[id] : (changes[k] - duals[k] * slackSteps[k]) / slacks[k],
    );
    return { ...step, slacks: slackSteps, duals: dualSteps };
  }

  /** Curvature ties the slopes to x, so only a linear program may take two different lengths. */
  private lengths(step: Direction, share: number): readonly [primal: number, dual: number] {
    const primal = longestStep(this.slacks, step.slacks, share);
    const dual = longestStep(this.duals, step.duals, share);
    const common = Math.min(primal, dual);
    return this.qp.hessian.value.length === 0 ? [primal, dual] : [common, common];
  }

  private advance(residuals: Residuals): void {
    const { slacks, duals } = this;
    const system = this.system();
    const removal = slacks.map((slack, k) => -slack * duals[k]);
    const affine = this.direction(system, residuals, removal);
    const [a, b] = this.lengths(affine, 1);
    const gap = dot(slacks, duals);
    const reached = slacks.reduce(
      (total, slack, k) =>
        total + (slack + a * affine.slacks[k]) * (duals[k] + b * affine.duals[k]),
      0,
    );
    const centre = (Math.min(reached / gap, 1) ** 3 * gap) / slacks.length;
    // After a short predictor, its second-order term is far larger than any step will meet.
    const trust = Math.min(1, Math.min(a, b) / MEHROTRA.shortStep);
    const changes = removal.map((r, k) => r + centre - trust * affine.slacks[k] * affine.duals[k]);
    const step = this.direction(system, residuals, changes);
    const [primal, dual] = this.lengths(step, MEHROTRA.stepShare);
    addTo(this.x, primal, step.x);
    addTo(slacks, primal, step.slacks);
    addTo(this.multipliers, dual, step.multipliers);
    addTo(duals, dual, step.duals);
  }

  /** The point on the bounds that seem active, without the multipliers of the rows that seem not. */
  private approximation(error: number): Approximation {
    const [x, multipliers] = [this.x.slice(), this.multipliers.slice()];
    this.inequalities.forEach(({ id, bound }, k) => {
      const active = this.duals[k] > this.slacks[k];
      if (id < this.m && !active) multipliers[id] = 0;
      if (id >= this.m && active) x[id - this.m] = bound;
    });
    return { x, multipliers, error };
  }
}

/** The units of the variables are powers of two, so that a bound comes back exactly. */
export function approximate(qp: SparseQp, units: Units, precise: boolean): Approximation {
  const { x, multipliers, error } = new PredictorCorrector(inUnits(qp, units), precise).run();
  return {
    x: x.map((at, j) => at * units.variables[j]),
    multipliers: multipliers.map((y, i) => (y * units.objective) / units.rows[i]),
    error,
  };
}
