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
/** So is a variable whose range makes up less than this share of every objective's terms. */
const LEAST_EFFECT = 1e-6;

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

/** The variables whose ranges matter to some objective. */
function feltVariables({ own }: Decider, x: Vector, ranges: Vector): Set<number> {
  return new Set(
    own.objectives.flatMap((f) => {
      const slopes = zeros(x.length);
      f.addGradient(x, 1, zeros(x.length), slopes);
      const effects = slopes.map((slope, j) => slope * ranges[j]);
      const least = LEAST_EFFECT * maxAbs(effects);
      return f.support.filter((j) => effects[j] > least);
    }),
  );
}

/**
 * The same problem, with a finer unit for each variable that moves too little to show in the common
 * one. Otherwise an objective of such variables would have no say at any weights that are tried.
 */
export function withFineUnits(problem: Problem, decider: Decider): Problem {
  const { centre, scale } = problem.frame;
  const rangesOver = (points: readonly Vector[]): Vector =>
    centre.map((at, j) => {
      const spread = maxAbs(points.map((x) => x[j] - at));
      return spread > Math.abs(at) / MISFIT ? spread : Math.abs(at);
    });
  const points = landmarks(problem, decider);
  if (rangesOver(points).every((range, j) => range >= scale[j] / MISFIT)) return problem;
  for (const corner of lattice(problem.objectives.length, 1)) {
    const verdict = decider.verdict(corner);
    if (verdict.status === "optimal") points.push(verdict.x);
  }
  const ranges = rangesOver(points);
  const felt = feltVariables(decider, centre, ranges);
  const finer = scale.map((unit, j) => (felt.has(j) && ranges[j] < unit / MISFIT ? ranges[j] : unit));
  if (finer.every((unit, j) => unit === scale[j])) return problem;
  return new Problem(problem.model, { centre, scale: finer });
}

const problems = new WeakMap<ParsedModel, Problem>();

export function problemWithoutData(model: ParsedModel): Problem {
  let problem = problems.get(model);
  if (!problem) problems.set(model, (problem = framed(model)));
  return problem;
}
