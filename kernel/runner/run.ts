import { basename, dirname, join } from "node:path";
import { writeWhole } from "../../src/io/files/write";
import { type Exchange, KernelClient } from "./client";
import { KERNELSPEC } from "../install";
import type { Failure } from "../protocol/wire";
import { type Cell, hasTag, type Notebook, readNotebook, serializeNotebook } from "./notebook";
import { OutputCollector } from "./outputs";
import { notebookPage, type PageOptions } from "./page/notebook-page";

export interface RunOptions extends PageOptions {
  /** Where NAME.ipynb and NAME.html go. It may be the notebook's own folder. */
  readonly outDir: string;
  /** Aborting it ends the kernel and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Told the number of code cells that have run, first with 0. */
  readonly onCell?: (done: number, total: number) => void;
  /** Added to the kernel's environment. */
  readonly env?: Record<string, string>;
  /** New values, as they were typed, for variables of the cell tagged `parameters`. */
  readonly parameters?: ReadonlyMap<string, string>;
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

/** A notebook as it will be run. Bad parameters are refused here, before any kernel starts. */
export async function prepareNotebook(
  path: string,
  parameters: RunOptions["parameters"],
): Promise<Notebook> {
  const notebook = await readNotebook(path);
  if (!parameters?.size) return notebook;
  // It loads the compiler, which takes a while.
  return (await import("./parameters.js")).withParameters(path, notebook, parameters);
}

function isToRun(cell: Cell): boolean {
  return cell.cell_type === "code" && cell.source.trim() !== "" && !hasTag(cell, "skip-execution");
}

/** An error and its lines in the notebook. `indices` are those of the cells run, in order. */
function describe({ ename, evalue, traceback }: Failure, indices: readonly number[]): string {
  const frames = traceback
    .slice(1)
    .map((line) => line.replace(/(?<=^ +at )In \[(\d+)\]/, (_, n) => `cell ${indices[n - 1] + 1}`));
  return [`${ename}: ${evalue}`, ...frames].join("\n");
}

async function execute(
  path: string,
  notebook: Notebook,
  kernel: KernelClient,
  onCell: RunOptions["onCell"],
): Promise<Notebook> {
  const cells = [...notebook.cells];
  const indices = [...cells.keys()].filter((index) => isToRun(cells[index]));
  onCell?.(0, indices.length);
  const { language_info } = await kernel.connect();
  const exchanges: Exchange[] = [];
  for (const index of indices) {
    const exchange = await kernel.execute(cells[index].source).catch((error: Error) => {
      throw new CellError(path, index + 1, error.message);
    });
    if (exchange.reply.status !== "ok" && !hasTag(cells[index], "raises-exception")) {
      throw new CellError(path, index + 1, describe(exchange.reply as Failure, indices));
    }
    exchanges.push(exchange);
    onCell?.(exchanges.length, indices.length);
  }
  // Only now, since a cell's timers may print after it has ended.
  const collector = new OutputCollector();
  for (const [done, index] of indices.entries()) {
    const outputs = collector.collect(exchanges[done].published);
    cells[index] = { ...cells[index], execution_count: done + 1, outputs };
  }
  return { cells, metadata: { ...notebook.metadata, kernelspec: KERNELSPEC, language_info } };
}

/**
 * Runs a notebook on a fresh kernel, in the notebook's folder, and returns the paths of the
 * executed notebook and its page. If a cell fails that is not tagged `raises-exception`,
 * nothing is written.
 */
export async function runNotebook(
  path: string,
  options: RunOptions,
): Promise<{ notebook: string; html: string }> {
  const { signal } = options;
  const source = await prepareNotebook(path, options.parameters);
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
  const page = await notebookPage(executed, name, dirname(path), options);
  const [notebook, html] = [".ipynb", ".html"].map((ending) => join(options.outDir, name + ending));
  await writeWhole(notebook, serializeNotebook(executed));
  await writeWhole(html, page);
  return { notebook, html };
}
