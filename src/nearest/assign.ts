import type { Task } from "../support/task";
import { perform } from "./backends/perform";
import { multiplier } from "./backends/scores";
import { closeness } from "./closeness";
import type { Assignment, Points } from "./points";
import { sweeper } from "./sweep";

/** Nearest centres. Every back end gives exactly what a float64 search of all pairs would. */
export async function assign(points: Points, centres: Points, task: Task): Promise<Assignment> {
  const { count: rows, dimension } = points;
  const result = { index: new Int32Array(rows), distance: new Float64Array(rows) };
  await perform(
    {
      kind: "assign",
      rows,
      points: centres.count,
      dimension,
      inLoop: () => sweeper(points, centres, result),
      onTensors: (engine) => multiplier(engine, closeness(points, centres, result)),
    },
    task,
  );
  return result;
}
