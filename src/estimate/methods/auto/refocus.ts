/** Runs the default method until its window on the unknowns suits the estimate. */
import type { Table } from "../../../support/table";
import type { Task } from "../../../support/task";
import { focusedOn, misfocus } from "../../focus";
import type { Settings } from "../../options";
import { oneStandardError } from "../../search/refine";
import type { Setup } from "../../setup";
import type { Estimate } from "../method";
import { fitAuto } from "./auto";

/** Each round changes a scale at least tenfold, and usually by far more. */
const MOST_ROUNDS = 8;

export async function fitInFocus(
  first: Setup,
  table: Table,
  settings: Settings,
  task: Task,
): Promise<{ setup: Setup; estimate: Estimate }> {
  let [setup, estimate] = [first, await fitAuto(first, settings, task)];
  for (let round = 0, gained = true; ; round++) {
    const fault = misfocus(setup, estimate.positions);
    // Along a flat valley, an estimate would follow the window's edge for ever.
    if (!fault || (fault === "narrow" && !gained)) return { setup, estimate };
    if (round === MOST_ROUNDS) return { setup, estimate: { ...estimate, status: "stalled" } };
    const theta = setup.model.space.values(estimate.positions);
    const earlier = estimate.trace;
    setup = focusedOn(setup, theta, table, settings);
    const next = await fitAuto(setup, settings, task.part(1, 1), theta);
    const [before, after] = [earlier, next.trace].map((steps) => steps[steps.length - 1].loss);
    gained = after < (1 - oneStandardError(setup.problem, setup.rows)) * before;
    estimate = { ...next, trace: [...earlier, ...next.trace] };
  }
}
