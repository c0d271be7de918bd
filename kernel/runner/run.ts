import { basename, dirname, join } from "node:path";
import { writeWhole } from "../../src/io/files/write";
import { KernelClient } from "./client";
import { KERNELSPEC } from "../install";
import { type Cell, type Notebook, readNotebook, serializeNotebook } from "./notebook";
import { OutputCollector } from "./outputs";
import { notebookPage } from "./page/notebook-page";

export interface RunOptions {
  /** Where NAME.ipynb and NAME.html go. It may be the notebook's own folder. */
  readonly outDir: string;
  /** Aborting it ends the kernel and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Told the number of code cells that have run, first with 0. */
  readonly onCell?: (done: number, total: number) => void;
  /** Added to the kernel's environment. */
  readonly env?: Record<string, string>;
}

/** A cell of a well-formed notebook failed. The command exits with 1. */
export class CellError extends Error {
  override readonly name: string = "CellError";

  /** `cell` counts from 1, and counts Markdown cells too. */
  constructor(
    readonly notebook: string,
    readonly cell: number,
    problem: string,
  ) {
    super(`${notebook}, cell ${cell}: ${problem}`);
  }
}

function hasCode(cell: Cell): boolean {
  return cell.cell_type === "code" && cell.source.trim() !== "";
}

async function execute(
  path: string,
  notebook: Notebook,
  kernel: KernelClient,
  onCell: RunOptions["onCell"],
): Promise<Notebook> {
  const total = notebook.cells.filter(hasCode).length;
  let done = 0;
  onCell?.(done, total);
  const { language_info } = await kernel.connect();
  const collector = new OutputCollector();
  const cells = [...notebook.cells];
  for (const [index, cell] of cells.entries()) {
    if (!hasCode(cell)) continue;
    const { reply, published } = await kernel.execute(cell.source).catch((error: Error) => {
      throw new CellError(path, index + 1, error.message);
    });
    if (reply.status !== "ok") {
      throw new CellError(path, index + 1, `${reply.ename}: ${reply.evalue}`);
    }
    cells[index] = { ...cell, execution_count: ++done, outputs: collector.collect(published) };
    onCell?.(done, total);
  }
  return { cells, metadata: { ...notebook.metadata, kernelspec: KERNELSPEC, language_info } };
}

/**
 * Runs a notebook on a fresh kernel, in the notebook's folder, and returns the paths of the
 * executed notebook and its page. Unless every cell succeeds, nothing is written.
 */
export async function runNotebook(
  path: string,
  options: RunOptions,
): Promise<{ notebook: string; html: string }> {
  const { signal } = options;
  const source = await readNotebook(path);
  signal?.throwIfAborted();
  const kernel = new KernelClient(dirname(path), options.env);
  const kill = (): void => kernel.kill();
  signal?.addEventListener("abort", kill);
  let executed: Notebook;
  try {
    executed = await execute(path, source, kernel, options.onCell);
  } catch (error) {
    throw signal?.aborted ? signal.reason : error;
  } finally {
    await kernel.close();
    signal?.removeEventListener("abort", kill);
  }
  signal?.throwIfAborted();

  const name = basename(path).replace(/\.ipynb$/i, "");
  const page = await notebookPage(executed, name, dirname(path));
  const [notebook, html] = [".ipynb", ".html"].map((ending) => join(options.outDir, name + ending));
  await writeWhole(notebook, serializeNotebook(executed));
  await writeWhole(html, page);
  return { notebook, html };
}
