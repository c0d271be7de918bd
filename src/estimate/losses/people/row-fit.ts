/** One row at a time: its optimal decision, how far that is from the row, and how it moves. */
import type { Problem } from "../../../forward/problem";
import { RowSolver } from "../../../forward/row-solver";
import type { ParsedModel } from "../../../model/parsed";
import type { Goal } from "../../../solvers/small/sprint";
import { range, type Vector } from "../../../support/vector";
import type { Panel } from "../../data/panel";

/** What all the losses of one fit share. */
export interface RowModel {
  /** With its inputs, and with the whole range of its personal unknowns. */
  readonly model: ParsedModel;
  /** Gives the standard units. */
  readonly problem: Problem;
  /** The size that each variable usually has. */
  readonly sizes: Vector;
  /** Whether the objectives lack curvature in some direction, so that optima can tie. */
  readonly flat: boolean;
}

/** A change of one weight or one unknown. */
export interface Cause {
  /** Where the program keeps what a unit of it adds to the Lagrangian's gradient and to the rows. */
  readonly gradient: Float64Array;
  readonly values: Float64Array;
  readonly amount: number;
  /** The share by which the objective grows with it, and so the blur. */
  readonly growth: number;
}

export class RowFit extends RowSolver {
  /** After `fit`: the row less the decision, in standard units, and zero where it has no entry. */
  readonly residual: Float64Array;
  /** After `respond`: how the decision moves, for one cause after another, in the residual's layout. */
  readonly columns: Float64Array;
  private readonly inputs: readonly Float64Array[];
  private readonly observed: Int32Array;
  /** For each column: the centre, and what turns one of the panel's numbers into the model's units. */
  private readonly centre: Float64Array;
  private readonly offset: Float64Array;
  private readonly factor: Float64Array;
  /** For each column, one over the standard unit. `inverse` is zero where this row has no entry. */
  private readonly perUnit: Float64Array;
  private readonly inverse: Float64Array;
  /** Each row's last decision and multipliers, once it has been solved. */
  private readonly memory: Float64Array;
  private readonly remembered: Uint8Array;
  private readonly unitCauses: Record<"weights" | "unknowns", Pick<Cause, "gradient" | "values">[]>;
  private isBlurred = false;

  constructor(
    { model, problem, sizes, flat = true }: Omit<RowModel, "flat"> & Partial<RowModel>,
    readonly rows: Panel,
  ) {
    super(model, !flat);
    const { program } = this;
    const { n, m } = program;
    const { centre, scale } = problem.frame;
    const { source } = rows;
    const each = (value: (j: number, c: number) => number): Float64Array =>
      Float64Array.from(model.observed, value);
    program.usual.set(sizes);
    program.target.set(centre);
    program.x.set(centre);
    this.inputs = rows.circumstances.inputs;
    this.observed = Int32Array.from(model.observed);
    this.centre = each((j) => centre[j]);
    this.offset = each((_, c) => source.centre[c]);
    this.factor = each((j, c) => scale[j] / source.scale[c]);
    this.perUnit = each((j) => 1 / scale[j]);
    this.inverse = each(() => 0);
    this.residual = each(() => 0);
    const causes = program.weights.length + program.unknowns.length;
    this.columns = new Float64Array(causes * rows.dimension);
    this.memory = new Float64Array(rows.count * (n + m));
    this.remembered = new Uint8Array(rows.count);
    const part = (all: Float64Array, at: number, size: number): Float64Array =>
      all.subarray(at * size, (at + 1) * size);
    this.unitCauses = {
      weights: range(program.weights.length).map((l) => ({
        gradient: part(program.objectiveGradients, l, n),
        values: new Float64Array(m),
      })),
      unknowns: range(program.unknowns.length).map((k) => ({
        gradient: part(program.gradientByUnknown, k, n),
        values: part(program.valuesByUnknown, k, m),
      })),
    };
  }

  /** Puts the row's inputs in the program, and draws its decision towards the row by this blur. */
  load(row: number, blur: number): void {
    const { program, inputs, observed, centre, offset, factor, perUnit, inverse } = this;
    const { stiffness, target } = program;
    const { columns } = this.rows.source;
    this.isBlurred = blur > 0;
    for (let i = 0; i < inputs.length; i++) program.inputs[i] = inputs[i][row];
    for (let c = 0; c < observed.length; c++) {
      const away = (columns[c][row] - offset[c]) * factor[c];
      const isPresent = !Number.isNaN(away);
      inverse[c] = isPresent ? perUnit[c] : 0;
      target[observed[c]] = isPresent ? centre[c] + away : centre[c];
      stiffness[observed[c]] = blur * inverse[c] * inverse[c];
    }
  }

  /** The row's squared distance from its decision. Infinite if no decision could be verified. */
  fit(row: number, blur: number, goal?: Goal): number {
    const { observed, residual, memory, inverse } = this;
    const { n, m, x, multipliers, target } = this.program;
    this.load(row, blur);
    const at = row * (n + m);
    if (this.remembered[row]) {
      for (let j = 0; j < n; j++) x[j] = memory[at + j];
      for (let i = 0; i < m; i++) multipliers[i] = memory[at + n + i];
    }
    if (this.solve(goal)) {
      x.set(target);
      multipliers.fill(0);
      return Infinity;
    }
    this.remembered[row] = 1;
    for (let j = 0; j < n; j++) memory[at + j] = x[j];
    for (let i = 0; i < m; i++) memory[at + n + i] = multipliers[i];
    let distance = 0;
    for (let c = 0; c < observed.length; c++) {
      const miss = (residual[c] = (target[observed[c]] - x[observed[c]]) * inverse[c]);
      distance += miss * miss;
    }
    return distance;
  }

  cause(kind: "weights" | "unknowns", index: number, amount: number, growth = 0): Cause {
    const { gradient, values } = this.unitCauses[kind][index];
    return { gradient, values, amount, growth };
  }

  /** Follows `fit`. */
  respond(causes: readonly Cause[]): void {
    const { program, observed, inverse, columns } = this;
    const { n, m, x, stiffness, target, push, move } = program;
    program.differentiate();
    for (let a = 0, at = 0; a < causes.length; a++) {
      const { gradient, values, amount, growth } = causes[a];
      for (let j = 0; j < n; j++) push[j] = amount * gradient[j];
      for (let i = 0; i < m; i++) push[n + i] = amount * values[i];
      for (let j = 0; this.isBlurred && j < n; j++)
        push[j] += growth * stiffness[j] * (x[j] - target[j]);
      this.solver.respond();
      for (let c = 0; c < observed.length; c++) {
        const slope = move[observed[c]] * inverse[c];
        // A slope that overflows, as that of x^p in p can beside zero, gives no direction.
        columns[at++] = Number.isFinite(slope) ? slope : 0;
      }
    }
  }
}
