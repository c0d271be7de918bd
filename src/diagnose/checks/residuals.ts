/** Compares the real residuals with simulated ones, among rows whose decisions or inputs are alike. */
import { residualOf } from "../../estimate/data/panel";
import type { Checks } from "../../estimate/result";
import { assign } from "../../nearest/assign";
import { kMeans } from "../../nearest/kmeans";
import { pointsOf } from "../../nearest/points";
import { Random } from "../../support/random";
import {
  chiSquaredTail,
  evenIndices,
  mean,
  quantile,
  standardDeviation,
} from "../../support/statistics";
import type { Task } from "../../support/task";
import { centroid, clamp, dot, plus, range, norm, sum, type Vector } from "../../support/vector";
import { denoisedRows, distinctRows, type Fitted, inliers, meanDistance } from "../fitted";
import { type Miss, type Rehearsal, ROUGHNESS } from "./rehearsal";

const RESIDUALS = {
  /** The most real rows that are compared, the fewest that can be, and those that form the cells. */
  rows: { most: 4000, fewest: 30, forCells: 600 },
  /** A cell has about so many rows or more, and each direction of the decisions has at most so many cells. */
  cells: { rows: 20, perDirection: 10, fewest: 5 },
  /** So many inputs are looked at, each cut into so many ranges. */
  inputs: { most: 6, ranges: 5 },
  /** A mean squared distance below this is the solvers' and not the data's. */
  perfect: 1e-9,
  /** Where rows have no noise, as at zero if it is multiplicative, they count as having this share of the usual. */
  resolution: 0.1,
  /** Without a likelihood, the rows are simulated only if neighbours share this much of the loss. */
  notable: 0.05,
} as const;

/** Sorts rows into cells. */
type Partition = (misses: readonly Miss[]) => Promise<Vector[][]>;

function grouped(misses: readonly Miss[], cells: ArrayLike<number>, count: number): Vector[][] {
  const groups = range(count).map((): Vector[] => []);
  misses.forEach(({ residual }, i) => groups[cells[i]].push(residual));
  return groups;
}

async function partitionsOf(
  fitted: Fitted,
  real: readonly Miss[],
  task: Task,
): Promise<Partition[]> {
  const { cells, inputs, rows } = RESIDUALS;
  const directions = Math.max(
    fitted.model.objectives.length - 1 + Math.min(fitted.inputs.length, 1),
    1,
  );
  const count = Math.round(clamp(real.length / cells.rows, 2, cells.perDirection * directions));
  const feet = evenIndices(real.length, rows.forCells).map((i) => real[i].foot);
  const { centroids } = await kMeans(pointsOf(feet), count, 2, new Random(0, "residuals"), task);
  const byDecision: Partition = async (misses) => {
    const { index } = await assign(
      pointsOf(misses.map(({ foot }) => foot)),
      pointsOf(centroids),
      task,
    );
    return grouped(misses, index, centroids.length);
  };
  const columns = fitted.rows.source.circumstances?.inputs ?? [];
  const byInput = (column: Float64Array): Partition => {
    const values = real.map(({ row }) => column[row]);
    const edges = range(inputs.ranges - 1).map((k) => quantile(values, (k + 1) / inputs.ranges));
    const cellOf = ({ row }: Miss): number => edges.filter((edge) => column[row] > edge).length;
    return (misses) => Promise.resolve(grouped(misses, misses.map(cellOf), inputs.ranges));
  };
  return [byDecision, ...evenIndices(columns.length, inputs.most).map((i) => byInput(columns[i]))];
}

const squaresOf = (residuals: readonly Vector[]): Vector => residuals.map((r) => dot(r, r));

/** The share of the squared residuals that rows of one cell have in common, beyond the `usual` means. */
function sharedShare(cells: readonly Vector[][], usual?: readonly Vector[][]): number {
  const shared = cells.map((cell, k) => {
    if (cell.length < 2) return 0;
    const expected = usual?.[k].length ? centroid(usual[k]) : undefined;
    const offsets = expected ? cell.map((residual) => plus(residual, -1, expected)) : cell;
    const centre = centroid(offsets);
    return (cell.length ** 2 * dot(centre, centre) - sum(squaresOf(offsets))) / (cell.length - 1);
  });
  return clamp(sum(shared) / (sum(squaresOf(cells.flat())) || 1), 0, 1);
}

function scatterOf(residuals: readonly Vector[]): number {
  const centre = centroid(residuals);
  return (
    (sum(squaresOf(residuals)) - residuals.length * dot(centre, centre)) / (residuals.length - 1)
  );
}

