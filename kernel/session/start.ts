import { setHost } from "../../src/support/task";
import { Evaluator } from "../cells/evaluator";
import { lendModules } from "../cells/node-modules";
import type { Session } from "../threads/link";
import { Compiler } from "../tslab/compiler";
import { NotebookHost } from "./host";
import { Requests } from "./requests";

/** Deep enough to reach the cell from within the library. */
const STACK_FRAMES = 64;

/** Makes this process the session of a notebook in `folder`. */
export function startSession(folder: string): Session {
  Error.stackTraceLimit = STACK_FRAMES;
  lendModules();
  const compiler = new Compiler(folder);
  const host = new NotebookHost(new Evaluator(compiler, folder));
  setHost(host);
  host.captureOutput();
  return new Requests(compiler, host);
}
