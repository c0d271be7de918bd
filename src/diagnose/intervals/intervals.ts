/** The intervals that every default fit carries, and which unknowns are undetermined. */
import { rangeEnd } from "../../estimate/focus";
import type { LikelihoodFit } from "../../estimate/likelihood/estimator";
import { varianceOf } from "../../estimate/likelihood/information";
import type { NormalEquations } from "../../estimate/losses/criterion";
import type { FittedPeople, Interval } from "../../estimate/result";
import { freeCurvature, principalDirections } from "../../estimate/search/curvature";
import { freeDirections } from "../../estimate/search/refine";
import { studentQuantile } from "../../support/statistics";
import type { Task } from "../../support/task";
import { addTo, dot, minBy, range, type Vector, zeros } from "../../support/vector";
import { estimateOf, type Fitted, meanDistance } from "../fitted";
import { withMedianRanges } from "../identify/personal";
import { holding, isDetermined, type Profile, profilesOf } from "../identify/profile";
import { type Screening, WIDE } from "../identify/screen";
import { canHideNoise, upperShare } from "../noise";

/** Beyond so many suspects, profiles cost too much. With unknown costs, each point needs a search among faces. */
const MOST_PROFILED = { smooth: 12, stepwise: 4 };
/** With fewer rows, a face that people chose holds no more of them than one that noise reached. */
const ROWS_FOR_FACES = 200;
/** A point is better than the estimate if it lies lower by this share of what ends a range. Less can come from a new support alone. */
const BETTER = 0.25;
/** A narrow profile counts as a parabola unless its width differs from one's by this factor. */
const PARABOLIC = 1.25;

/** What is known of an estimate before any profile. All is in shares of the bounds. */
export interface Uncertainty extends Screening {
  /** By how much each unknown may lie too high, or if negative too low, whatever the number of rows. */
  readonly biases: Vector;
}

/** The step that the distance would take from the truth, on rows whose errors cancel. */
export function biasesOf(fitted: Fitted, equations: NormalEquations | undefined): Vector {
  const biases = zeros(fitted.positions.length);
  if (!equations) return biases;
  // A flat direction has no bias to speak of, since its range is found by a profile.
  const least = meanDistance(fitted) / fitted.rows.counted / WIDE ** 2;
  const matrix = freeCurvature(fitted.problem, equations);
  for (const { vector, curvature } of principalDirections(matrix, biases.length))
    addTo(biases, dot(vector, equations.downhill) / (curvature + least), vector);
  return biases;
}

export async function marginsOf(fitted: Fitted, found: LikelihoodFit): Promise<Vector> {
  const { likelihood, maximum, sample } = found;
  const information = await maximum.information();
  const spare =
    sample.rows.count * freeDirections(fitted.problem, fitted.rows) - maximum.mixture.size;
  const student = studentQuantile(upperShare(1), Math.max(spare, 1));
  const margins = zeros(fitted.positions.length);
  likelihood.free.forEach((k, a) => (margins[k] = student * Math.sqrt(varianceOf(information, a))));
  return margins;
}

/** In positions. */
export type Range = Pick<Profile, "low" | "high" | "verdict">;

const WHOLE_BOUNDS: Range = { low: 0, high: 1, verdict: "open" };

export interface Ranges {
  readonly ranges: readonly Range[];
  /** Positions that a profile found to fit better than the estimate. */
  readonly better?: Vector;
}

/** None where solves are sparse, or where each row has a search among faces of its own. */
function mostProfiled({ problem, response, rows }: Fitted): number {
  if (!problem.dense && !problem.compiled) return 0;
  if (response.stepwise.length === 0) return MOST_PROFILED.smooth;
  return rows.source.circumstances || rows.count < ROWS_FOR_FACES ? 0 : MOST_PROFILED.stepwise;
}

/** A parabola's range for most unknowns, and for the suspects their profile's, or else their bounds. */
export async function rangesOf(
  fitted: Fitted,
  { suspects, margins, biases }: Uncertainty,
  found: LikelihoodFit | undefined,
  task: Task,
): Promise<Ranges> {
  const { problem, positions } = fitted;
  const ranges = positions.map((at, k): Range => {
    const low = at - margins[k] - Math.max(biases[k], 0);
    const high = at + margins[k] - Math.min(biases[k], 0);
    return problem.space.upper[k] > 0
      ? { low, high, verdict: "narrow" }
      : { low: 0, high: 0, verdict: "fixed" };
  });
  const chosen = range(ranges.length).filter((k) => suspects.includes(k) || margins[k] > WIDE / 2);
  if (chosen.length === 0 || chosen.length > mostProfiled(fitted)) {
    for (const k of chosen) ranges[k] = WHOLE_BOUNDS;
    return { ranges };
  }
  const { profiles, halfWidths, base, allowances, criterion } = await profilesOf(fitted, task, {
    chosen,
    found,
    // A flat stretch is long to walk, and no more rows would shorten it.
    allRows: chosen.some((k) => margins[k] <= WIDE / 2),
  });
  profiles.forEach((own, i) => {
    const k = chosen[i];
    const isDoubted = fitted.noise && (criterion === "distance" || isDetermined(own));
    const profile = isDoubted ? holding(own, ranges[k].low, ranges[k].high) : own;
    const stretch = (own.high - own.low) / 2 / halfWidths[k];
    const isParabola = Math.max(stretch, 1 / stretch) < PARABOLIC && margins[k] <= WIDE / 2;
    // Where noise can hide, nothing rules out a smaller set with more of it than the profile allows for.
    if (!isDetermined(profile)) ranges[k] = canHideNoise(fitted) ? WHOLE_BOUNDS : profile;
    // All costs that make the same faces efficient fit alike, however narrow their range.
    else if (profile.verdict === "narrow" && fitted.response.stepwise.includes(k))
      ranges[k] = { ...profile, verdict: "flat" };
    else if (!isParabola) ranges[k] = profile;
  });
  const lowest = minBy(
    profiles.flatMap(({ points }) => points),
    ({ loss }) => loss,
  );
  return {
    ranges,
    better:
      criterion === "likelihood" && lowest.loss < base - BETTER * Math.max(...allowances)
        ? lowest.positions
        : undefined,
  };
}

/** In the user's units, with the range of the people's median for each personal unknown. */
export function intervalsOf(
  fitted: Fitted,
  shared: readonly Range[],
  people: FittedPeople | undefined,
): { intervals: Interval[]; undetermined: number[] } {
  const ranges = withMedianRanges(fitted, people, shared);
  const estimate = estimateOf(fitted);
  const intervals = ranges.map(({ low, high }, k): Interval => {
    const [least, most] = [-1, 1].map((side) => fitted.model.space.extreme(k, side));
    return [
      Math.min(rangeEnd(fitted, k, Math.max(low, least)), estimate[k]),
      Math.max(rangeEnd(fitted, k, Math.min(high, most)), estimate[k]),
    ];
  });
  return { intervals, undetermined: range(ranges.length).filter((k) => !isDetermined(ranges[k])) };
}