type Pair = readonly [real: Vector[], simulated: Vector[]];

/**
 * The simulated means may be off by the share `doubt` of themselves. Residuals in more than one
 * direction make this test more cautious than it needs to be.
 */
function chanceOfMeans(pairs: readonly Pair[], doubt: number, least: number): number {
  const terms = pairs.map(([real, simulated]) => {
    const variance = Math.max(scatterOf(real), scatterOf(simulated), least ** 2);
    const usual = centroid(simulated);
    const gap = Math.max(norm(plus(centroid(real), -1, usual)) - doubt * norm(usual), 0) ** 2;
    // Opposite errors mostly cancel in the simulated mean.
    return gap / (variance * (1 / real.length + 0.5 / simulated.length)) || 0;
  });
  return chiSquaredTail(sum(terms), terms.length);
}

/** The squared difference of two means in standard errors. The simulated values come in like pairs. */
function contrast(real: Vector, simulated: Vector, least = 0): number {
  const variance = Math.max(standardDeviation([...real, ...simulated]), least) ** 2;
  return (
    (mean(real) - mean(simulated)) ** 2 / (variance * (1 / real.length + 2 / simulated.length)) || 0
  );
}

/** Of the residuals' lengths in each cell, and of how heavy their tails are in all. */
function chanceOfSizes(pairs: readonly Pair[], least: number): number {
  const lengths = pairs.map((pair) => pair.map((cell) => squaresOf(cell).map(Math.sqrt)));
  const byCell = sum(lengths.map(([real, simulated]) => contrast(real, simulated, least)));
  const noisy = lengths.filter((pair) => pair.every((cell) => mean(cell) > least));
  const [real, simulated] = [0, 1].map((side) =>
    noisy.flatMap((pair) => {
      const usual = mean(pair[side]);
      return pair[side].map((length) => Math.abs(length / usual - 1));
    }),
  );
  return (
    2 * Math.min(chiSquaredTail(byCell, pairs.length), chiSquaredTail(contrast(real, simulated), 1))
  );
}

export async function compareResiduals(
  fitted: Fitted,
  rehearsal: () => Rehearsal | Promise<Rehearsal>,
  task: Task,
): Promise<Pick<Checks, "systematicShare" | "patternChance" | "noiseChance">> {
  const { rows } = fitted;
  const { fewest, most } = RESIDUALS.rows;
  const sample = inliers(fitted, most);
  const isTooFew = sample.length < fewest || distinctRows(rows, fewest) < fewest;
  if (isTooFew || meanDistance(fitted) < RESIDUALS.perfect) return { systematicShare: 0 };
  const denoised = denoisedRows(fitted);
  const real = sample.map((row): Miss => {
    const foot = denoised.point(row);
    return { row, foot, residual: residualOf(rows.point(row), foot) };
  });
  const partitions = await partitionsOf(fitted, real, task);
  const inCells = async (misses: readonly Miss[]): Promise<Vector[][][]> => {
    const all: Vector[][][] = [];
    for (const partition of partitions) all.push(await partition(misses));
    return all;
  };
  const found = await inCells(real);
  const share = Math.max(...found.map((cells) => sharedShare(cells)));
  // At the set's ends and edges even pure noise leaves one-sided residuals. Simulation says how much.
  const misses =
    fitted.noise || share > RESIDUALS.notable ? await (await rehearsal()).misses() : [];
  if (misses.length === 0) return { systematicShare: share };
  const usual = await inCells(misses.filter(({ row }) => rows.mass(row) > 0));
  const pairs = found.map((cells, way) =>
    cells
      .map((cell, k): Pair => [cell, usual[way][k]])
      .filter((pair) => pair.every(({ length }) => length >= RESIDUALS.cells.fewest)),
  );
  const least = RESIDUALS.resolution * Math.sqrt(meanDistance(fitted));
  const leastOf = (chanceOf: (own: readonly Pair[]) => number): number =>
    Math.min(
      1,
      ...pairs.filter(({ length }) => length > 0).map((own) => pairs.length * chanceOf(own)),
    );
  return {
    systematicShare: Math.max(...found.map((cells, way) => sharedShare(cells, usual[way]))),
    patternChance: leastOf((own) => chanceOfMeans(own, fitted.noise ? 0 : ROUGHNESS, least)),
    ...(fitted.noise && { noiseChance: leastOf((own) => chanceOfSizes(own, least)) }),
  };
}
