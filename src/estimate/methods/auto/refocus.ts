/** Runs the default method until its window on the unknowns suits the estimate. */
import { times } from "../../../solvers/dense";
import { InputError, SolverError } from "../../../support/errors";
import type { Table } from "../../../support/table";
import type { Task } from "../../../support/task";
import { dot, range, type Vector, zeros } from "../../../support/vector";
import { atOwnScale, focusedOn, misfocus } from "../../focus";
import type { Settings } from "../../options";
import { oneStandardError } from "../../search/refine";
import type { Setup } from "../../setup";
import type { Estimate } from "../method";
import { fitAuto } from "./auto";

/** Each round changes a scale at least tenfold, and usually by far more. */
const MOST_ROUNDS = 8;
/** The loss is numb to an unknown if doubling it would add less than this share. */
const NUMB = 0.01;

interface Focused {
  readonly setup: Setup;
  readonly estimate: Estimate;
}

const lossOf = ({ estimate: { trace } }: Focused): number => trace[trace.length - 1].loss;
const valuesOf = ({ setup, estimate }: Focused): Vector =>
  setup.model.space.values(estimate.positions);

function isLower(next: Focused, last: Focused): boolean {
  return lossOf(next) < (1 - oneStandardError(next.setup.problem, next.setup.rows)) * lossOf(last);
}

function after(last: Focused, { setup, estimate }: Focused): Focused {
  return { setup, estimate: { ...estimate, trace: [...last.estimate.trace, ...estimate.trace] } };
}

/** The unknowns whose values may only show where a start happened to lie. */
function adrift(fit: Focused): number[] {
  const { size, width } = fit.setup.model.space;
  const at = fit.estimate.evaluated?.evaluations.at(-1);
  if (!at || fit.estimate.unconfirmed) return range(size);
  const [{ matrix }, theta] = [at.normal(), valuesOf(fit)];
  const doubling = theta.map((value, k) => value / width[k]);
  const isNumb = (step: Vector): boolean => dot(step, times(matrix, step)) < NUMB * at.loss;
  return range(size).filter((k) => isNumb(doubling) || isNumb(zeros(size).with(k, doubling[k])));
}

export async function fitInFocus(
  first: Setup,
  table: Table,
  settings: Settings,
  task: Task,
): Promise<Focused> {
  const fitAround = async (theta: Vector): Promise<Focused> => {
    const setup = focusedOn(first, theta, table, settings);
    return { setup, estimate: await fitAuto(setup, settings, task.part(1, 1), theta) };
  };
  const settled = async (start: Focused): Promise<Focused> => {
    for (let fit = start, round = 0, gained = true; ; round++) {
      const fault = misfocus(fit.setup, fit.estimate.positions);
      // Along a flat valley, an estimate would follow the window's edge for ever.
      if (!fault || (fault === "narrow" && !gained)) return fit;
      if (round === MOST_ROUNDS)
        return { ...fit, estimate: { ...fit.estimate, status: "stalled" } };
      const next = await fitAround(valuesOf(fit));
      gained = isLower(next, fit);
      fit = after(fit, next);
    }
  };
  const found = await settled({ setup: first, estimate: await fitAuto(first, settings, task) });
  // Far out in wide bounds, all starts can agree on a plateau.
  const nearer = atOwnScale(first, valuesOf(found), adrift(found));
  if (!nearer) return found;
  try {
    const other = await settled(await fitAround(nearer));
    return isLower(found, other) ? found : after(found, other);
  } catch (error) {
    // Like any start, this one may lie where the model has no solution.
    if (error instanceof InputError || error instanceof SolverError) return found;
    throw error;
  }
}
