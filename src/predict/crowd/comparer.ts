/** What somebody would have been seen to decide in the fitted rows. */
import type { Fitted } from "../../diagnose/fitted";
import { evenIndices } from "../../support/statistics";
import type { Vector } from "../../support/vector";
import type { Setting, Traits } from "../scenario/setting";
import { TWINS } from "../settings";

export class Comparer {
  constructor(
    private readonly fitted: Pick<Fitted, "model" | "problem">,
    private readonly setting: Setting,
  ) {}

  /** The situations in which this person is compared. */
  rowsOf(person: number | undefined): number[] {
    const own = this.setting.situations.rowsOf(person);
    return evenIndices(own.length, TWINS.rows).map((i) => own[i]);
  }

  /** The observed variables, in standard units. */
  point(observed: readonly number[]): Vector {
    const { centre, scale } = this.fitted.problem.frame;
    return this.fitted.model.observed.map((j, c) => (observed[c] - centre[j]) / scale[j]);
  }

  /** Those of one row after another. Nothing if some row has no optimum. */
  seen(traits: Traits, rows: readonly number[]): Vector | undefined {
    const all: Vector = [];
    for (const row of rows) {
      const x = this.setting.attempt(traits, row);
      if (!Array.isArray(x)) return undefined;
      all.push(...this.point(this.fitted.model.observed.map((j) => x[j])));
    }
    return all;
  }
}
