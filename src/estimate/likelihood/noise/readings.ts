import { range, type Vector } from "../../../support/vector";
import type { Panel } from "../../data/panel";
import { type Context, converterOf, type Gauges, planesOf } from "./gauges";

/** Rows as the noise sees them: in the user's units, one row after another. */
export class Readings {
  readonly rows: Panel;
  readonly dimension: number;
  /** NaN where a cell is empty. */
  readonly values: Float64Array;
  /** -1 for a value at its floor, and 1 at its ceiling. */
  readonly sides: Int8Array;
  /** If the rows keep an equality: its plane in each row. */
  readonly planes?: readonly Vector[];

  constructor(
    context: Context,
    readonly gauges: Gauges,
  ) {
    const { count, dimension: n, source } = (this.rows = context.rows);
    const { variables, equality } = gauges;
    this.dimension = n;
    this.values = new Float64Array(count * n);
    this.sides = new Int8Array(count * n);
    variables.forEach(({ floor, ceiling }, c) => {
      const converted = converterOf(context, c);
      for (let row = 0; row < count; row++) {
        const value = (this.values[row * n + c] = converted(source.columns[c][row]));
        this.sides[row * n + c] = value <= floor ? -1 : Number(value >= ceiling);
      }
    });
    if (equality !== undefined) this.planes = range(count).map(planesOf(context, equality));
  }
}
