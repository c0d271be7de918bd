import { type Fitted, reopen } from "../diagnose/fitted";
import { noisySample } from "../diagnose/likelihood";
import { normalDraws } from "../estimate/likelihood/noise/noise";
import { LIKELIHOOD } from "../estimate/likelihood/settings";
import { drawRows } from "../estimate/likelihood/start";
import type { FitResult } from "../estimate/result";
import { type Noise, noiseAdder } from "../forward/simulation/distributions";
import { simulate as simulateModel, type SimulateOptions } from "../forward/simulation/simulate";
import type { Model } from "../model/spec";
import { InputError, listNames } from "../support/errors";
import { checkLimit } from "../support/limits";
import { checkFlag, checkKeys, checkNumber, checkSeed } from "../support/options";
import { Random } from "../support/random";
import { type Table, type TableInput, withDistinctNames } from "../support/table";
import { runTask, type TaskOptions } from "../support/task";
import { range, type Vector } from "../support/vector";
import { type Crowd, crowdOfResult, meanWeights, type Member } from "./crowd/crowd";
import { concerned, quantitiesOf, whyInfeasible } from "./outcome/cases";
import type { Scenario } from "./prediction";
import { SCENARIO_KEYS, type Settings, settingsOf } from "./scenario/setting";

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

/** Adds noise to the observed variables of a decision in one of the setting's situations. */
type Blur = (x: Vector, situation: number) => Vector;

function givenBlur(noise: Noise, random: Random): Blur {
  const add = noiseAdder(noise, random);
  return (x) => x.map((at) => add(at));
}

function fittedBlur(fitted: Fitted, result: FitResult, settings: Settings, random: Random): Blur {
  const { baseline, scenario } = settings;
  const { confinedTo, cutOff = [] } = result.noise ?? {};
  const [before, after] = [baseline, scenario].map(({ model }) =>
    [model.lower, model.upper].join(),
  );
  if (confinedTo ? scenario !== baseline : cutOff.length > 0 && before !== after) {
    throw new InputError(
      `The fit's noise keeps to ${confinedTo ?? `the bounds of ${listNames(cutOff)}`}, which the ` +
        'scenario may move. Give another, such as noise: { kind: "normal", sd: 0 }.',
    );
  }
  // Only noise that is confined to a constraint differs by row.
  const rows = confinedTo ? range(fitted.rows.count) : drawRows(fitted, LIKELIHOOD.mostRows);
  const { noise } = noisySample(fitted, rows, { size: result.preferences.noise / fitted.unit });
  return (x, situation) =>
    noise.blurred(confinedTo ? situation : 0, x, normalDraws(x.length, random));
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
    const settings = await settingsOf(result, fitted, options, task);
    const { scenario } = settings;
    const errors = new Random(seed, "noise");
    const blur =
      options.noise === undefined
        ? fittedBlur(fitted, result, settings, errors)
        : givenBlur(options.noise, errors);
    const random = new Random(seed, "people");
    const draw = drawerOf(concerned(scenario, await crowdOfResult(fitted, result, task)), random);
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
        const decision = blur(
          observed.map((j) => x[j]),
          situation,
        );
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
