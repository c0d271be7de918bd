import { describe, expect, test } from "vitest";
import { kernel, outputsOf, textOf, typesOf } from "./shared";

describe("cells", () => {
  test("a last value is a result, with a valid reply", async () => {
    const exchange = await kernel.execute("({ a: 1 + 1 })");
    const { execution_count } = exchange.reply;
    expect(typesOf(exchange)).toEqual(["execute_input", "execute_result"]);
    expect(outputsOf(exchange)[0]).toMatchObject({
      execution_count,
      data: { "text/plain": "{ a: 2 }" },
    });
    expect(exchange.reply).toEqual({
      status: "ok",
      execution_count,
      payload: [],
      user_expressions: {},
    });
  });

  test.each([
    ["Promise.resolve(3)", "3"],
    ["0", "0"],
    ["const nothing = 1;", ""],
    ["for await (const x of [1, 2]) console.log(x);", "1\n2\n"],
    ['import { sep } from "node:path"; sep.length', "1"],
    [
      "const s: AbortSignal = AbortSignal.abort(); [s.aborted, process.env.NONE]",
      "[ true, undefined ]",
    ],
    ["const p = Promise.resolve(1); (await (Date.now() ? p : p)).toFixed(1)", "'1.0'"],
    ["await [Promise.resolve(2)][0]", "2"],
    ["await (async () => 3)()", "3"],
    ["[3, 1, 2].toSorted().with(0, 5).toReversed().toSpliced(0, 1).findLast((x) => x < 5)", "2"],
    ["Float64Array.of(10, 9).toSorted()[0]", "9"],
    [
      `class Counter { async *upTo(n: number) { for (let i = 0; i < n; i++) yield await i; } }
      outer: for await (const i of new Counter().upTo(3))
        do { if (await i) continue outer; console.log(i); } while (false);`,
      "0\n",
    ],
    ['import { display } from "tslab"; display.text("plain")', "plain"],
  ])("%s", async (code, text) => expect(await textOf(code)).toBe(text));

  test("earlier variables work in shorthand and in destructuring", async () => {
    await textOf("const rows = 5; const point = { x: 2 };");
    expect(await textOf("const { x: across } = point; ({ rows, across })")).toBe(
      "{ rows: 5, across: 2 }",
    );
  });

  test("a function sees what later cells assign to its cell's variables", async () => {
    await textOf("let tally = 0; var stride = 1; function bump() { return (tally += stride); }");
    expect(await textOf("bump(); tally += 10; stride = 100; bump(); tally")).toBe("111");
    await kernel.execute("let tally = -1; throw 0;");
    expect(await textOf("tally++; bump()")).toBe("212");
  });

  test("a name that is declared again is a new variable", async () => {
    await textOf("let level = 1; const raise = () => ++level;");
    await textOf("const readLevel = () => level;");
    expect(await textOf("const level = 50; [raise(), level, readLevel()]")).toBe("[ 2, 50, 50 ]");
  });

  test("a type error names its place once, above its reasons", async () => {
    const { reply } = await kernel.execute('const p = { a: "" }, q: { a: number } = p;');
    expect(reply.evalue).toMatch(/^line 1, column 22: .*(\n {2}Type.*)+$/);
  });

  test("a failed cell declares nothing, but its assignments stand", async () => {
    await textOf("const fixed = 1; let moving = 1;");
    await kernel.execute('const fixed = "new"; moving = 2; throw 0;');
    expect(await textOf("[fixed, moving]")).toBe("[ 1, 2 ]");
  });

  test("no message is lost under heavy output", async () => {
    const loop = "for (let i = 0; i < 6000; i++) console[i % 2 ? 'error' : 'log'](i);";
    expect(await textOf(loop)).toBe(Array.from({ length: 6000 }, (_, i) => `${i}\n`).join(""));
  });
});
