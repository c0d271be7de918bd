/** Mixed-integer linear programs, solved by HiGHS. */
import { isMainThread } from "node:worker_threads";
import type { Highs } from "highs";
import { SolverError } from "../support/errors";
import type { Job } from "../support/pool";
import type { Vector } from "../support/vector";

/** A linear expression, as pairs of a column and its coefficient. */
export type Terms = readonly (readonly [column: number, coefficient: number])[];

/** Plain arrays, so that a program can be sent to a worker. */
export class Milp {
  readonly lower: Vector = [];
  readonly upper: Vector = [];
  readonly integrality: number[] = [];
  readonly rowLower: Vector = [];
  readonly rowUpper: Vector = [];
  readonly starts = [0];
  readonly indices: number[] = [];
  readonly values: Vector = [];

  addColumn(lower: number, upper: number, integer = false): number {
    this.upper.push(upper);
    this.integrality.push(Number(integer));
    return this.lower.push(lower) - 1;
  }

  addRow(lower: number, terms: Terms, upper: number): void {
    for (const [column, coefficient] of terms) {
      if (Math.abs(coefficient) < 1e-11) continue;
      this.indices.push(column);
      this.values.push(coefficient);
    }
    this.starts.push(this.indices.length);
    this.rowLower.push(lower);
    this.rowUpper.push(upper);
  }
}

export interface MilpRequest {
  readonly program: Omit<Milp, "addColumn" | "addRow">;
  /** The program is solved once for each, to be minimized. */
  readonly objectives: readonly Terms[];
  readonly gap: number;
  /** For all objectives together. */
  readonly seconds: number;
}

export interface MilpAnswer {
  /** A lower bound on the minimum: infinite if the program is infeasible, -Infinity if unknown. */
  readonly bound: number;
  readonly solution?: Vector;
}

let loaded: Promise<Highs> | undefined;

export function loadHighs(): Promise<Highs> {
  return (loaded ??= import("highs").then((module) =>
    (module.default as unknown as () => Promise<Highs>)(),
  ));
}

function solveOne(
  highs: Highs,
  { program, gap }: MilpRequest,
  objective: Terms,
  seconds: number,
): MilpAnswer {
  const [numCols, numRows] = [program.lower.length, program.rowLower.length];
  const colCost = new Float64Array(numCols);
  for (const [column, cost] of objective) colCost[column] += cost;
  const { starts, indices, values, rowLower, rowUpper } = program;
  const model = highs.createModel({
    numCols,
    numRows,
    colCost,
    colLower: program.lower,
    colUpper: program.upper,
    rowLower,
    rowUpper,
    matrix: { format: "csr", numRows, numCols, starts, indices, values },
    integrality: Int32Array.from(program.integrality),
  });
  try {
    // The default integrality tolerance, times a big-M, would leak more than the gap allows.
    model.options.set({
      output_flag: false,
      time_limit: seconds,
      mip_rel_gap: gap,
      mip_feasibility_tolerance: 1e-8,
    });
    const { modelStatus } = model.run();
    const codes = highs.constants.modelStatus;
    if (modelStatus === codes.infeasible) return { bound: Infinity };
    const [optimal, mixed] = [modelStatus === codes.optimal, program.integrality.includes(1)];
    const trusted = mixed && (optimal || modelStatus === codes.timeLimit);
    const bound = trusted
      ? Number(model.info.get("mip_dual_bound"))
      : optimal
        ? model.getObjectiveValue()
        : -Infinity;
    const feasible = Number(model.info.get("primal_solution_status")) === 2;
    return { bound, solution: feasible ? Array.from(model.getSolution().colValue) : undefined };
  } finally {
    model.dispose();
  }
}

export async function solveMilp(request: MilpRequest): Promise<MilpAnswer[]> {
  const highs = await loadHighs();
  const deadline = performance.now() + 1000 * request.seconds;
  try {
    return request.objectives.map((objective) => {
      const seconds = (deadline - performance.now()) / 1000;
      return seconds > 0 ? solveOne(highs, request, objective, seconds) : { bound: -Infinity };
    });
  } catch (error) {
    // A WASM module that has aborted stays broken.
    loaded = undefined;
    throw new SolverError(`HiGHS failed: ${(error as Error).message}`);
  }
}

export const milpJob: Job<MilpRequest, MilpAnswer[]> = { module: "solvers/milp", run: solveMilp };

/** HiGHS blocks its thread, so it gets one that can be ended. A worker can be ended as it is. */
export function milpThreads(): number {
  return isMainThread ? 1 : 0;
}
