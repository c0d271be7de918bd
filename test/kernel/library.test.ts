import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { KernelClient } from "../../kernel/runner/client";
import { LONG_FITS, scratchFolder, TWO_GOALS } from "./support";

const folder = scratchFolder();
let kernel: KernelClient;

/** The bundles that a cell shows. */
async function run(code: string): Promise<any[]> {
  const { reply, published } = await kernel.execute(code);
  expect(reply.evalue).toBeUndefined();
  return published.map(({ content }) => content.data).filter(Boolean);
}

beforeAll(async () => {
  kernel = new KernelClient(folder);
  await kernel.connect();
  await run(TWO_GOALS);
  await run("const result = await fit(model, data);");
});

afterAll(async () => {
  await kernel.close();
  rmSync(folder, { recursive: true });
});

test("the names of unknowns complete, and a wrong one does not compile", async () => {
  const code = "result.estimate.";
  const completion = await kernel.request("complete_request", { code, cursor_pos: code.length });
  expect(completion.reply.matches).toEqual(["b1", "b2"]);
  const { reply } = await kernel.execute("result.estimate.b9");
  expect(reply).toMatchObject({ ename: "CompileError", evalue: expect.stringContaining("'b9'") });
});

test("every part of a result can be kept in a variable", async () => {
  await run("const { estimate, ...rest } = result; const parts = Object.values(rest);");
  expect(await run("Math.round(estimate.b2)")).toEqual([{ "text/plain": "-3" }]);
});

test("imop/paper loads, with types", async () => {
  await run('import * as paper from "imop/paper";');
  expect(await run("Object.keys(paper).length > 0")).toEqual([{ "text/plain": "true" }]);
  expect((await kernel.execute("paper.noSuchThing")).reply.ename).toBe("CompileError");
});

test("the cell's library is the kernel's, so `show` reaches the notebook", async () => {
  const types = (await run("await show(result)")).flatMap(Object.keys);
  expect(types).toEqual(expect.arrayContaining(["text/html", "image/svg+xml"]));
});

test.each(Object.entries(LONG_FITS))("stop ends a fit by %s", async (_name, code) => {
  let barSeen: () => void;
  const bar = new Promise<void>((resolve) => (barSeen = resolve));
  const cell = kernel.execute(code, {
    onPublished: ({ header }) => header.msg_type === "display_data" && barSeen(),
  });
  await Promise.race([bar, cell]);
  await sleep(1000);
  await kernel.request("interrupt_request", {}, { channel: "control" });
  expect((await cell).reply.ename).toBe("Interrupted");
  expect(await run("data.rowCount")).toEqual([{ "text/plain": "150" }]);

  // Processor time covers all threads, so a worker that went on computing would show here.
  const [share] = await run(`const pause = (ms) => new Promise((done) => setTimeout(done, ms));
    await pause(1500);
    const before = process.cpuUsage();
    await pause(1000);
    process.cpuUsage(before).user / 1e6`);
  expect(Number(share["text/plain"])).toBeLessThan(0.4);
});
