/** Whether the model explains the data at all. */
import { Panel, residualOf } from "../../estimate/data/panel";
import type { Checks } from "../../estimate/result";
import { freeDirections } from "../../estimate/search/refine";
import { assign } from "../../nearest/assign";
import { kMeans } from "../../nearest/kmeans";
import { pointsOf } from "../../nearest/points";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { addTo, clamp, dot, sum, type Vector, zeroMatrix } from "../../support/vector";
import { denoisedRows, distinctRows, type Fitted, inliers, lossOn, meanDistance } from "../fitted";

/** Above this systematic share, the residuals speak against the model. */
export const MISFIT = 0.25;

/** The mean squared distance of the inliers from their own mean, and from the efficient set. */
function losses({
  rows,
  projection: { distances },
  cutoff,
}: Fitted): [single: number, multiple: number] {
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

/** The share of the squared residuals that neighbours have in common. Independent noise gives zero. */
function sharedByNeighbours(
  residuals: readonly Vector[],
  neighbourhood: Int32Array,
  count: number,
): number {
  const totals = zeroMatrix(count, residuals[0].length);
  const [sizes, squares] = zeroMatrix(2, count);
  residuals.forEach((residual, i) => {
    addTo(totals[neighbourhood[i]], 1, residual);
    sizes[neighbourhood[i]]++;
    squares[neighbourhood[i]] += dot(residual, residual);
  });
  const shared = totals.map(
    (total, k) => (dot(total, total) - squares[k]) / Math.max(sizes[k] - 1, 1),
  );
  return sum(shared) / (sum(squares) || 1);
}

async function systematicShare(fitted: Fitted, task: Task): Promise<number> {
  const { problem, rows, positions } = fitted;
  const loss = meanDistance(fitted);
  const sample = inliers(fitted, 600);
  if (loss < 1e-9 || sample.length < 30 || distinctRows(rows, 30) < 30) return 0;
  const random = new Random(0, "residuals");
  const denoised = denoisedRows(fitted);
  const feet = sample.map((row) => denoised.point(row));
  const directions = problem.objectives.length - 1 + Math.min(fitted.inputs.length, 1);
  const count = Math.round(clamp(sample.length / 12, 2, 12 * Math.max(directions, 1)));
  const { centroids } = await kMeans(pointsOf(feet), count, 2, random, task);
  const shareOf = async (ys: readonly Vector[], xs: readonly Vector[]): Promise<number> => {
    const { index } = await assign(pointsOf(xs), pointsOf(centroids), task);
    return sharedByNeighbours(
      ys.map((y, i) => residualOf(y, xs[i])),
      index,
      centroids.length,
    );
  };
  const ys = sample.map((row) => rows.point(row));
  const found = await shareOf(ys, feet);
  if (found < MISFIT) return Math.max(found, 0);
  // At the set's ends and edges even pure noise leaves one-sided residuals. Simulation says how much.
  const noise = Math.sqrt(loss / freeDirections(problem, rows));
  const blurred = feet.map((x, i) =>
    x.map((z, j) => (Number.isNaN(ys[i][j]) ? NaN : random.normal(z, noise))),
  );
  const again: Vector[] = [];
  const simulated = rows.source.circumstances
    ? rows.subset(sample).withPoints(blurred)
    : Panel.of(blurred);
  await lossOn(fitted, simulated, task).fitRows(positions, (row, _, x) => {
    again[row] = problem.observedPart(x).slice();
  });
  const expected = again.length === feet.length ? Math.max(await shareOf(blurred, again), 0) : 0;
  return clamp((found - expected) / (1 - expected), 0, 1);
}

export async function checksOf(fitted: Fitted, task: Task): Promise<Checks> {
  const [single, multiple] = losses(fitted);
  return {
    singleObjectiveLoss: single * fitted.unit ** 2,
    gain: single > 1e-20 ? 1 - multiple / single : 0,
    systematicShare: await systematicShare(fitted, task),
  };
}
