/** An estimate with all that says how far to trust it. */
import { type Fitted, projectRows, remembering } from "../diagnose/fitted";
import type { Ranges } from "../diagnose/intervals/intervals";
import type { LikelihoodFit } from "../estimate/likelihood/estimator";
import type { Estimate } from "../estimate/methods/method";
import type { Settings } from "../estimate/options";
import type { Checks } from "../estimate/result";
import type { Setup } from "../estimate/setup";
import type { Table } from "../support/table";

export interface Job {
  readonly table: Table;
  readonly settings: Settings;
}

export interface Outcome extends Ranges {
  readonly fitted: Fitted;
  readonly estimate: Estimate;
  readonly checks: Checks;
  /** The likelihood at the estimate, if that is the criterion and it is in the fit's units. */
  readonly found?: LikelihoodFit;
}

export async function fittedAt(
  setup: Setup,
  { positions, loss, cutoff = Infinity }: Pick<Estimate, "positions" | "loss" | "cutoff">,
): Promise<Fitted> {
  const projection = await projectRows(setup.response, setup.rows, loss, positions);
  return remembering({ ...setup, positions, cutoff, projection });
}
