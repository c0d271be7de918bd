import { describe, expect, test } from "vitest";
import { kernel, textOf } from "./shared";

/** The help at the place that a bar marks. */
async function helpAt(marked: string, detail_level = 0): Promise<string | undefined> {
  const request = { code: marked.replace("|", ""), cursor_pos: marked.indexOf("|"), detail_level };
  const { reply } = await kernel.request("inspect_request", request);
  return (reply.data as any)["text/plain"];
}

describe("types and help", () => {
  test("the names of unknowns complete, and a wrong one does not compile", async () => {
    const code = "result.estimate.";
    const completion = await kernel.request("complete_request", { code, cursor_pos: code.length });
    expect(completion.reply.matches).toEqual(["b1", "b2"]);
    const { reply } = await kernel.execute("result.estimate.b9");
    expect(reply).toMatchObject({ ename: "CompileError", evalue: expect.stringContaining("'b9'") });
  });

  test("completion counts code points", async () => {
    const code = '"😀😀"; Math.hyp';
    const { reply } = await kernel.request("complete_request", { code, cursor_pos: 14 });
    expect(reply).toMatchObject({ matches: ["hypot"], cursor_start: 11, cursor_end: 14 });
  });

  test("every part of a result can be kept in a variable", async () => {
    await textOf("const { estimate, ...rest } = result; const parts = Object.values(rest);");
    expect(await textOf("Math.round(estimate.b2)")).toBe("-3");
  });

  test.each([
    ["await fit(|)", /^fit<.*\(model: .*options\?: .*FitOptions.*Promise<FitResult/s],
    ["fit(model, |", /^fit</],
    ["fit(model, data, { |})", /^fit</],
    ["fit(model, Math.hypot(3, |4))", /^hypot\(...values: number\[\]\): number/],
    ["fit(Math.hypot(3, 4)|)", /^fit</],
    ["new RangeError(|)", /RangeError/],
    ["Math.hy|pot", /Math.hypot\(/],
  ])("help at %s", async (code, expected) => expect(await helpAt(code)).toMatch(expected));

  test("there is no help after a call", async () => {
    expect(await helpAt("Math.hypot(3); |")).toBeUndefined();
  });

  test("more detail adds the declarations, in the pager too", async () => {
    expect(await helpAt("fit(|")).not.toContain("interface FitOptions");
    expect(await helpAt("fit(|", 1)).toContain("interface FitOptions");
    const { reply } = await kernel.execute("fit??");
    const data = { "text/plain": expect.stringContaining("interface FitOptions") };
    expect(reply.payload).toEqual([{ source: "page", start: 0, data }]);
  });
});
