import { Panel } from "../../estimate/data/panel";
import { extremeRows, sampleRows } from "../../estimate/data/summary";
import { rangeEnd } from "../../estimate/focus";
import { lazily } from "../../estimate/losses/criterion";
import type { FitResult } from "../../estimate/result";
import { labelled } from "../../model/spec";
import { checkKeys } from "../../support/options";
import { Random } from "../../support/random";
import { runTask, type Task, type TaskOptions } from "../../support/task";
import { clamp, maxAbs, plus, range, type Vector } from "../../support/vector";
import type { Identification } from "../findings";
import { asEstimated, denoisedRows, type Fitted, inliers, lossOn, reopen } from "../fitted";
import { describeFindings } from "./advice";
import { withMedianRanges } from "./personal";
import { holding, including, isDetermined, type Profile, profilesOf } from "./profile";
import { findWitness, LEAST_MOVE, type WitnessSearch } from "./witness";

/** Where rows have their own inputs, the test keeps so many of them optimal. */
const TEST_ROWS = 300;

/** Efficient points where the data lie, the extreme ones included. */
async function testPoints(
  fitted: Fitted,
  task: Task,
): Promise<{ points: Panel; weights: Vector[] }> {
  const { problem, rows, positions, projection, cutoff } = fitted;
  const extremes = extremeRows(denoisedRows(fitted)).filter(
    (row) => projection.distances[row] <= cutoff ** 2,
  );
  const chosen = [
    ...new Set([
      ...extremes.slice(0, problem.effort.witness.extremes),
      ...inliers(fitted, problem.effort.witness.inliers),
    ]),
  ];
  const sample = rows.source.circumstances
    ? sampleRows(rows, TEST_ROWS, new Random(0, "test points"))
    : rows.subset(chosen);
  const exact = fitted.response.exactDecisions(positions);
  const points: Vector[] = [];
  const found: Vector[] = [];

  await lossOn(fitted, sample, task).fitRows(positions, (i, _, x, weights) => {
    found[i] = weights.slice();
    points[i] = problem.observedPart(exact(x, weights)).slice();
  });
  return { points: sample.withPoints(points), weights: found };
}

/** A sample of rows with their own inputs may lack the few that rule a witness out. */
function fitsAllRows(fitted: Fitted, allowance: number, task: Task): WitnessSearch["accepts"] {
  const loss = lossOn(fitted, fitted.rows, task);
  const lossAt = async (at: Vector): Promise<number> => (await loss.evaluate(at))?.loss ?? Infinity;
  const base = lazily(() => lossAt(fitted.positions));
  return async (other) => (await base()) + allowance >= (await lossAt(other));
}

/** Groups the undetermined unknowns that have to follow one another to the ends of their ranges. */
function jointlyFlat(positions: Vector, profiles: readonly Profile[]): number[][] {
  const loose = range(positions.length).filter((k) => !isDetermined(profiles[k]));
  let groups = loose.map((k) => [k]);
  for (const k of loose) {
    for (const end of profiles[k].ends) {
      const move = plus(end, -1, positions);
      const moving = loose.filter(
        (l) => l === k || Math.abs(move[l]) > Math.max(0.1 * maxAbs(move), 1e-3),
      );
      const touched = groups.filter((group) => group.some((l) => moving.includes(l)));
      groups = [
        ...groups.filter((group) => !touched.includes(group)),
        touched.flat().sort((a, b) => a - b),
      ];
    }
  }
  return groups.filter((group) => group.length > 1);
}

/** For each unknown, the values that explain the data within noise; and what would narrow them. */
export async function identify<U extends string>(
  result: FitResult<string, U>,
  options: TaskOptions = {},
): Promise<Identification<U>> {
  checkKeys("the options of identify", options, ["signal", "onProgress"]);
  const opened = reopen(result);
  const { problem, positions, unit } = opened;
  const { space, unknownNames, personal } = problem.model;
  const valueOf = (k: number, position: number): number =>
    space.values(positions.with(k, clamp(position, 0, 1)))[k];
  const each = <T>(values: readonly T[]): Record<string, T> => labelled(unknownNames, values);
  return runTask("Identifying", options, async (task) => {
    const fitted = await asEstimated(opened, task);
    const { base, allowances, ...walked } = await profilesOf(fitted, task.part(0, 0.7));
    const own = walked.profiles.map((profile, k) => {
      const interval = result.intervals?.[unknownNames[k] as U];
      if (!interval || !result.noise || profile.verdict === "fixed") return profile;
      const [low, high] = interval.map((end) => (end - space.min[k]) / space.width[k]);
      return holding(profile, low, high);
    });
    const allowance = Math.max(0, ...allowances);
    const leads = own.flatMap((profile) => (isDetermined(profile) ? [] : profile.ends));
    leads.sort((a, b) => maxAbs(plus(b, -1, positions)) - maxAbs(plus(a, -1, positions)));
    const points = await testPoints(fitted, task);
    const seed = result.options.seed ?? 0;
    const accepts = fitted.rows.source.circumstances && fitsAllRows(fitted, allowance, task);
    const search = { ...fitted, ...points, leads, seed, accepts };
    const test = await findWitness(search, task.part(0.7, 1));
    const witness = space.positions(Object.values(test.witness));
    const shared = own.map((profile, k): Profile => {
      const tied = profile.verdict === "narrow" && Math.abs(witness[k] - positions[k]) > LEAST_MOVE;
      return { ...including(profile, k, [witness]), ...(tied && { verdict: "flat" }) };
    });
    const profiles = withMedianRanges(fitted, result.people, shared);
    const medians = personal.map((k) => [unknownNames[k], result.estimate[unknownNames[k] as U]]);
    const found: Omit<Identification, "findings"> = {
      kind: "identification",
      identifiable: test.zTest === 0 && profiles.every(isDetermined),
      estimate: result.estimate,
      ...test,
      witness: { ...test.witness, ...Object.fromEntries(medians) },
      ranges: each(
        profiles.map(
          ({ low, high }, k) => [rangeEnd(fitted, k, low), rangeEnd(fitted, k, high)] as const,
        ),
      ),
      verdicts: each(profiles.map(({ verdict }) => verdict)),
      profiles: each(
        profiles.map(({ points: all }, k) =>
          all
            .filter(({ loss }) => loss < Infinity)
            .map((point) => ({
              value: valueOf(k, point.positions[k]),
              loss: point.loss * unit ** 2,
            })),
        ),
      ),
      threshold: (base + allowance) * unit ** 2,
      ...(fitted.rows.source.circumstances && {
        thresholds: each(allowances.map((own) => (base + own) * unit ** 2)),
      }),
      jointlyFlat: jointlyFlat(positions, shared).map((group) => group.map((k) => unknownNames[k])),
    };
    return {
      ...found,
      findings: describeFindings(fitted, found),
    } as Identification as Identification<U>;
  });
}
