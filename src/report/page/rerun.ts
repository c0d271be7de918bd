/** The part of a report that lets a reader repeat the fit. */
import { win32 } from "node:path";
import type { BootstrapResult } from "../../diagnose/findings";
import type { FitResult } from "../../estimate/result";
import { dataHash } from "../../io/saved/hash";
import { libraryVersion } from "../../study/fingerprint";
import { type Block, code, paragraph } from "../document/blocks";
import { counted, namesFile } from "../format";

/** A report gets passed around, and its author's folders are nobody else's business. */
export function withoutFolders(path: string): string {
  // The Windows rules know both kinds of separator.
  return win32.isAbsolute(path) ? win32.basename(path) : path;
}

function program({ data, options }: FitResult, file: string, bootstrap?: BootstrapResult): string {
  const names = ["fit", "readDecisions", "readModel", "writeReport"];
  const resampling = bootstrap && { replicates: bootstrap.replicates, level: bootstrap.level };
  const extras = bootstrap ? ", { bootstrap: intervals }" : "";
  return [
    `import { ${[...(bootstrap ? ["bootstrap"] : []), ...names].join(", ")} } from "imop";`,
    "",
    'const model = await readModel("model.json");',
    `const decisions = await readDecisions(${JSON.stringify(file)}); // ${counted(data.rowCount, "row")}`,
    `const result = await fit(model, decisions, ${JSON.stringify(options)});`,
    ...(resampling
      ? [`const intervals = await bootstrap(result, ${JSON.stringify(resampling)});`]
      : []),
    `await writeReport("report.html", result${extras});`,
  ].join("\n");
}

export function rerunBlocks(
  result: FitResult,
  command?: string,
  bootstrap?: BootstrapResult,
): Block[] {
  const { data, options } = result;
  const stamp = paragraph(
    `Made with imop ${libraryVersion()} and the seed ${options.seed ?? 0}. ` +
      `The columns that were used have the SHA-256 ${dataHash(data)}.`,
  );
  if (command !== undefined) return [code(command), stamp];
  // A builder's decisions are no longer what its file holds.
  const isBuilt = data.account?.some(({ used }) => Object.keys(used).length > 0);
  const isFile = !isBuilt && namesFile(data.source);
  const file = isFile ? withoutFolders(data.source) : "decisions.csv";
  const saving = isFile ? "" : ` and the decisions as ${file}`;
  return [
    paragraph(`Save the model's JSON as model.json${saving}, and run this in a cell or a module:`),
    code(program(result, file, bootstrap)),
    stamp,
  ];
}
