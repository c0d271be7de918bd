/** One person's rows, measured at any traits. Losses are in units of the whole panel's mass. */
import type { Task } from "../../../support/task";
import { clamp, dot, type Vector, zeros } from "../../../support/vector";
import type { NormalEquations, Visitor } from "../criterion";
import type { Reduction } from "./reduction";
import type { Cause, RowFit, RowModel } from "./row-fit";
import { PERSON } from "./settings";
import {
  addRows,
  type FittedRow,
  MissTally,
  type Pass,
  ReductionTally,
  type Tally,
  TraitTally,
} from "./tallies";
import type { StepRegion } from "./trait-step";
import { KnownWeights } from "./traits";

/** What holds for everybody during one evaluation. */
export interface Scene {
  readonly rowModel: RowModel;
  readonly fit: RowFit;
  readonly cutoff: number;
  readonly task: Task;
  readonly theta: Vector;
  /** The objectives' slopes, which balance the weights. */
  readonly slopes: Vector;
  /** A person's descent stops at a gain of this share of their loss plus their part of `usualLoss`. */
  readonly tolerance: number;
  readonly usualLoss: number;
}

export interface Trial {
  readonly traits: Vector;
  readonly loss: number;
  /** In steps that multiply each weight by one plus the step, and add to each position. */
  readonly normal: NormalEquations;
  /** Whether some row misses a decision that does not answer to the traits, as at a corner. */
  readonly stuck: boolean;
  /** At the end of a descent: the true curvature over Gauss-Newton's, as its last step showed. */
  readonly stiffness?: number;
  /** Traits in another basin that fit nearly as well, and may be the best at other unknowns. */
  readonly rival?: Vector;
  /**
   * At a minimum on a kink: traits just across it, and the share of their slope that cancels the
   * slope here. The same mixture gives the loss's slope in the shared unknowns. The slopes
   * differ along the kink's `normal`.
   */
  readonly across?: { readonly traits: Vector; readonly share: number; readonly normal: Vector };
}

/** Some rows' shares of the loss, and their residuals one row after another. */
export interface Misses {
  readonly loss: number;
  readonly shares: Vector;
  readonly residuals: Vector;
}

/** The clock is read once in so many solves. */
const SOLVES_PER_LOOK = 128;
let solves = 0;

export class Person {
  readonly mass: number;
  readonly known: KnownWeights | undefined;
  /** The traits that stay as they are given. */
  readonly held = new Set<number>();
  private readonly p: number;
  private lastTraits: Vector | undefined;

  constructor(
    readonly scene: Scene,
    readonly rows: Int32Array,
  ) {
    const panel = scene.fit.rows;
    this.p = scene.slopes.length;
    let mass = 0;
    for (let i = 0; i < rows.length; i++) mass += panel.mass(rows[i]);
    this.mass = mass / panel.totalMass;
    this.known = KnownWeights.of(scene.rowModel.problem, panel, rows);
    if (this.p === 1 || this.known?.fixed) for (let l = 0; l < this.p; l++) this.held.add(l);
  }

  /** The nearest traits that are allowed, with balanced weights that add up to one. */
  admitted(traits: Vector): Vector {
    const { p, scene, known } = this;
    const { slopes, rowModel } = scene;
    const result = known
      ? [...known.nearest(traits.slice(0, p)), ...traits.slice(p)]
      : traits.slice();
    const total = dot(slopes, result);
    const least = PERSON.leastWeight[rowModel.flat ? "flat" : "curved"];
    for (let l = 0; l < p; l++) {
      const weight = result[l] / total;
      // A known weight stays, however small, unless it is zero.
      result[l] = known && weight > 0 ? weight : Math.max(weight, least / slopes[l]);
    }
    for (let a = p; a < result.length; a++) result[a] = clamp(result[a], 0, 1);
    return result;
  }

  moved(traits: Vector, step: Vector): Vector {
    return this.admitted(traits.map((at, a) => (a < this.p ? at * (1 + step[a]) : at + step[a])));
  }

