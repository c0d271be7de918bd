import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { folder, kernel, textOf } from "./shared";

function write(files: Record<string, string | object>): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === "string" ? content : JSON.stringify(content),
    );
  }
}

const complaintsOf = async (code: string) => String((await kernel.execute(code)).reply.evalue);

describe("imports", () => {
  test("imop/paper loads, with types", async () => {
    expect(await textOf('import * as paper from "imop/paper"; "problems" in paper')).toBe("true");
    expect(await complaintsOf("paper.noSuchThing")).toContain("'noSuchThing' does not exist");
  });

  test("files beside the notebook, with top-level await", async () => {
    write({
      "two.mjs": "export default await Promise.resolve(2);",
      "double.ts": `import two from "./two.mjs";
        const factor = await Promise.resolve(two);
        export const double = (x: number) => factor * x;`,
    });
    const code = 'import { double } from "./double"; double((await import("./two.mjs")).default)';
    expect(await textOf(code)).toBe("4");
  });

  test("an imported variable follows its module", async () => {
    write({ "ticks.mjs": "export let ticks = await 0; export const tick = () => ticks++;" });
    expect(await textOf('import { ticks, tick } from "./ticks.mjs"; tick(); ticks')).toBe("1");
    expect(await textOf("tick(); ticks")).toBe("2");
  });

  test("a package with import-only exports, installed after an import of it has failed", async () => {
    const code = 'import { answer } from "late"; answer';
    expect(await complaintsOf('require("late")')).toContain("npm install late");
    expect(await complaintsOf(code)).toContain("Cannot find module 'late'");
    write({
      "node_modules/late/package.json": {
        type: "module",
        exports: { ".": { import: { types: "./lib/a.d.ts", default: "./lib/a.js" } } },
      },
      "node_modules/late/lib/a.js": "export const answer = await 42;",
      "node_modules/late/lib/a.d.ts": "export const answer: number;",
    });
    expect(await textOf(code)).toBe("42");
    expect(await complaintsOf("answer.length")).toContain("on type 'number'");
  });

  test("the packages that imop ships, with types, and the tensors ready to use", async () => {
    await textOf(`import { matMul } from "@tensorflow/tfjs-core";
      import { determinant, Matrix } from "ml-matrix";
      import loadHighs from "highs";
      import { compile } from "vega-lite";
      const product = matMul([[1, 2]], [[3], [4]]);
      const matrix = new Matrix([[1, 2], [3, 4]]);
      const highs = await loadHighs();
      const solved = highs.solve("Maximize\\n obj: x\\nSubject To\\n c: 2 x <= 6\\nEnd");
      const { spec } = compile({ data: { values: [] }, mark: "bar" });`);
    const values =
      "[product.dataSync()[0], determinant(matrix), solved.ObjectiveValue, spec.marks[0].type]";
    expect(await textOf(values)).toBe("[ 11, -2, 3, 'rect' ]");
    const complaints = await complaintsOf("product.no1; matrix.no2; solved.no3; spec.no4");
    expect(new Set(complaints.match(/no\d/g))).toEqual(new Set(["no1", "no2", "no3", "no4"]));
  });
});
