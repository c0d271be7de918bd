import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type Exchange, KernelClient } from "../../kernel/runner/client";
import { OutputCollector } from "../../kernel/runner/outputs";
import { busyTask, chart, IMPORT_TASKS, lendTasks, root, scratchFolder } from "./support";

const folder = scratchFolder();
let kernel: KernelClient;

beforeAll(async () => {
  lendTasks(folder);
  kernel = new KernelClient(folder);
  await kernel.connect();
  expect((await kernel.execute(IMPORT_TASKS)).reply).toMatchObject({ status: "ok" });
});

afterAll(async () => {
  await kernel.close();
  rmSync(folder, { recursive: true });
});

const typesOf = ({ published }: Exchange) => published.map(({ header }) => header.msg_type);
const outputsOf = ({ published }: Exchange): any[] => new OutputCollector().collect(published);

async function textOf(code: string): Promise<string> {
  const exchange = await kernel.execute(code);
  expect(exchange.reply).toMatchObject({ status: "ok" });
  return outputsOf(exchange)
    .map((output) => output.text ?? output.data["text/plain"])
    .join("");
}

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
    ['import { display } from "tslab"; display.text("plain")', "plain"],
  ])("%s", async (code, text) => expect(await textOf(code)).toBe(text));

  test("earlier variables work in shorthand and in destructuring", async () => {
    await textOf("const rows = 5; const point = { x: 2 };");
    expect(await textOf("const { x: across } = point; ({ rows, across })")).toBe(
      "{ rows: 5, across: 2 }",
    );
  });

  test("a TypeScript file beside the notebook can be imported", async () => {
    writeFileSync(join(folder, "double.ts"), "export const double = (x: number) => 2 * x;");
    expect(await textOf('import { double } from "./double"; double(4)')).toBe("8");
  });

  test("a chart goes out as Vega-Lite, SVG and text in one bundle", async () => {
    const outputs = outputsOf(await kernel.execute(`(${JSON.stringify(chart)})`));
    expect(outputs.map((output) => output.data)).toEqual([
      {
        "application/vnd.vegalite.v5+json": chart,
        "image/svg+xml": expect.stringMatching(/^<svg /),
        "text/plain": chart.description,
      },
    ]);
  });

  test("shown values keep their order, awaited or not", async () => {
    const text = await textOf(`show(${JSON.stringify(chart)}); show(2); 3`);
    expect(text).toBe(`${chart.description}23`);
  });

  test("completion counts code points", async () => {
    const code = '"😀😀"; Math.hyp';
    const { reply } = await kernel.request("complete_request", { code, cursor_pos: 14 });
    expect(reply).toMatchObject({ matches: ["hypot"], cursor_start: 11, cursor_end: 14 });
  });

  test("no message is lost under heavy output", async () => {
    const loop = "for (let i = 0; i < 6000; i++) console[i % 2 ? 'error' : 'log'](i);";
    expect(await textOf(loop)).toBe(Array.from({ length: 6000 }, (_, i) => `${i}\n`).join(""));
  });
});

