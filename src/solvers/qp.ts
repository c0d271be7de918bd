/** Dense convex quadratic programs, linear programs among them. */
import {
  clamp,
  dot,
  filled,
  maxAbs,
  norm,
  plus,
  scaled,
  type Vector,
  zeros,
} from "../support/vector";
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
import { isSlowWhenDense, solveAsSparse, suitsSparse } from "./sparse-route";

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
 * A large, sparse program of that kind goes to the sparse solvers first. Either way the answer comes from the exact KKT system, and is verified.
 */
export function solveQp(program: QuadraticProgram, hint?: Hint): Outcome {
  const warm =
    hint && !isSlowWhenDense(program, hint) && solveAtActiveSet(program, hint.active, hint.x, 4);
  if (warm) return warm;
  const sparse = suitsSparse(program) && solveAsSparse(program, hint);
  if (sparse && sparse.status !== "failed") return sparse;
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

/** Minimizes d·(matrix d) - 2 downhill·d, with positions + d in the region. */
export function boundedStep(
  region: Polyhedron,
  positions: Vector,
  matrix: Vector,
  downhill: Vector,
): Vector {
  const size = largestDiagonal(matrix, positions.length) || 1;
  const rows = region.rows.map((row) => ({ ...row, bound: row.bound - rowTimes(row, positions) }));
  const guess: Hint = {
    x: zeros(positions.length),
    multipliers: zeros(rows.length),
    active: [
      ...rows.map((row) => (row.equality ? 1 : 0)),
      ...positions.map((at, k) => (at <= region.lower[k] ? -1 : at >= region.upper[k] ? 1 : 0)),
    ],
  };
  // Steps are tiny near the end. Stretching them keeps the solver's tolerances relative.
  const length = clamp(maxAbs(downhill) / size, 1e-8, 1);
  const outcome = solveQp(
    {
      hessian: scaled(matrix, 1 / size),
      linear: scaled(downhill, -1 / (size * length)),
      rows: rows.map((row) => {
        const met = Math.abs(row.bound) < 1e-12 * row.norm || (!row.equality && row.bound < 0);
        return { ...row, bound: met ? 0 : row.bound / length };
      }),
      lower: scaled(plus(region.lower, -1, positions), 1 / length),
      upper: scaled(plus(region.upper, -1, positions), 1 / length),
    },
    guess,
  );
  return outcome.status === "optimal" ? scaled(outcome.x, length) : zeros(positions.length);
}
