import type { Random } from "../support/random";
import type { Task } from "../support/task";
import { scaled, sum, type Vector, zeroMatrix, zeros } from "../support/vector";
import { assign } from "./assign";
import { distanceBetween, pointAt, type Points, pointsOf } from "./points";

export interface Clusters {
  /** Only those of non-empty clusters. */
  readonly centroids: Vector[];
  readonly sizes: Vector;
}

export interface Clustering extends Clusters {
  /** The sum of squared distances at the last assignment. */
  readonly cost: number;
}

/** Arthur and Vassilvitskii's seeding. It stops early if the points run out of distinct values. */
function seeds(points: Points, count: number, random: Random): Vector[] {
  const distances = new Float64Array(points.count).fill(Infinity);
  const chosen = [random.integer(points.count)];
  while (chosen.length < count) {
    const latest = chosen[chosen.length - 1];
    for (let i = 0; i < points.count; i++) {
      const distance = distanceBetween(points, i, points, latest);
      if (distance < distances[i]) distances[i] = distance;
    }
    if (sum(distances) === 0) break;
    chosen.push(random.weighted(distances));
  }
  return chosen.map((i) => pointAt(points, i));
}

export function clustersOf(points: Points, index: Int32Array, count: number): Clusters {
  const { dimension, values } = points;
  const sums = zeroMatrix(count, dimension);
  const sizes = zeros(count);
  for (let i = 0; i < points.count; i++) {
    const total = sums[index[i]];
    sizes[index[i]]++;
    for (let j = 0; j < dimension; j++) total[j] += values[i * dimension + j];
  }
  return {
    centroids: sums.flatMap((total, k) => (sizes[k] > 0 ? [scaled(total, 1 / sizes[k])] : [])),
    sizes: sizes.filter((size) => size > 0),
  };
}

/** k-means++ seeding, then Lloyd's iterations until the cost falls by less than a thousandth. */
export async function kMeans(
  points: Points,
  count: number,
  iterations: number,
  random: Random,
  task: Task,
): Promise<Clustering> {
  let clustering: Clustering = {
    centroids: seeds(points, count, random),
    sizes: [],
    cost: Infinity,
  };
  for (let round = 0; round < iterations; round++) {
    const { centroids, cost: before } = clustering;
    const { index, distance } = await assign(points, pointsOf(centroids), task);
    clustering = { ...clustersOf(points, index, centroids.length), cost: sum(distance) };
    if (clustering.cost >= 0.999 * before) break;
  }
  return clustering;
}