describe("errors", () => {
  test("a type error names its place in the cell as typed", async () => {
    const exchange = await kernel.execute("const a = 1;\n({ a }); const b: string = a;");
    const evalue = "line 2, column 16: Type 'number' is not assignable to type 'string'.";
    expect(exchange.reply).toMatchObject({ status: "error", ename: "CompileError", evalue });
    expect(typesOf(exchange)).toEqual(["execute_input", "error"]);
  });

  test("bad input shows its message alone", async () => {
    const { reply } = await kernel.execute(
      `(${JSON.stringify({ ...chart, data: { url: "rows.csv" } })})`,
    );
    expect(reply.evalue).toContain('"rows.csv"');
    expect(reply.traceback).toEqual([`InputError: ${reply.evalue}`]);
  });

  test("other errors keep their frames, without this machine's folders", async () => {
    writeFileSync(join(folder, "bad.cjs"), "exports.fail = () => { throw Error(__filename); };");
    const { reply } = await kernel.execute('eval("require")("./bad.cjs").fail()');
    expect(reply.traceback).toEqual(["Error: bad.cjs", expect.stringContaining("(bad.cjs:1:")]);
    expect(JSON.stringify(reply)).not.toContain(root);
  });

  test.each(['throw "text"', 'Promise.reject("text")'])("%s", async (code) => {
    expect((await kernel.execute(code)).reply).toMatchObject({ ename: "Error", evalue: "text" });
  });

  test("an error in a callback is reported and the kernel lives", async () => {
    const code = `setImmediate(() => { throw Error("late"); });
      await new Promise((resolve) => setImmediate(resolve))`;
    expect(await textOf(code)).toBe("Uncaught Error: late\n");
  });

  test("cells queued behind a failure are skipped, and later ones run", async () => {
    const failing = kernel.execute(`await ${busyTask(200)}; throw Error("no");`);
    const replies = await Promise.all([failing, kernel.execute("1")]);
    expect(replies.map(({ reply }) => reply.status)).toEqual(["error", "aborted"]);
    expect(await textOf("2")).toBe("2");
  });
});

describe("progress", () => {
  test("a quick task draws nothing", async () => {
    expect(typesOf(await kernel.execute(busyTask(0)))).toEqual(["execute_input", "execute_result"]);
  });

  test("a slow task draws one bar, updates it now and then, and leaves nothing", async () => {
    const exchange = await kernel.execute(`console.log("before"); ${busyTask(1500)}`);
    const types = typesOf(exchange);
    const bar = exchange.published[types.indexOf("display_data")].content.data as any;
    expect(bar["text/html"]).toMatch(/<progress max="100" value="50".*Fitting: &lt;descent&gt;/);
    expect(types.filter((type) => type === "display_data")).toHaveLength(1);
    expect(types.filter((type) => type === "update_display_data").length).toBeLessThan(12);
    expect(types.slice(-3)).toEqual(["clear_output", "stream", "execute_result"]);
    expect(outputsOf(exchange)).toMatchObject([
      { text: "before\n" },
      { data: { "text/plain": "7" } },
    ]);
  });
});

describe("interrupts", () => {
  const signal = () => void kernel.process.kill("SIGINT");
  const message = () => void kernel.request("interrupt_request", {}, { channel: "control" });
  const afterAwait = `(await 0, console.log("go"), await ${busyTask(600_000)})`;

  test.each([
    ["a task, by signal", afterAwait, signal],
    ["a task, by message", afterAwait, message],
    ["a wait without end", '(await 0, console.log("go"), await new Promise(() => {}))', signal],
    ["a busy loop", '(() => { console.log("go"); for (;;); })()', signal],
  ])("stops %s, and variables keep their values", async (_name, work, stop) => {
    if (stop === signal && process.platform === "win32") return;
    await textOf("const kept = 42;");
    const { reply } = await kernel.execute(`const kept = ${work};`, {
      onPublished: ({ header }) => header.msg_type === "stream" && stop(),
    });
    expect(reply).toMatchObject({ status: "error", ename: "Interrupted" });
    expect(await textOf(`kept + (await ${busyTask(0)})`)).toBe("49");
  });

  test("stop also ends a task that an earlier cell left running", async () => {
    await textOf(`const left = ${busyTask(600_000)}.catch((error) => error.name);`);
    await kernel.request("interrupt_request", {}, { channel: "control" });
    expect(await textOf("left")).toBe("'Interrupted'");
  });
});

test("a shutdown ends the process, even during a cell", async () => {
  const cell = kernel.execute(busyTask(600_000)).catch(() => undefined);
  const answer = kernel.request("shutdown_request", { restart: true }, { channel: "control" });
  await Promise.all([cell, answer.catch(() => undefined)]);
  expect(await kernel.ended).toBe("The kernel ended (status 0).");
});
