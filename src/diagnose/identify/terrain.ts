/** A fit's criterion as a profile walks over it. Heights are in units of the distance loss. */
import { sampleRows } from "../../estimate/data/summary";
import type { LikelihoodFit } from "../../estimate/likelihood/estimator";
import { ownVarianceOf, varianceOf } from "../../estimate/likelihood/information";
import type { Maximum } from "../../estimate/likelihood/maximize";
import { freeUnknowns } from "../../estimate/likelihood/support/chooser";
import type { CriterionName } from "../../estimate/options";
import { descendFrom } from "../../estimate/search/descent";
import type { Polyhedron } from "../../solvers/program";
import { projectOn } from "../../solvers/qp";
import { Random } from "../../support/random";
import { normalQuantile } from "../../support/statistics";
import type { Task } from "../../support/task";
import { minBy, squaredDistance, type Vector } from "../../support/vector";
import { type Fitted, lossOn, meanDistance } from "../fitted";
import { plainNoise, refitted } from "../likelihood";
import { noiseAllowances, upperShare } from "../noise";
import { directionsAt, halfWidths, WIDE } from "./screen";

/** Profiles go on to this many allowances, to show their shape. */
export const OUTER = 4;

export interface Point {
  readonly positions: Vector;
  /** Infinite where the model has no solution. */
  readonly loss: number;
}

/** Steps are shares of the bounds. One that raises the root of the allowances by `steepest` is retried. */
interface Pace {
  readonly first: { readonly halfWidths: number; readonly most: number };
  readonly growth: number;
  readonly longest: number;
  readonly steepest: number;
}

/** A likelihood is smoother than a distance, and costs far more. */
export const PACES: Record<CriterionName, Pace> = {
  distance: { first: { halfWidths: 0.5, most: 0.01 }, growth: 2, longest: 0.1, steepest: 1.2 },
  likelihood: { first: { halfWidths: 1, most: 0.05 }, growth: 3, longest: 0.3, steepest: 1.5 },
};
/** Twice the log-likelihood differs by up to this from one support to another: along a curve, and on a surface. */
const SUPPORT_JITTER = { curve: 1, surface: 5 };
const LIKELIHOOD_PROFILE = {
  /** With more unknowns, valleys are the rule and each point costs too much. */
  unknowns: 3,
  /** With more weights and personal unknowns to a person, that jitter is as large as what ends a range. */
  traits: 2,
  /** It is taken on at most so many rows, with so many rounds at each point. */
  rows: 3000,
  rounds: 3,
};

export interface Terrain {
  readonly base: Point;
  /** For each unknown: the rise at which its range ends, and how far off a parabola would reach that. */
  readonly allowances: Vector;
  readonly halfWidths: Vector;
  readonly criterion: CriterionName;
  /** The lowest point near the guess with unknown k at this position. */
  refit(k: number, position: number, guess: Vector): Promise<Point>;
}

const traitCount = ({ model }: Fitted): number =>
  model.objectives.length - 1 + model.personal.length;

function nearestIn(region: Polyhedron, guess: Vector): Vector | undefined {
  const nearest = projectOn(region, guess);
  return nearest.status === "optimal" ? nearest.x : undefined;
}

async function ofDistance(fitted: Fitted, task: Task): Promise<Terrain> {
  const { problem, response } = fitted;
  const random = new Random(0, "profiles");
  const rows = sampleRows(fitted.rows, response.sampleSizes.profiles, random);
  const loss = lossOn(fitted, rows, task);
  const first = await loss.evaluate(fitted.positions);
  if (!first) throw response.whyUnsolvable(rows, fitted.positions);
  const allowances = noiseAllowances(fitted, rows.count, first);
  const least = allowances.length > 0 ? Math.min(...allowances) : 0;
  // An estimate from a grid method, or from more rows than these, is not quite this loss's minimum.
  const settling = {
    iterations: 30,
    tolerance: (0.01 * least) / (first.loss + least),
    damping: 1e-6,
  };
  const lowest = (await descendFrom(loss, problem.space, fitted.positions, settling)) ?? first;
  const base = lowest.loss < first.loss - least / 9 ? lowest : first;
  const anchor = await response.anchor?.(rows, base.positions, random, task);
  return {
    base,
    allowances,
    halfWidths: allowances.length > 0 ? halfWidths(directionsAt(problem, base), allowances) : [],
    criterion: "distance",
    async refit(k, position, guess) {
      const [region, allowance] = [problem.space.pinned(k, position), allowances[k]];
      let start = nearestIn(region, guess);
      if (start && anchor) start = await anchor.restore(region, start);
      const options = {
        iterations: 15,
        tolerance: (0.01 * allowance) / (base.loss + allowance),
        floor: base.loss + allowance / 50,
        damping: 1e-6,
      };
      let end: Point | undefined = start && (await descendFrom(loss, region, start, options));
      const rise = ((end?.loss ?? Infinity) - base.loss) / allowance;
      // People who only follow a stepwise unknown lose the ties that took up their noise.
      if (end && anchor && rise > 1 && rise < OUTER)
        end = (await loss.searchAfresh?.(end.positions)) ?? end;
      return { positions: end?.positions ?? guess.with(k, position), loss: end?.loss ?? Infinity };
    },
  };
}

