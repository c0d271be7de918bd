import { describe, expect, test } from "vitest";
import { kernel, textOf, typesOf } from "./shared";

const execute = (content: object) => kernel.request("execute_request", { ...content });

describe("protocol", () => {
  test("user expressions are evaluated after the cell, each by itself", async () => {
    const user_expressions = { sum: "inline + 1", record: "{ inline }", bad: "noSuchName" };
    const { reply } = await execute({ code: "const inline = 4;", user_expressions });
    expect(reply).toMatchObject({ status: "ok" });
    expect(reply.user_expressions).toEqual({
      sum: { status: "ok", data: { "text/plain": "5" }, metadata: {} },
      record: { status: "ok", data: { "text/plain": "{ inline: 4 }" }, metadata: {} },
      bad: expect.objectContaining({ status: "error", ename: "CompileError" }),
    });
  });

  test("a silent request runs, and leaves no output, count or history", async () => {
    const count = (await kernel.execute("'loud'")).reply.execution_count;
    const silent = await execute({ code: "const quiet = 1; console.log(1); 2", silent: true });
    expect([silent.published, silent.reply.execution_count]).toEqual([[], count]);
    const request = { hist_access_type: "tail", n: 1, output: true };
    const { reply } = await kernel.request("history_request", request);
    expect(reply.history).toEqual([[1, count, ["'loud'", "'loud'"]]]);
    expect(await textOf("quiet")).toBe("1");
  });

  test("a silent failure does not skip the cells behind it", async () => {
    const both = [execute({ code: "throw 1", silent: true }), kernel.execute("1")];
    expect((await Promise.all(both)).map(({ reply }) => reply.status)).toEqual(["error", "ok"]);
  });

  test("a silent request does not take a cell's later output", async () => {
    const cell = await kernel.execute("const later = () => setTimeout(console.log, 20, 'late');");
    await execute({ code: "later();", silent: true });
    await expect.poll(() => typesOf(cell), { timeout: 20_000 }).toContain("stream");
  });

  test("a comm is closed at once", async () => {
    const { published } = await kernel.request("comm_open", { comm_id: "7", target_name: "any" });
    expect(published).toMatchObject([
      { header: { msg_type: "comm_close" }, content: { comm_id: "7" } },
    ]);
  });

  test("is_complete is answered", async () => {
    const { reply } = await kernel.request("is_complete_request", { code: "if (1) {" });
    expect(reply).toEqual({ status: "incomplete", indent: "  " });
  });
});
