/** Picks the unknowns that a fit must profile, by the loss's curvature and a few probes for one-sided flats. */
import { sampleRows } from "../../estimate/data/summary";
import { freeUnknowns } from "../../estimate/likelihood/support/chooser";
import type { Evaluation } from "../../estimate/losses/criterion";
import type { Evaluated } from "../../estimate/methods/method";
import {
  type Direction,
  freeCurvature,
  principalDirections,
} from "../../estimate/search/curvature";
import { descend } from "../../estimate/search/descent";
import type { Problem } from "../../forward/problem";
import { mentioned } from "../../model/expression";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { clamp, maxAbs, minBy, norm, plus, range, type Vector, zeros } from "../../support/vector";
import { type Fitted, lossOn } from "../fitted";
import { noiseAllowances, samplingAllowances } from "../noise";

/** A range that covers more than this share of the bounds determines nothing. */
export const WIDE = 0.25;

export function directionsAt(problem: Problem, at: Evaluation): Direction[] {
  return principalDirections(freeCurvature(problem, at.normal()), at.positions.length);
}

/** How far each unknown can move, the others following, before a quadratic loss rises by its allowance. */
export function halfWidths(directions: readonly Direction[], allowances: Vector): Vector {
  // No move can be longer than the bounds, however flat its direction.
  const reach = ({ curvature }: Direction, k: number): number =>
    Math.min(allowances[k] / curvature, 100);
  return directions.map((_, k) =>
    Math.sqrt(directions.reduce((total, each) => total + each.vector[k] ** 2 * reach(each, k), 0)),
  );
}

/** Moves that a quadratic loss would punish many times over, along the likeliest flats. */
function probes(
  { problem, positions }: Fitted,
  directions: readonly Direction[],
  allowances: Vector,
): Vector[] {
  const { space, model } = problem;
  const widths = halfWidths(directions, allowances);
  const allowance = Math.max(...allowances);
  const inConstraints = new Set<number>();
  for (const { expression, equality } of model.constraints) {
    if (!equality) mentioned(expression, "unknown", inConstraints);
  }
  const moves = [
    ...directions
      .map(({ vector, curvature }) => ({ vector, width: Math.sqrt(allowance / curvature) }))
      .filter(({ width }) => width < WIDE / 2)
      .slice(0, 2),
    ...[...inConstraints]
      .sort((a, b) => widths[b] - widths[a])
      .map((k) => ({ vector: zeros(positions.length).with(k, 1), width: widths[k] }))
      .filter(({ width }) => width < WIDE / 2)
      .slice(0, 6),
  ];
  return moves.flatMap(({ vector, width }) => {
    const length = clamp(Math.min(5 * width, 2 * width + 0.02), 0.01, WIDE);
    return [-length, length]
      .map((step) => space.project(plus(positions, step, vector)))
      .filter(
        (probe) => norm(plus(probe, -1, positions)) > Math.min(0.7 * length, 2.5 * width + 0.005),
      );
  });
}

export interface Screening {
  /** The unknowns that the data may not determine. */
  readonly suspects: readonly number[];
  /** For each unknown, half the width of its interval if the loss is a parabola with no bias. */
  readonly margins: Vector;
}

/** `own` spares evaluating the loss again. */
export async function screenUnknowns(
  fitted: Fitted,
  own: Evaluated | undefined,
  task: Task,
): Promise<Screening> {
  const { problem, response, positions } = fitted;
  const free = freeUnknowns(fitted);
  if (free.length === 0) return { suspects: [], margins: zeros(positions.length) };

  const rows = sampleRows(
    fitted.rows,
    response.sampleSizes.quickTest,
    new Random(0, "undetermined"),
  );
  const whole = rows === fitted.rows ? own : undefined;
  const loss = whole?.loss ?? lossOn(fitted, rows, task);
  const base = whole?.evaluations.at(-1) ?? (await loss.evaluate(positions));
  if (!base) throw response.whyUnsolvable(rows, positions);
  const allowances = noiseAllowances(fitted, rows.count, base);
  const found = new Set(response.stepwise.filter((k) => free.includes(k)));
  const anchor = await response.anchor?.(rows, positions, new Random(0, "alternatives"), task);
  let others = (await anchor?.alternatives()) ?? [];
  for (const at of anchor ? [] : (own?.evaluations ?? [base])) {
    const directions = directionsAt(problem, at);
    halfWidths(
      directions,
      own ? noiseAllowances(fitted, fitted.rows.count, at) : allowances,
    ).forEach((width, k) => {
      if (width > WIDE / 2) found.add(k);
    });
    others = probes(fitted, directions, allowances);
  }
  // Most probes fail so clearly that a few rows show it.
  const few = sampleRows(rows, 400, new Random(0, "screen"));
  const screen = few.count < rows.count / 4 ? lossOn(fitted, few, task) : undefined;
  const screenLimit =
    ((await screen?.evaluate(positions))?.loss ?? 0) +
    12 * Math.max(...noiseAllowances(fitted, few.count, base), ...allowances);
  for (const other of others) {
    const move = plus(other, -1, positions);
    const moving = range(positions.length).filter(
      (k) => Math.abs(move[k]) > Math.max(0.1 * maxAbs(move), 1e-3),
    );
    if (moving.every((k) => found.has(k))) continue;
    if (screen && ((await screen.evaluate(other))?.loss ?? Infinity) > screenLimit) continue;
    const allowance = Math.min(...moving.map((k) => allowances[k]));
    let there = await loss.evaluate(other);
    const rise = (): number => ((there?.loss ?? Infinity) - base.loss) / allowance;
    if (there && rise() > 1 && rise() < 12) {
      // Half the expected rise or less: the probe may have just missed a curved valley.
      const k = minBy(moving, (each) => -Math.abs(move[each]));
      const options = {
        iterations: 3,
        tolerance: 1e-6,
        damping: 1e-5,
        floor: base.loss + allowance,
      };
      there = await descend(loss, problem.space.pinned(k, other[k]), there, options);
    }
    if (rise() < 1) for (const k of moving) found.add(k);
  }
  const last = own?.evaluations.at(-1) ?? base;
  const sampling = samplingAllowances(fitted, fitted.rows.counted, last, 1);
  const margins = halfWidths(directionsAt(problem, last), sampling);
  return { suspects: free.filter((k) => found.has(k) || margins[k] > WIDE / 2), margins };
}
