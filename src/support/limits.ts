import { InputError } from "./errors";

/** The largest inputs accepted. Each is listed in docs/models.md. */
export const limits = {
  rows: 20_000_000,
  /** Rows times columns of a simulated table. */
  cells: 1_000_000_000,
  columns: 20_000,
  variables: 200_000,
  constraints: 200_000,
  restrictions: 20_000,
  objectives: 12,
  unknowns: 1_000,
  inputs: 20_000,
  /** Each row of a model with inputs, people or one objective is solved with dense matrices. */
  rowVariables: 300,
  rowConstraints: 1_000,
  grid: 100_000,
  /** Members of one set. */
  members: 1_000_000,
  /** Names and numbers that a model's sums and headings repeat, once they are written out. */
  terms: 15_000_000,
  expressionDepth: 200,
  /** Pairs of variables that share a nonlinear term, in one objective or constraint. */
  coupledPairs: 2_000_000,
  /** Bytes of a text file. */
  fileBytes: 2_000_000_000,
  /** Bytes of a file that is parsed in one piece: JSON, or an unpacked xlsx workbook. */
  documentBytes: 400_000_000,
} as const;

/** Refuses a count above its limit. `what` reads like "rows in decisions.csv". */
export function checkLimit(
  limit: keyof typeof limits,
  count: number,
  what: string,
  remedy: string,
): void {
  if (count <= limits[limit]) return;
  const [found, most] = [count, limits[limit]].map((value) => value.toLocaleString("en-US"));
  throw new InputError(`Too many ${what}: ${found}, and the limit is ${most}. ${remedy}`);
}
