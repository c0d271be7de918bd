/**
 * The paper's Remark 5.2: how far the rows themselves are from meeting the KKT conditions, with
 * each row's weights and multipliers profiled out. It needs no forward solve, and unlike the
 * distance it has a gradient even where a constraint is slack or a variable sits at its bound.
 */
import { Instance } from "../forward/instance";
import type { Problem } from "../forward/problem";
import { unknownPerturbations } from "../forward/solution";
import { gram, largestDiagonal, withRidge } from "../solvers/dense";
import { addRow, denseRow, type Optimum, type Row, rowTimes } from "../solvers/program";
import { solveQp } from "../solvers/qp";
import type { Task } from "../support/task";
import { addTo, dot, filled, maxAbs, scaled, type Vector, zeros } from "../support/vector";
import { afterAdjusting, type Evaluation, lazily, type Loss, NormalEquations } from "./loss";
import type { WeightLimits } from "./rows";

/** A decision in all variables that is to be made efficient. */
export interface Target {
  readonly x: Vector;
  readonly mass: number;
  readonly limits?: WeightLimits;
}

export interface KktOptions {
  /** A constraint with less slack than this counts as active. */
  readonly slack: number;
  /** The least share of any weight that the limits leave free. */
  readonly floor?: number;
}

interface RowFit {
  readonly optimum: Optimum;
  /** What each weight and multiplier adds to the stationarity and complementarity residuals. */
  readonly basis: readonly Vector[];
  readonly size: number;
  /** The share of each stationarity residual that a bound's multiplier cannot absorb. */
  readonly kept: Vector;
  readonly residual: Vector;
  readonly slacks: Vector;
  readonly rows: readonly Row[];
}

/**
 * The weights are scaled to give the weighted problem unit curvature. Scaled to add up to one,
 * they could all flee to a linear objective, whose gradient the unknowns can make vanish.
 */
function curvatures({ objectives }: Instance, x: Vector): Vector {
  const traces = objectives.map((f) => {
    let trace = 0;
    f.addHessian(x, 1 / x.length, (i, j, value) => (trace += i === j ? value : 0));
    return trace;
  });
  return maxAbs(traces) > 1e-9 && maxAbs(traces) < Infinity ? traces : filled(traces.length, 1);
}

export class KktLoss implements Loss {
  private readonly scaling: Vector;
  private readonly last: (RowFit | undefined)[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly targets: readonly Target[],
    private readonly options: KktOptions,
    private readonly task: Task,
  ) {
    this.scaling = curvatures(new Instance(problem, problem.space.centre), targets[0].x);
  }

  async evaluate(t: Vector): Promise<Evaluation | undefined> {
    const instance = new Instance(this.problem, t);
    const fits: (RowFit | undefined)[] = [];
    let loss = 0;
    for (const [i, target] of this.targets.entries()) {
      const fit = (fits[i] = this.last[i] = this.fitRow(instance, target, this.last[i]));
      if (fit) loss += target.mass * (dot(fit.residual, fit.residual) + violation(fit));
      if (this.task.due) await this.task.pause();
    }
    if (fits.every((fit) => !fit)) return undefined;
    const normal = (): NormalEquations => {
      const equations = new NormalEquations(t.length);
      fits.forEach((fit, i) => fit && this.addRowFit(equations, instance, this.targets[i], fit));
      return equations;
    };
    return { t, loss, normal: lazily(normal) };
  }

