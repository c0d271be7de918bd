import { describe, expect, test } from "vitest";
import { charts } from "../../src/report/charts";
import { range } from "../../src/support/vector";
import { refusal } from "../io/files";
import { axesOf, bytes, rowsOf, texts } from "./drawn";

describe("plot", () => {
  const axes = { title: "A plot", x: "across", y: "up" };

  test("is described by its axes, or by its title alone if an axis has no label", () => {
    const series = [{ name: "", mark: "points" as const, points: [[1, 2]] }];
    expect(charts.plot({ ...axes, series }).description).toBe("A plot: up against across.");
    expect(charts.plot({ ...axes, y: "", series }).description).toBe("A plot");
  });

  test("series of one name share a colour and a legend entry, and stay small", async () => {
    const runs = range(100).map((k) => ({
      name: "runs",
      mark: "line" as const,
      faint: true,
      points: range(500).map((i) => [i, Math.sin(i * k) + k]),
    }));
    const chart = charts.plot({
      ...axes,
      series: [
        ...runs,
        {
          name: "mean",
          mark: "line",
          points: [
            [0, 1],
            [9, 2],
          ],
        },
      ],
    });
    expect((await texts(chart)).filter((text) => text === "runs")).toHaveLength(1);
    expect(rowsOf(chart, "line")).toHaveLength(2);
    expect(await bytes(chart)).toBeLessThan(55_000);
  });

  test("a long line keeps its one spike", () => {
    const points = range(200_000).map((i) => [i, i === 123_456 ? 7 : 0]);
    const [line] = rowsOf(
      charts.plot({ ...axes, series: [{ name: "", mark: "line", points }] }),
      "line",
    );
    expect(line.length).toBeLessThan(10);
    expect(Math.max(...line.map(([, y]) => y))).toBe(7);
  });

  test("error bars, bars side by side and labels stand where they were put", async () => {
    const chart = charts.plot({
      ...axes,
      series: [
        {
          name: "ours",
          mark: "bars",
          points: [
            [1, 2, 0.5],
            [2, 3],
          ],
        },
        { name: "theirs", mark: "bars", points: [[1, 4]] },
      ],
      labels: [{ x: 1, y: 4, text: "best" }],
    });
    expect(rowsOf(chart, "rect")).toEqual([
      [
        [0.56, 2, 1, 0, 1],
        [1.56, 3, 2, 0, 2],
      ],
      [[1, 4, 1.44, 0, 1]],
    ]);
    expect(rowsOf(chart, "rule")).toEqual([[[0.78, 1.5, 2.5]]]);
    expect(await texts(chart)).toContain("best");
  });

  test("a logarithmic axis breaks a line at values it cannot show", () => {
    const points = [
      [1, 1],
      [2, 10],
      [3, 0],
      [4, 10],
      [5, 1],
    ];
    const chart = charts.plot({
      ...axes,
      logY: true,
      series: [{ name: "", mark: "line", points }],
    });
    expect(rowsOf(chart, "line")[0].map(([x]) => x)).toEqual([1, 2, NaN, 4, 5]);
  });

  test("equal axes have one scale, and rounding survives a far origin", () => {
    const points = [
      [1e6, 1e-3],
      [1e6 + 0.25, 1.001],
    ];
    const chart = charts.plot({
      ...axes,
      equalAxes: true,
      series: [{ name: "", mark: "points", points }],
    });
    const span = ({ scale: { domain } }: any) => domain[1] - domain[0];
    const { x, y } = axesOf(chart);
    expect(span(x) / span(y)).toBeCloseTo(Number(chart.width) / Number(chart.height), 2);
    expect(rowsOf(chart, "point")).toEqual([points]);
  });

  test("nothing to draw is an empty chart, and a bad series is named", async () => {
    expect(await texts(charts.plot({ ...axes, series: [] }))).toContain("A plot");
    const bad = (series: any) => refusal(() => charts.plot({ ...axes, series: [series] }));
    expect(await bad({ name: "a", mark: "dots", points: [] })).toContain('"dots"');
    expect(await bad({ name: "a", mark: "line", points: [[1, 2], [3]] })).toContain(
      'Point 2 of the series "a"',
    );
  });

  test("the zero among tiny ticks is plain, and a long upright title takes two lines", async () => {
    const series = [
      {
        name: "",
        mark: "line" as const,
        points: [
          [0, 0],
          [1, 2e-6],
        ],
      },
    ];
    const y = "The mean squared distance of held-out rows";
    const shown = await texts(charts.plot({ ...axes, y, series }));
    expect(shown).toEqual(expect.arrayContaining(["0", "1e-6", "held-out rows"]));
    expect(shown).not.toContain("0e+0");
  });
});
