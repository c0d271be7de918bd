/** The loss for any number of objectives: each row gets its own continuous weights. */
import { Instance } from "../../../forward/instance";
import type { Problem } from "../../../forward/problem";
import { sameActiveSet, type Solution } from "../../../forward/solution";
import { floored, lattice, latticeSteps, withoutZeros } from "../../../forward/weights";
import { denseRow, type Hint } from "../../../solvers/program";
import { projectOn } from "../../../solvers/qp";
import type { Task } from "../../../support/task";
import { filled, squaredDistance, type Vector } from "../../../support/vector";
import { observedDistance, type Panel, type WeightLimits } from "../../data/panel";
import {
  biweight,
  type Distance,
  type Evaluation,
  influence,
  type LossOptions,
  NormalEquations,
  type Visitor,
} from "../criterion";
import { weightsOfOptimum } from "./optimum-weights";
import { EXACT, RowProjection } from "./row-projection";

/** Above this many numbers, rows start from the grid each time rather than being remembered. */
const MOST_REMEMBERED = 5e6;

/** So many rows lend their weights, so many are fitted beforehand, and a doubtful row tries so many. */
const NEIGHBOURS = { rows: 300, first: 100, tried: 2 };

interface RowEffort {
  /** A row may be in a local minimum if it ends so many times further off than those before it. */
  readonly suspect: number;
  /** It is tried from so many points of the grid. */
  readonly attempts: number;
  /** Whether it is also tried from its neighbours' weights, and from its own KKT conditions. */
  readonly borrows: boolean;
}

const EFFORTS = {
  rough: { suspect: 5, attempts: 2, borrows: false },
  usual: { suspect: 5, attempts: 2, borrows: true },
  reported: { suspect: 2, attempts: 4, borrows: true },
  thorough: { suspect: 0, attempts: 4, borrows: true },
} as const;
const FEW_ROWS = 500;

interface Memory {
  readonly weights: Vector;
  readonly hint?: Hint;
}

function memoryOf({ weights, optimum: { x, multipliers, active } }: Solution): Memory {
  return { weights, hint: { x, multipliers, active } };
}

function withinLimits(weights: Vector, { rows, fixed }: WeightLimits): Vector {
  if (fixed) return withoutZeros(fixed);
  const p = weights.length;
  const simplex = denseRow(filled(p, 1), 1, true);
  const set = { rows: [simplex, ...rows], lower: filled(p, 0), upper: filled(p, 1) };
  const nearest = projectOn(set, weights);
  return nearest.status === "optimal" ? withoutZeros(nearest.x) : weights;
}

export class SurfaceLoss implements Distance {
  private readonly gridWeights: readonly Vector[];
  private readonly gridMemory: Memory[] = [];
  private rowMemory: Memory[] = [];
  /** A row's descent stops at a gain of this many times the tolerance, until it is searched afresh. */
  private coarseness = 10;
  /** Where the rows were last fitted, and where they were fitted best. A far trial can trap them. */
  private last: Vector = [];
  private best: { positions: Vector; loss: number; memory: readonly Memory[] } | undefined;

  constructor(
    private readonly problem: Problem,
    private readonly rows: Panel,
    private readonly options: LossOptions,
    private readonly task: Task,
  ) {
    const p = problem.objectives.length;
    const size = problem.effort.startLattice(p);
    this.gridWeights = lattice(p, latticeSteps(p, size)).map((weights) => floored(weights, 1e-3));
  }

  /** Has the rows start from these weights. */
  startFrom(weights: readonly Vector[]): this {
    weights.forEach((own, row) => (this.rowMemory[row] = { weights: withoutZeros(own) }));
    return this;
  }

  evaluate(positions: Vector): Promise<Evaluation | undefined> {
    const isRough = this.options.tolerance >= this.problem.effort.approximation.most;
    return this.measure(positions, isRough ? EFFORTS.rough : EFFORTS.usual);
  }

  async fitRows(positions: Vector, visit: Visitor): Promise<number | undefined> {
    return (await this.measure(positions, EFFORTS.reported, visit))?.loss;
  }

  /** Among many rows, those in a local minimum hardly move the estimate, and cost much to free. */
  async searchAfresh(positions: Vector): Promise<Evaluation | undefined> {
    const isWorth = this.rows.count <= FEW_ROWS && this.problem.effort.retriesRows;
    if (!isWorth) return undefined;
    this.coarseness = 1;
    return this.measure(positions, EFFORTS.thorough);
  }

