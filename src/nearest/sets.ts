/** Distances between two sets of points that are given as tables. */
import { InputError } from "../support/errors";
import { checkKeys } from "../support/options";
import {
  findColumn,
  numbersOf,
  requireColumn,
  type Table,
  type TableLike,
  toTable,
} from "../support/table";
import type { BackendName } from "../support/task";
import { assign } from "./assign";
import { type BackendOptions, backendsUsed, runOnBackend } from "./backends/option";
import type { Points } from "./points";

/** One entry for each row of the first table. */
export interface NearestPoints {
  /** The nearest row of the second table, counted from 0. Among equals it is the first. */
  readonly index: Int32Array;
  readonly squaredDistance: Float64Array;
  /** Where the work ran, the busiest first. */
  readonly backends: readonly BackendName[];
}

function pointsIn(table: Table, names: readonly string[]): Points {
  const columns = names.map((name) =>
    numbersOf(requireColumn(table, name, "coordinate", "Give both sets the same columns.")),
  );
  const [count, dimension] = [table.rowCount, names.length];
  const values = new Float64Array(count * dimension);
  let isWhole = values.length > 0;
  for (let row = 0, at = 0; row < count; row++) {
    for (let j = 0; j < dimension; j++)
      if (Number.isNaN((values[at++] = columns[j][row]))) isWhole = false;
  }
  if (!isWhole)
    throw new InputError(`${table.source} is empty or has empty cells. Give whole points.`);
  return { count, dimension, values };
}

async function measure(
  from: TableLike,
  to: TableLike,
  options: BackendOptions,
): Promise<NearestPoints> {
  const [first, second] = [toTable(from, "The first set"), toTable(to, "The second set")];
  const extra = second.columns.filter(({ name }) => !findColumn(first, name));
  const names = [...first.columns, ...extra].map(({ name }) => name);
  return runOnBackend("Distances", options, async (task) => {
    const { index, distance } = await assign(pointsIn(first, names), pointsIn(second, names), task);
    return { index, squaredDistance: distance, backends: backendsUsed(task) };
  });
}

/** The paper's assignment step: the nearest point of `to` for each of `from`. Columns are matched by name. */
export async function nearestPoints(
  from: TableLike,
  to: TableLike,
  options: BackendOptions = {},
): Promise<NearestPoints> {
  checkKeys("the options of nearestPoints", options, ["backend", "signal", "onProgress"]);
  return measure(from, to, options);
}

/**
 * The Hausdorff semi-distance: how far the worst point of `from` lies from `to`. It is zero when
 * `to` contains `from`, so it is not symmetric.
 */
export async function hausdorffSemiDistance(
  from: TableLike,
  to: TableLike,
  options: BackendOptions = {},
): Promise<number> {
  const { squaredDistance } = await measure(from, to, options);
  return Math.sqrt(squaredDistance.reduce((a, b) => Math.max(a, b), 0));
}
