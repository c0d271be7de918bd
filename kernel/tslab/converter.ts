// tslab's converter checks a cell against the declarations of earlier cells, and translates it.
// It has no options, so it is loaded with a stand-in for TypeScript that changes two calls.
import type * as TypeScript from "@tslab/typescript-for-tslab";
import type * as Tslab from "tslab/dist/converter";
import { resolvingAfresh } from "./resolution";
import { requireAsTslab, ts } from "./typescript";

type WatchHost = TypeScript.WatchCompilerHostOfFilesAndCompilerOptions<TypeScript.BuilderProgram>;

const OPTIONS = {
  lib: ["lib.es2023.d.ts"],
  inlineSourceMap: true,
  // An option of tslab's compiler, under which `await (x)` is taken for a call.
  disableTopLevelAwait: false,
};

let watch: TypeScript.WatchOfFilesAndCompilerOptions<TypeScript.BuilderProgram>;

const standIn = {
  ...ts,
  createWatchProgram: (host: WatchHost) => {
    Object.assign(host.options, OPTIONS);
    return (watch = ts.createWatchProgram(Object.assign(host, resolvingAfresh())));
  },
  // The step to CommonJS would lose the source map. `cells/translate` takes it instead.
  transpileModule: (outputText: string) => ({ outputText }),
};

function loadWithStandIn(): typeof Tslab {
  const compiler = require.cache[requireAsTslab.resolve("@tslab/typescript-for-tslab")];
  Object.assign(compiler ?? {}, { exports: standIn });
  try {
    return requireAsTslab("./converter");
  } finally {
    Object.assign(compiler ?? {}, { exports: ts });
  }
}

const tslab = loadWithStandIn();

export interface Converter extends Tslab.Converter {
  /** The cell that the converter saw last, which follows a line of tslab's own, and its types. */
  lastCell(): { file: TypeScript.SourceFile; checker: TypeScript.TypeChecker };
}

/** A converter for the working directory. Its output is an ES module with a source map. */
export function createConverter(): Converter {
  const converter = tslab.createConverter();
  const own = watch;
  const lastCell: Converter["lastCell"] = () => {
    const program = (own as unknown as { getCurrentProgram(): TypeScript.BuilderProgram })
      .getCurrentProgram()
      .getProgram();
    const file = program.getSourceFile("__tslab__.ts") as TypeScript.SourceFile;
    return { file, checker: program.getTypeChecker() };
  };
  return { ...converter, lastCell };
}
