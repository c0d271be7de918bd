/** Proofs that a program has no optimum. Each comes from a linear program that does have one. */
import { dot, filled, type Vector, zeros } from "../../support/vector";
import { type LinearConstraint, type Polyhedron, rowTimes, sparseRow } from "../program";
import { Triplets } from "../kkt-pattern";
import { attempts } from "./attempts";
import { slopesAt } from "./check";
import { rowSize, rowsAt, type Verified, withPattern } from "./program";
import { CHECK } from "./settings";
import { type Units, unitsToTry } from "./units";

export interface Infeasible {
  readonly status: "infeasible";
  /** The constraints that contradict each other, numbered as in an active set. */
  readonly conflict: readonly number[];
}

export interface Feasible {
  readonly status: "feasible";
  readonly x: Vector;
}

function* linearOptima(set: Polyhedron, linear: Vector): Generator<Verified> {
  const qp = withPattern({ ...set, linear, hessian: new Triplets() });
  for (const optimum of attempts(qp, unitsToTry(qp))) if (optimum) yield optimum;
}

/**
 * Farkas's lemma: the rows, added up with these multipliers, give an inequality that no point
 * within the bounds meets. Nothing if they do not.
 */
export function contradiction(set: Polyhedron, multipliers: Vector): Infeasible | undefined {
  const { rows, lower, upper } = set;
  if (rows.some(({ equality }, i) => !equality && multipliers[i] < 0)) return undefined;
  const none = zeros(lower.length);
  const { slopes, sizes } = slopesAt({ gradient: none, gradientSizes: none, rows }, multipliers);
  const conflict = [...rows.keys()].filter((i) => multipliers[i] !== 0);
  const terms = conflict.map((i) => -multipliers[i] * rows[i].bound);
  let size = terms.reduce((total, term) => total + Math.abs(term), 0);
  slopes.forEach((slope, j) => {
    if (Math.abs(slope) <= CHECK.certificate * sizes[j]) return;
    const bound = slope > 0 ? lower[j] : upper[j];
    terms.push(slope * bound);
    size += Math.abs(sizes[j] * bound);
    conflict.push(rows.length + j);
  });
  const least = terms.reduce((total, term) => total + term, 0);
  return least > CHECK.margin * size ? { status: "infeasible", conflict } : undefined;
}

/** A point of the set, or a proof that it has none, from the least total violation of its rows. */
export function feasibility(set: Polyhedron, units: Units): Feasible | Infeasible | undefined {
  const n = set.lower.length;
  let count = n;
  const rows = set.rows.map(({ index, value, bound, equality }, i) => {
    const give = equality ? [-units.rows[i], units.rows[i]] : [-units.rows[i]];
    return sparseRow([...index, ...give.map(() => count++)], [...value, ...give], bound, equality);
  });
  const lower = [...set.lower, ...zeros(count - n)];
  const upper = [...set.upper, ...filled(count - n, Infinity)];
  const costs = [...zeros(n), ...filled(count - n, 1)];
  for (const optimum of linearOptima({ rows, lower, upper }, costs)) {
    const proof = contradiction(set, optimum.multipliers);
    if (proof) return proof;
    const x = optimum.x.slice(0, n);
    const { values, valueSizes } = rowsAt(set.rows, x);
    const holds = set.rows.every(
      ({ equality }, i) =>
        (equality ? Math.abs(values[i]) : values[i]) <= CHECK.margin * valueSizes[i],
    );
    if (holds) return { status: "feasible", x };
  }
  return undefined;
}

/** The slope of `linear` along a direction, or zero if it is only rounding error. */
export function slopeAlong(linear: Vector, direction: Vector, sizes = linear): number {
  const slope = dot(linear, direction);
  const size = direction.reduce((total, d, j) => total + Math.abs(d * sizes[j]), 0);
  return Math.abs(slope) > CHECK.margin * size ? slope : 0;
}

/** A direction in which the set never ends and `linear` falls, if one is found. */
export function fallingRay(
  set: Polyhedron,
  linear: Vector,
  linearSizes: Vector,
  units: Units,
): Vector | undefined {
  const rows = set.rows.map((row) => ({ ...row, bound: 0 }));
  const lower = set.lower.map((bound, j) => (bound > -Infinity ? 0 : -units.variables[j]));
  const upper = set.upper.map((bound, j) => (bound < Infinity ? 0 : units.variables[j]));
  for (const { x: ray } of linearOptima({ rows, lower, upper }, linear)) {
    if (slopeAlong(linear, ray, linearSizes) >= 0) return undefined;
    const holds = (row: LinearConstraint): boolean => {
      const change = rowTimes(row, ray);
      return (row.equality ? Math.abs(change) : change) <= CHECK.certificate * rowSize(row, ray);
    };
    if (rows.every(holds)) return ray;
  }
  return undefined;
}

/** The equalities Hd = 0, which hold along the directions without curvature. */
export function flatRows({ i, j, value }: Triplets): LinearConstraint[] {
  const lines = new Map<number, Map<number, number>>();
  const add = (row: number, column: number, entry: number): void => {
    const line = lines.get(row) ?? new Map<number, number>();
    lines.set(row, line.set(column, (line.get(column) ?? 0) + entry));
  };
  value.forEach((entry, k) => {
    if (entry === 0) return;
    add(i[k], j[k], entry);
    if (i[k] !== j[k]) add(j[k], i[k], entry);
  });
  return [...lines.values()].map((line) =>
    sparseRow([...line.keys()], [...line.values()], 0, true),
  );
}
