/**
 * The KKT system at a working set, solved by variable reduction: each working row is solved for
 * one "basic" variable, and the other free variables get a reduced Hessian. The basic ones are those
 * with the least curvature, so curvatures that differ by thirty orders of magnitude do no harm.
 */
import { LocalModel } from "./program";
import { SMALL } from "./settings";

/** An entry that elimination leaves at less than this share of its size has vanished. */
const DEPENDENCE = 1e-11;
/** Only so that nothing is divided by zero. */
const LEAST_CURVATURE = 1e-280;

export class ReducedKkt {
  /** The working set: whether each row is in it, and whether each variable is held at a bound (±1). */
  readonly rowActive: Uint8Array;
  readonly side: Int8Array;
  /** The working rows that are independent, and each one's basic variable. */
  private readonly rows: Int32Array;
  private readonly basic: Int32Array;
  private rank = 0;
  private readonly nonbasic: Int32Array;
  private freedom = 0;
  /** Those rows with the basic variables eliminated, and the matrix that does it.  */
  private readonly reduced: Float64Array;
  private readonly transform: Float64Array;
  /** L D Lᵀ of the reduced Hessian, with the inverse of D on the diagonal. */
  private readonly factor: Float64Array;
  private readonly work: Float64Array;
  /** After `solve` with multipliers: the model's gradient at the step, without the rows' terms. */
  readonly slopes: Float64Array;

  constructor(private readonly model: LocalModel) {
    const { n, m } = model;
    this.rowActive = new Uint8Array(m);
    this.side = new Int8Array(n);
    this.rows = new Int32Array(n + 1);
    this.basic = new Int32Array(n + 1);
    this.nonbasic = new Int32Array(n);
    this.reduced = new Float64Array((n + 1) * n);
    this.transform = new Float64Array((n + 1) * (n + 1));
    this.factor = new Float64Array(n * n);
    this.work = new Float64Array(n);
    this.slopes = new Float64Array(n);
  }

  /** Takes the rows that have a multiplier, and the bounds that the point lies on. */
  readWorkingSet(): void {
    const { n, m, x, lower, upper, multipliers, isEquality } = this.model;
    for (let i = 0; i < m; i++) this.rowActive[i] = isEquality[i] || multipliers[i] > 0 ? 1 : 0;
    for (let j = 0; j < n; j++) this.side[j] = x[j] <= lower[j] ? -1 : x[j] >= upper[j] ? 1 : 0;
  }

  /** Inequalities that depend on the other working rows leave the working set. */
  factorize(): void {
    const { model, rowActive, side, basic } = this;
    const { n, m, isEquality } = model;
    this.rank = 0;
    for (let i = 0; i < m; i++) if (isEquality[i]) this.eliminate(i);
    for (let i = 0; i < m; i++)
      if (rowActive[i] && !isEquality[i] && !this.eliminate(i)) rowActive[i] = 0;
    this.freedom = 0;
    for (let j = 0; j < n; j++) {
      let free = side[j] === 0;
      for (let r = 0; free && r < this.rank; r++) free = basic[r] !== j;
      if (free) this.nonbasic[this.freedom++] = j;
    }
    this.factorizeHessian();
  }

  /**
   * The step that cancels a gradient and the working rows' values, which start at `valuesFrom`.
   * `step` holds the held variables' moves on entry, and zeros for the rest.
   */
  solve(
    gradient: Float64Array,
    values: Float64Array,
    valuesFrom: number,
    step: Float64Array,
  ): void {
    const {
      model,
      rank,
      freedom,
      rows,
      basic,
      nonbasic,
      reduced,
      transform,
      factor,
      work,
      slopes,
    } = this;
    const { n } = model;
    for (let r = 0; r < rank; r++)
      work[r] = values[valuesFrom + rows[r]] + model.along(rows[r], step);
    for (let r = 0; r < rank; r++) {
      let total = 0;
      for (let s = 0; s < rank; s++) total -= transform[r * (n + 1) + s] * work[s];
      step[basic[r]] = total;
    }
    if (freedom === 0) return;
    this.updateSlopes(gradient, step);
    for (let a = 0; a < freedom; a++) {
      const j = nonbasic[a];
      let total = -slopes[j];
      for (let r = 0; r < rank; r++) total += reduced[r * n + j] * slopes[basic[r]];
      for (let b = 0; b < a; b++) total -= factor[a * n + b] * work[b];
      work[a] = total;
    }
    for (let a = freedom - 1; a >= 0; a--) {
      let total = work[a] * factor[a * n + a];
      for (let b = a + 1; b < freedom; b++) total -= factor[b * n + a] * work[b];
      const j = nonbasic[a];
      step[j] = work[a] = total;
      for (let r = 0; r < rank; r++) step[basic[r]] -= reduced[r * n + j] * total;
    }
  }

