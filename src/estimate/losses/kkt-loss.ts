/**
 * The paper's Remark 5.2: how far the rows themselves are from meeting the KKT conditions, with
 * each row's weights and multipliers profiled out. It needs no forward solve, and unlike the
 * distance it has a gradient even where a constraint is slack or a variable sits at its bound.
 */
import { Instance } from "../../forward/instance";
import type { Problem } from "../../forward/problem";
import { unknownPerturbations } from "../../forward/solution";
import { gram } from "../../solvers/dense";
import {
  addRow,
  denseRow,
  type LinearConstraint,
  type Optimum,
  type Polyhedron,
  rowTimes,
} from "../../solvers/program";
import { solveQp } from "../../solvers/qp";
import type { Task } from "../../support/task";
import {
  addTo,
  clamp,
  dot,
  filled,
  maxAbs,
  range,
  scaled,
  type Vector,
  zeroMatrix,
  zeros,
} from "../../support/vector";
import type { WeightLimits } from "../data/panel";
import {
  afterAdjusting,
  type Criterion,
  type Evaluation,
  lazily,
  NormalEquations,
} from "./criterion";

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

/** Beyond so many times the slack, all constraints are equally inactive. Longer columns cost digits. */
const FAR = 100;

/** What a known linear objective counts for in the scale, so that it can still stand alone. */
const KNOWN_SHARE = 1e-3;

interface RowFit {
  readonly optimum: Optimum;
  /** What each weight and multiplier adds to the stationarity and complementarity residuals. */
  readonly basis: readonly Vector[];
  readonly size: number;
  /** The share of each stationarity residual that a bound's multiplier cannot absorb. */
  readonly kept: Vector;
  readonly residual: Vector;
  readonly slacks: Vector;
  readonly rows: readonly LinearConstraint[];
}

/**
 * The weights are scaled to give the weighted problem unit curvature. Scaled to add up to one,
 * they could all flee to a linear objective, whose gradient the unknowns can make vanish. Among
 * linear objectives, those with unknowns set the scale: with one, the residuals are then convex.
 */
function curvatures({ objectives }: Instance, x: Vector): Vector {
  const traces = objectives.map((f) => {
    let trace = 0;
    f.addHessian(x, 1 / x.length, (i, j, value) => (trace += i === j ? value : 0));
    return trace;
  });
  if (maxAbs(traces) > 1e-9 && maxAbs(traces) < Infinity) return traces;
  const hasCosts = objectives.some((f) => f.source.hasUnknowns);
  return objectives.map((f) => (hasCosts && !f.source.hasUnknowns ? KNOWN_SHARE : 1));
}

/** The constraints' tangents at a point, and their gradients written out. */
interface Tangents {
  readonly rows: readonly LinearConstraint[];
  readonly normals: readonly Vector[];
}

function tangentsAt(instance: Instance, x: Vector): Tangents {
  const rows = instance.rows(x);
  const normals = zeroMatrix(rows.length, x.length);
  rows.forEach((row, i) => addRow(normals[i], 1, row));
  return { rows, normals };
}

export class KktLoss implements Criterion {
  /** For each target, where its weights and multipliers may lie. */
  private readonly regions: readonly Polyhedron[];
  private readonly last: (RowFit | undefined)[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly targets: readonly Target[],
    private readonly options: KktOptions,
    private readonly task: Task,
  ) {
    const scaling = curvatures(new Instance(problem, problem.space.centre), targets[0].x);
    const { floor = 0 } = options;
    const p = scaling.length;
    const atLeast = (l: number): LinearConstraint =>
      denseRow(filled(p, floor).with(l, floor - 1), 0);
    const unit = denseRow(scaling, 1, true);
    const lower = zeros(p).concat(
      problem.model.constraints.map(({ equality }) => (equality ? -Infinity : 0)),
    );
    const upper = filled(lower.length, Infinity);
    const free = { rows: [unit, ...(floor > 0 ? range(p).map(atLeast) : [])], lower, upper };
    this.regions = targets.map(({ limits }) =>
      limits ? { rows: [unit, ...limits.rows], lower, upper } : free,
    );
  }

