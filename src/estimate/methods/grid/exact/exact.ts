/** The single-level reformulation, solved to a proven gap by outer approximation. */
import { Milp, milpJob, milpThreads, type Terms } from "../../../../solvers/milp";
import { InputError } from "../../../../support/errors";
import { type Pool, usingPool } from "../../../../support/pool";
import { Random } from "../../../../support/random";
import type { Task } from "../../../../support/task";
import type { Panel } from "../../../data/panel";
import { sampleRows } from "../../../data/summary";
import { Grid, GridLoss, lossAtDecisions } from "../../../losses/grid-loss";
import type { Certificate, Status } from "../../../result";
import { Looseness } from "../../../search/looseness";
import { tighten } from "../../../search/tighten";
import { type Estimator, reportedLoss, Trace } from "../../method";
import { type GridFit, gridFitAt, whyGridFails } from "../grid-method";
import { AffineModel } from "./affine";
import { Incumbent } from "./incumbent";
import { type Box, boxOf, KktProgram, type Solver } from "./kkt-program";
import { Master, type Penalty } from "./master";

export interface ExactOptions {
  readonly seed: number;
  /** The relative gap to close. */
  readonly tolerance: number;
  readonly timeLimit: number;
  /** Added to the loss, for ADMM's subproblems. */
  readonly penalty?: Penalty;
  readonly onRound?: (best: GridFit, lowerBound: number) => void;
}

export interface ExactAnswer {
  readonly best: GridFit;
  readonly lowerBound: number;
  readonly status: Status;
  readonly bigM: Certificate["bigM"];
}

const MOST_BINARIES = 200_000;
/** A loss this small, in standard units, is zero as far as the solver can tell. */
const NO_LOSS = 1e-10;

/** Each weight's decision lies in a far smaller box than the feasible set, which sharpens every big-M. */
async function decisionBoxes(kkt: KktProgram, grid: Grid, solve: Solver): Promise<Box[]> {
  const boxes: Box[] = [];
  for (const weights of grid.weights) {
    const program = new Milp();
    const x = kkt.addOptimal(program, kkt.addPositions(program), weights, kkt.box);
    boxes.push(await boxOf(program, x, kkt.box, solve, 0.5 / grid.weights.length));
  }
  return boxes;
}

export async function solveExactly(
  grid: Grid,
  rows: Panel,
  options: ExactOptions,
  pool: Pool,
  task: Task,
): Promise<ExactAnswer> {
  const { tolerance, timeLimit, penalty } = options;
  const kkt = new KktProgram(new AffineModel(grid.problem));
  if (rows.count * grid.weights.length > MOST_BINARIES) {
    throw new InputError(
      `${rows.count} rows on a grid of ${grid.weights.length} need more than ${MOST_BINARIES} binary ` +
        'variables. Use fewer of either, or the method "auto".',
    );
  }
  const started = performance.now();
  const used = (): number => (performance.now() - started) / 1000 / timeLimit;
  const solve: Solver = async (program, objectives: readonly Terms[], share) => {
    // Linear programs are quick, and nothing can go on without their answers.
    const seconds = program.integrality.includes(1) ? share * (1 - used()) * timeLimit : 60;
    const tick = (): void => task.report("branch and bound", Math.min(used(), 1));
    const ticker = setInterval(tick, 250);
    return pool
      .run(milpJob, { program, objectives, gap: tolerance / 2, seconds })
      .finally(() => clearInterval(ticker));
  };
  const incumbent = new Incumbent(grid, rows, penalty, task);
  await incumbent.search(new Random(options.seed, "exact"), () => used() < 0.5);
  const best = (): GridFit => {
    if (!incumbent.best) throw whyGridFails(grid, grid.problem.space.centre);
    return incumbent.best;
  };
  const bindsAtBest = async (): Promise<boolean> =>
    ((await grid.solve(best().positions, task)) ?? []).some(({ weights, optimum }) =>
      kkt.binds(weights, optimum.x, [...optimum.multipliers, ...optimum.reducedCosts]),
    );
  await kkt.deriveBounds(solve);
  let boxes: Box[] | undefined;
  let master: { program: Master; ceiling: number } | undefined;
  let lowerBound = 0;
  const answer = (status: Status): ExactAnswer => ({
    best: best(),
    lowerBound: Math.min(lowerBound, best().loss),
    status,
    bigM: kkt.derived ? "derived" : "checked",
  });
  for (let stuck = false; ;) {
    while (await bindsAtBest()) {
      await kkt.loosen(solve);
      [boxes, master, lowerBound] = [undefined, undefined, 0];
    }
    options.onRound?.(best(), lowerBound);
    if (best().loss - lowerBound <= tolerance * best().loss + NO_LOSS) return answer("optimal");
    if (used() >= 1) return answer("time-limit");
    if (stuck) return answer("stalled");
    boxes ??= await decisionBoxes(kkt, grid, solve);
    const ceiling = best().loss * (1 - 0.9 * tolerance);
    if (!master || ceiling < 0.99 * master.ceiling) {
      master = {
        program: new Master(kkt, grid, boxes, rows, { ceiling, near: best(), penalty }),
        ceiling,
      };
    }
    const { program, objective, positions: columns, decisions } = master.program;
    const [{ bound, solution }] = await solve(program, [objective], 1);
    lowerBound = Math.max(lowerBound, Math.min(bound, 1) * master.ceiling);
    stuck = !solution || !master.program.cutOff(solution);
    if (!solution) continue;
    const positions = grid.problem.space.project(columns.map((column) => solution[column]));
    await incumbent.tryNear(positions);
    await incumbent.tryDecisions(
      positions,
      decisions.map((x) => x.map((column) => solution[column])),
    );
  }
}

export const fitExact: Estimator = async (setup, settings, task) => {
  const { problem, rows } = setup;
  const grid = new Grid(problem, settings.grid);
  const trace = new Trace(setup);
  const onRound = (best: GridFit, bound: number): void =>
    trace.add("exact", best, { lowerBound: reportedLoss(setup, Math.min(bound, best.loss)) });
  const { best, lowerBound, status, bigM } = await usingPool(milpThreads(), task, (pool) =>
    solveExactly(grid, rows, { ...settings, onRound }, pool, task),
  );
  const loss = new GridLoss(grid, rows, task);
  const start = problem.hasUnknownCosts ? undefined : await loss.evaluate(best.positions);
  const budget = 1e-7 * best.loss + 1e-14;
  const looseness = new Looseness(
    problem,
    sampleRows(rows, 100, new Random(settings.seed, "ties")),
    task,
  );
  const tied =
    start &&
    (await gridFitAt(
      grid,
      rows,
      (await tighten(problem, loss, looseness, start, budget)).positions,
      task,
    ));
  const {
    positions,
    decisions,
    loss: value,
  } = tied && tied.loss <= best.loss + 2 * budget ? tied : best;
  const gap = value > NO_LOSS ? Math.max(1 - lowerBound / value, 0) : 0;
  return {
    positions,
    status,
    trace: trace.steps,
    loss: lossAtDecisions(grid, rows, decisions, task),
    grid: decisions,
    certificate: { lowerBound: reportedLoss(setup, Math.min(lowerBound, value)), gap, bigM },
    warnings:
      bigM === "derived"
        ? []
        : [
            "Some big-M values could not be derived for this model. None binds at the estimate, but the lower bound holds only if they are large enough everywhere.",
          ],
  };
};
