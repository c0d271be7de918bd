/**
 * How steep each objective is where the rows lie. Weights times these slopes are "balanced": equal
 * balanced weights give the objectives an equal say, whatever their units and the unknowns.
 */
import { Ldl } from "../../../solvers/dense";
import { evenIndices } from "../../../support/statistics";
import { range, type Vector, zeros } from "../../../support/vector";
import type { RowFit, RowModel } from "./row-fit";
import { PERSON } from "./settings";

/** The share of an unknown's bounds by which the slopes are differenced. */
const NUDGE = 1e-6;
/** Curvature below this share of a variable's own is none. */
const SINGULAR = 1e-9;

type Units = Omit<RowModel, "flat">;

/** Points well inside a few rows' constraints, near the rows themselves. */
export class Probes {
  private readonly points: { readonly row: number; readonly x: Float64Array }[] = [];

  constructor(
    private readonly units: Units,
    private readonly fit: RowFit,
    private readonly theta: Vector,
  ) {
    const { program, solver } = fit;
    program.unknowns.set(theta);
    program.weights.fill(1);
    for (const row of evenIndices(fit.rows.count, PERSON.probes)) {
      fit.load(row, 0);
      program.bind();
      program.x.set(solver.model.target);
      if (solver.moveInside()) this.points.push({ row, x: program.x.slice() });
    }
  }

  /** The geometric mean of each objective's gradient lengths, in standard units. */
  slopes(theta = this.theta): Vector {
    const { objectiveScales, frame } = this.units.problem;
    const { objectiveGradients } = this.fit.program;
    const n = frame.scale.length;
    const [logs, counts] = [zeros(objectiveScales.length), zeros(objectiveScales.length)];
    for (const point of this.points) {
      this.evaluateAt(point, theta);
      for (let l = 0; l < logs.length; l++) {
        let squares = 0;
        for (let j = 0; j < n; j++)
          squares += (objectiveGradients[l * n + j] * frame.scale[j]) ** 2;
        if (!(squares > 0 && squares < Infinity)) continue;
        logs[l] += Math.log(squares) / 2;
        counts[l]++;
      }
    }
    return logs.map((total, l) =>
      counts[l] > 0 ? Math.exp(total / counts[l]) : objectiveScales[l],
    );
  }

  /** For each unknown, how the slopes change across its bounds, at their present rate. */
  growth(): Vector[] {
    const { theta } = this;
    const here = this.slopes();
    return this.units.model.space.width.map((width, k) =>
      this.slopes(theta.with(k, theta[k] + NUDGE * width)).map((b, l) => (b - here[l]) / NUDGE),
    );
  }

  /** Whether, at some point, a move that the equalities allow meets no curvature. */
  findFlat(): boolean {
    const { weights, hessian, jacobian } = this.fit.program;
    const { n, m, isEquality } = this.fit.solver.model;
    const { scale } = this.units.problem.frame;
    weights.set(this.slopes().map((slope) => 1 / slope));
    return this.points.some((point) => {
      this.evaluateAt(point, this.theta);
      const matrix = range(n * n).map((e) => hessian[e] * scale[e % n] * scale[Math.floor(e / n)]);
      for (const i of range(m).filter((row) => isEquality[row])) {
        const normal = scale.map((length, j) => length * jacobian[i * n + j]);
        const squares = Math.hypot(...normal) ** 2 || 1;
        for (let e = 0; e < n * n; e++)
          matrix[e] += (normal[e % n] * normal[Math.floor(e / n)]) / squares;
      }
      return !new Ldl(matrix, n, SINGULAR).positiveDefinite;
    });
  }

  private evaluateAt({ row, x }: Probes["points"][number], theta: Vector): void {
    const { program } = this.fit;
    this.fit.load(row, 0);
    program.unknowns.set(theta);
    program.x.set(x);
    program.multipliers.fill(0);
    program.bind();
    program.evaluate();
    program.differentiate();
  }
}