  async evaluate(positions: Vector): Promise<Evaluation | undefined> {
    const { problem, targets, task } = this;
    const instance = new Instance(problem, positions);
    const shared = problem.kind === "smooth" ? undefined : tangentsAt(instance, targets[0].x);
    const fits: (RowFit | undefined)[] = [];
    let loss = 0;
    for (let i = 0; i < targets.length; i++) {
      const fit = this.fitRow(instance, i, shared ?? tangentsAt(instance, targets[i].x));
      fits[i] = this.last[i] = fit;
      if (fit) loss += targets[i].mass * (dot(fit.residual, fit.residual) + violation(fit));
      if (task.due) await task.pause();
    }
    if (fits.every((fit) => !fit)) return undefined;
    const normal = (): NormalEquations => {
      const equations = new NormalEquations(positions.length);
      fits.forEach((fit, i) => fit && this.addRowFit(equations, instance, targets[i], fit));
      return equations;
    };
    return { positions, loss, normal: lazily(normal) };
  }

  private fitRow(instance: Instance, i: number, { rows, normals }: Tangents): RowFit | undefined {
    const { x } = this.targets[i];
    const region = this.regions[i];
    const n = x.length;
    const m = rows.length;
    const p = instance.objectives.length;
    const gradients: Vector[] = [];
    // Columns of far constraints are long; the objectives' set the scale.
    let size = 0;
    for (let l = 0; l < p; l++) {
      gradients.push(instance.objectiveGradient(l, x));
      size = Math.max(size, dot(gradients[l], gradients[l]));
    }
    const slacks = zeros(m);
    for (let r = 0; r < m; r++) {
      slacks[r] = rows[r].bound - rowTimes(rows[r], x);
      gradients.push(normals[r]);
    }
    if (!Number.isFinite(size + maxAbs(slacks))) return undefined;
    size ||= 1;
    // A bound's multiplier has a closed form given the sign of its residual, so signs are iterated.
    let kept = this.last[i]?.kept ?? filled(n, 1);
    let hint = this.last[i]?.optimum ?? this.last[i - 1]?.optimum;
    for (let round = 0; ; round++) {
      const basis = zeroMatrix(p + m, n + m);
      for (let v = 0; v < p + m; v++) {
        for (let j = 0; j < n; j++) basis[v][j] = kept[j] * gradients[v][j];
        if (v < p || rows[v - p].equality) continue;
        basis[v][n + v - p] = clamp(slacks[v - p] / this.options.slack, 0, FAR);
      }
      const hessian = scaled(gram(basis), 1 / size);
      for (let v = 0; v < p + m; v++) hessian[v * (p + m + 1)] += 1e-13;
      const optimum = solveQp(
        {
          hessian,
          linear: zeros(p + m),
          rows: region.rows,
          lower: region.lower,
          upper: region.upper,
        },
        hint,
      );
      if (optimum.status !== "optimal") return undefined;
      const next = round < 5 && this.keptAfter(x, combination(gradients, optimum.x), kept, size);
      if (!next) {
        return {
          optimum,
          basis,
          size,
          kept,
          residual: combination(basis, optimum.x),
          slacks,
          rows,
        };
      }
      kept = next;
      hint = optimum;
    }
  }

  /** What the bounds cannot absorb of these residuals, if that differs from what was assumed. */
  private keptAfter(x: Vector, residuals: Vector, kept: Vector, size: number): Vector | undefined {
    const { lower, upper } = this.problem;
    let next: Vector | undefined;
    for (let j = 0; j < x.length; j++) {
      // The sign of a residual that vanishes is rounding noise.
      if (residuals[j] ** 2 < 1e-18 * size) continue;
      const distance = residuals[j] > 0 ? x[j] - lower[j] : upper[j] - x[j];
      const room = Math.max(distance, 0) / this.options.slack;
      const share = room < Infinity ? room / Math.sqrt(1 + room * room) : 1;
      if (Math.abs(share - kept[j]) >= 1e-3) (next ??= kept.slice())[j] = share;
    }
    return next;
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
        if (row.equality || slacks[i] <= 0 || slacks[i] > FAR * this.options.slack) return;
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

function combination(vectors: readonly Vector[], factors: Vector): Vector {
  const result = zeros(vectors[0].length);
  for (let v = 0; v < vectors.length; v++) addTo(result, factors[v], vectors[v]);
  return result;
}

function violation({ rows, slacks }: RowFit): number {
  return slacks.reduce((total, s, i) => total + (rows[i].equality || s < 0 ? s * s : 0), 0);
}
