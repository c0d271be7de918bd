/** Whether the model explains the data at all. */
import type { Checks } from "../../estimate/result";
import type { Task } from "../../support/task";
import { sum } from "../../support/vector";
import type { Fitted } from "../fitted";
import type { Rehearsal } from "./rehearsal";
import { compareResiduals } from "./residuals";

/** Residuals speak against the model, or against its noise, if their chance is below this. */
const UNLIKELY = 0.005;
/** That test passes slight correlations, so its false alarms are far rarer than this. */
const UNLIKELY_CORRELATION = 0.02;

/** The rows' mean beats a fit by this share, beyond so many times what it gains by fitting their noise. */
const BEATEN = { share: 0.05, overfits: 3 };

export function isBeatenByMean({ gain }: Checks, rows: number): boolean {
  return gain < -BEATEN.share - BEATEN.overfits / (rows - 1);
}

export function hasPattern({ patternChance = 1 }: Checks): boolean {
  return patternChance < UNLIKELY;
}

export function hasOtherNoise({ noiseChance = 1 }: Checks): boolean {
  return noiseChance < UNLIKELY;
}

export function hasCorrelatedNoise({ correlationChance = 1 }: Checks): boolean {
  return correlationChance < UNLIKELY_CORRELATION;
}

/** The mean squared distance of the inliers from their own mean, and from the efficient set. */
function losses({
  rows,
  projection: { distances },
  cutoff,
}: Fitted): [single: number, multiple: number] {
  if (cutoff === Infinity) {
    const spreads = rows.extent.columns.map(({ count, total, squares }) =>
      Math.max(squares - (total * total) / (count || 1), 0),
    );
    return [sum(spreads) / rows.count, sum(distances) / rows.count];
  }
  const { columns, centre, scale } = rows.source;
  const limit = cutoff * cutoff;
  const squares = columns.map((column, j) => {
    let [count, first, second] = [0, 0, 0];
    for (let row = 0; row < column.length; row++) {
      const offset = column[row] - centre[j];
      if (Number.isNaN(offset) || distances[row] > limit) continue;
      count++;
      first += offset;
      second += offset * offset;
    }
    return Math.max(second - (first * first) / (count || 1), 0) / scale[j] ** 2;
  });
  let [count, total] = [0, 0];
  for (let row = 0; row < distances.length; row++) {
    if (distances[row] > limit) continue;
    count++;
    total += distances[row];
  }
  return [sum(squares) / count, total / count];
}

export async function checksOf(
  fitted: Fitted,
  rehearsal: () => Rehearsal | Promise<Rehearsal>,
  task: Task,
): Promise<Checks> {
  const [single, multiple] = losses(fitted);
  return {
    singleObjectiveLoss: single * fitted.unit ** 2,
    gain: single > 1e-20 ? 1 - multiple / single : 0,
    ...(await compareResiduals(fitted, rehearsal, task)),
  };
}
