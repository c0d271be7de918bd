import { InputError } from "../support/errors";
import {
  findColumn,
  numbersOf,
  requireColumn,
  type Table,
  type TableLike,
  toTable,
} from "../support/table";
import { range } from "../support/vector";
import { assign } from "./assign";
import { type BackendOptions, runOnBackend } from "./backends/option";
import { type Points, pointsOf } from "./points";

function pointsIn(table: Table, names: readonly string[]): Points {
  const columns = names.map((name) =>
    numbersOf(requireColumn(table, name, "coordinate", "Give both sets the same columns.")),
  );
  if (table.rowCount === 0 || columns.some((column) => column.some(Number.isNaN))) {
    throw new InputError(`${table.source} is empty or has empty cells. Give whole points.`);
  }
  return pointsOf(range(table.rowCount).map((row) => columns.map((column) => column[row])));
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
  const [first, second] = [toTable(from, "The first set"), toTable(to, "The second set")];
  const extra = second.columns.filter(({ name }) => !findColumn(first, name));
  const names = [...first.columns, ...extra].map(({ name }) => name);
  return runOnBackend("Distances", options, async (task) => {
    const { distance } = await assign(pointsIn(first, names), pointsIn(second, names), task);
    return Math.sqrt(distance.reduce((a, b) => Math.max(a, b), 0));
  });
}
