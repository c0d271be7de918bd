/** How far a fit misses the rows of people whom it has not seen. */
import type { Panel } from "../../estimate/data/panel";
import type { Projection } from "../../estimate/likelihood/start";
import type { FitResult } from "../../estimate/result";
import { readRows } from "../../estimate/setup";
import type { Table } from "../../support/table";
import type { Task } from "../../support/task";
import { range } from "../../support/vector";
import { lossOn, meanDistance, projectRows, reopen } from "../fitted";

/**
 * Each row's squared distance, in the user's units. A person's odd rows are predicted from the traits
 * that their even rows give, and the other way round. A lone row is measured at its nearest point.
 */
export async function heldOutDistances(
  result: FitResult,
  table: Table,
  task: Task,
): Promise<Float64Array> {
  const fitted = reopen(result);
  const { response, positions, unit } = fitted;
  const { rows } = readRows(fitted, table, { person: result.options.person });
  const project = (some: Panel): Promise<Projection> =>
    projectRows(response, some, lossOn(fitted, some, task), positions);
  const people = rows.source.circumstances?.people;
  if (!people) return (await project(rows)).distances.map((distance) => distance * unit * unit);
  const halves = [0, 1].map((parity) =>
    range(people.count).flatMap((person) =>
      Array.from(people.rowsOf(person)).filter(
        (_, i, { length }) => length === 1 || i % 2 === parity,
      ),
    ),
  );
  const distances = new Float64Array(rows.count);
  for (const [seen, unseen] of [halves, halves.toReversed()]) {
    const { weights, personal } = await project(rows.subset(seen));
    const places = new Map(seen.map((row, i) => [people.ofRow[row], i]));
    const carried = (column: Float64Array): Float64Array =>
      Float64Array.from(unseen, (row) => column[places.get(people.ofRow[row]) ?? 0]);
    const guesses = {
      positions,
      loss: meanDistance(fitted),
      weights: weights.map(carried),
      personal: personal.map(carried),
      kept: new Float64Array(unseen.length).fill(1),
    };
    const predicted = await project(rows.subset(unseen).withGuesses(guesses));
    unseen.forEach((row, i) => (distances[row] = predicted.distances[i] * unit * unit));
  }
  return distances;
}
