/**
 * program/ uses all that release 0.1.0 exports, and must go on working. When it fails, mend the
 * library and not the program: a user's copy cannot be edited.
 */
import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { afterAll, beforeAll, expect, test } from "vitest";
import { root, scratchFolder } from "../kernel/support";
import { linkPackage } from "./support";

const SOURCES = join(__dirname, "program");
const folder = scratchFolder();
const files = readdirSync(SOURCES).map((name) => join(folder, name));
let program: ts.Program;

beforeAll(() => {
  linkPackage(folder);
  cpSync(SOURCES, folder, { recursive: true });
  cpSync(join(root, "notebooks", "data"), folder, { recursive: true });
  program = ts.createProgram(files, {
    strict: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.Node16,
    lib: ["lib.es2023.d.ts"],
    types: ["node"],
    typeRoots: [join(root, "node_modules", "@types")],
  });
  program.emit();
});
afterAll(() => rmSync(folder, { recursive: true }));

test("a program written for 0.1.0 compiles under strict", () => {
  const host = {
    getCurrentDirectory: () => folder,
    getCanonicalFileName: String,
    getNewLine: () => "\n",
  };
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe("");
});

test.each(["fitting", "domains", "studies", "command"])("its part on %s runs", (part) => {
  const options = { cwd: folder, encoding: "utf8", timeout: 150_000 } as const;
  const { status, stderr } = spawnSync(process.execPath, [`${part}.mjs`], options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
});
