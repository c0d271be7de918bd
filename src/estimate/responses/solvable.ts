/** Values of the unknowns at which every row's problem has a solution, and why there may be none. */
import { explain, solveEfficient } from "../../forward/efficient";
import { problemWithoutData } from "../../forward/frame";
import { Instance } from "../../forward/instance";
import { equalWeights } from "../../forward/weights";
import { mentioned } from "../../model/expression";
import { describeInputs, ROW_REMEDY } from "../../model/inputs";
import { atInputs } from "../../model/parsed";
import { InputError, SolverError } from "../../support/errors";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { minBy, type Vector } from "../../support/vector";
import type { Panel } from "../data/panel";
import { Probes } from "../losses/people/balance";
import { RowFit, type RowModel } from "../losses/people/row-fit";
import { startingWeights } from "../losses/people/traits";
import { trialPositions } from "../search/starts";

/** Values of the unknowns that are tried before some row is said to have no solution. */
const TRIALS = 60;
/** Values of the personal unknowns that each row may try. */
const PERSONAL_TRIALS = [0.5, 0.23, 0.77, 0.01, 0.99];

/** The clock is read once in so many rows. */
const ROWS_PER_LOOK = 64;

type Units = Omit<RowModel, "flat">;

/** Names the row, its inputs and what is wrong with its problem at these positions. */
function explainRow({ model }: Units, rows: Panel, row: number, positions: Vector): Error {
  const { inputs, place } = rows.circumstances;
  const values = inputs.map((column) => column[row]);
  const problem = problemWithoutData(atInputs(model, values));
  const instance = new Instance(problem, positions);
  const weights = equalWeights(model.objectives.length);
  const outcome = solveEfficient(instance, weights);
  const failure = outcome.status === "optimal" ? ({ status: "failed" } as const) : outcome;
  const error = explain(instance, weights, failure);
  if (values.length === 0) return error;
  const blamed = new Set<number>();
  for (const i of failure.conflict ?? []) {
    if (i < model.constraints.length) mentioned(model.constraints[i].expression, "input", blamed);
  }
  const chosen = blamed.size > 0 ? [...blamed].sort((a, b) => a - b) : [...values.keys()];
  const columns = `column${chosen.length > 1 ? "s" : ""} ${describeInputs(model, values, chosen)}`;
  const Kind = error instanceof InputError ? InputError : SolverError;
  return new Kind(`${place(row)}, ${columns}: ${error.message} ${ROW_REMEDY}`);
}

export class RowCheck {
  private readonly fit: RowFit;
  /** Rows that have failed before. They are tried first. */
  private readonly suspects = new Map<number, number>();

  constructor(
    private readonly units: Units,
    private readonly rows: Panel,
  ) {
    this.fit = new RowFit(units, rows);
  }

  probesAt(positions: Vector): Probes {
    return new Probes(this.units, this.fit, this.units.model.space.values(this.filled(positions)));
  }

  /** Positions at which every row has a solution. If there seem to be none, says which row has not. */
  async solvablePositions(task: Task): Promise<Vector> {
    const { space } = this.units.problem;
    const random = new Random(0, "solvable");
    const free = space.upper.some((upper) => upper > 0);
    for (let trial = 0; trial < (free ? TRIALS : 1); trial++) {
      const positions = trialPositions(space, trial, random);
      const fails = this.failsAt(positions);
      const failing = [...this.suspects.keys()].filter(fails);
      for (let row = 0; failing.length === 0 && row < this.rows.count; row++) {
        if (fails(row)) failing.push(row);
        if (row % ROWS_PER_LOOK === 0 && task.due) await task.pause();
      }
      if (failing.length === 0) return positions;
      for (const row of failing) this.suspects.set(row, (this.suspects.get(row) ?? 0) + 1);
      await task.pause();
    }
    const [worst] = minBy([...this.suspects], ([, failures]) => -failures);
    const failsAtCentre = this.failsAt(space.centre)(worst);
    throw failsAtCentre
      ? explainRow(this.units, this.rows, worst, this.filled(space.centre))
      : this.whyUnsolvable(space.centre);
  }

  whyUnsolvable(positions: Vector): Error {
    const fails = this.failsAt(positions);
    for (let row = 0; row < this.rows.count; row++) {
      if (fails(row)) return explainRow(this.units, this.rows, row, this.filled(positions));
    }
    return new SolverError(
      "Each row has a solution, but for some person no weights were found at which all their rows " +
        "have one. Bounds on the variables usually help.",
    );
  }

  /** A row fails if none of the starting traits gives it a solution. */
  private failsAt(positions: Vector): (row: number) => boolean {
    const { fit } = this;
    const { model } = this.units;
    const thetas = PERSONAL_TRIALS.slice(0, model.personal.length > 0 ? undefined : 1).map((own) =>
      model.space.values(this.filled(positions, own)),
    );
    const slopes = this.probesAt(positions).slopes();
    const weights = startingWeights(slopes.length).map((each) => each.map((u, l) => u / slopes[l]));
    return (row) =>
      thetas.every((theta) => {
        fit.program.unknowns.set(theta);
        return weights.every((each) => {
          fit.program.weights.set(each);
          return fit.fit(row, 0) === Infinity;
        });
      });
  }

  private filled(positions: Vector, own = PERSONAL_TRIALS[0]): Vector {
    return positions.map((at, k) => (this.units.model.personal.includes(k) ? own : at));
  }
}
