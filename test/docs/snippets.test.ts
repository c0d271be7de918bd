import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { root, scratchFolder } from "../kernel/support";
import { anchorsOf, linksOf, pages, snippetsOf } from "./pages";

const scratch = scratchFolder();
afterAll(() => rmSync(scratch, { recursive: true }));

// A folder for each, so that none can lean on a file that another wrote.
const snippets = pages.flatMap(snippetsOf).map((snippet, index) => ({
  ...snippet,
  place: `${snippet.page}:${snippet.line}`,
  folder: join(scratch, String(index)),
  file: join(scratch, String(index), "snippet.mts"),
}));

describe("TypeScript snippets", () => {
  let program: ts.Program;

  beforeAll(() => {
    mkdirSync(join(scratch, "node_modules"));
    symlinkSync(root, join(scratch, "node_modules", "imop"), "junction");
    for (const { folder, file, code } of snippets) {
      cpSync(join(root, "notebooks", "data"), folder, { recursive: true });
      writeFileSync(file, code);
    }
    program = ts.createProgram(
      snippets.map(({ file }) => file),
      {
        strict: true,
        skipLibCheck: true,
        target: ts.ScriptTarget.ES2022,
        module: ts.ModuleKind.Node16,
        lib: ["lib.es2023.d.ts"],
        types: ["node"],
        typeRoots: [join(root, "node_modules", "@types")],
      },
    );
  });

  test.each(snippets)("$place compiles and runs by itself", ({ page, line, folder, file }) => {
    const source = program.getSourceFile(file)!;
    const faults = [
      ...program.getSyntacticDiagnostics(source),
      ...program.getSemanticDiagnostics(source),
    ].map(({ start = 0, messageText }) => {
      const at = line + 1 + source.getLineAndCharacterOfPosition(start).line;
      return `${page}:${at}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
    });
    expect(faults).toEqual([]);

    program.emit(source);
    const options = { cwd: folder, encoding: "utf8", timeout: 150_000 } as const;
    const { status, stderr } = spawnSync(process.execPath, ["snippet.mjs"], options);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  });
});

test.each(pages)("the relative links of %s lead somewhere", (page) => {
  const broken = linksOf(page)
    .filter((link) => !/^[a-z]+:/.test(link))
    .filter((link) => {
      const [file, anchor] = link.split("#");
      const target = file ? join(root, dirname(page), file) : join(root, page);
      if (!existsSync(target)) return true;
      return Boolean(anchor) && target.endsWith(".md") && !anchorsOf(target).includes(anchor);
    });
  expect(broken).toEqual([]);
});
