import { parseModel, unknownValues } from "../../model/define";
import { describeInputs } from "../../model/inputs";
import type { ParsedModel } from "../../model/parsed";
import { checkConvexityOver } from "../../model/row-convexity";
import type { Model, Values } from "../../model/spec";
import type { Optimum } from "../../solvers/program";
import { InputError, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { checkKeys, checkNumber, checkSeed } from "../../support/options";
import { People, readPeople } from "../../support/people";
import { Random } from "../../support/random";
import { type Column, placeOfRow, type Table, type TableLike } from "../../support/table";
import { runTask, type TaskOptions } from "../../support/task";
import type { Vector } from "../../support/vector";
import {
  CIRCUMSTANCES,
  inputTable,
  type PopulationCircumstances,
  simulatedInputs,
  simulatedPeople,
  unknownSampler,
} from "./circumstances";
import { type Noise, noiseAdder, type WeightDistribution, weightSampler } from "./distributions";
import { FaceSampler } from "../sets/face-sampling";
import { problemWithoutData } from "../frame";
import { Instance } from "../instance";
import { isRowWise } from "../row-solver";
import { deciderOf, fastInstance } from "../solve";
import { ownPoint } from "../verified/curved";
import type { Decider } from "../verified/decider";
import { faceCheck } from "../verified/face-check";
import { RowDecider } from "../verified/row-decider";
import { equalWeights } from "../weights";

/** Who decides, and how their decisions are blurred. */
export interface Population<U extends string = string> extends PopulationCircumstances<U> {
  /** The true value of each unknown. For a personal one, the centre of its spread. */
  readonly unknowns?: Values<U>;
  /**
   * Uniform by default. In a linear model nearly every weight gives a vertex; `{ kind: "faces" }`
   * spreads the decisions evenly over the efficient faces instead.
   */
  readonly weights?: WeightDistribution | { readonly kind: "faces" };
  /** None by default. */
  readonly noise?: Noise;
  /** Adds each row's true weights, in columns named `weight_<objective>`, and personal unknowns. */
  readonly includeWeights?: boolean;
}

export interface SimulateOptions<U extends string = string> extends Population<U>, TaskOptions {
  readonly rows: number;
  readonly seed?: number;
}

export const POPULATION_KEYS = ["unknowns", "weights", "noise", "includeWeights", ...CIRCUMSTANCES];

/** A row's decision, followed by its weights and its personal unknowns. */
type RowSampler = (row: number) => Vector;

type Distribution = NonNullable<Population["weights"]>;

/** Rows whose first weights fall in the same one of so many buckets start from each other's solution. */
const HINT_BUCKETS = 200;

function onFaces(decider: Decider, random: Random): RowSampler {
  const instance = fastInstance(decider);
  const { problem } = instance;
  if (!problem.faceted) {
    throw new InputError(
      'weights.kind "faces" needs a linear model of at most 300 variables. Use "uniform".',
    );
  }
  decider.decide(problem.userWeights(equalWeights(problem.objectives.length)));
  const faces = new FaceSampler(instance);
  const isOptimal = faceCheck(decider.own, problem);
  return () => {
    const point = faces.uniform(random);
    const [x, weights] = [problem.decision(point.x), problem.userWeights(point.weights)];
    return (isOptimal(point) ? x : decider.decide(weights, { x, multipliers: [] }).x).concat(
      weights,
    );
  };
}

function onSharedSet(decider: Decider, distribution: Distribution, seed: number): RowSampler {
  const random = new Random(seed, "weights");
  if (distribution.kind === "faces") return onFaces(decider, random);
  const { model } = decider.own;
  const drawWeights = weightSampler(model, distribution, random);
  const problem = problemWithoutData(model);
  const instance = new Instance(problem, model.space.centre);
  const hints: (Optimum | undefined)[] = [];
  let last: Optimum | undefined;
  return (row) => {
    const weights = drawWeights(row);
    const internal = problem.internalWeights(weights);
    const bucket = Math.floor(internal[0] * HINT_BUCKETS);
    const optimum = instance.trySolve(internal, hints[bucket] ?? last)?.optimum;
    hints[bucket] = last = optimum ?? last;
    const guess = optimum && ownPoint(problem, optimum, internal);
    return decider.decide(weights, guess).x.concat(weights);
  };
}

interface Situation {
  readonly inputs: readonly Float64Array[];
  readonly people: People;
  readonly place: (row: number) => string;
}

function onOwnProblems(
  model: ParsedModel,
  population: Population,
  { inputs, people, place }: Situation,
  seed: number,
): RowSampler {
  const { weights = { kind: "uniform" } } = population;
  if (weights?.kind === "faces") {
    throw new InputError(
      'weights.kind "faces" needs everybody to face the same trade-off and decide once. Use "uniform".',
    );
  }
  const drawWeights = weightSampler(model, weights, new Random(seed, "weights"));
  const centre = unknownValues(model, population.unknowns);
  const drawUnknowns = unknownSampler(model, centre, population, new Random(seed, "unknowns"));
  const decider = new RowDecider(model);
  const traits = new Map<number, readonly [weights: Vector, theta: Vector]>();
  return (row) => {
    const person = people.ofRow[row];
    const [own, theta] = traits.get(person) ?? [drawWeights(person), drawUnknowns()];
    if (people.rowsOf(person).at(-1) === row) traits.delete(person);
    else traits.set(person, [own, theta]);
    const values = inputs.map((column) => column[row]);
    try {
      return [
        ...decider.decide(theta, values, own),
        ...own,
        ...model.personal.map((k) => theta[k]),
      ];
    } catch (error) {
      if (error instanceof Error && values.length > 0)
        error.message = `${place(row)}, with ${describeInputs(model, values)}: ${error.message}`;
      throw error;
    }
  };
}

function checkDistinct(columns: readonly Column[]): void {
  const names = columns.map(({ name }) => name);
  const twice = names.find((name, c) => names.indexOf(name) < c);
  if (twice === undefined) return;
  throw new InputError(
    `includeWeights or person adds the column ${quote(twice)}, which names a variable or an input. Rename that.`,
  );
}

/**
 * Simulated decisions: for each person, draws weights; for each row, solves and adds noise. With a
 * table of inputs, `rows` is by default its length.
 */
export async function simulate<U extends string>(
  model: Model<string, U>,
  given:
    | SimulateOptions<U>
    | (Partial<Omit<SimulateOptions<U>, "inputs">> & { readonly inputs: TableLike }),
): Promise<Table> {
  // `inputTable` is all that looks inside a table, and it takes a data frame too.
  const options = given as Partial<SimulateOptions<U>>;
  const known = ["rows", ...POPULATION_KEYS, "seed", "signal", "onProgress"];
  checkKeys("the options of simulate", options ?? {}, known);
  const situations = inputTable(options ?? {});
  const rowCount = checkNumber("rows", options?.rows ?? situations?.rowCount, {
    integer: true,
    min: 1,
  });
  checkLimit("rows", rowCount, "rows to simulate", "Simulate fewer.");
  const seed = checkSeed(options.seed);
  const parsed = parseModel(model);
  const { observed, variableNames, objectiveNames, unknownNames, personal, inputNames } = parsed;
  const cells = rowCount * (observed.length + inputNames.length);
  checkLimit("cells", cells, "cells to simulate", "Simulate fewer rows.");
  const inputColumns = simulatedInputs(parsed, options, rowCount, seed);
  const inputs = inputColumns.map(({ numbers }) => numbers);
  const ids = simulatedPeople(options, rowCount);
  const place = (row: number): string =>
    situations ? placeOfRow(situations, row % situations.rowCount) : `Simulated row ${row + 1}`;
  const people = (): People => (ids ? readPeople(ids, place) : People.single(rowCount));
  const draw =
    ids || options.spread || isRowWise(parsed)
      ? onOwnProblems(parsed, options, { inputs, people: people(), place }, seed)
      : onSharedSet(
          deciderOf(model, options.unknowns),
          options.weights ?? { kind: "uniform" },
          seed,
        );
  const blur = noiseAdder(options.noise, new Random(seed, "noise"));
  const column = (name: string): Column => ({ name, numbers: new Float64Array(rowCount) });
  const decisions = observed.map((j) => column(variableNames[j]));
  const traitNames = [
    ...objectiveNames.map((name) => `weight_${name}`),
    ...personal.map((k) => unknownNames[k]),
  ];
  const traits = options.includeWeights ? traitNames.map(column) : [];
  const columns = [...(ids ? [ids] : []), ...inputColumns, ...decisions, ...traits];
  checkDistinct(columns);
  return runTask("Simulating", options, async (task) => {
    await checkConvexityOver(parsed, inputs, place, task);
    for (let row = 0; row < rowCount; row++) {
      const values = draw(row);
      observed.forEach((j, c) => (decisions[c].numbers[row] = blur(values[j])));
      traits.forEach(({ numbers }, a) => (numbers[row] = values[parsed.lower.length + a]));
      if (!task.due) continue;
      task.report("solving", row / rowCount);
      await task.pause();
    }
    return { kind: "table", source: "The simulated table", rowCount, columns };
  });
}
