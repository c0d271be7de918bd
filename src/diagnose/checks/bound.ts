import { checkKeys, checkNumber } from "../../support/options";

export interface BoundInput {
  /** The loss on the grid, at the estimate. */
  readonly loss: number;
  readonly rows: number;
  readonly grid: number;
  /** The paper's B: no feasible decision is longer than this, whatever the unknowns. */
  readonly decisionRadius: number;
  /** The paper's R: no observation can be longer than this. */
  readonly observationRadius: number;
  /** The probability that the bound fails. Default 0.05. */
  readonly delta?: number;
}

/** The paper's Theorem 3.26: an upper bound on the risk, on the same grid, of a fitted estimate. */
export function generalizationBound(input: BoundInput): number {
  const known = ["loss", "rows", "grid", "decisionRadius", "observationRadius", "delta"];
  checkKeys("the inputs of generalizationBound", input, known);
  const loss = checkNumber("loss", input.loss, { min: 0 });
  const rows = checkNumber("rows", input.rows, { min: 1 });
  const grid = checkNumber("grid", input.grid, { min: 1 });
  const b = checkNumber("decisionRadius", input.decisionRadius, { min: 0 });
  const r = checkNumber("observationRadius", input.observationRadius, { min: 0 });
  const delta = checkNumber("delta", input.delta ?? 0.05, { above: 0, max: 1 });
  const complexity = 2 * grid * (b * b + 2 * b * r);
  const deviation = (b + r) ** 2 * Math.sqrt(Math.log(1 / delta) / 2);
  return loss + (complexity + deviation) / Math.sqrt(rows);
}
