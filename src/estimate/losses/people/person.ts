/** One person's rows, measured at any traits. Losses are in units of the whole panel's mass. */
import type { Task } from "../../../support/task";
import { clamp, dot, minBy, range, type Vector, zeroMatrix, zeros } from "../../../support/vector";
import { biweight, influence, NormalEquations, type Visitor } from "../criterion";
import type { Reduction } from "./reduction";
import type { RowFit, RowModel } from "./row-fit";
import { PERSON } from "./settings";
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
  readonly shares: Float64Array;
  readonly residuals: Float64Array;
}

/** The clock is read once in so many solves. */
const SOLVES_PER_LOOK = 64;
let solves = 0;

export class Person {
  readonly mass: number;
  readonly known: KnownWeights | undefined;
  /** The traits that stay as they are given. */
  readonly held = new Set<number>();
  private readonly p: number;

  constructor(
    readonly scene: Scene,
    readonly rows: Int32Array,
  ) {
    const panel = scene.fit.rows;
    this.p = scene.slopes.length;
    this.mass = rows.reduce((total, row) => total + panel.mass(row), 0) / panel.totalMass;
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
    const pivot = minBy(range(p), (l) => -traits[l] * slopes[l]);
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

  /** The loss alone, on at most `most` rows. Infinite once it passes the ceiling. */
  async loss(traits: Vector, blur: number, ceiling: number, most = Infinity): Promise<number> {
    const { rows } = this;
    const { fit, cutoff, task } = this.scene;
    const stride = Math.max(Math.ceil(rows.length / most), 1);
    let loss = 0;
    this.assume(traits);
    for (let i = 0; i < rows.length; i += stride) {
      const distance = fit.fit(rows[i], blur);
      loss += this.share(rows[i]) * biweight(distance, cutoff);
      if (distance === Infinity || loss > ceiling) return Infinity;
      if (++solves % SOLVES_PER_LOOK === 0 && task.due) await task.pause();
    }
    return loss;
  }

  /** How the decisions miss the rows that a sweep looks at. Nothing if some row has no decision. */
  async misses(traits: Vector, blur: number): Promise<Misses | undefined> {
    const { residual } = this.scene.fit;
    const stride = Math.ceil(this.rows.length / PERSON.scannedRows.sweeps);
    const rows = stride > 1 ? this.rows.filter((_, i) => i % stride === 0) : this.rows;
    const shares = new Float64Array(rows.length);
    const residuals = new Float64Array(rows.length * residual.length);
    let [i, at] = [0, 0];
    const keep = (row: number): void => {
      shares[i++] = this.share(row);
      for (let c = 0; c < residual.length; c++) residuals[at++] = residual[c];
    };
    const loss = await this.eachRow(traits, blur, keep, rows);
    return loss < Infinity ? { loss, shares, residuals } : undefined;
  }

  /** The loss and its Gauss-Newton model. Nothing if some row has no decision. */
  async measure(traits: Vector, blur: number): Promise<Trial | undefined> {
    const { fit } = this.scene;
    const normal = new NormalEquations(traits.length);
    const columns = zeroMatrix(traits.length, fit.residual.length);
    const moving = this.movingTraits(traits);
    const { matrix, downhill, size } = normal;
    let stuck = false;
    const loss = await this.eachRow(traits, blur, (_, weight, distance) => {
      this.traitColumns(traits, moving, columns);
      let squares = 0;
      for (const a of moving) {
        squares += dot(columns[a], columns[a]);
        downhill[a] += weight * dot(columns[a], fit.residual);
        for (const b of moving) matrix[a * size + b] += weight * dot(columns[a], columns[b]);
      }
      stuck ||= squares < PERSON.stuck * (distance - PERSON.negligible);
    });
    return loss < Infinity ? { traits, loss, normal, stuck } : undefined;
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
    const columns = zeroMatrix(traits.length + shared.length, fit.residual.length);
    const moving = this.movingTraits(traits);
    const rates = shared.map((k) => (growth ? dot(growth[k], traits) : 0));
    return this.eachRow(traits, blur, (_, weight) => {
      this.traitColumns(traits, moving, columns);
      for (let a = 0; a < shared.length; a++)
        fit.unknownColumn(shared[a], rates[a], width[shared[a]], columns[traits.length + a]);
      reduction.addRow(columns, fit.residual, share * weight);
    });
  }

  /** Shows the visitor each row's fit. */
  show(traits: Vector, blur: number, visit: Visitor): Promise<number> {
    const { fit, rowModel } = this.scene;
    const { model, problem } = rowModel;
    const x = zeros(model.lower.length);
    const weights = problem.internalWeights(traits.slice(0, this.p));
    const personal = model.personal.map((k, a) => model.space.value(k, traits[this.p + a]));
    return this.eachRow(traits, blur, (row, _, distance) =>
      visit(row, distance, fit.standardized(x), weights, personal),
    );
  }

  private async eachRow(
    traits: Vector,
    blur: number,
    use: (row: number, weight: number, distance: number) => void,
    rows = this.rows,
  ): Promise<number> {
    const { fit, cutoff, task } = this.scene;
    let loss = 0;
    this.assume(traits);
    for (let i = 0; i < rows.length; i++) {
      const distance = fit.fit(rows[i], blur);
      if (distance === Infinity) return Infinity;
      const share = this.share(rows[i]);
      loss += share * biweight(distance, cutoff);
      use(rows[i], share * influence(distance, cutoff), distance);
      if (++solves % SOLVES_PER_LOOK === 0 && task.due) await task.pause();
    }
    return loss;
  }

  private share(row: number): number {
    const panel = this.scene.fit.rows;
    return panel.mass(row) / panel.totalMass;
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
    const { lower, upper } = this.region(traits);
    return range(traits.length).filter((a) => lower[a] < upper[a]);
  }

  private traitColumns(traits: Vector, moving: readonly number[], columns: Vector[]): void {
    const { fit, slopes, rowModel } = this.scene;
    const { personal, space } = rowModel.model;
    fit.program.differentiate();
    for (const a of moving) {
      if (a < this.p) fit.weightColumn(a, traits[a] * slopes[a], columns[a]);
      else
        fit.unknownColumn(personal[a - this.p], 0, space.width[personal[a - this.p]], columns[a]);
    }
  }
}
