import type { Vector } from "../../support/vector";
import type { LinearConstraint, Step } from "../program";
import type { KktMatrix, KktPattern, Triplets } from "../kkt-pattern";
import { PreciseLdl } from "./precise-ldl";

/** The system of `SparseKkt`, with twice the digits. The diagonal is positive, and nothing is added. */
export class PreciseKkt {
  private readonly matrix: KktMatrix;
  private readonly factor: PreciseLdl;
  private readonly n: number;

  constructor(
    pattern: KktPattern,
    hessian: Triplets,
    rows: readonly LinearConstraint[],
    private readonly diagonal: Vector,
  ) {
    const n = (this.n = diagonal.length - rows.length);
    const signed = diagonal.map((entry, k) => (k < n ? 1 : -1) * (entry < Infinity ? entry : 1));
    this.matrix = pattern.matrix(hessian, rows, diagonal);
    this.factor = new PreciseLdl(this.matrix.pattern, this.matrix.values, signed, n);
  }

  step(gradient: Vector, rowValues: Vector): Step {
    const { n } = this;
    const solution = this.matrix.solve(
      this.factor,
      this.diagonal.map((entry, k) =>
        entry === Infinity ? 0 : k < n ? -gradient[k] : -rowValues[k - n],
      ),
    );
    return { x: solution.slice(0, n), multipliers: solution.slice(n) };
  }
}
