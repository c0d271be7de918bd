import { solve } from "../forward/solve";
import { readModel } from "../io/formats/model-file";
import type { Values } from "../model/spec";
import { toText } from "../report/blocks";
import { solutionSummary } from "../report/summaries";
import type { Terminal } from "./terminal";

interface Flags {
  readonly weights: readonly number[] | Values;
  readonly set?: Values;
  readonly json?: boolean;
}

export async function run(terminal: Terminal, modelPath: string, flags: Flags): Promise<void> {
  const model = await readModel(modelPath, terminal.task("Reading"));
  const solution = solve(model, { weights: flags.weights, unknowns: flags.set });
  if (flags.json) terminal.printJson(solution);
  else terminal.print(toText(solutionSummary(solution, Infinity)));
}
