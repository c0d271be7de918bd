/** Hands smooth or large weighted problems to the sparse solvers. */
import { solveInterior } from "../solvers/interior-point";
import { rowValuesAt, type SmoothProgram, solveFromGuess } from "../solvers/newton";
import type { Hint, LinearConstraint, Outcome } from "../solvers/program";
import { KktPattern, Triplets } from "../solvers/kkt-pattern";
import { RoutedProgram } from "../solvers/routing/routed-program";
import { Random } from "../support/random";
import { clamp, filled, maxAbs, type Vector, zeros } from "../support/vector";
import type { Problem } from "./problem";
import type { Functions } from "./solution";

/** Objectives are scaled to gradients near one. */
const FLAT = 1e-3;

type Rows = (x: Vector) => readonly LinearConstraint[];

/** What all weighted problems of one model have in common. */
interface Structure {
  readonly pattern: KktPattern;
  readonly routed: RoutedProgram | undefined;
}

const structures = new WeakMap<Problem, Structure>();

function structureOf({ problem, objectives, constraints }: Functions, rows: Rows): Structure {
  let structure = structures.get(problem);
  if (structure) return structure;
  const { lower, upper, frame } = problem;
  const origin = zeros(lower.length);
  const hessian = new Triplets();
  for (const f of [...objectives, ...constraints]) f.addHessian(origin, 1, hessian.add);
  const supports = problem.constraints.map((g) => g.support);
  const costed = new Set(problem.objectives.flatMap((f) => f.support));
  structure = {
    pattern: new KktPattern(origin.length, hessian, supports),
    routed: problem.constraints.every((g) => g.degree === 1)
      ? RoutedProgram.of({ rows: rows(origin), lower, upper }, costed, hessian, frame.scale)
      : undefined,
  };
  structures.set(problem, structure);
  return structure;
}

/** A point strictly inside the bounds at which every function and its derivatives are defined. */
function interiorPoint(program: SmoothProgram): Vector | undefined {
  const { lower, upper } = program;
  const inside = (point: Vector, depth: number): Vector =>
    point.map((z, j) => {
      const margin = Math.min(depth, (upper[j] - lower[j]) / 4);
      return clamp(z, lower[j] + margin, upper[j] - margin);
    });
  const origin = inside(zeros(lower.length), 0.1);
  const violations = program.rows(origin).map((row) => {
    const [value] = rowValuesAt([row], origin);
    return row.equality ? value : Math.max(value, 0);
  });
  const random = new Random(0, "interior");
  let point = inside(origin, 0.1 * (1 + (maxAbs(violations) || 0)));
  for (let trial = 0; trial < 200; trial++) {
    const values = [program.value(point), ...rowValuesAt(program.rows(point), point)];
    const curvatures = program.hessian(point, filled(violations.length, 1)).value;
    const size = maxAbs(values) + maxAbs(program.gradient(point)) + maxAbs(curvatures);
    if (Number.isFinite(size)) return point;
    const reach = 10 ** ((trial % 6) - 2);
    const shared = random.normal(0, reach);
    const drawn = origin.map(() => shared + random.normal(0, reach / 3));
    point = inside(drawn, 0.1 * reach);
  }
  return undefined;
}

function solveFrom(program: SmoothProgram, hint?: Hint): Outcome {
  const warm = hint && solveFromGuess(program, hint);
  if (warm) return warm;
  const start = interiorPoint(program);
  return start ? solveInterior(program, start) : { status: "undefined" };
}

/**
 * Scaled by its slope at x = 500, exp(x) seems flat at x = 20. So the solve goes on with a finer
 * yardstick until the slope left over is small beside the objectives' own (`pull`), or the
 * curvature shows that the minimum is very near.
 */
function sharpened(program: SmoothProgram, first: Outcome, pull: (x: Vector) => number): Outcome {
  let outcome = first;
  for (let flat = FLAT; outcome.status === "optimal"; flat *= 1e-3) {
    const { x, multipliers, reducedCosts, residual } = outcome;
    if (maxAbs(reducedCosts) > flat || residual * flat <= 1e-6 * pull(x)) break;
    const curvature = maxAbs(program.hessian(x, multipliers).value);
    const distance = (residual * flat) / (curvature * (1 + maxAbs(x)));
    if (distance < 1e-8) break;
    if (flat < 1e-290) return { status: "failed" };
    const finer = solveFrom({ ...program, flat: flat * 1e-3 }, outcome);
    // Rounding can hide the last digits of a minimum as flat as that of x^4.
    if (finer.status !== "optimal" && distance < 1e-4) break;
    outcome = finer;
  }
  return outcome;
}

export function solveSmooth(
  functions: Functions,
  rows: Rows,
  weights: Vector,
  hint?: Hint,
): Outcome {
  const { problem, objectives, constraints } = functions;
  const { pattern, routed } = structureOf(functions, rows);
  const weighted = objectives.flatMap((f, l) => (weights[l] > 0 ? { f, weight: weights[l] } : []));
  const program: SmoothProgram = {
    lower: problem.lower,
    upper: problem.upper,
    pattern,
    rows,
    flat: FLAT,
    value: (x) => weighted.reduce((total, { f, weight }) => total + weight * f.value(x), 0),
    gradient(x) {
      const gradient = zeros(x.length);
      for (const { f, weight } of weighted) f.addGradient(x, weight, gradient);
      return gradient;
    },
    hessian(x, multipliers) {
      const hessian = new Triplets();
      for (const { f, weight } of weighted) f.addHessian(x, weight, hessian.add);
      constraints.forEach((g, i) => {
        if (g.source.degree > 1) g.addHessian(x, Math.max(multipliers[i], 0), hessian.add);
      });
      return hessian;
    },
  };
  const pull = (x: Vector): number =>
    weighted.reduce((total, { f, weight }) => total + weight * maxAbs(f.gradient(x)), 0);
  const guess = routed?.propose(program, rows(problem.lower), hint?.x) ?? hint;
  return sharpened(program, solveFrom(program, guess), pull);
}
