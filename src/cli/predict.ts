import { readDecisions } from "../io/decisions";
import { writeTable } from "../io/formats/csv";
import { readModel } from "../io/formats/model-file";
import { loadResult } from "../io/saved/result-file";
import { outlineOf } from "../model/outline";
import type { Model, Values } from "../model/spec";
import { predict } from "../predict/predict";
import type { Change, Changes, Prediction } from "../predict/prediction";
import { covers } from "../predict/scenario/changes";
import { constantNamesOf } from "../predict/scenario/model";
import { toText } from "../report/document/blocks";
import { predictionSummary } from "../report/summaries/prediction-summary";
import { InputError, listNames, quote } from "../support/errors";
import { checkOutputs } from "./outputs";
import type { Terminal } from "./terminal";

interface Flags {
  readonly set?: Values;
  readonly input?: Values;
  readonly scale?: Values;
  readonly inputs?: string;
  readonly constraint?: readonly string[];
  readonly model?: string;
  readonly person?: string;
  readonly replicates?: number;
  readonly seed?: number;
  readonly workers?: number;
  readonly rows?: string;
  readonly chart?: string;
  readonly report?: string;
  readonly json?: boolean;
}

const PARTS = ["unknowns", "constants", "inputs"] as const;
type Part = (typeof PARTS)[number];

/** The flags' changes, sorted by what each name is in the model. */
function changesIn(
  { set = {}, scale = {}, input = {} }: Flags,
  model: Model,
): Record<Part, Changes> {
  const { unknowns, inputs } = outlineOf(model);
  const names = {
    unknowns: Object.keys(unknowns),
    constants: constantNamesOf(model),
    inputs: Object.keys(inputs),
  };
  const sorted: Record<Part, Map<string, Change>> = {
    unknowns: new Map(),
    constants: new Map(),
    inputs: new Map(Object.entries(input)),
  };
  const add = (flag: string, key: string, change: Change): void => {
    const stem = key.split("[")[0];
    const part = PARTS.find((each) => names[each].some((name) => covers(stem, name)));
    if (!part) {
      const stems = new Set(PARTS.flatMap((each) => names[each].map((name) => name.split("[")[0])));
      throw new InputError(
        `${flag}: ${quote(key)} is no unknown, constant or input of the model. ` +
          (stems.size > 0 ? `Choose from: ${listNames([...stems], 24)}.` : "It has none."),
      );
    }
    if (sorted[part].has(key)) throw new InputError(`${key} is changed twice. Change it once.`);
    sorted[part].set(key, change);
  };
  for (const [key, times] of Object.entries(scale)) add("--scale", key, { times });
  for (const [key, value] of Object.entries(set)) add("--set", key, value);
  const [a, b, c] = PARTS.map((part) => Object.fromEntries(sorted[part]));
  return { unknowns: a, constants: b, inputs: c };
}

/** All that does not grow with the rows. */
function predictionJson(prediction: Prediction): object {
  return { ...prediction, rows: undefined, baseline: { ...prediction.baseline, rows: undefined } };
}

export async function run(terminal: Terminal, resultPath: string, flags: Flags): Promise<void> {
  const { rows, chart, report, person, replicates, seed, workers } = flags;
  const sources = [resultPath, flags.inputs, flags.model].filter((path) => path !== undefined);
  checkOutputs(sources, { "--rows": rows, "--chart": chart, "--report": report });
  const reading = terminal.task("Reading");
  const result = await loadResult(resultPath);
  const model = flags.model === undefined ? undefined : await readModel(flags.model, reading);
  const changes = changesIn(flags, model ?? result.model);
  if (flags.inputs !== undefined && Object.keys(changes.inputs).length > 0) {
    throw new InputError(
      `--inputs ${flags.inputs} gives every input its values, so ${listNames(Object.keys(changes.inputs))} ` +
        "cannot be changed too. Change it in that file.",
    );
  }
  const prediction = await predict(result, {
    ...changes,
    ...(flags.inputs !== undefined && { inputs: await readDecisions(flags.inputs, reading) }),
    constraints: flags.constraint,
    ...{ model, person, replicates, seed, workers },
    ...terminal.task("Predicting"),
  });
  if (rows !== undefined) {
    await writeTable(rows, prediction.rows);
    terminal.note(`Wrote ${rows}`);
  }
  if (chart !== undefined) {
    const { charts, saveChart } = await import("../report/index.js");
    await saveChart(chart, charts.prediction(prediction));
    terminal.note(`Wrote ${chart}`);
  }
  if (report !== undefined) {
    const { writeReport } = await import("../report/write.js");
    await writeReport(report, result, { predictions: [prediction], ...terminal.task("Report") });
    terminal.note(`Wrote ${report}`);
  }
  if (flags.json) terminal.printJson(predictionJson(prediction));
  else terminal.print(toText(predictionSummary(prediction, Infinity)));
}