  /** The rows' multipliers at the end of a step that cancels this gradient. */
  multipliersAt(gradient: Float64Array, step: Float64Array, multipliers: Float64Array): void {
    const { model, rank, rows, basic, transform, slopes } = this;
    this.updateSlopes(gradient, step);
    for (let i = 0; i < model.m; i++) multipliers[i] = 0;
    for (let s = 0; s < rank; s++) {
      let total = 0;
      let size = 0;
      for (let r = 0; r < rank; r++) {
        const term = transform[r * (model.n + 1) + s] * slopes[basic[r]];
        total -= term;
        size += Math.abs(term);
      }
      multipliers[rows[s]] = Math.abs(total) > SMALL.rounding * size ? total : 0;
    }
  }

  private updateSlopes(gradient: Float64Array, step: Float64Array): void {
    const { n, hessian, diagonal } = this.model;
    for (let j = 0; j < n; j++) {
      let total = gradient[j] + diagonal[j] * step[j];
      for (let l = 0; l < n; l++) total += hessian[j * n + l] * step[l];
      this.slopes[j] = total;
    }
  }

  /** One step of Gauss-Jordan elimination. Returns whether the row is independent of those before. */
  private eliminate(i: number): boolean {
    const { model, side, basic, reduced, transform, rank } = this;
    const { n, jacobian, hessian, diagonal } = model;
    const row = rank * n;
    const width = n + 1;
    for (let j = 0; j < n; j++) reduced[row + j] = side[j] === 0 ? jacobian[i * n + j] : 0;
    for (let s = 0; s < rank; s++) transform[rank * width + s] = transform[s * width + rank] = 0;
    transform[rank * width + rank] = 1;
    for (let r = 0; r < rank; r++) this.subtract(rank, reduced[row + basic[r]], r);
    let pivot = -1;
    for (let j = 0, best = -1; j < n; j++) {
      const entry = reduced[row + j];
      if (entry === 0) continue;
      const ease = (entry * entry) / (Math.abs(hessian[j * n + j]) + diagonal[j] + LEAST_CURVATURE);
      if (ease > best) {
        best = ease;
        pivot = j;
      }
    }
    if (pivot < 0) return false;
    const inverse = 1 / reduced[row + pivot];
    for (let j = 0; j < n; j++) reduced[row + j] *= inverse;
    reduced[row + pivot] = 1;
    for (let s = 0; s <= rank; s++) transform[rank * width + s] *= inverse;
    for (let r = 0; r < rank; r++) this.subtract(r, reduced[r * n + pivot], rank);
    this.rows[rank] = i;
    basic[this.rank++] = pivot;
    return true;
  }

  private subtract(target: number, multiple: number, source: number): void {
    if (multiple === 0) return;
    const { reduced, transform } = this;
    const { n } = this.model;
    for (let j = 0; j < n; j++) {
      const change = multiple * reduced[source * n + j];
      const rest = reduced[target * n + j] - change;
      reduced[target * n + j] = Math.abs(rest) > DEPENDENCE * Math.abs(change) ? rest : 0;
    }
    for (let s = 0; s <= this.rank; s++) {
      transform[target * (n + 1) + s] -= multiple * transform[source * (n + 1) + s];
    }
  }

  private factorizeHessian(): void {
    const { rank, freedom, basic, nonbasic, reduced, factor, work } = this;
    const { n, hessian, diagonal } = this.model;
    for (let a = 0; a < freedom; a++) {
      const j = nonbasic[a];
      // The Hessian times the direction in which j moves by one and the basic variables follow.
      for (let l = 0; l < n; l++) work[l] = hessian[j * n + l];
      work[j] += diagonal[j];
      for (let r = 0; r < rank; r++) {
        const follows = reduced[r * n + j];
        if (follows === 0) continue;
        for (let l = 0; l < n; l++) work[l] -= follows * hessian[basic[r] * n + l];
        work[basic[r]] -= follows * diagonal[basic[r]];
      }
      for (let b = 0; b <= a; b++) {
        let entry = work[nonbasic[b]];
        for (let r = 0; r < rank; r++) entry -= reduced[r * n + nonbasic[b]] * work[basic[r]];
        for (let c = 0; b < a && c < b; c++) entry -= factor[a * n + c] * factor[b * n + c];
        factor[a * n + b] = entry;
      }
      let pivot = factor[a * n + a];
      const least =
        SMALL.cancellation * (Math.abs(pivot) + Math.abs(hessian[j * n + j])) + LEAST_CURVATURE;
      for (let b = 0; b < a; b++) {
        const multiple = factor[a * n + b] * factor[b * n + b];
        pivot -= multiple * factor[a * n + b];
        factor[a * n + b] = multiple;
      }
      factor[a * n + a] = 1 / Math.max(pivot, least);
    }
  }
}
