import { type Fitted, reopen } from "../diagnose/fitted";
import type { FitResult } from "../estimate/result";
import { type Noise, noiseAdder } from "../forward/distributions";
import { simulate as simulateModel, type SimulateOptions } from "../forward/simulate";
import type { Model } from "../model/spec";
import { checkLimit } from "../support/limits";
import { checkFlag, checkKeys, checkNumber, checkSeed } from "../support/options";
import { Random } from "../support/random";
import { type Table, type TableInput, withDistinctNames } from "../support/table";
import { runTask, type TaskOptions } from "../support/task";
import type { Vector } from "../support/vector";
import { type Crowd, crowdOf, meanWeights, type Member } from "./crowd/crowd";
import { concerned, quantitiesOf, whyInfeasible } from "./outcome/cases";
import type { Scenario } from "./prediction";
import { SCENARIO_KEYS, settingsOf } from "./scenario/setting";

export interface SimulateFitOptions extends Scenario, TaskOptions {
  /** Default: as many as were fitted. */
  readonly rows?: number;
  /** Default: the noise that the fit found. */
  readonly noise?: Noise;
  readonly includeWeights?: boolean;
  readonly seed?: number;
}

const OPTIONS = [
  "rows",
  ...SCENARIO_KEYS,
  "noise",
  "includeWeights",
  "seed",
  "signal",
  "onProgress",
];

/** Adds noise to the observed variables. */
function blurOf(
  { model, problem, unit }: Fitted,
  { preferences }: FitResult,
  noise: Noise | undefined,
  random: Random,
): (x: Vector) => Vector {
  if (noise !== undefined) {
    const add = noiseAdder(noise, random);
    return (x) => x.map((at) => add(at));
  }
  const sds = model.observed.map((j) => (preferences.noise / unit) * problem.frame.scale[j]);
  return (x) => x.map((at, c) => random.normal(at, sds[c]));
}

/** Draws members in proportion to their masses. */
function drawerOf(crowd: Crowd, random: Random): () => Member {
  let total = 0;
  const ends = crowd.map(({ mass }) => (total += mass));
  return () => {
    const point = random.uniform(0, total);
    let [low, high] = [0, crowd.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends[middle] < point) low = middle + 1;
      else high = middle;
    }
    return crowd[low];
  };
}

async function simulateFit(result: FitResult, options: SimulateFitOptions = {}): Promise<Table> {
  checkKeys("the options of simulate, for a fit", options, OPTIONS);
  checkFlag("includeWeights", options.includeWeights);
  const fitted = reopen(result);
  const { observed, variableNames, inputNames, objectiveNames, unknownNames, personal } =
    fitted.model;
  const rowCount = checkNumber("rows", options.rows ?? result.data.rowCount, {
    integer: true,
    min: 1,
  });
  checkLimit("rows", rowCount, "rows to simulate", "Simulate fewer.");
  const cells = rowCount * (observed.length + inputNames.length);
  checkLimit("cells", cells, "cells to simulate", "Simulate fewer rows.");
  const seed = checkSeed(options.seed);
  const blur = blurOf(fitted, result, options.noise, new Random(seed, "noise"));
  const ids = result.options.person === undefined ? [] : [result.options.person];
  const traits = [
    ...objectiveNames.map((name) => `weight_${name}`),
    ...personal.map((k) => unknownNames[k]),
  ];
  const columns = [
    ...ids,
    ...inputNames,
    ...observed.map((j) => variableNames[j]),
    ...(options.includeWeights ? traits : []),
  ].map((name) => ({ name, numbers: new Float64Array(rowCount) }));
  return runTask("Simulating", options, async (task) => {
    const { scenario } = await settingsOf(result, fitted, options, task);
    const random = new Random(seed, "people");
    const draw = drawerOf(
      concerned(scenario, await crowdOf(fitted, result.preferences, task)),
      random,
    );
    for (let row = 0, person = 1; row < rowCount; person++) {
      const member = draw();
      const faced = scenario.situations.rowsOf(member.person);
      const theta = scenario.unknowns(member.theta);
      const own = [...meanWeights(member), ...personal.map((k) => theta[k])];
      for (const situation of ids.length > 0
        ? Array.from(faced)
        : [faced[random.integer(faced.length)]]) {
        if (row === rowCount) break;
        const x = quantitiesOf(scenario, member, situation);
        if (!x) throw whyInfeasible(scenario, member, situation);
        const decision = blur(observed.map((j) => x[j]));
        const values = [
          ...ids.map(() => person),
          ...scenario.inputsAt(situation),
          ...decision,
          ...own,
        ];
        columns.forEach(({ numbers }, c) => (numbers[row] = values[c]));
        row++;
      }
      if (!task.due) continue;
      task.report("solving", row / rowCount);
      await task.pause();
    }
    return {
      kind: "table",
      source: "The simulated table",
      rowCount,
      columns: withDistinctNames(columns),
    };
  });
}

/** Simulated decisions of new people like a fit's, with its noise, as things are or in a scenario. */
export function simulate(result: FitResult, options?: SimulateFitOptions): Promise<Table>;
/**
 * Simulated decisions: for each person, draws weights; for each row, solves and adds noise. With a
 * table of inputs, `rows` is by default its length.
 */
export function simulate<U extends string>(
  model: Model<string, U>,
  options: SimulateOptions<U> | (Partial<SimulateOptions<U>> & { readonly inputs: TableInput }),
): Promise<Table>;
export function simulate(source: FitResult | Model, options?: object): Promise<Table> {
  return (source as Partial<FitResult> | undefined)?.kind === "fit"
    ? simulateFit(source as FitResult, options)
    : simulateModel(source as Model, options as SimulateOptions);
}
