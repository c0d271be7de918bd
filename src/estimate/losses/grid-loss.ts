/** The paper's sampled loss: the distance to the nearest decision of a grid of weights. */
import { solveEfficient } from "../../forward/efficient";
import type { FacePoint } from "../../forward/sets/face-sampling";
import { Instance } from "../../forward/instance";
import type { Problem } from "../../forward/problem";
import type { Solution } from "../../forward/solution";
import { weightGrid } from "../../forward/weights";
import { assign } from "../../nearest/assign";
import { type Assignment, pointsOf } from "../../nearest/points";
import type { Hint } from "../../solvers/program";
import type { Task } from "../../support/task";
import {
  addTo,
  minBy,
  plus,
  range,
  squaredDistance,
  type Vector,
  zeroMatrix,
  zeros,
} from "../../support/vector";
import { allowedWeights } from "../data/known-weights";
import { observedDistance, type Panel, type WeightLimits } from "../data/panel";
import { type Distance, type Evaluation, lazily, NormalEquations, type Visitor } from "./criterion";

const CHUNK = 50_000;

export class Grid {
  /** Internal weights. */
  readonly weights: readonly Vector[];
  private readonly allowedBy = new Map<WeightLimits | undefined, readonly number[]>();
  private readonly neighbourLists: (readonly number[] | undefined)[] = [];
  private readonly even: readonly Vector[];

  constructor(
    readonly problem: Problem,
    size: number,
  ) {
    this.even = weightGrid(problem.objectives.length, size);
    this.weights = this.even.map((weights) => problem.internalWeights(weights));
  }

  /** The indices of the weights that a row with these limits may take. */
  allowed(limits: WeightLimits | undefined): readonly number[] {
    const allowed = this.allowedBy.get(limits) ?? allowedWeights(this.weights, limits);
    this.allowedBy.set(limits, allowed);
    return allowed;
  }

  /** The nearest other weights, as many as a point of a lattice has. */
  neighbours(k: number): readonly number[] {
    const { even } = this;
    const p = even[0].length;
    return (this.neighbourLists[k] ??= range(even.length)
      .sort((a, b) => squaredDistance(even[a], even[k]) - squaredDistance(even[b], even[k]))
      .slice(1, 1 + p * (p - 1)));
  }

  solveOne(instance: Instance, k: number, hint?: Hint): Solution | undefined {
    const solution = solveEfficient(instance, this.weights[k], hint);
    return solution.status === "optimal" ? solution : undefined;
  }

  /** Nothing unless every weight has a solution. */
  async solve(
    positions: Vector,
    task: Task,
    hints?: readonly Solution[],
  ): Promise<Solution[] | undefined> {
    const instance = new Instance(this.problem, positions);
    const solutions: Solution[] = [];
    for (let k = 0; k < this.weights.length; k++) {
      const solution = this.solveOne(instance, k, (hints?.[k] ?? solutions.at(-1))?.optimum);
      if (!solution) return undefined;
      solutions.push(solution);
      if (task.due) await task.pause();
    }
    return solutions;
  }

  /** Each row's nearest allowed decision, and the mean squared distance. */
  async assign(
    rows: Panel,
    decisions: readonly FacePoint[],
    task: Task,
  ): Promise<Assignment & { loss: number }> {
    const points = decisions.map(({ x }) => this.problem.observedPart(x));
    const centres = pointsOf(points);
    const [index, distance] = [new Int32Array(rows.count), new Float64Array(rows.count)];
    for (let from = 0; from < rows.count; from += CHUNK) {
      const chunk = range(Math.min(CHUNK, rows.count - from)).map((i) => from + i);
      const nearest = await assign(rows.gather(chunk), centres, task);
      index.set(nearest.index, from);
      distance.set(nearest.distance, from);
    }
    let loss = 0;
    for (let row = 0; row < rows.count; row++) {
      // An empty cell leaves the distance undefined.
      if (rows.limits(row) || !Number.isFinite(distance[row])) {
        const y = rows.point(row);
        index[row] = minBy(this.allowed(rows.limits(row)), (k) => observedDistance(y, points[k]));
        distance[row] = observedDistance(y, points[index[row]]);
      }
      loss += rows.mass(row) * distance[row];
    }
    return { index, distance, loss: loss / rows.totalMass };
  }
}

/** Each grid weight's share of the rows, and the sum of those rows in proportion to their shares. */
export function clusterSums(
  rows: Panel,
  index: Int32Array,
  size: number,
): { shares: Vector; sums: Vector[] } {
  const [shares, sums, y] = [zeros(size), zeroMatrix(size, rows.dimension), zeros(rows.dimension)];
  for (let row = 0; row < rows.count; row++) {
    const share = rows.mass(row) / rows.totalMass;
    rows.read(row, y);
    shares[index[row]] += share;
    addTo(sums[index[row]], share, y);
  }
  return { shares, sums };
}

export class GridLoss implements Distance {
  private hints: readonly Solution[] | undefined;

  constructor(
    private readonly grid: Grid,
    private readonly rows: Panel,
    private readonly task: Task,
  ) {}

  evaluate(positions: Vector): Promise<Evaluation | undefined> {
    return this.measure(positions);
  }

  async fitRows(positions: Vector, visit: Visitor): Promise<number | undefined> {
    return (await this.measure(positions, visit))?.loss;
  }

  private async measure(positions: Vector, visit?: Visitor): Promise<Evaluation | undefined> {
    const { grid, rows, task } = this;
    const solutions = await grid.solve(positions, task, this.hints);
    if (!solutions) return undefined;
    this.hints = solutions;
    const { index, loss } = await visitGrid(grid, rows, solutions, task, visit);
    const normal = (): NormalEquations => {
      const equations = new NormalEquations(positions.length);
      const { shares, sums } = clusterSums(rows, index, solutions.length);
      solutions.forEach((solution, k) => {
        if (shares[k] === 0) return;
        const columns = solution.byUnknown.map(({ x }) => grid.problem.observedPart(x));
        equations.addDownhill(
          columns,
          plus(sums[k], -shares[k], grid.problem.observedPart(solution.x)),
          1,
        );
        equations.addCurvature(columns, shares[k]);
      });
      return equations;
    };
    return { positions, loss, normal: lazily(normal) };
  }
}

async function visitGrid(
  grid: Grid,
  rows: Panel,
  decisions: readonly FacePoint[],
  task: Task,
  visit?: Visitor,
): Promise<Assignment & { loss: number }> {
  const found = await grid.assign(rows, decisions, task);
  if (visit)
    found.index.forEach((k, row) =>
      visit(row, found.distance[row], decisions[k].x, decisions[k].weights),
    );
  return found;
}

/** The loss at decisions that are already chosen, for a grid method's last pass over the rows. */
export function lossAtDecisions(
  grid: Grid,
  rows: Panel,
  decisions: readonly FacePoint[],
  task: Task,
): Pick<Distance, "fitRows"> {
  return {
    fitRows: async (_, visit) => (await visitGrid(grid, rows, decisions, task, visit)).loss,
  };
}
