import type { Extent } from "../drawing/axis";
import type { Point } from "../drawing/thinning";

export function evenEdges([low, high]: Extent, bins: number): number[] {
  return Array.from({ length: bins + 1 }, (_, i) => low + ((high - low) * i) / bins);
}

/** The outline of bars that stand between these edges. */
export function steps(edges: readonly number[], heights: readonly number[]): Point[] {
  return heights.flatMap((height, i) => [
    [edges[i], height],
    [edges[i + 1], height],
  ]);
}

/** The outline of the values' counts in even bins. Values outside the range are not counted. */
export function histogram(values: ArrayLike<number>, range: Extent): Point[] {
  const [low, high] = range;
  const bins = Math.min(50, Math.max(8, Math.round(Math.sqrt(values.length))));
  const counts = new Array<number>(bins).fill(0);
  for (let i = 0; i < values.length; i++) {
    if (!(values[i] >= low && values[i] <= high)) continue;
    counts[Math.min(bins - 1, Math.floor((bins * (values[i] - low)) / (high - low)))]++;
  }
  return steps(evenEdges(range, bins), counts);
}
