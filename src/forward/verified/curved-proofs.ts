/**
 * Proofs that a smooth model has no optimum. Tangents enclose a convex set, so the certificates of
 * linear programs serve, on tangents that are added where they are missed (Kelley, 1960).
 */
import { evaluate } from "../../model/expression";
import {
  denseRow,
  type Failure,
  KKT_TOLERANCE,
  type LinearConstraint,
  type Polyhedron,
  sparseRow,
} from "../../solvers/program";
import { Triplets } from "../../solvers/kkt-pattern";
import { fallingRay, type Feasible, flatRows } from "../../solvers/verified/certificates";
import { withPattern } from "../../solvers/verified/program";
import { solveSparseQp, type Unbounded } from "../../solvers/verified/quadratic";
import { originOf, unitsNear } from "../../solvers/verified/units";
import { clamp, maxAbs, plus, scaled, sum, type Vector, zeros } from "../../support/vector";
import type { OwnModel } from "./own-model";
import { CURVED } from "./settings";

/** A linear constraint, a wall or a tangent, and the number of the row that it comes from. */
interface Cut {
  readonly row: LinearConstraint;
  readonly source: number;
}

/** The poles count as they are: a contradiction must not rest on the hair that keeps a point from them. */
function linearCuts(own: OwnModel): Cut[] {
  const { lower, upper } = own.model;
  const poles = own.poles
    .filter(({ variable: j, at, side }) => (side < 0 ? at > lower[j] : at < upper[j]))
    .map(({ variable, at, side }) => sparseRow([variable], [side], side * at));
  return [...own.linearRows, ...poles].flatMap((row, source) => (row ? { row, source } : []));
}

function isFinite({ value, bound }: LinearConstraint): boolean {
  return Number.isFinite(maxAbs(value) + bound);
}

/** The tangents of the curved constraints that x breaks. Those without a value there are not finite. */
function brokenAt(own: OwnModel, x: Vector): Cut[] {
  return own.constraints.flatMap((g, source) => {
    if (g.degree === 1) return [];
    const { row, value, size } = g.tangent(x);
    return value <= 0 || (value <= KKT_TOLERANCE * size && size < Infinity) ? [] : { row, source };
  });
}

/** The verdict on cuts that contradict each other, in the model's own numbering. */
function blame(own: OwnModel, cuts: readonly Cut[], ids: readonly number[]): Failure {
  const { constraints } = own.model;
  const variables = ids.filter((id) => id >= cuts.length).map((id) => id - cuts.length);
  const rows = [...new Set(ids.filter((id) => id < cuts.length).map((id) => cuts[id].source))];
  if (rows.some((i) => i >= constraints.length)) return { status: "undefined" };
  const conflict = [...rows, ...variables.map((j) => constraints.length + j)];
  return { status: "infeasible", conflict };
}

/** The set's point nearest to `from`, or the verdict that there is none. */
function nearest(set: Polyhedron, from: Vector): ReturnType<typeof solveSparseQp> {
  const hessian = new Triplets();
  from.forEach((_, j) => hessian.add(j, j, 1));
  return solveSparseQp(withPattern({ ...set, hessian, linear: scaled(from, -1) }), [hessian]);
}

/** A point that meets the constraints, a proof that none does, or "failed". */
export function feasiblePoint(own: OwnModel): Feasible | Failure {
  const { lower, upper } = own.model;
  const cuts = linearCuts(own);
  let last = originOf(own).map((at, j) => clamp(at + 1, own.lower[j], own.upper[j]));
  for (let round = 0; round < CURVED.cuts; round++) {
    const found = nearest({ rows: cuts.map(({ row }) => row), lower, upper }, last);
    if (found.status === "infeasible") return blame(own, cuts, found.conflict);
    if (found.status !== "optimal") break;
    let x = found.x;
    let broken = brokenAt(own, x);
    if (broken.length === 0) return { status: "feasible", x };
    // On a wall there is no tangent, but just short of it there is.
    if (!broken.every(({ row }) => isFinite(row))) {
      x = plus(x, 1 / CURVED.stride, plus(last, -1, x));
      broken = brokenAt(own, x);
    }
    const usable = broken.filter(({ row }) => isFinite(row));
    if (usable.length === 0 && broken.length > 0) break;
    cuts.push(...usable);
    last = x;
  }
  return { status: "failed" };
}

/**
 * Follows a ray for a hundred orders of magnitude. By convexity the points between its stops are
 * feasible too. Gives nothing if the objective falls steadily all the way, and otherwise the stop at
 * which it did not.
 */
function endOfFall(own: OwnModel, weights: Vector, start: Vector, ray: Vector): Vector | undefined {
  const valueAt = (x: Vector): number =>
    sum(weights.map((weight, l) => (weight > 0 ? weight * own.value(l, x) : 0)));
  const hasValues = (x: Vector): boolean =>
    own.model.objectives.every((f) => !Number.isNaN(evaluate(f.expression, x, own.theta)));
  let [value, gain, steady] = [valueAt(start), 0, false];
  let x = start;
  for (let length = 1; length <= CURVED.rayLength; length *= CURVED.stride) {
    x = plus(start, length, ray);
    const next = valueAt(x);
    if (!(next <= value) || !hasValues(x) || brokenAt(own, x).length > 0) return x;
    if (next === -Infinity) return undefined;
    steady = value > next && value - next >= CURVED.steadyGain * gain;
    [value, gain] = [next, value - next];
  }
  return steady ? undefined : x;
}

/** A ray from a feasible point along which the weighted objective falls without end. */
export function endlessFall(own: OwnModel, weights: Vector, from: Vector): Unbounded | undefined {
  const { lower, upper } = own;
  const program = own.program(weights);
  const start = from.map((at, j) => clamp(at, lower[j], upper[j]));
  const local = program.at(start);
  if (!local) return undefined;
  const size = Math.max(maxAbs(start), 1);
  const units = unitsNear(zeros(start.length).fill(size), local);
  const curvatures = [...own.objectives.filter((_, l) => weights[l] > 0), ...own.constraints]
    .filter((f) => f.degree === 2)
    .flatMap((f) => flatRows(f.curvature));
  const rows = [...local.rows, ...curvatures];
  // A ray descends every tangent. The latest shows best which slopes last.
  let { gradient, gradientSizes } = local;
  for (let round = 0; round < CURVED.rayCuts; round++) {
    const ray = fallingRay({ rows, lower, upper }, gradient, gradientSizes, units);
    if (!ray) return undefined;
    const end = endOfFall(own, weights, start, ray);
    if (!end) return { status: "unbounded", ray };
    let there = program.at(end);
    for (let share = 0.5; !there && share > 0; share *= share) {
      there = program.at(plus(start, share, plus(end, -1, start)));
    }
    if (!there) return undefined;
    rows.push(denseRow(gradient, 0), ...there.rows.filter((_, i) => !own.linearRows[i]));
    ({ gradient, gradientSizes } = there);
  }
  return undefined;
}
