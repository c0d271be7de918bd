import { createRequire } from "node:module";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type ConvertResult, createConverter, type Diagnostic } from "tslab/dist/converter";
import { createExecutor, type Executor } from "tslab/dist/executor";
import { getCodeMetadata } from "tslab/dist/metadata";
import { CompileError, Interrupted } from "../session/failure";
import { longhand } from "./longhand";

function compileError(diagnostics: readonly Diagnostic[]): CompileError {
  const lines = diagnostics.map(({ fileName, start, messageText }) => {
    const place = `line ${start.line + 1}, column ${start.character + 1}`;
    return `${fileName ? `${fileName}, ` : ""}${place}: ${messageText}`;
  });
  return new CompileError(lines.join("\n"));
}

/** Loads ahead what a cell imports from imop. Stopped inside the cell, it would stay half loaded. */
function loadLibrary(javascript: string): void {
  const load = createRequire(__filename);
  for (const [, name] of javascript.matchAll(/\brequire\("(imop|imop\/paper)"\)/g)) load(name);
}

/** Runs cells on tslab, which only logs values and errors, and returns or throws them instead. */
export class Evaluator {
  readonly executor: Executor;
  private readonly converter = createConverter();
  /** The types of the variables of all cells that have run to their end. */
  private declarations = "";
  private compiled: ConvertResult = { diagnostics: [] };
  /** Imported TypeScript files by path. tslab compiles each once, even if that cell never runs. */
  private readonly importedFiles = new Map<string, string>();
  private logged: unknown;

  constructor(folder: string) {
    const node = { ...this.converter, convert: (): ConvertResult => this.compiled };
    const converters = { node, browser: node, close: this.converter.close };
    const keep = (value: unknown): void => void (this.logged = value);
    this.executor = createExecutor(folder, converters, { log: keep, error: keep });
  }

  /** The cell's last value, awaited. Aborting `signal` rejects at once with its reason. */
  async evaluate(code: string, signal: AbortSignal): Promise<unknown> {
    const metadata = getCodeMetadata(code);
    if (metadata.module) {
      const diagnostics = this.converter.addModule(metadata.module, code, metadata);
      if (diagnostics.length > 0) throw compileError(diagnostics);
      return undefined;
    }
    this.compile(code);
    loadLibrary(this.compiled.output ?? "");
    // A SIGINT that came while compiling is lost once the cell starts, so give the event loop
    // the two turns that include one poll for it.
    await nextTurn().then(nextTurn);
    signal.throwIfAborted();

    const before = { ...this.executor.locals };
    try {
      return await untilAborted(this.run(code), signal);
    } catch (error) {
      this.executor.interrupt();
      this.restore(before);
      throw error;
    }
  }

  private compile(code: string): void {
    const rewritten = longhand(code);
    const result = this.converter.convert(this.declarations, rewritten);
    if (result.diagnostics.length > 0) {
      // Columns are right only for the code as it was typed.
      const asTyped = this.converter.convert(this.declarations, code).diagnostics;
      throw compileError(asTyped.length > 0 ? asTyped : result.diagnostics);
    }
    for (const { path, data } of result.sideOutputs ?? []) this.importedFiles.set(path, data);
    const sideOutputs = Array.from(this.importedFiles, ([path, data]) => ({ path, data }));
    // tslab overlooks this one kind of top-level await.
    const hasToplevelAwait = result.hasToplevelAwait || /\bfor\s+await\b/.test(code);
    this.compiled = { ...result, sideOutputs, hasToplevelAwait };
  }

  private async run(code: string): Promise<unknown> {
    const { declOutput = "" } = this.compiled;
    this.importedFiles.clear();
    this.logged = undefined;
    if (await this.executor.execute(code)) {
      this.declarations = declOutput;
      return this.logged;
    }
    const errorCode = (this.logged as NodeJS.ErrnoException | undefined)?.code;
    throw errorCode === "ERR_SCRIPT_EXECUTION_INTERRUPTED" ? new Interrupted() : this.logged;
  }

  /** A cell first blanks the names it declares. If it then fails, they get their old values back. */
  private restore(before: Readonly<Record<string, unknown>>): void {
    const { locals } = this.executor;
    for (const [name, value] of Object.entries(before)) {
      if (locals[name] === undefined) locals[name] = value;
    }
  }
}

function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener("abort", abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
