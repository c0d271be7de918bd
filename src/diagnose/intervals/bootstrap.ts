import { availableParallelism } from "node:os";
import { rangeEnd } from "../../estimate/focus";
import type { FitResult, Interval } from "../../estimate/result";
import { labelled } from "../../model/spec";
import { listNames } from "../../support/errors";
import { checkKeys, checkNumber, checkSeed } from "../../support/options";
import { mean, normalQuantile, quantile, standardDeviation } from "../../support/statistics";
import { runTask, type TaskOptions } from "../../support/task";
import { clamp, range } from "../../support/vector";
import type { BootstrapResult } from "../findings";
import { asEstimated, distinctRows, type Fitted, reopen } from "../fitted";
import { withMedianRanges } from "../identify/personal";
import { isDetermined, type Profile, profilesOf } from "../identify/profile";
import {
  FEWEST_PEOPLE,
  type Replicate,
  replicateJob,
  resamplesWithinPeople,
  runBatches,
  summaryAt,
} from "./bootstrap-job";

export interface BootstrapOptions extends TaskOptions {
  /** Default 200. */
  readonly replicates?: number;
  /** Default 0.95. */
  readonly level?: number;
  readonly seed?: number;
  /** Default: all cores. The result does not depend on it. */
  readonly workers?: number;
}

/**
 * The percentile interval, at the ranks (B + 1)α/2 and (B + 1)(1 - α/2), joined with the normal one.
 * Percentiles follow a skew, but rest on a few replicates and cover too seldom by themselves.
 */
function intervalOf(values: readonly number[], level: number, [least, most]: Interval): Interval {
  const share = Math.max((((values.length + 1) * (1 - level)) / 2 - 1) / (values.length - 1), 0);
  const reach = normalQuantile((1 + level) / 2) * standardDeviation(values);
  const normal = [-reach, reach].map((offset) => clamp(mean(values) + offset, least, most));
  return hull([quantile(values, share), quantile(values, 1 - share), ...normal]);
}

function hull(values: readonly number[]): Interval {
  return [Math.min(...values), Math.max(...values)];
}

/** The unknowns whose uncertainty refits do not show. */
export function beyondResampling(
  fitted: Fitted,
  { undetermined }: FitResult,
  profiles: readonly Profile[],
): number[] {
  // Resampling a handful of distinct rows shows next to nothing of their errors.
  const few = distinctRows(fitted.rows, 10) < 10;
  const flagged = (k: number): boolean => undetermined.includes(fitted.model.unknownNames[k]);
  // Nor can a refit move an unknown that changes the efficient set only in jumps.
  const stuck = fitted.response.stepwise;
  return range(profiles.length).filter(
    (k) => few || stuck.includes(k) || flagged(k) || !isDetermined(profiles[k]),
  );
}

/**
 * Intervals from refits on resampled people. Refits start at the estimate and would never
 * leave a flat stretch, so an undetermined unknown's interval is widened to its whole range.
 */
export async function bootstrap<U extends string, O extends string>(
  result: FitResult<string, U, O>,
  options: BootstrapOptions = {},
): Promise<BootstrapResult<U, O>> {
  checkKeys("the options of bootstrap", options, [
    "replicates",
    "level",
    "seed",
    "workers",
    "signal",
    "onProgress",
  ]);
  const fitted = reopen(result);
  const replicates = checkNumber("replicates", options.replicates ?? 200, {
    integer: true,
    min: 10,
    max: 100_000,
  });
  const level = checkNumber("level", options.level ?? 0.95, { min: 0.5, max: 0.999 });
  const workers = checkNumber("workers", options.workers ?? availableParallelism(), {
    integer: true,
    min: 1,
  });
  const seed = checkSeed(options.seed);
  const { space, unknownNames, objectiveNames } = fitted.model;
  return runTask("Bootstrap", options, async (task) => {
    const effort = { replicates, workers };
    const draws = await runBatches(replicateJob, { result, seed }, effort, task.part(0, 0.8));

    const shared = await profilesOf(await asEstimated(fitted, task), task.part(0.8, 1));
    const profiles = withMedianRanges(fitted, result.people, shared.profiles);
    const widened = beyondResampling(fitted, result, profiles);
    const extremes: Replicate[] = [];
    for (const positions of widened.flatMap((k) => profiles[k].ends).slice(0, 24)) {
      extremes.push(await summaryAt(fitted, fitted.rows, positions, task));
    }
    const unknowns = profiles.map(({ low, high }, k) => {
      const valueAt = (at: number): number => rangeEnd(fitted, k, at);
      const limits = hull([-1, 1].map((side) => valueAt(space.extreme(k, side))));
      const interval = intervalOf(
        draws.map((draw) => draw.unknowns[k]),
        level,
        limits,
      );
      return widened.includes(k) ? hull([...interval, valueAt(low), valueAt(high)]) : interval;
    });
    const moment = (name: "mean" | "sd", most: number): Record<string, Interval> => {
      const intervals = objectiveNames.map((objective, l): Interval => {
        if (!result.preferences.informative) return [0, most];
        const interval = intervalOf(
          draws.map((draw) => draw[name][l]),
          level,
          [0, most],
        );
        // A fit on a grid, or with few rows, can lie outside the spread of its own replicates.
        const own = result.preferences[name][objective as O];
        return hull([...interval, own, ...extremes.map((extreme) => extreme[name][l])]);
      });
      return labelled(objectiveNames, intervals);
    };
    const names = widened.map((k) => unknownNames[k]);
    const unconverged = draws.filter(({ converged }) => !converged).length;
    const warnings = [
      names.length > 0 &&
        `Resampling cannot show the uncertainty of ${listNames(names)}, so the intervals there were widened to the whole range that fits, and those of the preferences with them.`,
      !result.preferences.informative &&
        "The data hold no information on preferences, so those intervals allow everything.",
      resamplesWithinPeople(fitted.rows) &&
        `There are fewer than ${FEWEST_PEOPLE} people, so each one's rows were resampled. The intervals hold for these people, not for a population.`,
      result.method !== "auto" &&
        `The replicates were fitted by the default method, not by "${result.method}".`,
      unconverged > 0 && `${unconverged} of ${replicates} replicates reached the iteration limit.`,
    ].filter((warning) => warning !== false);
    const intervals: BootstrapResult = {
      kind: "bootstrap",
      level,
      replicates,
      estimate: result.estimate,
      unknowns: labelled(unknownNames, unknowns),
      preferences: { mean: moment("mean", 1), sd: moment("sd", 0.5) },
      widened: names,
      warnings,
    };
    return intervals as BootstrapResult<U, O>;
  });
}