  private fitRow(instance: Instance, { x, limits }: Target, before?: RowFit): RowFit | undefined {
    const { lower, upper } = this.problem;
    const { slack, floor = 0 } = this.options;
    const rows = instance.rows(x);
    const [n, m, p] = [x.length, rows.length, instance.objectives.length];
    const slacks = rows.map((row) => row.bound - rowTimes(row, x));
    const gradients = instance.objectives.map((_, l) => instance.objectiveGradient(l, x));
    for (const row of rows) addRow(gradients[gradients.push(zeros(n)) - 1], 1, row);
    if (!Number.isFinite(maxAbs(gradients.map(maxAbs)) + maxAbs(slacks))) return undefined;
    const atLeast = (l: number): Row => denseRow(filled(p, floor).with(l, floor - 1), 0);
    const program = {
      rows: [
        denseRow(this.scaling, 1, true),
        ...(limits?.rows ?? (floor > 0 ? this.scaling.map((_, l) => atLeast(l)) : [])),
      ],
      lower: [...zeros(p), ...rows.map((row) => (row.equality ? -Infinity : 0))],
      upper: filled(p + m, Infinity),
      linear: zeros(p + m),
    };
    // A bound's multiplier has a closed form given the sign of its residual, so signs are iterated.
    let kept = before?.kept ?? filled(n, 1);
    let optimum = before?.optimum;
    for (let round = 0; ; round++) {
      const basis = gradients.map((gradient, v) => {
        const column = zeros(n + m);
        for (let j = 0; j < n; j++) column[j] = kept[j] * gradient[j];
        if (v >= p && !rows[v - p].equality) column[n + v - p] = Math.max(slacks[v - p], 0) / slack;
        return column;
      });
      const matrix = gram(basis);
      // Columns of far constraints are long; the objectives' set the scale.
      const size = largestDiagonal(gram(gradients.slice(0, p)), p) || 1;
      const hessian = scaled(withRidge(matrix, p + m, 1e-13 * size), 1 / size);
      const outcome = solveQp({ ...program, hessian }, optimum);
      if (outcome.status !== "optimal") return undefined;
      optimum = outcome;
      const stationarity = zeros(n);
      gradients.forEach((gradient, v) => addTo(stationarity, outcome.x[v], gradient));
      const next = stationarity.map((pushed, j) => {
        const room = Math.max(pushed > 0 ? x[j] - lower[j] : upper[j] - x[j], 0) / slack;
        return room < Infinity ? room / Math.sqrt(1 + room * room) : 1;
      });
      if (round === 5 || next.every((share, j) => Math.abs(share - kept[j]) < 1e-3)) {
        const residual = zeros(n + m);
        basis.forEach((column, v) => addTo(residual, outcome.x[v], column));
        return { optimum, basis, size, kept, residual, slacks, rows };
      }
      kept = next;
    }
  }

  private addRowFit(
    equations: NormalEquations,
    instance: Instance,
    target: Target,
    fit: RowFit,
  ): void {
    const { optimum, basis, size, kept, slacks, rows } = fit;
    const [n, p] = [target.x.length, instance.objectives.length];
    const multipliers = optimum.x.slice(p);
    const changes = unknownPerturbations(instance, target.x, optimum.x, multipliers);
    const columns = changes.map(({ gradient, rowValues }) => {
      const column = zeros(n + rows.length);
      for (let j = 0; j < n; j++) column[j] = kept[j] * gradient[j];
      rows.forEach((row, i) => {
        if (row.equality || slacks[i] <= 0) return;
        column[n + i] = (-multipliers[i] * rowValues[i]) / this.options.slack;
      });
      return maxAbs(column) > 0
        ? afterAdjusting(column, basis, optimum.linearization, size)
        : column;
    });
    equations.add(columns, scaled(fit.residual, -1), target.mass);
    if (violation(fit) === 0) return;
    const whereViolated = (values: Vector): Vector =>
      values.map((value, i) => (rows[i].equality || slacks[i] < 0 ? value : 0));
    const shifts = changes.map(({ rowValues }) => whereViolated(rowValues));
    equations.add(shifts, whereViolated(slacks), target.mass);
  }
}

function violation({ rows, slacks }: RowFit): number {
  return slacks.reduce((total, s, i) => total + (rows[i].equality || s < 0 ? s * s : 0), 0);
}
