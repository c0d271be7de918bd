import { basename } from "node:path";
import { readNotebook } from "../../kernel/runner/notebook";
import { runNotebook } from "../../kernel/runner/run";
import { InputError } from "../support/errors";
import type { Terminal } from "./terminal";

/** A clash of names or a bad file should not wait for the notebooks before it to run. */
async function checkNotebooks(paths: readonly string[]): Promise<void> {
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
    await readNotebook(path);
  }
}

export async function run(
  terminal: Terminal,
  paths: readonly string[],
  flags: { readonly out: string; readonly json?: boolean },
): Promise<void> {
  await checkNotebooks(paths);
  const notebooks: object[] = [];
  for (const path of paths) {
    const onCell = (done: number, total: number): void =>
      terminal.progress(path, {
        stage: `${done} of ${total} cells`,
        fraction: done / (total || 1),
      });
    const written = await runNotebook(path, { outDir: flags.out, signal: terminal.signal, onCell });
    notebooks.push({ source: path, ...written });
    if (!flags.json) terminal.print(`Wrote ${written.html} and ${written.notebook}`);
  }
  if (flags.json) terminal.printJson({ notebooks });
}
