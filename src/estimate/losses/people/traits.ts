/**
 * A person's traits are their weights, as users state them, followed by the positions of their
 * personal unknowns. This file says where a search for them starts, and what is known of them.
 */
import type { Problem } from "../../../forward/problem";
import { equalWeights, floored, lattice, latticeSteps } from "../../../forward/weights";
import { addRow, denseRow } from "../../../solvers/program";
import { projectOn } from "../../../solvers/qp";
import { InputError, listNames } from "../../../support/errors";
import { Random } from "../../../support/random";
import { filled, normalized, range, type Vector, zeros } from "../../../support/vector";
import type { Panel } from "../../data/panel";
import { PERSON } from "./settings";

/** Balanced weights, the equal ones first. */
export function startingWeights(p: number): Vector[] {
  if (p === 1) return [[1]];
  if (p === 2) return PERSON.logRatios.map((ratio) => normalized([Math.exp(ratio), 1]));
  const { perObjective, floor } = PERSON.lattice;
  const points = lattice(p, latticeSteps(p, perObjective * p));
  return [equalWeights(p), ...points.map((weights) => floored(weights, floor))];
}

/** Positions of `count` personal unknowns, the middle first. */
export function startingPositions(count: number): Vector[] {
  const { positions, draws } = PERSON.personalStarts;
  if (count === 1) return positions.map((position) => [position]);
  const random = new Random(0, "personal unknowns");
  const draw = (): Vector => range(count).map(() => random.uniform());
  return [filled(count, 0.5), ...range(draws * count).map(draw)];
}

/** A message names so many of the rows whose known weights clash. */
const NAMED_ROWS = 4;

/** What all of one person's rows say of their weights. */
export class KnownWeights {
  private constructor(
    /** Each has a product of at most zero with the weights. */
    readonly normals: readonly Vector[],
    readonly fixed: Vector | undefined,
    private readonly place: string,
  ) {}

  static of(problem: Problem, panel: Panel, rows: Int32Array): KnownWeights | undefined {
    const { objectiveScales } = problem;
    const limited = panel.source.limits ? rows.filter((row) => panel.limits(row)) : [];
    if (limited.length === 0) return undefined;
    const all = [...new Set(Array.from(limited, (row) => panel.limits(row) ?? []).flat())];
    const normals = all.flatMap((limits) =>
      limits.rows.map((row) => {
        const normal = zeros(objectiveScales.length);
        addRow(normal, 1, row);
        return normal.map((entry, l) => entry * objectiveScales[l]);
      }),
    );
    const fixed = all.find((limits) => limits.fixed)?.fixed;
    const place = listNames(
      Array.from(limited.slice(0, NAMED_ROWS + 1), panel.circumstances.place),
      NAMED_ROWS,
    );
    const known = new KnownWeights(normals, fixed && problem.userWeights(fixed), place);
    if (all.length > 1) known.projected(equalWeights(objectiveScales.length));
    return known;
  }

  /** The allowed weights nearest to these. */
  nearest(weights: Vector): Vector {
    return this.fixed ?? this.projected(normalized(weights));
  }

  private projected(weights: Vector): Vector {
    const p = weights.length;
    const rows = [denseRow(filled(p, 1), 1, true), ...this.normals.map((row) => denseRow(row, 0))];
    const nearest = projectOn({ rows, lower: zeros(p), upper: filled(p, 1) }, weights);
    if (nearest.status === "optimal") return nearest.x;
    throw new InputError(
      `${this.place}: these rows are one person's, but their known weights contradict each other. A person ` +
        "has one set of weights; correct the rows, or leave their cells empty.",
    );
  }
}
