import type { CompletionInfo, Diagnostic } from "tslab/dist/converter";
import { getCodeMetadata } from "tslab/dist/metadata";
import { CompileError } from "../cells/errors";
import { type Converter, createConverter } from "./converter";
import { helpAt } from "./help";
import { longhand } from "./longhand";
import { lendTypes } from "./resolution";

/** A cell as an ES module with a source map. It reads earlier cells' variables from `exports`. */
export interface CompiledCell {
  readonly javascript: string;
  /** The export that holds the cell's last value, if it ends with one. */
  readonly resultName?: string;
  /** The TypeScript and JavaScript files it imports, where they are new or have changed. */
  readonly files: readonly { readonly path: string; readonly data: string }[];
  /** The types of all variables, once the cell has run. */
  readonly declarations: string;
}

/** tslab puts this many lines of its own before a cell. */
export const LINES_BEFORE_A_CELL = 1;

function compileError(diagnostics: readonly Diagnostic[]): CompileError {
  const lines = diagnostics.map(({ fileName, start, messageText }, index) => {
    // The reasons for a complaint follow it, with the very same place.
    if (start === diagnostics[index - 1]?.start) return `  ${messageText}`;
    const place = `line ${start.line + 1}, column ${start.character + 1}`;
    return `${fileName ? `${fileName}, ` : ""}${place}: ${messageText}`;
  });
  return new CompileError(lines.join("\n"));
}

/** All that needs the types of earlier cells. Positions count UTF-16 units. */
export class Compiler {
  private readonly converter: Converter;
  private declarations = "";

  constructor(folder: string) {
    lendTypes(folder);
    this.converter = createConverter();
  }

  /** Undefined for a cell that tslab's `@module` or `@browser` marks as not to be run. */
  compile(code: string): CompiledCell | undefined {
    const metadata = getCodeMetadata(code);
    if (metadata.module) {
      const diagnostics = this.converter.addModule(metadata.module, code, metadata);
      if (diagnostics.length > 0) throw compileError(diagnostics);
    }
    if (metadata.module || metadata.mode === "browser") return undefined;
    const result = this.converter.convert(this.declarations, longhand(code));
    if (result.diagnostics.length > 0) {
      // Columns are right only for the code as it was typed.
      const asTyped = this.converter.convert(this.declarations, code).diagnostics;
      throw compileError(asTyped.length > 0 ? asTyped : result.diagnostics);
    }
    return {
      javascript: result.output ?? "",
      resultName: result.lastExpressionVar,
      files: result.sideOutputs ?? [],
      declarations: result.declOutput ?? "",
    };
  }

  /** Makes the variables of a cell that has run to its end known to later cells. */
  accept(cell: CompiledCell): void {
    this.declarations = cell.declarations;
  }

  complete(code: string, position: number): CompletionInfo {
    return this.converter.complete(this.declarations, code, position);
  }

  help(code: string, position: number, detailed: boolean): string | undefined {
    return helpAt(this.converter, this.declarations, code, position, detailed);
  }
}