/** Twice the fall of the log-likelihood is drawn as the rise in the distance that would be as telling. */
async function ofLikelihood(fitted: Fitted, found: LikelihoodFit): Promise<Terrain> {
  const { likelihood, maximum, sample } = found;
  const { free } = likelihood;
  const { space } = fitted.problem;
  const information = await maximum.information();
  const unit = plainNoise(fitted) ** 2 / sample.rows.count;
  const jitter = SUPPORT_JITTER[traitCount(fitted) > 1 ? "surface" : "curve"];
  const z = Math.sqrt(normalQuantile(upperShare(space.size)) ** 2 + jitter);
  const each = (value: (a: number) => number, otherwise: number): Vector =>
    space.upper.map((_, k) => (free.includes(k) ? value(free.indexOf(k)) : otherwise));
  const inflations = each(
    (a) => varianceOf(information, a) / ownVarianceOf(information, a) || 1,
    1,
  );
  const base = { positions: maximum.next.positions, loss: meanDistance(fitted) };
  const visited: Maximum[] = [maximum];
  return {
    base,
    allowances: inflations.map((inflation) => inflation * z * z * unit),
    halfWidths: each((a) => z * Math.sqrt(varianceOf(information, a)), 0),
    criterion: "likelihood",
    async refit(k, position, guess) {
      const region = space.pinned(k, position);
      const start = nearestIn(region, guess);
      const nowhere = { positions: guess.with(k, position), loss: Infinity };
      if (!start) return nowhere;
      const from = minBy(visited, ({ next }) => squaredDistance(next.positions, start));
      const move = free.map((l) => start[l] - from.state.positions[l]);
      const state = likelihood.stateAfter(from, move, from.at);
      const end = await likelihood.maximize(state, { region, rounds: LIKELIHOOD_PROFILE.rounds });
      if (!end) return nowhere;
      const fall = 2 * (maximum.at.objective - end.at.objective);
      if (fall < inflations[k] * z * z) visited.splice(1, 1, end);
      return { positions: end.next.positions, loss: base.loss + fall * unit };
    },
  };
}

/** Along a long, curved valley the likelihood's rounds crawl. The distance, which allows for its bias, does not. */
async function liesInValley({ likelihood, maximum }: LikelihoodFit): Promise<boolean> {
  const { axes } = await maximum.information();
  const isLong = (axis: Vector, a: number): boolean => 2 * Math.abs(axis[a]) > WIDE / 2;
  return axes.some((axis) => likelihood.free.filter((_, a) => isLong(axis, a)).length > 1);
}

export interface TerrainOptions {
  /** Spares maximizing the likelihood again. */
  readonly found?: LikelihoodFit;
  /** Keeps to all the rows of `found`, however many. A sample's range does not narrow as rows are added. */
  readonly allRows?: boolean;
}

export async function terrainOf(
  fitted: Fitted,
  { found, allRows }: TerrainOptions,
  task: Task,
): Promise<Terrain> {
  const { unknowns, traits, rows: most } = LIKELIHOOD_PROFILE;
  const isSmall = freeUnknowns(fitted).length <= unknowns && traitCount(fitted) <= traits;
  if (!fitted.noise || !isSmall) return ofDistance(fitted, task);
  const own =
    found && (allRows || found.sample.rows.count <= most)
      ? found
      : await refitted(fitted, most, task);
  return own && !(await liesInValley(own)) ? ofLikelihood(fitted, own) : ofDistance(fitted, task);
}
