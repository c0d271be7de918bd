import { homedir } from "node:os";
import { join, sep } from "node:path";
import { inspect, types } from "node:util";
import { InputError, SolverError } from "../../src/support/errors";
import { packageRoot } from "../paths";
import type { Failure } from "../protocol/wire";

/** A cell does not compile. The message has a line for each complaint. */
export class CompileError extends Error {
  override readonly name: string = "CompileError";
}

/** The user pressed the stop button. */
export class Interrupted extends Error {
  override readonly name: string = "Interrupted";

  constructor() {
    super("The cell was stopped. Variables of earlier cells are kept.");
  }
}

/** Notebooks get shared, so paths lose the part that belongs to this machine. */
function withoutMachinePaths(text: string): string {
  const folders = [
    [join(process.cwd(), "node_modules"), ""],
    [process.cwd(), ""],
    [packageRoot, `imop${sep}`],
    [homedir(), `~${sep}`],
  ];
  return folders
    .filter(([folder]) => !folder.endsWith(sep))
    .sort(([a], [b]) => b.length - a.length)
    .reduce((rest, [folder, short]) => rest.replaceAll(folder + sep, short), text);
}

/** Frames of the machinery, and of cells, whose line numbers are those of the compiled code. */
const UNHELPFUL_FRAME = /node:|evalmachine|<anonymous>\)|[\\/](tslab|dist[\\/]kernel)[\\/]/;

function framesOf(error: Error): string[] {
  const explained = [InputError, SolverError, CompileError, Interrupted];
  if (explained.some((kind) => error instanceof kind)) return [];
  const lines = String(error.stack).split("\n");
  return lines.filter((line) => /^ +at /.test(line) && !UNHELPFUL_FRAME.test(line));
}

/** Anything thrown, as Jupyter shows errors. */
export function toFailure(thrown: unknown): Failure {
  const error =
    thrown instanceof Error || types.isNativeError(thrown)
      ? thrown
      : new Error(typeof thrown === "string" ? thrown : inspect(thrown));
  const [ename, evalue] = [String(error.name), withoutMachinePaths(String(error.message))];
  const frames = framesOf(error).map(withoutMachinePaths);
  return { ename, evalue, traceback: [`${ename}: ${evalue}`, ...frames] };
}
