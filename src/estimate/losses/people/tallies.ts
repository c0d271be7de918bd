/** The innermost loop of a fit: solving some of a person's rows, and what can be added up on the way. */
import type { Goal } from "../../../solvers/small/sprint";
import { type Vector, zeros } from "../../../support/vector";
import { biweight, influence, NormalEquations } from "../criterion";
import type { Reduction } from "./reduction";
import type { Cause, RowFit } from "./row-fit";
import { PERSON } from "./settings";

/** The row that was just solved. One object serves them all. */
export class FittedRow {
  row = 0;
  distance = NaN;
  /** Its part of the panel's mass, and that as a robust fit's equations count it. */
  share = NaN;
  weight = NaN;
}

export interface Tally {
  add(fitted: FittedRow): void;
}

export interface Pass {
  readonly rows: Int32Array;
  readonly blur: number;
  readonly goal: Goal;
  readonly tally?: Tally;
  readonly ceiling?: number;
}

const fitted = new FittedRow();

/** Adds these of the pass's rows to the loss, until it is above the ceiling or infinite. */
export function addRows(
  { fit, cutoff }: { readonly fit: RowFit; readonly cutoff: number },
  { rows, blur, goal, tally, ceiling = Infinity }: Pass,
  from: number,
  to: number,
  loss: number,
): number {
  const panel = fit.rows;
  const perMass = 1 / panel.totalMass;
  const isRobust = cutoff < Infinity;
  for (let i = from; i < to && loss <= ceiling; i++) {
    const distance = (fitted.distance = fit.fit((fitted.row = rows[i]), blur, goal));
    if (distance === Infinity) return Infinity;
    const share = (fitted.share = panel.mass(rows[i]) * perMass);
    fitted.weight = isRobust ? share * influence(distance, cutoff) : share;
    loss += share * (isRobust ? biweight(distance, cutoff) : distance);
    tally?.add(fitted);
  }
  return loss;
}

export class MissTally implements Tally {
  readonly shares: Vector;
  readonly residuals: Vector;
  private count = 0;

  constructor(
    private readonly fit: RowFit,
    rows: number,
  ) {
    this.shares = zeros(rows);
    this.residuals = zeros(rows * fit.residual.length);
  }

  add({ share }: FittedRow): void {
    const { residual } = this.fit;
    const at = this.count * residual.length;
    for (let c = 0; c < residual.length; c++) this.residuals[at + c] = residual[c];
    this.shares[this.count++] = share;
  }
}

/** The Gauss-Newton equations in a person's traits. */
export class TraitTally implements Tally {
  stuck = false;
  /** For each cause, its column's products with the residual and with the columns up to its own. */
  private readonly sums: Vector;

  constructor(
    private readonly fit: RowFit,
    private readonly causes: readonly Cause[],
  ) {
    this.sums = zeros((causes.length * (causes.length + 3)) / 2);
  }

  add({ weight, distance }: FittedRow): void {
    const { fit, causes, sums } = this;
    const { residual, columns } = fit;
    const size = residual.length;
    fit.respond(causes);
    let squares = 0;
    for (let a = 0, at = 0; a < causes.length * size; a += size) {
      let product = 0;
      for (let c = 0; c < size; c++) product += columns[a + c] * residual[c];
      sums[at++] += weight * product;
      for (let b = 0; b <= a; b += size) {
        product = 0;
        for (let c = 0; c < size; c++) product += columns[a + c] * columns[b + c];
        sums[at++] += weight * product;
      }
      squares += product;
    }
    this.stuck ||= squares < PERSON.stuck * (distance - PERSON.negligible);
  }

  /** `moving` says which of the `size` traits the causes are. */
  equations(moving: readonly number[], size: number): NormalEquations {
    const normal = new NormalEquations(size);
    const { matrix, downhill } = normal;
    for (let a = 0, at = 0; a < moving.length; a++) {
      downhill[moving[a]] = this.sums[at++];
      for (let b = 0; b <= a; b++)
        matrix[moving[a] * size + moving[b]] = matrix[moving[b] * size + moving[a]] =
          this.sums[at++];
    }
    return normal;
  }
}

/** The causes are the `moving` traits and then the shared unknowns. Each row counts by `share`. */
export class ReductionTally implements Tally {
  constructor(
    private readonly fit: RowFit,
    private readonly causes: readonly Cause[],
    private readonly into: { reduction: Reduction; moving: readonly number[]; share: number },
  ) {}

  add({ weight }: FittedRow): void {
    const { fit } = this;
    const { reduction, moving, share } = this.into;
    fit.respond(this.causes);
    reduction.addRow(fit.columns, moving, fit.residual, share * weight);
  }
}
