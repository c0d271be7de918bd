import { Panel } from "../../estimate/data/panel";
import { extremeRows } from "../../estimate/data/summary";
import type { FitResult } from "../../estimate/result";
import { labelled } from "../../model/spec";
import { checkKeys } from "../../support/options";
import { runTask, type Task, type TaskOptions } from "../../support/task";
import { clamp, maxAbs, plus, range, type Vector } from "../../support/vector";
import type { Identification } from "../findings";
import { asEstimated, denoisedRows, type Fitted, inliers, lossOn, reopen } from "../fitted";
import { describeFindings } from "./advice";
import { including, type Profile, profilesOf } from "./profile";
import { findWitness, LEAST_MOVE } from "./witness";

export function isDetermined({ verdict }: Pick<Profile, "verdict">): boolean {
  return verdict === "narrow" || verdict === "fixed";
}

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
  const exact = fitted.response.exactDecisions(positions);
  const points: Vector[] = [];
  const found: Vector[] = [];

  await lossOn(fitted, rows.subset(chosen), task).fitRows(positions, (i, _, x, weights) => {
    found[i] = weights.slice();
    points[i] = problem.observedPart(exact(x, weights)).slice();
  });
  const limits = rows.source.limits && chosen.map((row) => rows.limits(row));
  return { points: Panel.of(points, undefined, limits), weights: found };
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
  const { space, unknownNames } = problem.model;
  const valueOf = (k: number, position: number): number =>
    space.values(positions.with(k, clamp(position, 0, 1)))[k];
  const each = <T>(values: readonly T[]): Record<string, T> => labelled(unknownNames, values);
  return runTask("Identifying", options, async (task) => {
    const fitted = await asEstimated(opened, task);
    const { base, allowance, profiles: own } = await profilesOf(fitted, task.part(0, 0.7));
    const leads = own.flatMap((profile) => (isDetermined(profile) ? [] : profile.ends));
    leads.sort((a, b) => maxAbs(plus(b, -1, positions)) - maxAbs(plus(a, -1, positions)));
    const points = await testPoints(fitted, task);
    const seed = result.options.seed ?? 0;
    const test = await findWitness({ ...fitted, ...points, leads, seed }, task.part(0.7, 1));
    const witness = space.positions(Object.values(test.witness));
    const profiles = own.map((profile, k): Profile => {
      const tied = profile.verdict === "narrow" && Math.abs(witness[k] - positions[k]) > LEAST_MOVE;
      return { ...including(profile, k, [witness]), ...(tied && { verdict: "flat" }) };
    });
    const found: Omit<Identification, "findings"> = {
      kind: "identification",
      identifiable: test.zTest === 0 && profiles.every(isDetermined),
      estimate: result.estimate,
      ...test,
      ranges: each(
        profiles.map(({ low, high }, k) => [valueOf(k, low), valueOf(k, high)] as const),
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
      jointlyFlat: jointlyFlat(positions, profiles).map((group) =>
        group.map((k) => unknownNames[k]),
      ),
    };
    return {
      ...found,
      findings: describeFindings(fitted, found),
    } as Identification as Identification<U>;
  });
}
