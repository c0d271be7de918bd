import { describe, expect, test } from "vitest";
import { busyTask, chart } from "../support";
import { kernel, outputsOf, run, textOf, typesOf } from "./shared";

const VEGA_LITE = "application/vnd.vegalite.v5+json";

describe("display", () => {
  test("a chart goes out as Vega-Lite, SVG, PNG, PDF and text, even without $schema", async () => {
    const [output, ...others] = await run(`(${JSON.stringify({ ...chart, $schema: undefined })})`);
    expect(others).toEqual([]);
    expect(output.data).toEqual({
      [VEGA_LITE]: chart,
      "image/svg+xml": expect.stringMatching(/^<svg /),
      "image/png": expect.any(String),
      "application/pdf": expect.stringMatching(`^${btoa("%PDF-1")}`),
      "text/plain": chart.description,
    });
    const png = Buffer.from(output.data["image/png"], "base64");
    expect(png.toString("latin1", 1, 4)).toBe("PNG");
    expect(png.readUInt32BE(16) / output.metadata["image/png"].width).toBeCloseTo(1.5, 1);
  });

  test("shown values keep their order, awaited or not", async () => {
    const text = await textOf(`show(${JSON.stringify(chart)}); show(2); 3`);
    expect(text).toBe(`${chart.description}23`);
  });

  test("the cell's library is the kernel's, so `show` reaches the notebook", async () => {
    const [{ data }] = await run("await show(data)");
    expect(data["text/html"]).toContain("<table");
  });

  test("a list of fits is a table with a row for each", async () => {
    const [{ data }] = await run("[result, result]");
    const [header, ...rows] = (data["text/html"] as string)
      .replaceAll("<wbr>", "")
      .split("<tr")
      .slice(1)
      .map((row) => Array.from(row.matchAll(/<t[hd]\b[^>]*>([^<]*)/g), ([, text]) => text));
    expect(rows).toHaveLength(2);
    expect(Number(rows[1][header.indexOf("estimate.b2")])).toBeCloseTo(-3, 0);
    expect(rows[1][header.indexOf("undetermined")]).toBe("b1");
  });

  test("console.clear clears the cell", async () => {
    expect(await textOf("console.log(1); console.clear(); console.log(2)")).toBe("2\n");
  });
});

describe("progress", () => {
  test("a quick task draws nothing", async () => {
    expect(typesOf(await kernel.execute(busyTask(0)))).toEqual(["execute_input", "execute_result"]);
  });

  /** A task that goes on until its bar has been drawn. */
  const slowTask = `await runTask("Fitting", {}, async (task) => {
    task.report("<descent>", 0.5);
    await new Promise((done) => setTimeout(done, 900));
  });`;

  test("a slow task draws one bar, which leaves nothing", async () => {
    const exchange = await kernel.execute(`${slowTask} 7`);
    const types = typesOf(exchange);
    const bar = exchange.published[types.indexOf("display_data")].content.data as any;
    expect(bar["text/html"]).toMatch(/<progress max="100" value="50".*Fitting: &lt;descent&gt;/);
    expect(types.filter((type) => type === "display_data")).toHaveLength(1);
    expect(types.slice(-2)).toEqual(["clear_output", "execute_result"]);
  });

  test("earlier output is sent once, for a console cannot take it back", async () => {
    const exchange = await kernel.execute(`console.log("a"); ${slowTask} console.log("b")`);
    expect(typesOf(exchange)).toContain("display_data");
    expect(exchange.published.flatMap(({ content }) => content.text ?? [])).toEqual(["a\n", "b\n"]);
    expect(outputsOf(exchange)).toMatchObject([{ text: "a\nb\n" }]);
  });
});
