import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { busyTask, chart, root } from "../support";
import { folder, kernel, outputsOf, textOf, typesOf } from "./shared";

describe("errors", () => {
  test("a type error names its place in the cell as typed", async () => {
    const exchange = await kernel.execute("const a = 1;\n({ a }); const b: string = a;");
    const evalue = "line 2, column 16: Type 'number' is not assignable to type 'string'.";
    expect(exchange.reply).toMatchObject({ status: "error", ename: "CompileError", evalue });
    expect(typesOf(exchange)).toEqual(["execute_input", "error"]);
  });

  test("a runtime error names each cell and line on its way", async () => {
    const first = await kernel.execute(`interface Erased {
      x: number;
    }

    async function check(x: number) {
      await 0;
      if (x > 1) throw new RangeError("too far");
    }`);
    const n = Number(first.reply.execution_count);
    const { reply } = await kernel.execute("type Gone = 1;\n\nawait check(1);\ncheck(2)");
    expect(reply.traceback).toEqual([
      "RangeError: too far",
      `    at In [${n}], line 7: if (x > 1) throw new RangeError("too far");`,
      `    at In [${n + 1}], line 4: check(2)`,
    ]);
  });

  test("bad input shows its message and the cell's line, and nothing of the library", async () => {
    const { reply } = await kernel.execute("// A comment\nawait fit(model, [{ x9: 1 }]);");
    expect(reply.traceback).toEqual([
      `InputError: ${reply.evalue}`,
      `    at In [${reply.execution_count}], line 2: await fit(model, [{ x9: 1 }]);`,
    ]);
  });

  test("a chart that cannot be drawn fails its cell", async () => {
    const spec = JSON.stringify({ ...chart, data: { url: "rows.csv" } });
    expect((await kernel.execute(`(${spec})`)).reply.evalue).toContain('"rows.csv"');
  });

  test("frames in files are kept, without this machine's folders", async () => {
    writeFileSync(join(folder, "bad.cjs"), "exports.fail = () => { throw Error(__filename); };");
    const caller = 'type Gone = 1;\n\nexport const call = () => require("./bad.cjs").fail();';
    writeFileSync(join(folder, "caller.ts"), caller);
    const { reply } = await kernel.execute('import { call } from "./caller"; call()');
    expect(reply.traceback).toEqual([
      "Error: bad.cjs",
      expect.stringContaining("(bad.cjs:1:"),
      "    at caller.ts, line 3",
      expect.stringContaining("line 1: import"),
    ]);
    expect(JSON.stringify(reply)).not.toContain(root);
  });

  test("a rejection that nobody handles fails its cell, unless the cell gets to it", async () => {
    const exchange = await kernel.execute('Promise.reject(Error("x")); Promise.reject(2); 1');
    expect(exchange.reply).toMatchObject({ status: "error", evalue: "x" });
    expect(outputsOf(exchange).at(-1).text).toBe("Uncaught Error: 2\n");
    const late = "const late = Promise.reject(1); await new Promise((go) => setTimeout(go, 5));";
    expect(await textOf(`${late} await late.catch(() => "caught")`)).toBe("'caught'");
  });

  test.each(['throw "text"', 'Promise.reject("text")'])("%s", async (code) => {
    expect((await kernel.execute(code)).reply).toMatchObject({ ename: "Error", evalue: "text" });
  });

  test("an error in a callback is reported and the kernel lives", async () => {
    const code = `setImmediate(() => { throw Error("late"); });
      await new Promise((resolve) => setImmediate(resolve))`;
    expect(await textOf(code)).toMatch(/^Uncaught Error: late\n +at In \[\d+\], line 1: /);
  });

  test("cells queued behind a failure are skipped, and later ones run", async () => {
    const failing = kernel.execute(`await ${busyTask(50)}; throw Error("no");`);
    const replies = await Promise.all([failing, kernel.execute("1")]);
    expect(replies.map(({ reply }) => reply.status)).toEqual(["error", "aborted"]);
    expect(await textOf("2")).toBe("2");
  });
});
