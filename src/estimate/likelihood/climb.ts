/** Newton's method on one support, as far as its straight lines can be trusted. */
import { diagonalMatrix, times } from "../../solvers/dense";
import { denseRow, type Polyhedron, rowTimes } from "../../solvers/program";
import { solveQp } from "../../solvers/qp";
import { addTo, clamp, dot, filled, plus, range, scaled, type Vector } from "../../support/vector";
import type { Mixed, Mixture } from "./mixture";
import { LIKELIHOOD } from "./settings";

const { tolerance, steps, halvings } = LIKELIHOOD.climb;

/** The root mean square of how far a move takes the people's decisions, in standard deviations. */
function displacementOf(mixture: Mixture, at: Mixed): (move: Vector) => number {
  const matrix = at.completeInformation();
  const rows = at.noise.readings.rows.count;
  return (move) => {
    const own = move.map((entry, k) => (k < mixture.unknowns ? entry : 0));
    return Math.sqrt(Math.max(dot(own, times(matrix, own)), 0) / rows);
  };
}

/** The region in terms of steps along the axes, from a move. */
function alongAxes(region: Polyhedron, axes: readonly Vector[], move: Vector): Polyhedron {
  const limits = range(move.length).flatMap((k) => {
    const slopes = axes.map((axis) => axis[k]);
    if (region.lower[k] === region.upper[k] || !slopes.some(Boolean)) return [];
    return [
      denseRow(slopes, Math.max(region.upper[k] - move[k], 0)),
      denseRow(scaled(slopes, -1), Math.max(move[k] - region.lower[k], 0)),
    ];
  });
  const rows = region.rows
    .filter(({ equality }) => !equality)
    .map((row) =>
      denseRow(
        axes.map((axis) => rowTimes(row, axis)),
        Math.max(row.bound - rowTimes(row, move), 0),
      ),
    );
  const [lower, upper] = [-Infinity, Infinity].map((end) => filled(axes.length, end));
  return { rows: [...limits, ...rows], lower, upper };
}

/** The update of Broyden, Fletcher, Goldfarb and Shanno, from a step and the fall of the slope over it. */
function learned(matrix: Vector, step: Vector, fall: Vector): Vector {
  const image = times(matrix, step);
  const [expected, seen, size] = [dot(step, image), dot(step, fall), step.length];
  if (seen < 0.1 * expected) return scaled(matrix, 0.5);
  return matrix.map((entry, e) => {
    const [a, b] = [Math.floor(e / size), e % size];
    return entry - (image[a] * image[b]) / expected + (fall[a] * fall[b]) / seen;
  });
}

export interface Climb {
  readonly end: Mixed;
  /** Whether nothing more is to be gained within the region. */
  readonly converged: boolean;
  /** The length of the whole move in standard errors, and how far it took the decisions. */
  readonly length: number;
  readonly displacement: number;
}

export async function climb(
  mixture: Mixture,
  start: Mixed,
  axes: readonly Vector[],
  region: Polyhedron,
): Promise<Climb> {
  const displacement = displacementOf(mixture, start);
  const slopesAt = (at: Mixed): Vector => axes.map((axis) => dot(axis, at.gradient()));
  const travelled = axes.map(() => 0);
  let [at, matrix] = [start, diagonalMatrix(filled(axes.length, 1))];
  const finish = (converged: boolean): Climb => ({
    end: at,
    converged,
    length: Math.hypot(...travelled),
    displacement: displacement(at.move),
  });
  for (let count = 0; axes.length > 0; count++) {
    const slopes = slopesAt(at);
    const program = { ...alongAxes(region, axes, at.move), hessian: matrix };
    const outcome = solveQp({ ...program, linear: scaled(slopes, -1) });
    if (outcome.status !== "optimal") return finish(false);
    if (dot(slopes, outcome.x) < 2 * tolerance) break;
    const room = LIKELIHOOD.round.trust.decisions - displacement(at.move);
    if (count === steps || room < LIKELIHOOD.round.settled.decisions) return finish(false);
    const change = at.move.map((_, k) =>
      axes.reduce((t, axis, a) => t + axis[k] * outcome.x[a], 0),
    );
    let [share, next] = [Math.min(room / displacement(change), 1), at];
    for (let tries = 0; tries < halvings; tries++, share /= 3) {
      const move = plus(at.move, share, change);
      next = await mixture.at(
        move.map((entry, k) => clamp(entry, region.lower[k], region.upper[k])),
        at,
      );
      if (next.objective > at.objective) break;
    }
    if (!(next.objective > at.objective)) return finish(share * dot(slopes, outcome.x) < tolerance);
    matrix = learned(matrix, scaled(outcome.x, share), plus(slopes, -1, slopesAt(next)));
    addTo(travelled, share, outcome.x);
    at = next;
  }
  return finish(true);
}

/** For a mixture with no unknowns and one size of noise. */
export async function withBestSize(mixture: Mixture, start: Mixed): Promise<Mixed> {
  const axis = [1 / Math.sqrt(start.completeInformation()[0])];
  const { size } = LIKELIHOOD.round.trust;
  return (await climb(mixture, start, [axis], { rows: [], lower: [-size], upper: [size] })).end;
}
