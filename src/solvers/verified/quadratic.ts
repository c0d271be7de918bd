/** Linear and quadratic programs of any size, with a verified verdict or none. */
import { clamp, dot, type Vector } from "../../support/vector";
import type { Triplets } from "../kkt-pattern";
import { attempts } from "./attempts";
import { fallingRay, feasibility, flatRows, type Infeasible } from "./certificates";
import { slopesAt } from "./check";
import { finish } from "./finish";
import { asProgram, type Point, quadraticAt, type SparseQp, type Verified } from "./program";
import { wereResidues, withoutResidues } from "./residue";
import { RESIDUE, STRATEGY } from "./settings";
import { type Units, unitsToTry } from "./units";

export interface Unbounded {
  readonly status: "unbounded";
  readonly ray: Vector;
}

export type Verdict = Verified | Infeasible | Unbounded | { readonly status: "failed" };

/** Whether a point is so far out that its terms could drown a contradiction or a slope. */
function isFar({ x, multipliers }: Point, { variables, rows, objective }: Units): boolean {
  return (
    x.some((at, j) => Math.abs(at) > STRATEGY.far * variables[j]) ||
    multipliers.some((y, i) => Math.abs(y) * rows[i] > STRATEGY.far * objective)
  );
}

/** Whether the slopes that are left over matter beside the objective's own terms. */
function leavesGap(qp: SparseQp, { x, multipliers }: Point): boolean {
  const local = quadraticAt(qp, x);
  const { slopes } = slopesAt(local, multipliers);
  const inside = x.map((at, j) => (at > qp.lower[j] && at < qp.upper[j] ? at : 0));
  const costs = x.reduce((total, at, j) => total + Math.abs(at * qp.linear[j]), 0);
  const size = costs + Math.abs(dot(local.gradient, x));
  return costs > 0 && Math.abs(dot(slopes, inside)) > STRATEGY.gap * size;
}

function disproof(
  qp: SparseQp,
  curvatures: readonly Triplets[],
  units: Units,
): Infeasible | Unbounded | undefined {
  const found = feasibility(qp, units);
  if (found?.status !== "feasible") return found;
  const rows = [...qp.rows, ...curvatures.flatMap(flatRows)];
  const cone = { rows, lower: qp.lower, upper: qp.upper };
  const ray = fallingRay(cone, qp.linear, qp.linearSizes ?? qp.linear, units);
  return ray && { status: "unbounded", ray };
}

/** Certificates are sought once, after the first attempt that fails. */
function solveAsGiven(qp: SparseQp, curvatures: readonly Triplets[], guess?: Point): Verdict {
  const units = unitsToTry(qp);
  let sought = false;
  for (const optimum of attempts(qp, units, guess)) {
    if (optimum && !isFar(optimum, units[0])) return optimum;
    const proof = sought ? undefined : disproof(qp, curvatures, units[0]);
    if (proof) return proof;
    sought = true;
    if (optimum && !leavesGap(qp, optimum)) return optimum;
  }
  return { status: "failed" };
}

/**
 * `curvatures` are the semidefinite parts of the Hessian. A ray must be flat in each, however faint
 * it is beside the others.
 */
export function solveSparseQp(
  qp: SparseQp,
  curvatures: readonly Triplets[],
  guess?: Point,
): Verdict {
  const cleared = withoutResidues(qp);
  const near = cleared && solveAsGiven(cleared, curvatures, guess);
  if (!cleared || near?.status !== "optimal") return solveAsGiven(qp, curvatures, guess);
  const [units] = unitsToTry(cleared);
  if (!wereResidues(qp, cleared, near.x, units.variables))
    return solveAsGiven(qp, curvatures, near);
  const x = near.x.map((at, j) => clamp(at, qp.lower[j], qp.upper[j]));
  const exact = finish(asProgram(qp), near, units, RESIDUE.changes);
  return exact && !isFar(exact, units) ? exact : { ...near, x };
}
