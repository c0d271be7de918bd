/**
 * The paper's Algorithm 2, consensus ADMM in scaled form. Key to its symbols: `consensus` is θ,
 * `locals` are θᵗ and `duals` are vᵗ. The penalty and the residuals are in the user's units, as in
 * the paper. Unlike there, the consensus step is projected on the parameter set.
 */
import { randomUUID } from "node:crypto";
import { diagonalMatrix } from "../../../solvers/dense";
import { milpThreads } from "../../../solvers/milp";
import { boundedStep } from "../../../solvers/qp";
import { type Pool, runAll, threadsFor, usingPool } from "../../../support/pool";
import type { Task } from "../../../support/task";
import { centroid, plus, range, scaled, sum, type Vector, zeros } from "../../../support/vector";
import { Grid, lossAtDecisions } from "../../losses/grid-loss";
import type { Settings } from "../../options";
import type {} from "../../search/descent";
import type { Setup } from "../../setup";
import { type Estimator, Trace } from "../method";
import { batchJob } from "./admm-job";
import { solveExactly } from "./exact/exact";
import { gridFitAt, startOf, whyGridFails } from "./grid-method";
import { type Member, membersOf, rowsOf, type Subproblem } from "./subproblem";

export interface AdmmStep {
  readonly positions: Vector;
  readonly primalResidual: number;
  readonly dualResidual: number;
}

export class Admm {
  private readonly id = randomUUID();
  private readonly stiffness: Vector;

  constructor(
    private readonly setup: Setup,
    private readonly grid: Grid,
    private readonly settings: Settings,
    private readonly pool: Pool,
    private readonly task: Task,
  ) {
    this.stiffness = setup.problem.space.width.map(
      (width) => (settings.rho / 2) * (width / setup.unit) ** 2,
    );
  }

  static solvesExactly({ problem }: Setup, { subproblem }: Settings): boolean {
    return (subproblem ?? (problem.hasUnknownCosts ? "exact" : "descent")) === "exact";
  }

  static threads(setup: Setup, settings: Settings): number {
    return Admm.solvesExactly(setup, settings) ? milpThreads() : threadsFor(settings.workers);
  }

  /** Yields after every iteration, and ends when both residuals are below the tolerance. */
  async *iterate(groups: readonly (readonly Member[])[], start: Vector): AsyncGenerator<AdmmStep> {
    const { space } = this.setup.problem;
    const { rho, tolerance } = this.settings;
    const squaredLength = (move: Vector): number =>
      sum(move.map((d, k) => (d * space.width[k]) ** 2));
    let consensus = start;
    let locals: Vector[] = [];
    let duals = groups.map(() => zeros(space.size));
    for (;;) {
      const before = consensus;
      const subproblems = groups.map((members, g) => ({
        members,
        target: plus(before, -1, duals[g]),
        previous: locals[g],
      }));
      locals = await this.solveAll(subproblems, before);
      consensus = this.projected(centroid(locals.map((local, g) => plus(local, 1, duals[g]))));
      const gaps = locals.map((local) => plus(local, -1, consensus));
      duals = duals.map((dual, g) => plus(dual, 1, gaps[g]));
      const primalResidual = Math.sqrt(sum(gaps.map(squaredLength)));
      const dualResidual =
        rho * Math.sqrt(groups.length * squaredLength(plus(consensus, -1, before)));
      yield { positions: consensus, primalResidual, dualResidual };
      if (primalResidual < tolerance && dualResidual < tolerance) return;
      await this.task.pause();
    }
  }

  async solveAll(subproblems: readonly Subproblem[], consensus: Vector): Promise<Vector[]> {
    const { setup, grid, stiffness, pool, settings } = this;
    if (Admm.solvesExactly(setup, settings)) {
      const solutions: Vector[] = [];
      for (const { members, target } of subproblems) {
        const rows = rowsOf(members);
        const penalty = { stiffness: scaled(stiffness, 1 / rows.totalMass), target };
        const options = { ...settings, tolerance: 1e-4, penalty };
        solutions.push(
          (await solveExactly(grid, rows, options, pool, this.task.quiet())).best.positions,
        );
      }
      return solutions;
    }
    const { model, frame } = setup.problem;
    const size = Math.ceil(subproblems.length / Math.max(pool.threads, 1));
    const batches = range(Math.ceil(subproblems.length / size)).map((b) => ({
      id: this.id,
      model: model.spec,
      frame,
      gridSize: grid.weights.length,
      stiffness,
      consensus,
      subproblems: subproblems.slice(b * size, (b + 1) * size),
    }));
    return (await runAll(pool, batchJob, batches)).flat();
  }

  /** The nearest point of the parameter set, in the user's units. */
  private projected(positions: Vector): Vector {
    const { space } = this.setup.problem;
    const near = space.project(positions);
    if (space.rows.length === 0) return near;
    const downhill = positions.map((at, k) => this.stiffness[k] * (at - near[k]));
    return plus(near, 1, boundedStep(space, near, diagonalMatrix(this.stiffness), downhill));
  }
}

export const fitAdmm: Estimator = async (setup, settings, task) => {
  const { problem, rows } = setup;
  const { groupSize, iterations, tolerance } = settings;
  const grid = new Grid(problem, settings.grid);
  const members = membersOf(rows);
  const groups = range(Math.ceil(rows.count / groupSize)).map((g) =>
    members.slice(g * groupSize, (g + 1) * groupSize),
  );
  const trace = new Trace(setup);
  const start = await startOf(setup, grid, settings, task);
  return usingPool(Admm.threads(setup, settings), task, async (pool) => {
    const steps = new Admm(setup, grid, settings, pool, task).iterate(groups, start);
    for (;;) {
      const { positions, ...residuals } = (await steps.next()).value as AdmmStep;
      const fit = await gridFitAt(grid, rows, positions, task);
      if (fit) trace.add("admm", fit, residuals);
      else throw whyGridFails(grid, positions);
      task.report("admm", trace.steps.length / iterations);
      const converged = Math.max(residuals.primalResidual, residuals.dualResidual) < tolerance;
      if (!converged && trace.steps.length < iterations) continue;
      const loss = lossAtDecisions(grid, rows, fit.decisions, task);
      return {
        positions,
        status: converged ? "converged" : "iteration-limit",
        trace: trace.steps,
        loss,
        grid: fit.decisions,
      };
    }
  });
};
