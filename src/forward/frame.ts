/** Finds units for a model when there are no data to take them from. */
import { type ParsedModel, plainFrame } from "../model/parsed";
import { centroid, filled, maxAbs, squaredDistance, type Vector, zeros } from "../support/vector";
import { Instance } from "./instance";
import { Problem } from "./problem";
import { likelySizes } from "./sizes";
import { ownPoint } from "./verified/curved";
import { Decider } from "./verified/decider";
import { equalWeights, floored, lattice } from "./weights";

/** The landmarks' weights depend on the frame, so one that is off by this factor is made again. */
const MISFIT = 1e3;
const MOST_FRAMES = 4;
/** A spread below this share of the points' size is rounding error. */
const LEAST_SPREAD = 1e-9;

/** Verified solutions at a few weights, in the model's own units. */
function landmarks(problem: Problem, decider: Decider): Vector[] {
  const instance = new Instance(problem, problem.space.centre);
  const count = problem.objectives.length;
  const points: Vector[] = [];
  for (const weights of [
    equalWeights(count),
    ...lattice(count, 1).map((corner) => floored(corner, 0.2 / count)),
  ]) {
    const solution = instance.trySolve(weights);
    const guess = solution && ownPoint(problem, solution.optimum, weights);
    const verdict = decider.verdict(problem.userWeights(weights), guess);
    if (verdict.status === "optimal") points.push(verdict.x);
    else if (verdict.status === "infeasible" || verdict.status === "undefined") break;
    else if (verdict.status === "failed" && guess) points.push(guess.x);
  }
  return points;
}

/** Centred on the points, and scaled to their spread or, if they coincide, their size. */
function reframed(problem: Problem, points: readonly Vector[]): Problem {
  const centre = centroid(points);
  const spread = Math.sqrt(Math.max(...points.map((x) => squaredDistance(x, centre))));
  const [size, before] = [maxAbs(centre), problem.frame.scale[0]];
  const fits = size === 0 || (before < MISFIT * size && size < MISFIT * before);
  const scale = spread > LEAST_SPREAD * size ? spread : fits ? before : size;
  return new Problem(problem.model, { centre, scale: filled(centre.length, scale) });
}

function framed(model: ParsedModel): Problem {
  const { centre } = plainFrame(model);
  const decider = new Decider(model, model.space.values(model.space.centre));
  let problem = new Problem(model, { centre, scale: filled(centre.length, likelySizes(model)[0]) });
  for (let round = 0; round < MOST_FRAMES; round++) {
    const points = landmarks(problem, decider);
    if (points.length === 0) break;
    const before = problem.frame.scale[0];
    problem = reframed(problem, points);
    const ratio = problem.frame.scale[0] / before;
    if (ratio < MISFIT && ratio > 1 / MISFIT) break;
  }
  return problem;
}

/** For each variable, the least move that changes some objective as much as any range does. */
function tellingMoves({ own }: Decider, x: Vector, ranges: Vector): Vector {
  const moves = filled(x.length, Infinity);
  for (const f of own.objectives) {
    const slopes = zeros(x.length);
    f.addGradient(x, 1, zeros(x.length), slopes);
    const change = maxAbs(slopes.map((slope, j) => slope * ranges[j]));
    if (change > 0) for (const j of f.support) moves[j] = Math.min(moves[j], change / slopes[j]);
  }
  return moves;
}

/**
 * The same problem, with a finer unit for each variable that tells in a far smaller move than the
 * common unit. Otherwise an objective of such variables would have no say at any weights that are tried.
 */
export function withFineUnits(problem: Problem, decider: Decider): Problem {
  const { centre, scale } = problem.frame;
  const rangesOver = (points: readonly Vector[]): Vector =>
    centre.map((at, j) => {
      const spread = maxAbs(points.map((x) => x[j] - at));
      return spread > Math.abs(at) / MISFIT ? spread : Math.abs(at);
    });
  const points = landmarks(problem, decider);
  const shown = rangesOver(points).every((range, j) => range >= scale[j] / MISFIT);
  if (shown || points.length === 0) return problem;
  for (const corner of lattice(problem.objectives.length, 1)) {
    const verdict = decider.verdict(corner);
    if (verdict.status === "optimal") points.push(verdict.x);
  }
  const moves = tellingMoves(decider, centroid(points), rangesOver(points));
  const finer = scale.map((unit, j) => (moves[j] < unit / MISFIT ? moves[j] : unit));
  if (finer.every((unit, j) => unit === scale[j])) return problem;
  return new Problem(problem.model, { centre, scale: finer });
}

const problems = new WeakMap<ParsedModel, Problem>();

export function problemWithoutData(model: ParsedModel): Problem {
  let problem = problems.get(model);
  if (!problem) problems.set(model, (problem = framed(model)));
  return problem;
}