  private async measure(
    positions: Vector,
    effort: RowEffort,
    visit?: Visitor,
  ): Promise<Evaluation | undefined> {
    const { problem, rows, task } = this;
    const { cutoff } = this.options;
    const instance = new Instance(problem, positions);
    const { best, last } = this;
    if (best && squaredDistance(positions, best.positions) < squaredDistance(positions, last))
      this.rowMemory = best.memory.slice();
    this.last = positions;
    // A sparse solve costs too much to renew the grid for a few rows that know their weights.
    const known = this.rowMemory.length === rows.count && rows.count < problem.effort.fewRows;
    const grid = known && !visit ? [] : await this.solveGrid(instance);
    const remember = rows.count * problem.lower.length <= MOST_REMEMBERED;
    const normal = new NormalEquations(positions.length);
    if (this.rowMemory.length === 0 && effort.borrows && problem.effort.retriesRows)
      await this.meetNeighbours(instance, grid);
    let [loss, seen] = [0, 0];
    for (let row = 0; row < rows.count; row++) {
      const mass = rows.mass(row) / rows.totalMass;
      if (mass === 0 && !visit) continue;
      const usual = loss / seen || 0;
      seen += mass;
      const found = this.project(instance, row, grid, effort, usual);
      if (!found) return undefined;
      const { distance, solution } = found;
      if (remember || row < NEIGHBOURS.rows) this.rowMemory[row] = memoryOf(solution);
      loss += mass * biweight(distance, cutoff);
      visit?.(row, distance, solution.x, solution.weights);
      if (!visit) normal.add(found.columns(), found.residual, mass * influence(distance, cutoff));
      if (task.due) await task.pause();
    }
    if (!best || loss <= (1 + this.options.tolerance) * best.loss)
      this.best = { positions, loss, memory: this.rowMemory.slice() };
    return { positions, loss, normal: () => normal };
  }

  /** A first look at the rows that lend their weights to others. */
  private async meetNeighbours(instance: Instance, grid: readonly Solution[]): Promise<void> {
    for (let row = 0; row < Math.min(this.rows.count, NEIGHBOURS.first); row++) {
      const found = this.project(instance, row, grid, EFFORTS.rough, Infinity);
      if (!found) return;
      this.rowMemory[row] = memoryOf(found.solution);
      if (this.task.due) await this.task.pause();
    }
  }

  /** Other rows' decisions lie where the data do, which a lattice of weights may miss. */
  private neighboursOf(row: number, y: Vector): Memory[] {
    const near: { memory: Memory; distance: number }[] = [];
    this.rowMemory.slice(0, NEIGHBOURS.rows).forEach((memory, other) => {
      if (other === row || !memory.hint) return;
      near.push({
        memory,
        distance: observedDistance(y, this.problem.observedPart(memory.hint.x)),
      });
    });
    near.sort((a, b) => a.distance - b.distance);
    return near.slice(0, NEIGHBOURS.tried).map(({ memory }) => memory);
  }

  private async solveGrid(instance: Instance): Promise<Solution[]> {
    const grid: Solution[] = [];
    for (const [k, shares] of this.gridWeights.entries()) {
      const weights = instance.balanced(shares);
      const solution = instance.solve(weights, this.gridMemory[k]?.hint ?? grid.at(-1)?.optimum);
      if (solution.status === "infeasible") return [];
      if (solution.status === "optimal") {
        grid.push(solution);
        this.gridMemory[k] = memoryOf(solution);
      }
      if (this.task.due) await this.task.pause();
    }
    return grid;
  }

  /** Starts from the row's last weights, and from grid points where those may be a trap. */
  private project(
    instance: Instance,
    row: number,
    grid: readonly Solution[],
    { attempts, suspect, borrows }: RowEffort,
    usual: number,
  ): RowProjection | undefined {
    const { problem } = this;
    const y = this.rows.point(row);
    const limits = this.rows.limits(row);
    const tolerance = Math.min(1e-2, Math.max(1e-6, this.coarseness * this.options.tolerance));
    const from = (start: Solution | undefined): RowProjection | undefined =>
      start && new RowProjection(instance, y, limits, start).run(tolerance);
    const isDoubtful = (found: RowProjection): boolean =>
      !limits && problem.effort.retriesRows && found.distance > Math.max(suspect * usual, EXACT);
    const memory = this.rowMemory[row] as Memory | undefined;
    let best = memory && from(instance.trySolve(memory.weights, memory.hint));
    const distances = grid.map(({ x }) => observedDistance(y, problem.observedPart(x)));
    const tried: Solution[] = best ? [best.solution] : [];
    for (let attempt = 0; attempt < attempts; attempt++) {
      const beaten = best?.distance ?? Infinity;
      const doubtful = !best || isDoubtful(best);
      let next = -1;
      for (let k = 0; k < grid.length; k++) {
        if (next >= 0 && distances[k] >= distances[next]) continue;
        const fresh =
          doubtful && !tried.some(({ active }) => sameActiveSet(active, grid[k].active));
        if (distances[k] < beaten || fresh) next = k;
      }
      if (next < 0) break;
      const start = grid[next];
      distances[next] = Infinity;
      const found = from(
        limits ? instance.trySolve(withinLimits(start.weights, limits), start.optimum) : start,
      );
      tried.push(start);
      if (found && found.distance < beaten) tried.push((best = found).solution);
      if (limits?.fixed) break;
    }
    if (!best || !borrows || !isDoubtful(best)) return best;
    for (const { weights, hint } of this.neighboursOf(row, y)) {
      const found = from(instance.trySolve(weights, hint));
      if (found && found.distance < best.distance) best = found;
    }
    const weights = weightsOfOptimum(instance, y, best.solution.x);
    const released = from(weights && instance.trySolve(weights, best.solution.optimum));
    return released && released.distance < best.distance ? released : best;
  }
}
