/** One row at a time: its optimal decision, how far that is from the row, and how it moves. */
import type { Problem } from "../../../forward/problem";
import { RowSolver } from "../../../forward/row-solver";
import type { ParsedModel } from "../../../model/parsed";
import { type Vector, zeros } from "../../../support/vector";
import type { Circumstances, Panel } from "../../data/panel";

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

export class RowFit extends RowSolver {
  /** After `fit`: the row less the decision, in standard units, and zero where it has no entry. */
  readonly residual: Vector;
  readonly circumstances: Circumstances;
  private readonly y: Vector;
  private readonly observed: readonly number[];
  private readonly centre: Vector;
  private readonly scale: Vector;
  /** Each row's last decision and multipliers, once it has been solved. */
  private readonly memory: Float64Array;
  private readonly remembered: Uint8Array;
  private readonly change: Float64Array;
  private readonly move: Float64Array;
  private readonly unchanged: Float64Array;
  private blur = 0;

  constructor(
    { model, problem, sizes, flat = true }: Omit<RowModel, "flat"> & Partial<RowModel>,
    readonly rows: Panel,
  ) {
    super(model, !flat);
    const { n, m, usual, target } = this.solver.model;
    ({ centre: this.centre, scale: this.scale } = problem.frame);
    usual.set(sizes);
    target.set(this.centre);
    this.program.x.set(this.centre);
    this.circumstances = rows.circumstances;
    this.observed = model.observed;
    [this.y, this.residual] = [zeros(rows.dimension), zeros(rows.dimension)];
    this.memory = new Float64Array(rows.count * (n + m));
    this.remembered = new Uint8Array(rows.count);
    this.change = new Float64Array(n);
    this.move = new Float64Array(n);
    this.unchanged = new Float64Array(m);
  }

  /** Puts the row's inputs in the program, and draws its decision towards the row by this blur. */
  load(row: number, blur: number): void {
    const { y, observed, centre, scale } = this;
    const { inputs } = this.circumstances;
    const { stiffness, target } = this.solver.model;
    this.blur = blur;
    for (let i = 0; i < inputs.length; i++) this.program.inputs[i] = inputs[i][row];
    this.rows.read(row, y);
    for (let c = 0; c < y.length; c++) {
      const j = observed[c];
      const present = !Number.isNaN(y[c]);
      target[j] = present ? centre[j] + scale[j] * y[c] : centre[j];
      stiffness[j] = present ? blur / (scale[j] * scale[j]) : 0;
    }
  }

  /** The row's squared distance from its decision. Infinite if no decision could be verified. */
  fit(row: number, blur: number): number {
    const { y, observed, residual, memory, scale } = this;
    const { n, m, x, multipliers, target } = this.solver.model;
    this.load(row, blur);
    const at = row * (n + m);
    if (this.remembered[row]) {
      for (let j = 0; j < n; j++) x[j] = memory[at + j];
      for (let i = 0; i < m; i++) multipliers[i] = memory[at + n + i];
    }
    if (this.solve()) {
      x.set(target);
      multipliers.fill(0);
      return Infinity;
    }
    this.remembered[row] = 1;
    for (let j = 0; j < n; j++) memory[at + j] = x[j];
    for (let i = 0; i < m; i++) memory[at + n + i] = multipliers[i];
    let distance = 0;
    for (let c = 0; c < y.length; c++) {
      const j = observed[c];
      residual[c] = Number.isNaN(y[c]) ? 0 : (target[j] - x[j]) / scale[j];
      distance += residual[c] * residual[c];
    }
    return distance;
  }

  /** The decision in standard units. */
  standardized(out: Vector): Vector {
    const { x } = this.program;
    for (let j = 0; j < out.length; j++) out[j] = (x[j] - this.centre[j]) / this.scale[j];
    return out;
  }

  /**
   * How the decision moves as weight l grows by all of itself. Both columns need the program to have
   * been differentiated, and take the share by which the objective grows, and the blur with it.
   */
  weightColumn(l: number, growth: number, out: Vector): void {
    const { change, program } = this;
    const { objectiveGradients, weights } = program;
    const n = change.length;
    for (let j = 0; j < n; j++) change[j] = weights[l] * objectiveGradients[l * n + j];
    this.respond(this.unchanged, 0, growth, 1, out);
  }

  /** How the decision moves as unknown k grows by `width`. */
  unknownColumn(k: number, growth: number, width: number, out: Vector): void {
    const { change, program } = this;
    const { n, m } = this.solver.model;
    for (let j = 0; j < n; j++) change[j] = program.gradientByUnknown[k * n + j];
    this.respond(program.valuesByUnknown, k * m, growth / width, width, out);
  }

  private respond(
    values: Float64Array,
    from: number,
    growth: number,
    factor: number,
    out: Vector,
  ): void {
    const { change, move, observed, y, scale } = this;
    const { n, x, stiffness, target } = this.solver.model;
    for (let j = 0; this.blur > 0 && j < n; j++)
      change[j] += growth * stiffness[j] * (x[j] - target[j]);
    this.solver.respond(change, 0, values, from, move);
    for (let c = 0; c < y.length; c++) {
      const slope = (factor * move[observed[c]]) / scale[observed[c]];
      // A slope that overflows, as that of x^p in p can beside zero, gives no direction.
      out[c] = Number.isNaN(y[c]) || !Number.isFinite(slope) ? 0 : slope;
    }
  }
}
