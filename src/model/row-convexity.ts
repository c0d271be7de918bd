/**
 * Convexity over the inputs that occur. The whole check is too slow for every row, so it runs on the
 * rows with extreme inputs, on a few others, and on those where a compiled Hessian curves down.
 */
import { Ldl } from "../solvers/dense";
import { evenIndices } from "../support/statistics";
import type { Task } from "../support/task";
import { clamp, filled, range, type Vector } from "../support/vector";
import { CompiledModel } from "./compiled-model";
import { mentioned } from "./expression";
import { checkedAtInputs } from "./inputs";
import type { ParsedModel } from "./parsed";

/** The rows that get the whole check: by their extremes, evenly spread, and found suspect. */
const CHECKED_ROWS = { extreme: 16, even: 3, suspect: 20 };
/** Negative curvature below this share of the diagonal is rounding error. */
const ROUNDING = 1e-9;
/** Above the best value of any kink's helper, where its slope has the sign of the kink's factor. */
const FAR_ABOVE = 1e12;

function extremeRows(column: Float64Array): number[] {
  let [least, most] = [0, 0];
  for (let row = 1; row < column.length; row++) {
    if (column[row] < column[least]) least = row;
    if (column[row] > column[most]) most = row;
  }
  return [least, most];
}

/** Tells whether some function curves down, or has a kink the wrong way up, at a row's inputs. */
function screen(model: ParsedModel, curved: readonly number[]): (inputs: Vector) => boolean {
  const program = new CompiledModel(model);
  const { lower, upper, space, objectives } = model;
  const n = lower.length;
  const margin = (j: number): number => Math.min(1, (upper[j] - lower[j]) / 2);
  program.x.set(lower.map((low, j) => clamp(1, low + margin(j), upper[j] - margin(j))));
  const thetas = (space.size > 0 ? [0, 0.5, 1] : [0]).map((at) =>
    space.values(space.project(filled(space.size, at))),
  );
  const matrix = filled(n * n, 0);
  const start = program.x.slice();
  const fallsInKink = (f: number): boolean => {
    const i = f - objectives.length;
    const { kinks } = objectives[f] ?? model.constraints[i];
    if (!kinks) return false;
    for (const j of kinks.keys()) program.x[j] = FAR_ABOVE;
    program.evaluate();
    program.x.set(start);
    const slopes = i < 0 ? program.gradient : program.jacobian.subarray(i * n);
    return [...kinks.keys()].some((j) => slopes[j] < 0);
  };
  const curvesDown = (f: number): boolean => {
    const { weights, multipliers, hessian } = program;
    const [factors, index] =
      f < objectives.length ? [weights, f] : [multipliers, f - objectives.length];
    factors[index] = 1;
    program.bind();
    const falls = fallsInKink(f);
    program.evaluate();
    factors[index] = 0;
    if (falls) return true;
    for (let e = 0; e < n * n; e++) matrix[e] = hessian[e];
    for (let j = 0; j < n; j++)
      matrix[j * n + j] += ROUNDING * Math.abs(hessian[j * n + j]) + 1e-150;
    return new Ldl(matrix, n, 0).inverse.some((pivot) => pivot < 0);
  };
  return (inputs) => {
    program.inputs.set(inputs);
    return thetas.some((theta) => {
      program.unknowns.set(theta);
      return curved.some(curvesDown);
    });
  };
}

/** Throws an error that names the first row found at whose inputs the model is not convex. */
export async function checkConvexityOver(
  model: ParsedModel,
  columns: readonly Float64Array[],
  place: (row: number) => string,
  task: Task,
): Promise<void> {
  if (columns.length === 0) return;
  const count = columns[0].length;
  const inputsOf = (row: number): Vector => columns.map((column) => column[row]);
  const checked = new Set<string>();
  const check = (row: number): void => {
    const inputs = inputsOf(row);
    if (!checked.has(inputs.join())) checkedAtInputs(model, inputs, place(row));
    checked.add(inputs.join());
  };
  const extremes = columns.flatMap(extremeRows).slice(0, CHECKED_ROWS.extreme);
  for (const row of [...extremes, ...evenIndices(count, CHECKED_ROWS.even)].sort((a, b) => a - b)) {
    check(row);
    await task.pause();
  }
  const functions = [...model.objectives, ...model.constraints];
  const curved = range(functions.length).filter((f) => {
    const { expression, kinks } = functions[f];
    return (expression.degree > 1 || kinks) && mentioned(expression, "input").size > 0;
  });
  if (curved.length === 0) return;
  const isSuspect = screen(model, curved);
  const most = checked.size + CHECKED_ROWS.suspect;
  for (let row = 0; row < count && checked.size < most; row++) {
    if (isSuspect(inputsOf(row))) check(row);
    if (task.due) await task.pause();
  }
}
