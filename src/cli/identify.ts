import { identify } from "../diagnose/identify/identify";
import { list, toText } from "../report/document/blocks";
import { identificationSummary } from "../report/summaries/fit-summary";
import { type FitFlags, fitFiles } from "./fitting";
import type { Terminal } from "./terminal";

export async function run(
  terminal: Terminal,
  modelPath: string,
  decisionsPath: string,
  flags: FitFlags,
): Promise<void> {
  const result = await fitFiles(terminal, modelPath, decisionsPath, flags);
  const found = await identify(result, terminal.task("Finding ranges"));
  const { status, loss, warnings } = result;
  if (flags.json) return terminal.printJson({ ...found, status, loss, warnings });
  const finished = status === "converged" || status === "optimal";
  const doubts = finished ? warnings : [`The fit ended with the status "${status}".`, ...warnings];
  terminal.print(toText([...identificationSummary(found, Infinity), ...list(doubts, "warnings")]));
}
