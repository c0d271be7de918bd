import type { Model, Values } from "../model/spec";
import type { Optimum } from "../solvers/program";
import { InputError, quote } from "../support/errors";
import { checkLimit } from "../support/limits";
import { checkKeys, checkNumber, checkSeed } from "../support/options";
import { Random } from "../support/random";
import type { Table } from "../support/table";
import { runTask, type TaskOptions } from "../support/task";
import { type Noise, noiseAdder, type WeightDistribution, weightSampler } from "./distributions";
import { solveOrExplain } from "./efficient";
import { type FacePoint, FaceSampler } from "./face-sampling";
import type { Instance } from "./instance";
import { instanceOf } from "./solve";
import { equalWeights } from "./weights";

/** Who decides, and how their decisions are blurred. */
export interface Population<U extends string = string> {
  /** The true value of each unknown. */
  readonly unknowns?: Values<U>;
  /**
   * Uniform by default. In a linear model nearly every weight gives a vertex; `{ kind: "faces" }`
   * spreads the decisions evenly over the efficient faces instead.
   */
  readonly weights?: WeightDistribution | { readonly kind: "faces" };
  /** None by default. */
  readonly noise?: Noise;
  /** Adds each row's true weights, in columns named `weight_<objective>`. */
  readonly includeWeights?: boolean;
}

export interface SimulateOptions<U extends string = string> extends Population<U>, TaskOptions {
  readonly rows: number;
  readonly seed?: number;
}

const OPTIONS = ["rows", "unknowns", "weights", "noise", "includeWeights", "seed"];

function decisionSampler(
  instance: Instance,
  distribution: NonNullable<Population["weights"]>,
  random: Random,
): (row: number) => FacePoint {
  const { problem } = instance;
  if (distribution.kind === "faces") {
    if (!problem.faceted) {
      throw new InputError(
        'weights.kind "faces" needs a linear model of at most 300 variables. Use "uniform".',
      );
    }
    solveOrExplain(instance, equalWeights(problem.objectives.length));
    const faces = new FaceSampler(instance);
    return () => faces.uniform(random);
  }
  const drawWeights = weightSampler(problem.model, distribution, random);
  const hints: Optimum[] = [];
  let last: Optimum | undefined;
  return (row) => {
    const weights = problem.internalWeights(drawWeights(row));
    const bucket = Math.floor(weights[0] * 200);
    const solution = solveOrExplain(instance, weights, hints[bucket] ?? last);
    hints[bucket] = last = solution.optimum;
    return solution;
  };
}

/** Simulated decisions: for each row, draws weights, solves, and adds noise. */
export async function simulate<U extends string>(
  model: Model<string, U>,
  options: SimulateOptions<U>,
): Promise<Table> {
  checkKeys("the options of simulate", options ?? {}, [...OPTIONS, "signal", "onProgress"]);
  const rowCount = checkNumber("rows", options?.rows, { integer: true, min: 1 });
  checkLimit("rows", rowCount, "rows to simulate", "Simulate fewer.");
  const seed = checkSeed(options.seed);
  const instance = instanceOf(model, options.unknowns);
  const { problem } = instance;
  const { observed, variableNames, objectiveNames } = problem.model;
  checkLimit("cells", rowCount * observed.length, "cells to simulate", "Simulate fewer rows.");
  const distribution = options.weights ?? { kind: "uniform" };
  const draw = decisionSampler(instance, distribution, new Random(seed, "weights"));
  const blur = noiseAdder(options.noise, new Random(seed, "noise"));
  const columns = [
    ...observed.map((j) => variableNames[j]),
    ...(options.includeWeights ? objectiveNames.map((name) => `weight_${name}`) : []),
  ].map((name) => ({ name, numbers: new Float64Array(rowCount) }));
  const taken = columns.slice(observed.length).find(({ name }) => variableNames.includes(name));
  if (taken) {
    throw new InputError(
      `includeWeights adds the column ${quote(taken.name)}, which names a variable. Rename that.`,
    );
  }
  return runTask("Simulating", options, async (task) => {
    for (let row = 0; row < rowCount; row++) {
      const { x, weights } = draw(row);
      observed.forEach((j, c) => (columns[c].numbers[row] = blur(problem.original(j, x[j]))));
      if (options.includeWeights) {
        problem
          .userWeights(weights)
          .forEach((w, l) => (columns[observed.length + l].numbers[row] = w));
      }
      if (!task.due) continue;
      task.report("solving", row / rowCount);
      await task.pause();
    }
    return { kind: "table", source: "The simulated table", rowCount, columns };
  });
}
