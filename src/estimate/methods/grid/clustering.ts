/** The paper's Algorithm 3: assign the rows to the grid's decisions, refit on the centroids, repeat. */
import { assign } from "../../../nearest/assign";
import { type Clustering, kMeans } from "../../../nearest/kmeans";
import { pointsOf } from "../../../nearest/points";
import { milpThreads } from "../../../solvers/milp";
import { type Pool, usingPool } from "../../../support/pool";
import { Random } from "../../../support/random";
import type { Task } from "../../../support/task";
import { addTo, range, scaled, type Vector, zeros } from "../../../support/vector";
import { Panel, type WeightLimits } from "../../data/panel";
import { Grid, lossAtDecisions } from "../../losses/grid-loss";
import type { Settings } from "../../options";
import type { Status } from "../../result";
import type { Setup } from "../../setup";
import { type Estimator, reportedLoss, Trace } from "../method";
import { Admm } from "./admm";
import { bestDescent, rivalStarts } from "./descents";
import { solveExactly } from "./exact/exact";
import { type GridFit, gridFitAt, startOf, whyGridFails } from "./grid-method";
import { membersOf } from "./subproblem";

/** A loss that rises by less than this share has only been rounded differently. */
const LEVEL = 1e-6;

/** Each cluster's centroid, with its mass. Rows with different known weights stay apart. */
function centroidsOf(rows: Panel, index: Int32Array): Panel {
  const clusters = new Map<WeightLimits | undefined, { total: Vector; mass: number }[]>();
  const y = zeros(rows.dimension);
  for (let row = 0; row < rows.count; row++) {
    const own = clusters.get(rows.limits(row)) ?? [];
    clusters.set(rows.limits(row), own);
    const cluster = (own[index[row]] ??= { total: zeros(y.length), mass: 0 });
    rows.read(row, y);
    addTo(cluster.total, rows.mass(row), y);
    cluster.mass += rows.mass(row);
  }
  const all = [...clusters].flatMap(([limits, own]) =>
    own.flatMap((cluster) => ({ ...cluster, limits })),
  );
  return Panel.of(
    all.map(({ total, mass }) => scaled(total, 1 / mass)),
    all.map(({ mass }) => mass),
    rows.source.limits && all.map(({ limits }) => limits),
  );
}

/** The best of several k-means++ runs. They compete on a sample, and the winner assigns all rows. */
async function firstClusters(
  rows: Panel,
  { grid, restarts, seed }: Settings,
  task: Task,
): Promise<Int32Array> {
  const random = new Random(seed, "clusters");
  const sample = rows.gather(random.sample(rows.count, 50 * grid));
  let best: Clustering | undefined;
  for (let run = 0; run < restarts; run++) {
    const clustering = await kMeans(sample, grid, 30, random, task);
    if (clustering.cost < (best?.cost ?? Infinity)) best = clustering;
  }
  const all = rows.gather(range(rows.count));
  return (await assign(all, pointsOf(best?.centroids ?? []), task)).index;
}

function updateMethod({ problem }: Setup, { update }: Settings): NonNullable<Settings["update"]> {
  return update ?? (problem.hasUnknownCosts ? "exact" : "descent");
}

/** Solves the update step on weighted centroids. */
function updater(
  setup: Setup,
  grid: Grid,
  settings: Settings,
  pool: Pool,
  task: Task,
): (centroids: Panel, from: Vector, first?: boolean) => Promise<GridFit | undefined> {
  const random = new Random(settings.seed, "updates");
  const admm = new Admm(setup, grid, settings, pool, task);
  return async (centroids, from, first = false) => {
    switch (updateMethod(setup, settings)) {
      case "exact":
        return (await solveExactly(grid, centroids, settings, pool, task.quiet())).best;
      case "descent": {
        const rivals = first ? await rivalStarts(setup.response, centroids, random, task) : [];
        const end = await bestDescent(grid, centroids, from, rivals, task);
        return end && gridFitAt(grid, centroids, end.positions, task);
      }
      case "admm": {
        // ADMM is no descent method, so the best iterate is kept rather than the last.
        let [best, count]: [GridFit | undefined, number] = [undefined, 0];
        for await (const { positions } of admm.iterate(
          membersOf(centroids).map((member) => [member]),
          from,
        )) {
          const fit = await gridFitAt(grid, centroids, positions, task);
          if (fit && fit.loss < (best?.loss ?? Infinity)) best = fit;
          if (++count === settings.admmIterations) break;
        }
        return best;
      }
    }
  };
}

export const fitClustering: Estimator = async (setup, settings, task) => {
  const { problem, rows } = setup;
  const grid = new Grid(problem, settings.grid);
  const trace = new Trace(setup);
  const threads = { descent: 0, exact: milpThreads(), admm: Admm.threads(setup, settings) };
  return usingPool(threads[updateMethod(setup, settings)], task, async (pool) => {
    const update = updater(setup, grid, settings, pool, task);
    const start = await startOf(setup, grid, settings, task);
    const clusters = await firstClusters(rows, settings, task);
    let fit = await update(centroidsOf(rows, clusters), start, true);
    if (!fit) throw whyGridFails(grid, problem.space.project(start));
    let assignment = await grid.assign(rows, fit.decisions, task);
    trace.add("k-means", { positions: fit.positions, loss: assignment.loss });
    let status: Status = "iteration-limit";
    for (let round = 0; round < settings.iterations && status === "iteration-limit"; round++) {
      task.report("clustering", (round + 1) / (settings.iterations + 1));
      const { index, loss } = assignment;
      const next: GridFit | undefined = await update(centroidsOf(rows, index), fit.positions);
      const nextAssignment = next && (await grid.assign(rows, next.decisions, task));
      // An update that is not solved exactly can fail to improve. It is dropped, and the trace says so.
      const improved = next && nextAssignment && nextAssignment.loss <= loss;
      if (improved) [fit, assignment] = [next, nextAssignment];
      const reassigned = assignment.index.reduce(
        (count, k, row) => count + (k === index[row] ? 0 : 1),
        0,
      );
      const level = nextAssignment && nextAssignment.loss <= loss * (1 + LEVEL);
      const rise = nextAssignment &&
        !level && { droppedLoss: reportedLoss(setup, nextAssignment.loss) };
      trace.add(
        "clustering",
        { positions: fit.positions, loss: assignment.loss },
        { reassigned, ...rise },
      );
      if (reassigned === 0) status = level ? "converged" : "stalled";
    }
    const loss = lossAtDecisions(grid, rows, fit.decisions, task);
    return { positions: fit.positions, status, trace: trace.steps, loss, grid: fit.decisions };
  });
};
