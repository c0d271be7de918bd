/** A few dozen weighted points that stand in for all rows while the search looks for a basin. */
import type { Problem } from "../../forward/problem";
import { kMeans } from "../../nearest/kmeans";
import { pointsOf } from "../../nearest/points";
import { People } from "../../support/people";
import type { Random } from "../../support/random";
import { quantile } from "../../support/statistics";
import type { Task } from "../../support/task";
import { minBy, range, type Vector } from "../../support/vector";
import { observedDistance, Panel } from "./panel";

/** A sample of rows comes from at least so many people, if there are as many. */
const LEAST_PEOPLE = 20;
/** Every pair of these rows is compared. */
const ISOLATION_SAMPLE = 1500;

/** The rows with each variable's least and greatest value. */
export function extremeRows({ extent }: Panel): number[] {
  const varying = extent.columns.filter(({ least, most }) => least < most);
  return [...new Set(varying.flatMap(({ leastRow, mostRow }) => [leastRow, mostRow]))];
}

/** At least `size` rows of random people: up to `each` a person, or more if people are too few. */
export function drawPeople(
  people: People,
  size: number,
  random: Random,
  each = size / LEAST_PEOPLE,
): number[] {
  const most = Math.ceil(Math.max(each, size / people.count));
  const drawn: number[] = [];
  for (const person of random.sample(people.count, size)) {
    if (drawn.length >= size) break;
    const own = people.rowsOf(person);
    for (const i of random.sample(own.length, most)) drawn.push(own[i]);
  }
  return drawn;
}

/** Like `sampleRows`, for rows with their own circumstances. */
export function samplePeople(rows: Panel, size: number, random: Random, each?: number): Panel {
  if (rows.count <= 1.5 * size) return rows;
  const drawn = drawPeople(rows.circumstances.people, size, random, each);
  const masses = drawn.map((row) => (rows.mass(row) * rows.count) / drawn.length);
  return rows.subset(drawn, masses);
}

/** About `size` random rows, weighted to stand for all, and the extreme rows at their own weight. */
export function sampleRows(rows: Panel, size: number, random: Random): Panel {
  if (rows.source.circumstances) return samplePeople(rows, size, random);
  if (rows.count <= 1.5 * size) return rows;
  const extremes = new Set(extremeRows(rows));
  const drawn = random.sample(rows.count, size).filter((row) => !extremes.has(row));
  const share = (rows.count - extremes.size) / drawn.length;
  return rows.subset(
    [...drawn, ...extremes],
    [...drawn.map((row) => share * rows.mass(row)), ...[...extremes].map((row) => rows.mass(row))],
  );
}

/** A sample without the rows that have no near neighbours, which gross outliers do not. */
export function withoutIsolated(rows: Panel, random: Random): Panel {
  const people = rows.source.circumstances?.people;
  const size = ISOLATION_SAMPLE;
  const drawn = people ? drawPeople(people, size, random) : random.sample(rows.count, size);
  if (drawn.length < 10) return rows;
  const points = drawn.map((row) => rows.point(row));
  const isolation = points.map((y) => {
    const distances = Float64Array.from(points, (other) => observedDistance(y, other));
    return distances.sort()[Math.ceil(points.length / 100) + 1];
  });
  const limit = Math.max(9 * quantile(isolation, 0.7), 0.05);
  return rows.subset(drawn.filter((_, i) => isolation[i] <= limit));
}

/** Fills each gap from the nearest of the centres. */
export function completed(y: Vector, centres: readonly Vector[]): Vector {
  if (!y.some(Number.isNaN)) return y;
  const nearest = minBy(centres, (centre) => observedDistance(y, centre));
  return y.map((value, j) => (Number.isNaN(value) ? nearest[j] : value));
}

export function summarySize(problem: Problem): number {
  return Math.min(24 * (problem.objectives.length - 1), 80) + Math.min(problem.space.size, 40);
}

/**
 * k-means++ centroids weighted by their clusters' sizes (the paper's equation 64), and the extreme
 * rows too: rare decisions often carry the only information on an unknown.
 */
export async function summarize(
  rows: Panel,
  size: number,
  random: Random,
  task: Task,
): Promise<Panel> {
  // Rows with known weights cannot be averaged.
  if (rows.source.limits) return sampleRows(rows, 2 * size, random);
  const drawn = random.sample(rows.count, 16 * size).map((row) => rows.point(row));
  let centres = [range(rows.dimension).map(() => 0)];
  let sizes: Vector = [];
  for (let round = 0; round < (rows.coverage < 1 ? 4 : 1); round++) {
    const points = pointsOf(drawn.map((y) => completed(y, centres)));
    ({ centroids: centres, sizes } = await kMeans(points, size, 3, random, task));
  }
  const extremes = centres.length < size ? [] : extremeRows(rows).map((row) => rows.point(row));
  return Panel.of([...centres, ...extremes], [...sizes, ...extremes.map(() => 1)]);
}
