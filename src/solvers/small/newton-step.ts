/**
 * The quadratic program of one Newton step, by a primal active-set method. It starts from the working
 * set of the last solution, which is nearly always right.
 */
import { maxAbs, norm, range, scaled, zeros } from "../../support/vector";
import { denseRow, type Failure, type Polyhedron } from "../program";
import { projectOn } from "../qp";
import { LocalModel } from "./program";
import { ReducedKkt } from "./reduced-kkt";
import { SMALL } from "./settings";

/** Rounds beyond one for each constraint that a guess gets, and the multiple that a feasible start gets. */
const [SPARE_ROUNDS, ROUNDS_PER_CONSTRAINT] = [3, 10];

/** In place of a blocking constraint: there is none, or the working set contradicts an equality. */
const [UNBLOCKED, CONTRADICTED] = [-1, -2];

/** The steps that the constraints' tangents allow, in usual sizes, each inequality moved in by `depth`. */
export function allowedSteps(model: LocalModel, depth = 0): Polyhedron {
  const { n, m, x, usual, jacobian, values, lower, upper } = model;
  const rows = range(m).map((i) => {
    const slopes = range(n).map((j) => jacobian[i * n + j] * usual[j]);
    const length = norm(slopes) || 1;
    const equality = model.isEquality[i] === 1;
    // A curved constraint may have no value here, and then says nothing.
    if (!Number.isFinite(length + values[i])) return denseRow([], 1);
    const inwards = equality || maxAbs(slopes) === 0 ? 0 : depth;
    return denseRow(scaled(slopes, 1 / length), -values[i] / length - inwards, equality);
  });
  const inset = (j: number): number => Math.min(depth, (upper[j] - lower[j]) / (4 * usual[j]));
  return {
    rows,
    lower: range(n).map((j) => (lower[j] - x[j]) / usual[j] + inset(j)),
    upper: range(n).map((j) => (upper[j] - x[j]) / usual[j] - inset(j)),
  };
}

export class NewtonStep {
  readonly kkt: ReducedKkt;
  readonly step: Float64Array;
  readonly multipliers: Float64Array;
  /** A point on the way, which meets the constraints if the start did. */
  private readonly reached: Float64Array;

  constructor(private readonly model: LocalModel) {
    this.kkt = new ReducedKkt(model);
    this.step = new Float64Array(model.n);
    this.multipliers = new Float64Array(model.m);
    this.reached = new Float64Array(model.n);
  }

  /** Tangents enclose a convex set, so if they contradict each other the program is infeasible. */
  find(): Failure | undefined {
    const { model, reached } = this;
    const { n, m } = model;
    const { rowActive, side } = this.kkt;
    this.kkt.readWorkingSet();
    for (let j = 0; j < n; j++) reached[j] = 0;
    if (this.iterate(n + m + SPARE_ROUNDS, false)) return undefined;

    const nearest = projectOn(allowedSteps(model), zeros(n));
    if (nearest.status !== "optimal") return nearest;
    for (let i = 0; i < m; i++) rowActive[i] = nearest.active[i] || model.isEquality[i];
    for (let j = 0; j < n; j++) {
      side[j] = nearest.active[m + j];
      reached[j] = nearest.x[j] * model.usual[j];
    }
    return this.iterate(ROUNDS_PER_CONSTRAINT * (n + m), true) ? undefined : { status: "failed" };
  }

  private iterate(rounds: number, feasible: boolean): boolean {
    const { model, kkt, step } = this;
    const { n, m, x, lower, upper } = model;
    const { side, rowActive } = kkt;
    for (let round = 0; round < rounds; round++) {
      kkt.factorize();
      for (let j = 0; j < n; j++)
        step[j] = side[j] === 0 ? 0 : (side[j] < 0 ? lower[j] : upper[j]) - x[j];
      kkt.solve(model.gradient, model.values, 0, step);
      const blocking = this.advance();
      if (blocking === CONTRADICTED && !feasible) return false;
      if (blocking >= m)
        side[blocking - m] = x[blocking - m] + step[blocking - m] < lower[blocking - m] ? -1 : 1;
      else if (blocking >= 0) rowActive[blocking] = 1;
      if (blocking >= 0) continue;
      kkt.multipliersAt(model.gradient, step, this.multipliers);
      // Bland's rule, the first wrong one, ends any cycle among degenerate constraints.
      const wrong = this.wrongMultiplier(round > n + m);
      if (wrong < 0) return true;
      if (wrong < m) rowActive[wrong] = 0;
      else side[wrong - m] = 0;
    }
    return false;
  }

  /** Moves `reached` towards the step until a constraint blocks, and gives that constraint. */
  private advance(): number {
    const { model, step, reached } = this;
    const { n, m, x, lower, upper, values, usual, jacobian } = model;
    const { side, rowActive } = this.kkt;
    let blocking = UNBLOCKED;
    let share = 1;
    for (let i = 0; i < m; i++) {
      if (rowActive[i] && !model.isEquality[i]) continue;
      let excess = values[i];
      let size = 0;
      for (let j = 0; j < n; j++) {
        const change = jacobian[i * n + j] * step[j];
        excess += change;
        size += Math.abs(change);
      }
      const slop = model.slop[i] + SMALL.feasibility * size;
      if (model.isEquality[i]) {
        if (Math.abs(excess) > slop && blocking === UNBLOCKED) blocking = CONTRADICTED;
      } else if (excess > slop) {
        const room = Math.max(-values[i] - model.along(i, reached), 0);
        if (room < share * (room + excess)) {
          share = room / (room + excess);
          blocking = i;
        }
      }
    }
    for (let j = 0; j < n; j++) {
      const end = x[j] + step[j];
      const excess = Math.max(lower[j] - end, end - upper[j]);
      if (side[j] !== 0 || !(excess > SMALL.jitter * (usual[j] + Math.abs(x[j])))) continue;
      const room = Math.max(
        end < lower[j] ? x[j] + reached[j] - lower[j] : upper[j] - x[j] - reached[j],
        0,
      );
      if (room < share * (room + excess)) {
        share = room / (room + excess);
        blocking = m + j;
      }
    }
    for (let j = 0; j < n; j++) reached[j] += share * (step[j] - reached[j]);
    return blocking;
  }

  /** The working constraint that holds the step back the wrong way the most, or -1. */
  private wrongMultiplier(takeFirst: boolean): number {
    const { model, multipliers } = this;
    const { n, m, jacobian, usual } = model;
    const { side, slopes } = this.kkt;
    let wrong = -1;
    let most = 0;
    for (let i = 0; i < m; i++) {
      if (model.isEquality[i] || !(multipliers[i] < 0)) continue;
      if (takeFirst) return i;
      const gain = (-multipliers[i] * model.slop[i]) / SMALL.feasibility;
      if (gain >= most) {
        most = gain;
        wrong = i;
      }
    }
    for (let j = 0; j < n; j++) {
      if (side[j] === 0 || model.lower[j] === model.upper[j]) continue;
      let cost = slopes[j];
      let size = model.gradientSize[j];
      for (let i = 0; i < m; i++) {
        cost += multipliers[i] * jacobian[i * n + j];
        size += Math.abs(multipliers[i] * jacobian[i * n + j]);
      }
      if (!(side[j] * cost > SMALL.cancellation * size)) continue;
      if (takeFirst) return m + j;
      if (side[j] * cost * usual[j] >= most) {
        most = side[j] * cost * usual[j];
        wrong = m + j;
      }
    }
    return wrong;
  }
}
