import { homedir } from "node:os";
import { join, sep } from "node:path";
import { inspect, types } from "node:util";
import { InputError, SolverError } from "../../src/support/errors";
import { CompileError, Interrupted } from "../cells/errors";
import { usersFrame } from "../cells/places";
import { packageRoot } from "../paths";
import type { Failure } from "../protocol/wire";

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

/** Frames of the machinery. */
const UNHELPFUL_FRAME = /node:|<cell \d|<anonymous>|\(index \d|[\\/](tslab|dist[\\/]kernel)[\\/]/;
const MOST_FRAMES_OF_PACKAGES = 10;

function framesOf(error: Error): string[] {
  if (error instanceof CompileError || error instanceof Interrupted) return [];
  // The library's own errors say all that there is to say of what happened inside it.
  let room =
    error instanceof InputError || error instanceof SolverError ? 0 : MOST_FRAMES_OF_PACKAGES;
  const frames = String(error.stack)
    .split("\n")
    .filter((line) => /^ +at /.test(line))
    .flatMap((line) => usersFrame(line) ?? (!UNHELPFUL_FRAME.test(line) && room-- > 0 ? line : []));
  return [...new Set(frames)];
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
