import { solve } from "../forward/solve";
import { readModel } from "../io/formats/model-file";
import { objectiveNamesOf } from "../model/outline";
import type { Values } from "../model/spec";
import { toText } from "../report/document/blocks";
import { solutionSummary } from "../report/summaries/values";
import { InputError, listNames } from "../support/errors";
import type { Terminal } from "./terminal";

interface Flags {
  readonly weights?: readonly number[] | Values;
  readonly set?: Values;
  readonly input?: Values;
  readonly json?: boolean;
}

export async function run(terminal: Terminal, modelPath: string, flags: Flags): Promise<void> {
  const model = await readModel(modelPath, terminal.task("Reading"));
  const objectives = objectiveNamesOf(model);
  if (flags.weights === undefined && objectives.length > 1) {
    throw new InputError(
      `${modelPath} has ${objectives.length} objectives (${listNames(objectives)}). ` +
        "Give a weight for each, with --weights.",
    );
  }
  const solution = solve(model, {
    weights: flags.weights,
    unknowns: flags.set,
    inputs: flags.input,
  });
  if (flags.json) terminal.printJson(solution);
  else terminal.print(toText(solutionSummary(solution, Infinity)));
}
