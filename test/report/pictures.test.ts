import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unzlibSync } from "fflate";
import { describe, expect, test } from "vitest";
import { charts, saveChart } from "../../src/report";
import { altText } from "../../src/report/pictures/alt-text";
import { NARROW, narrowed } from "../../src/report/pictures/narrow";
import { svgToPng } from "../../src/report/pictures/png";
import { chartToSvg, sizeOf } from "../../src/report/pictures/svg";
import { range } from "../../src/support/vector";
import { scratch } from "../io/files";
import { rowsOf, texts, titlesIn } from "./drawn";
import { madeUpFit, madeUpStudy, targets } from "./examples";

const { folder } = scratch();
const plot = (mark: "points" | "line" | "bars", points: number[][], name = "Ours") =>
  charts.plot({
    title: "Errors",
    x: "Rows",
    y: "Error",
    series: [
      { name, mark, points },
      { name: "Other", mark: "line", points: [] },
    ],
  });
const titles = async (chart: any) => titlesIn(await chartToSvg(chart));
const own: any = {
  $schema: "https://vega.github.io/schema/vega-lite/v5.json",
  data: { values: [{ year: 2020, sales: 3 }] },
  mark: { type: "bar", tooltip: true },
  encoding: {
    x: { field: "year", type: "ordinal" },
    y: { field: "sales", type: "quantitative", title: "Sales" },
  },
};

describe("tooltips", () => {
  test.each(["points", "bars"] as const)("%s say their series and their values", async (mark) => {
    expect(
      await titles(
        plot(mark, [
          [10, 0.5],
          [20, 0.25],
        ]),
      ),
    ).toEqual(["Ours: Rows = 10, Error = 0.5", "Ours: Rows = 20, Error = 0.25"]);
  });

  test("a line or a cloud says its name in a picture, and each of its points in a live chart", async () => {
    const points = range(400).map((i) => [i, (i * 37) % 100]);
    for (const chart of [plot("line", points), plot("points", points)]) {
      expect(await titles(chart)).toEqual(["Ours"]);
      expect(rowsOf(chart, "square")).toEqual(rowsOf(chart, "line"));
      const live = JSON.parse(JSON.stringify(chart).replaceAll('"hover"', '"seen"'));
      expect(await titles(live)).toContain("Ours: Rows = 3, Error = 11");
    }
  });

  test("a heat map's cell says its settings", async () => {
    const chart = charts.heatMap(madeUpStudy({ grid: [2, 3], rows: [1, 10] }));
    expect(await titles(chart)).toContain("grid = 3, rows = 10, error = 0.2");
  });

  test("a user's own tooltips become titles too", async () => {
    expect(await titles(own)).toEqual(["year: 2020, Sales: 3"]);
  });

  test.each(['"><script>', "constructor", `a\\"]' + datum.x`])("%s stays text", async (name) => {
    expect(await titles(plot("points", [[1, 2]], name))).toEqual([`${name}: Rows = 1, Error = 2`]);
  });
});

test("a chart without a description is described by its title, mark and axes", async () => {
  expect(await chartToSvg(own)).toContain('aria-label="Bar chart of Sales against year."');
  expect(altText({ title: { text: ["Our", "shop"] }, layer: [own] } as any)).toBe(
    "Our shop: bar chart of Sales against year.",
  );
});

test("for a phone, panels stack within its width and keep their labels and their data", async () => {
  const fit = await madeUpFit(targets(3, 3), { a: -1 }, 30);
  const heatMap = charts.heatMap(madeUpStudy({ grid: [2, 3], rows: [1, 2, 3, 4, 5, 6] }));
  for (const chart of [charts.fitted(fit), charts.preferences(fit), heatMap]) {
    const narrow = narrowed(chart);
    expect(sizeOf(await chartToSvg(chart)).width).toBeGreaterThan(1.2 * NARROW.page);
    expect(sizeOf(await chartToSvg(narrow)).width).toBeLessThan(1.1 * NARROW.page);
    expect(rowsOf(narrow, "point")).toEqual(rowsOf(chart, "point"));
  }
  expect(await texts(narrowed(charts.fitted(fit)))).toEqual(
    expect.arrayContaining(["Observed x1", "Fitted x3", "Local mean"]),
  );
});

describe("PNG", () => {
  test("a saved chart has three dots to a pixel", async () => {
    await saveChart(join(folder, "own.png"), own);
    const png = readFileSync(join(folder, "own.png"));
    const { width, height } = sizeOf(await chartToSvg(own));
    expect(png.toString("latin1", 1, 4)).toBe("PNG");
    expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([3 * width, 3 * height]);
  });

  test("letters are drawn, Greek ones too, with the package's own font", async () => {
    const ink = async (text: string) => {
      const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="20" height="20"><text y="15" font-family="sans-serif">${text}</text></svg>`;
      const png = await svgToPng(svg, 1);
      const start = png.indexOf("IDAT") + 4;
      const pixels = unzlibSync(png.subarray(start, start + png.readUInt32BE(start - 8)));
      return pixels.filter((byte) => byte > 4).length;
    };
    const amounts = [await ink(""), await ink("."), await ink("ρ"), await ink("θ")];
    expect(amounts[0]).toBe(0);
    expect(new Set(amounts).size).toBe(4);
  });
});

test("years on an axis have no comma", async () => {
  const svg = await chartToSvg(
    plot("points", [
      [2000, 0],
      [2020, 40000],
    ]),
  );
  expect(svg).toContain(">2010</text>");
  expect(svg).toContain(">20,000</text>");
});