  /** Whether this fit is so much worse than is usual, and than before, that a better one may have been missed. */
  misfits({ loss }: Trial, before = 0): boolean {
    const usual = this.mass * this.scene.usualLoss;
    return loss > Math.max(before, usual) + (PERSON.misfit - 1) * usual;
  }

  /** Whether two sets of admitted traits are near enough to lie in one basin. */
  alike(first: Vector, second: Vector): boolean {
    const { weights, personal } = PERSON.joined;
    return first.every((at, a) =>
      a < this.p
        ? Math.abs(Math.log(at / second[a])) < weights
        : Math.abs(at - second[a]) < personal,
    );
  }

  /** Only the weights' ratios matter, so the largest stays. */
  region(traits: Vector): StepRegion {
    const { p, scene, known } = this;
    const { slopes, rowModel } = scene;
    const { weightStep, personalStep } = PERSON;
    const least = PERSON.leastWeight[rowModel.flat ? "flat" : "curved"];
    const [lower, upper] = [zeros(traits.length), zeros(traits.length)];
    const pivot = this.pivotOf(traits);
    for (let a = 0; a < traits.length; a++) {
      if (a === pivot || this.held.has(a)) continue;
      if (a < p) {
        const balanced = traits[a] * slopes[a];
        lower[a] = clamp(least / balanced - 1, -weightStep.down, 0);
        upper[a] = (weightStep.up * traits[pivot] * slopes[pivot]) / balanced;
      } else {
        lower[a] = -Math.min(personalStep, traits[a]);
        upper[a] = Math.min(personalStep, 1 - traits[a]);
      }
    }
    const limits = (known?.normals ?? []).map((normal) => ({
      normal: traits.map((at, a) => (a < p ? at * normal[a] : 0)),
      room: Math.max(-dot(normal, traits), 0),
    }));
    return { lower, upper, limits };
  }

  /** The loss alone. Infinite once it passes the ceiling. */
  loss(traits: Vector, blur: number, ceiling: number): Promise<number> {
    return this.eachRow(traits, { rows: this.rows, blur, goal: "optimum", ceiling });
  }

  /** The same roughly, and on a few rows. */
  sketchedLoss(traits: Vector, blur: number, ceiling: number): Promise<number> {
    const rows = this.atMost(PERSON.scannedRows.starts);
    return this.eachRow(traits, { rows, blur, goal: "sketch", ceiling });
  }

  /** How the decisions miss the rows that a sweep looks at. Nothing if some row has no decision. */
  async misses(traits: Vector, blur: number): Promise<Misses | undefined> {
    const rows = this.atMost(PERSON.scannedRows.sweeps);
    const tally = new MissTally(this.scene.fit, rows.length);
    const loss = await this.eachRow(traits, { rows, blur, goal: "sketch", tally });
    return loss < Infinity ? { loss, shares: tally.shares, residuals: tally.residuals } : undefined;
  }

  /** The loss and its Gauss-Newton model. Nothing if some row has no decision. */
  async measure(traits: Vector, blur: number): Promise<Trial | undefined> {
    const moving = this.movingTraits(traits);
    const tally = new TraitTally(this.scene.fit, this.causes(traits, moving));
    const loss = await this.allRows(traits, blur, tally);
    if (loss === Infinity) return undefined;
    return { traits, loss, normal: tally.equations(moving, traits.length), stuck: tally.stuck };
  }

  /** Adds the rows' columns to the reduction. `growth` is how the slopes change with each unknown. */
  linearize(
    traits: Vector,
    blur: number,
    reduction: Reduction,
    shared: readonly number[],
    growth: readonly Vector[] | undefined,
    share: number,
  ): Promise<number> {
    const { fit, rowModel } = this.scene;
    const { width } = rowModel.model.space;
    const moving = this.movingTraits(traits);
    const causes = [
      ...this.causes(traits, moving),
      ...shared.map((k) => fit.cause("unknowns", k, width[k], growth && dot(growth[k], traits))),
    ];
    const tally = new ReductionTally(fit, causes, { reduction, moving, share });
    return this.allRows(traits, blur, tally);
  }

