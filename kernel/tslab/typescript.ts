import { createRequire } from "node:module";
import type * as TypeScript from "@tslab/typescript-for-tslab";

/** Finds packages as tslab does, wherever the package manager has put them. */
export const requireAsTslab: NodeJS.Require = createRequire(require.resolve("tslab"));

/** The very compiler that tslab uses. */
export const ts: typeof TypeScript = requireAsTslab("@tslab/typescript-for-tslab");

/** A cell's syntax tree. Cells are modules, in which `await` is a keyword at the top level too. */
export function parseCell(code: string): TypeScript.SourceFile {
  const options = {
    languageVersion: ts.ScriptTarget.Latest,
    setExternalModuleIndicator: (file: object) =>
      void Object.assign(file, { externalModuleIndicator: true }),
  };
  return ts.createSourceFile("cell.ts", code, options, true);
}
