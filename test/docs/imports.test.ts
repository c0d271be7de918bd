import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { root } from "../kernel/support";

type Graph = ReadonlyMap<string, readonly string[]>;

/** What each source file imports from the others, counting types and lazy imports too. */
function importGraph(): Graph {
  const files = ["src", "kernel"].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => join(folder, name)),
  );
  const importsOf = (file: string) =>
    ts
      .preProcessFile(readFileSync(join(root, file), "utf8"), true, true)
      .importedFiles.filter(({ fileName }) => /^\.(?!.*\.json$)/.test(fileName))
      .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, "")))
      .map((stem) => (files.includes(`${stem}.ts`) ? `${stem}.ts` : join(stem, "index.ts")));
  return new Map(files.map((file) => [file, importsOf(file)]));
}

function cyclesOf(graph: Graph): string[] {
  const seen = new Set<string>();
  const visit = (file: string, path: string[]): string[] => {
    if (path.includes(file)) return [[...path.slice(path.indexOf(file)), file].join(" > ")];
    if (seen.has(file)) return [];
    seen.add(file);
    return graph.get(file)!.flatMap((next) => visit(next, [...path, file]));
  };
  return [...graph.keys()].flatMap((file) => visit(file, []));
}

test("a cycle is found and named", () => {
  const graph = new Map(Object.entries({ a: ["b", "d"], b: ["c"], c: ["d", "b"], d: [] }));
  expect(cyclesOf(graph)).toEqual(["b > c > b"]);
});

test("no source file imports itself through others", () => {
  const graph = importGraph();
  expect(graph.get(join("src", "index.ts"))).toContain(join("src", "io", "index.ts"));
  expect([...graph.values()].flat().filter((file) => !graph.has(file))).toEqual([]);
  expect(cyclesOf(graph)).toEqual([]);
});
