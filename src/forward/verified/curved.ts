/** Smooth models. The fast solvers propose points, in ever other units, and Newton's method verifies. */
import type { Frame } from "../../model/expand";
import { plainFrame } from "../../model/parsed";
import type { Failure } from "../../solvers/program";
import { residualAt } from "../../solvers/verified/check";
import { finish } from "../../solvers/verified/finish";
import type { ConvexProgram, Point, Verified } from "../../solvers/verified/program";
import type { Unbounded } from "../../solvers/verified/quadratic";
import { unitsNear } from "../../solvers/verified/units";
import { clamp, filled, type Vector } from "../../support/vector";
import { Instance } from "../instance";
import { Problem } from "../problem";
import { likelySizes } from "../sizes";
import { solveSmooth } from "../smooth";
import type { Solution } from "../solution";
import { endlessFall, feasiblePoint } from "./curved-proofs";
import type { OwnModel } from "./own-model";
import { CURVED } from "./settings";

type Answer = Pick<Solution["optimum"], "x" | "multipliers">;

/** An answer in standard units at these internal weights, as a point of the model's own program. */
export function ownPoint(problem: Problem, { x, multipliers }: Answer, weights: Vector): Point {
  const { objectiveScales, constraintScales } = problem;
  const total = weights.reduce((sum, u, l) => sum + u / objectiveScales[l], 0);
  return {
    x: problem.decision(x),
    multipliers: multipliers.map((y, i) => y / (constraintScales[i] * total)),
  };
}

function finishNear(program: ConvexProgram, guess: Point): Verified | undefined {
  const x = guess.x.map((at, j) => clamp(at, program.lower[j], program.upper[j]));
  const local = program.at(x);
  return local && finish(program, { ...guess, x }, unitsNear(x, local));
}

/** What the compiled solver and then the barrier method make of the problem in this frame. */
function* proposals(own: OwnModel, weights: Vector, frame: Frame): Generator<Point> {
  const problem = new Problem(own.model, frame);
  const instance = new Instance(problem, problem.space.positions(own.theta));
  const internal = problem.internalWeights(weights);
  const solution = instance.trySolve(internal);
  if (solution) yield ownPoint(problem, solution.optimum, internal);
  const outcome = problem.compiled && solveSmooth(instance, (x) => instance.rows(x), internal);
  if (outcome && outcome.status === "optimal") yield ownPoint(problem, outcome, internal);
}

/** A wrong proposal still tells each variable's size, so it gets a second try in its own units. */
function solveIn(own: OwnModel, weights: Vector, frame: Frame): Verified | undefined {
  const program = own.program(weights);
  for (const point of proposals(own, weights, frame)) {
    const optimum = finishNear(program, point);
    if (optimum) return optimum;
    const scale = point.x.map((at, j) => Math.abs(at) || frame.scale[j]);
    for (const second of proposals(own, weights, { centre: point.x, scale })) {
      const better = finishNear(program, second);
      if (better) return better;
    }
  }
  return undefined;
}

/** The weights add up to one. */
export function solveCurved(
  own: OwnModel,
  weights: Vector,
  guess?: Point,
): Verified | Unbounded | Failure {
  const program = own.program(weights);
  const routed = own.routedPoint(weights, guess?.x);
  const residual = routed ? residualAt(program, routed) : Infinity;
  if (routed && residual <= CURVED.finished) {
    return { status: "optimal", x: routed.x, multipliers: routed.multipliers, residual };
  }
  const nearby = residual <= CURVED.unfinished ? routed : guess;
  const near = nearby && finishNear(program, nearby);
  if (near) return near;
  const around = (centre: Vector, sizes: readonly number[]): Verified | undefined => {
    for (const size of sizes) {
      const optimum = solveIn(own, weights, { centre, scale: filled(centre.length, size) });
      if (optimum) return optimum;
    }
    return undefined;
  };
  const { centre } = plainFrame(own.model);
  const [likeliest, ...others] = likelySizes(own.model);
  const first = around(centre, [likeliest]) ?? solveIn(own, weights, { centre, scale: own.units });
  if (first) return first;
  const start = feasiblePoint(own);
  if (start.status !== "feasible" && start.status !== "failed") return start;
  const inside = start.status === "feasible" ? start.x : undefined;
  return (
    (inside && endlessFall(own, weights, inside)) ??
    around(centre, others) ??
    around(inside ?? centre, CURVED.sizes) ??
    (inside && finishNear(program, { x: inside, multipliers: [] })) ?? { status: "failed" }
  );
}
