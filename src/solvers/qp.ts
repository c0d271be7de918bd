/** Dense convex quadratic programs, linear programs among them. */
import { dot, filled, maxAbs, norm, plus, scaled, type Vector, zeros } from "../support/vector";
import { solveAtActiveSet } from "./active-set";
import { diagonalMatrix, largestDiagonal, Ldl, times, withRidge } from "./dense";
import { solveDefinite } from "./dual-method";
import {
  type Hint,
  type Outcome,
  type Polyhedron,
  type QuadraticProgram,
  rowTimes,
} from "./program";

function isRay({ rows, lower, upper, hessian, linear }: QuadraticProgram, move: Vector): boolean {
  const direction = scaled(move, 1 / norm(move));
  const tiny = 1e-12;
  return (
    dot(linear, direction) < -tiny * maxAbs(linear) &&
    maxAbs(times(hessian, direction)) <= tiny * largestDiagonal(hessian, move.length) &&
    direction.every(
      (d, j) => Math.abs(d) <= tiny || !Number.isFinite((d > 0 ? upper : lower)[j]),
    ) &&
    rows.every((row) => rowTimes(row, direction) <= tiny * row.norm)
  );
}

/**
 * Neighbouring programs mostly share an active set, so the hint's is tried first. Otherwise the
 * dual method finds one, inside proximal-point iterations if the Hessian is only semidefinite.
 * Either way the answer comes from the exact KKT system, and is verified.
 */
export function solveQp(program: QuadraticProgram, hint?: Hint): Outcome {
  const warm = hint && solveAtActiveSet(program, hint.active, hint.x, 4);
  if (warm) return warm;
  const { hessian, linear } = program;
  const n = linear.length;
  const curvature = largestDiagonal(hessian, n);
  const size = Math.max(curvature, maxAbs(linear)) || 1;
  let centre = hint?.x ?? zeros(n);
  for (let round = 0; round < 40; round++) {
    const ridge = round === 0 ? 0 : size * Math.max(10 ** (-2 - round), 1e-9);
    const factor = new Ldl(withRidge(hessian, n, ridge), n);
    if (!factor.positiveDefinite || maxAbs(factor.inverse) * size > 1e10) continue;
    const found = solveDefinite(program, factor, plus(linear, -ridge, centre));
    if ("status" in found) {
      if (round > 0) return found;
      continue;
    }
    const optimum = solveAtActiveSet(program, found.active, found.x, 2);
    if (optimum) return optimum;
    if (round > 1 && isRay(program, plus(found.x, -1, centre))) return { status: "unbounded" };
    centre = found.x;
  }
  return { status: maxAbs(centre) > 1e8 ? "unbounded" : "failed" };
}

/** The point of the set nearest to `point`. */
export function projectOn({ rows, lower, upper }: Polyhedron, point: Vector): Outcome {
  const hessian = diagonalMatrix(filled(point.length, 1));
  return solveQp({ rows, lower, upper, hessian, linear: scaled(point, -1) });
}
