import type { StudyCell, StudyResult } from "../../study/types";
import { checkChoice } from "../../support/options";
import { clamp } from "../../support/vector";
import { counted, formatNumber } from "../format";
import { checkKind } from "../kinds";
import { metricsOf, settingLabel, studyGrid } from "../summaries/study-table";
import type { Chart } from "../view";
import { extent } from "./drawing/axis";
import { framed, INK, labelExpression, type Spec } from "./drawing/theme";
import { literal, tooltip } from "./drawing/tooltip";

/** Beyond this many cells, their numbers would be neither legible nor small. */
const MOST_LABELLED = 120;

function categories(field: string, title: string, labels: readonly string[]): Spec {
  const labelExpr = labelExpression(labels, 30);
  const slanted = field === "column" && labels.some((label) => label.length > 9);
  const axis = {
    title: title || null,
    labelExpr,
    labelAngle: slanted ? -30 : 0,
    labelLimit: 280,
    domain: false,
  };
  return { field, type: "ordinal", scale: { domain: [...labels.keys()] }, axis };
}

/** A metric's mean in each cell of a study, with the last varied setting across. */
export function heatMap(result: StudyResult, metric = "error"): Chart {
  checkKind("charts.heatMap", result, "study");
  checkChoice("The metric", metric, metricsOf(result));
  const { down, across, rows } = studyGrid(result);
  const [low, high] = extent(result.cells.map(({ mean }) => mean[metric]));
  const log = low > 0 && high > 30 * low;
  const shade = (value: number): number =>
    log ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low || 1);
  const values = rows.flatMap((cells, row) =>
    cells.flatMap(({ mean }, column) => {
      if (!Number.isFinite(mean[metric])) return [];
      const text = formatNumber(Number(mean[metric].toPrecision(3)));
      const dark = shade(mean[metric]) > 0.66;
      return [{ row, column, mean: Number(mean[metric].toPrecision(6)), text, dark }];
    }),
  );
  const label = (cell: StudyCell, names: readonly string[]): string =>
    names.map((name) => settingLabel(cell.settings[name])).join(", ");
  const columnLabels = rows[0].map((cell) => label(cell, across === undefined ? [] : [across]));
  const rowLabels = rows.map(([cell]) => label(cell, down));
  const color = {
    field: "mean",
    type: "quantitative",
    // One hue from light to dark reads the same in grey and to every eye.
    scale: {
      range: ["#eff6fc", "#9ecae1", "#3787c0", "#08458c"],
      interpolate: "lab",
      domain: low > high ? [0, 1] : [low, high > low ? high : low + 1],
      ...(log && { type: "log" }),
    },
    legend: values.length > MOST_LABELLED ? { title: null, format: ".2~g" } : null,
  };
  const setting = (names: string, labels: readonly string[], field: string): string =>
    names && `${literal(names)} + "= " + trim([${labels.map(literal).join()}][datum.${field}])`;
  const readings = [
    setting(down.join(", "), rowLabels, "row"),
    setting(across ?? "", columnLabels, "column"),
    `${literal(metric)} + "= " + datum.text`,
  ];
  const numbers = [false, true].map((dark) => ({
    transform: [{ filter: { field: "dark", equal: dark } }],
    mark: {
      type: "text",
      fontSize: 11,
      color: dark ? "#ffffff" : INK,
      ...tooltip(undefined, readings),
    },
    encoding: { text: { field: "text", type: "nominal" } },
  }));
  const { name, repetitions } = result.study;
  const width = clamp(64 * columnLabels.length, 240, 720);
  const note = `Mean ${metric} over ${counted(repetitions, "repetition")}.`;
  const notes = [note, ...(log ? ["Shades are logarithmic."] : [])];
  return framed({ title: name, notes, description: `${name}. ${note}` }, width, {
    width,
    height: Math.min(30 * rows.length, 600),
    data: { values },
    encoding: {
      x: categories("column", across ?? "", columnLabels),
      y: categories("row", down.join(", "), rowLabels),
    },
    layer: [
      {
        mark: { type: "rect", stroke: "#ffffff", ...tooltip(undefined, readings) },
        encoding: { color },
      },
      ...(values.length > MOST_LABELLED ? [] : numbers),
    ],
  });
}