  /** Shows the visitor each row's fit. */
  show(traits: Vector, blur: number, visit: Visitor): Promise<number> {
    const { fit, rowModel } = this.scene;
    const { model, problem } = rowModel;
    const { centre, scale } = problem.frame;
    const x = zeros(model.lower.length);
    const weights = problem.internalWeights(traits.slice(0, this.p));
    const personal = model.personal.map((k, a) => model.space.value(k, traits[this.p + a]));
    const add = ({ row, distance }: FittedRow): void => {
      for (let j = 0; j < x.length; j++) x[j] = (fit.program.x[j] - centre[j]) / scale[j];
      visit(row, distance, x, weights, personal);
    };
    return this.allRows(traits, blur, { add });
  }

  private atMost(most: number): Int32Array {
    const stride = Math.ceil(this.rows.length / most);
    if (stride <= 1) return this.rows;
    const some = new Int32Array(Math.ceil(this.rows.length / stride));
    for (let i = 0; i < some.length; i++) some[i] = this.rows[i * stride];
    return some;
  }

  private allRows(traits: Vector, blur: number, tally: Tally): Promise<number> {
    const goal = traits === this.lastTraits ? "recall" : "optimum";
    return this.eachRow(traits, { rows: this.rows, blur, goal, tally });
  }

  /** Gives the loss, which is infinite once it passes the ceiling. */
  private async eachRow(
    traits: Vector,
    { rows, blur, goal, tally, ceiling }: Pass,
  ): Promise<number> {
    const { task } = this.scene;
    const pass = { rows, blur, goal, tally, ceiling: ceiling ?? Number.MAX_VALUE };
    let loss = 0;
    this.assume((this.lastTraits = traits));
    for (let from = 0; from < rows.length && loss <= pass.ceiling; from += SOLVES_PER_LOOK) {
      const to = Math.min(from + SOLVES_PER_LOOK, rows.length);
      loss = addRows(this.scene, pass, from, to, loss);
      if ((solves += to - from) < SOLVES_PER_LOOK) continue;
      solves = 0;
      if (task.due) await task.pause();
    }
    return loss > pass.ceiling ? Infinity : loss;
  }

  private assume(traits: Vector): void {
    const { fit, rowModel, theta } = this.scene;
    const { personal, space } = rowModel.model;
    const { weights, unknowns } = fit.program;
    for (let l = 0; l < this.p; l++) weights[l] = traits[l];
    for (let k = 0; k < theta.length; k++) unknowns[k] = theta[k];
    for (let a = 0; a < personal.length; a++)
      unknowns[personal[a]] = space.value(personal[a], traits[this.p + a]);
  }

  private movingTraits(traits: Vector): number[] {
    const pivot = this.pivotOf(traits);
    const moving: number[] = [];
    for (let a = 0; a < traits.length; a++) if (a !== pivot && !this.held.has(a)) moving.push(a);
    return moving;
  }

  private pivotOf(traits: Vector): number {
    const { slopes } = this.scene;
    let pivot = 0;
    for (let l = 1; l < this.p; l++)
      if (traits[l] * slopes[l] > traits[pivot] * slopes[pivot]) pivot = l;
    return pivot;
  }

  /** A weight grows by all of itself, and a personal unknown by the width of its bounds. */
  private causes(traits: Vector, moving: readonly number[]): Cause[] {
    const { fit, slopes, rowModel } = this.scene;
    const { personal, space } = rowModel.model;
    return moving.map((a) =>
      a < this.p
        ? fit.cause("weights", a, traits[a], traits[a] * slopes[a])
        : fit.cause("unknowns", personal[a - this.p], space.width[personal[a - this.p]]),
    );
  }
}
