import { basename } from "node:path";
import { prepareNotebook, runNotebook } from "../../kernel/runner/run";
import { InputError } from "../support/errors";
import { runTask } from "../support/task";
import type { Terminal } from "./terminal";

interface RunFlags {
  readonly out: string;
  readonly parameter?: ReadonlyMap<string, string>;
  readonly foldCode?: boolean;
  readonly json?: boolean;
}

/** A clash of names or a bad file should not wait for the notebooks before it to run. */
async function checkNotebooks(paths: readonly string[], { parameter }: RunFlags): Promise<void> {
  const seen = new Map<string, string>();
  for (const path of paths) {
    const name = basename(path)
      .replace(/\.ipynb$/i, "")
      .toLowerCase();
    const other = seen.get(name);
    if (other !== undefined) {
      throw new InputError(
        `${other} and ${path} would be written to the same files. Run them with different --out.`,
      );
    }
    seen.set(name, path);
    await prepareNotebook(path, parameter);
  }
}

export async function run(
  terminal: Terminal,
  paths: readonly string[],
  flags: RunFlags,
): Promise<void> {
  await checkNotebooks(paths, flags);
  const notebooks: object[] = [];
  for (const path of paths) {
    const written = await runTask(path, terminal.task(path), (task) =>
      runNotebook(path, {
        outDir: flags.out,
        parameters: flags.parameter,
        foldCode: flags.foldCode,
        signal: terminal.signal,
        onCell: (done, total) => task.report(`${done} of ${total} cells`, done / (total || 1)),
      }),
    );
    notebooks.push({ source: path, ...written });
    if (!flags.json) terminal.print(`Wrote ${written.html} and ${written.notebook}`);
  }
  if (flags.json) terminal.printJson({ notebooks });
}
