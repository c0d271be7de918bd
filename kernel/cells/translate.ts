// Turns the ES module that a cell or a file compiles to into an async function that can be run.
import { SourceMap } from "node:module";
import { basename } from "node:path";
import { runInThisContext } from "node:vm";
import type { Node, SourceFile, TransformerFactory } from "@tslab/typescript-for-tslab";
import { ts } from "../tslab/typescript";
import { addCheckpoints, WATCH, type Watch } from "./checkpoints";
import { SHARE, type Share, shareVariables } from "./sharing";

const IMPORT = "__imopImport";

/** What the code may refer to, besides globals. */
export interface Scope {
  readonly exports: object;
  readonly require: (specifier: string) => unknown;
  readonly import: (specifier: string) => Promise<unknown>;
  readonly watch: Watch;
  /** Takes the variables of a cell. */
  readonly share?: Share;
  /** CommonJS's other names, which only files have. */
  readonly file?: { readonly module: object; readonly path: string; readonly folder: string };
}

export interface Translation {
  /** What its `import` statements name. These must be loaded before it runs. */
  readonly imports: readonly string[];
  /** The name of the file that it was compiled from, without the folder. */
  readonly sourceName: string;
  run(scope: Scope): Promise<void>;
  /** The line of the TypeScript at a place in a stack trace. All count from 1. */
  lineAt(line: number, column: number): number | undefined;
}

const INLINE_MAP = /^\/\/# sourceMappingURL=data:application\/json;base64,(.*)\s*$(?![^])/m;

/** Awaits the cell's last value, so that its failure has a line, and redirects `import()`. */
function adapt(resultName: string | undefined): TransformerFactory<SourceFile> {
  const { factory } = ts;
  return (context) => (file) => {
    const visit = (original: Node): Node => {
      const node = ts.visitEachChild(original, visit, context);
      if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
        const name = factory.createIdentifier(IMPORT);
        return factory.updateCallExpression(node, name, undefined, node.arguments);
      }
      if (!ts.isVariableDeclaration(node) || !node.initializer) return node;
      if (!ts.isIdentifier(node.name) || node.name.text !== resultName) return node;
      const value = ts.setTextRange(
        factory.createAwaitExpression(node.initializer),
        node.initializer,
      );
      return factory.updateVariableDeclaration(node, node.name, undefined, undefined, value);
    };
    return ts.visitEachChild(file, visit, context);
  };
}

function importsOf(file: SourceFile): string[] {
  return file.statements.flatMap((node) => {
    if (!ts.isImportDeclaration(node) && !ts.isExportDeclaration(node)) return [];
    const from = node.moduleSpecifier;
    return from && ts.isStringLiteral(from) ? [from.text] : [];
  });
}

/** Follows a place back through source maps. Lines and columns count from 0. */
function traceBack(maps: readonly string[], line: number, column: number): number | undefined {
  for (const map of maps) {
    const entry = new SourceMap(JSON.parse(map)).findEntry(line, column);
    if (!("originalLine" in entry)) return undefined;
    [line, column] = [entry.originalLine, entry.originalColumn];
  }
  return line;
}

/** `name` is what stack traces call the code. `cell` is left out for a file. */
export function translate(
  javascript: string,
  name: string,
  cell?: { readonly resultName?: string },
): Translation {
  let imports: string[] = [];
  const read: TransformerFactory<SourceFile> = () => (file) => {
    imports = importsOf(file);
    return file;
  };
  const { outputText, sourceMapText = "" } = ts.transpileModule(javascript, {
    fileName: "code.js",
    compilerOptions: {
      module: ts.ModuleKind.CommonJS,
      target: ts.ScriptTarget.ES2022,
      esModuleInterop: true,
      noImplicitUseStrict: true,
      sourceMap: true,
    },
    transformers: {
      before: [read, adapt(cell?.resultName), addCheckpoints, ...(cell ? [shareVariables] : [])],
    },
  });
  const firstMap = Buffer.from(INLINE_MAP.exec(javascript)?.[1] ?? "", "base64").toString();
  return {
    imports,
    sourceName: basename(JSON.parse(firstMap).sources[0]),
    run: ({ exports, require, import: load, watch, share, file }) => {
      const names = {
        ...{ exports, require, [IMPORT]: load, [WATCH]: watch, [SHARE]: share },
        ...(file && { module: file.module, __filename: file.path, __dirname: file.folder }),
      };
      const wrapped = `(async function (${Object.keys(names)}) {\n${outputText}\n})`;
      const body = runInThisContext(wrapped, { filename: name, lineOffset: -1 });
      return body.apply(file && exports, Object.values(names));
    },
    lineAt: (line, column) => {
      const found = traceBack([sourceMapText, firstMap], line - 1, column - 1);
      return found === undefined ? undefined : found + 1;
    },
  };
}
