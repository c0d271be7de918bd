/** What the known weights and limits of the rows say of their places on a support. */
import { allowedWeights } from "../../estimate/data/known-weights";
import type { WeightLimits } from "../../estimate/data/panel";
import { evenWeights } from "../../forward/weights";
import { evenIndices } from "../../support/statistics";
import type { Vector } from "../../support/vector";
import type { Fitted } from "../fitted";

/** Limits that hold fewer points are finer than the support, and the row's own weights are better. */
const FEWEST_POINTS = 3;
/** So many rows, and so many even weights, show whether most limits are narrow. */
const PROBES = 200;

export class KnownWeights {
  private readonly internal: readonly Vector[];
  private readonly byLimits = new Map<WeightLimits, readonly number[]>();
  private readonly byContent = new Map<string, readonly number[]>();

  constructor(
    private readonly fitted: Fitted,
    support: readonly { readonly weights: readonly number[] }[],
  ) {
    this.internal = support.map(({ weights }) => fitted.problem.internalWeights([...weights]));
  }

  /** The points within a row's limits, if it has any. Rows with the same points share one list. */
  allowed(row: number): readonly number[] | undefined {
    const limits = this.fitted.rows.limits(row);
    if (!limits) return undefined;
    let points = this.byLimits.get(limits);
    if (points) return points;
    const found = allowedWeights(this.internal, limits);
    points = this.byContent.get(found.join()) ?? found;
    this.byContent.set(found.join(), points);
    this.byLimits.set(limits, points);
    return points;
  }

  /** Whether the row's fitted weights are to be taken as they are. */
  settles(row: number): boolean {
    return (this.allowed(row)?.length ?? Infinity) < FEWEST_POINTS;
  }

  weightsOf(row: number): Vector {
    return this.fitted.projection.weights.map((column) => column[row]);
  }

  /** The point whose weights are nearest to those of a row that is settled. */
  pointOf(row: number): number {
    const { problem, rows } = this.fitted;
    const fixed = problem.internalWeights(this.weightsOf(row));
    const exact = rows.limits(row)?.fixed && this.allowed(row);
    return (exact ?? allowedWeights(this.internal, { rows: [], fixed }))[0];
  }
}

/** Whether most rows have limits that rule out most weights, and so speak for the preferences. */
export function areMostlyKnown(fitted: Fitted): boolean {
  const { rows, model } = fitted;
  if (!rows.source.limits) return false;
  const even = evenWeights(model.objectives.length, PROBES).map((weights) => ({ weights }));
  const known = new KnownWeights(fitted, even);
  const probes = evenIndices(rows.count, PROBES);
  const narrow = probes.filter((row) => (known.allowed(row) ?? even).length < even.length / 2);
  return narrow.length > probes.length / 2;
}
