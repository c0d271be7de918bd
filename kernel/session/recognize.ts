// Values that the library did not make, and that still have a better look than Node's.
import type { FitResult } from "../../src/estimate/result";
import type { SolveResult } from "../../src/forward/solve";
import { counted } from "../../src/report/format";
import { kindOf } from "../../src/report/kinds";
import { isChart } from "../../src/report/view";
import { looksLikeModel } from "../../src/model/spec";
import { type Cell, type Table, toTable } from "../../src/support/table";

type Fields = Readonly<Record<string, unknown>>;

const MOST_RESULTS_IN_FULL = 40;
const SCHEMA = "https://vega.github.io/schema/vega-lite/v5.json";
const MARKS =
  /^(arc|area|bar|boxplot|circle|errorband|errorbar|geoshape|image|line|point|rect|rule|square|text|tick|trail)$/;

function isPlain(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  const isData = prototype === null || prototype === Object.prototype;
  return isData && !(Symbol.for("Jupyter.display") in value);
}

/** Whether a specification draws marks, and has data for them. */
function draws(spec: unknown, inheritsData: boolean): boolean {
  if (!isPlain(spec)) return false;
  const hasData = inheritsData || isPlain(spec.data);
  const mark = isPlain(spec.mark) ? spec.mark.type : spec.mark;
  if (typeof mark === "string") return hasData && MARKS.test(mark);
  const parts = spec.layer ?? spec.concat ?? spec.hconcat ?? spec.vconcat ?? [spec.spec];
  return Array.isArray(parts) && parts.some((part) => draws(part, hasData));
}

/** A Vega-Lite specification that lacks `$schema`, with it. */
export function asChart(value: unknown): Fields | undefined {
  if (!isPlain(value) || "$schema" in value || !draws(value, false)) return undefined;
  return { $schema: SCHEMA, ...value };
}

function isCell(value: unknown): value is Cell {
  return value === null || ["number", "string", "boolean", "undefined"].includes(typeof value);
}

/** What is worth comparing in a list of results. Any other record is shown whole. */
function fieldsOf(item: Fields): Fields {
  if (kindOf(item) === "fit" && isPlain(item.estimate)) {
    const { method, status, loss, estimate, undetermined, warnings } = item as unknown as FitResult;
    const doubts = { undetermined: undetermined?.join(", "), warnings: warnings?.length };
    return { method, status, loss, estimate, ...doubts };
  }
  if (kindOf(item) === "solution" && isPlain(item.decision)) {
    const { status, weights, decision, objectives } = item as unknown as SolveResult;
    return { status, weights, decision, objectives };
  }
  return item;
}

/** A record's cells, with those of a record inside it named like "weights.f1". */
function rowOf(item: unknown): Record<string, Cell> | undefined {
  if (!isPlain(item) || isChart(item) || asChart(item) || looksLikeModel(item)) return undefined;
  const cells = Object.entries(fieldsOf(item)).flatMap(([name, value]) =>
    isPlain(value)
      ? Object.entries(value).map(([part, inner]) => [`${name}.${part}`, inner])
      : [[name, value]],
  );
  const isRow = cells.length > 0 && cells.every(([, value]) => isCell(value));
  return isRow ? Object.fromEntries(cells) : undefined;
}

/** A list of records, fits or solutions, as a table with a row for each. */
export function asTable(value: unknown): Table | undefined {
  if (!Array.isArray(value) || !rowOf(value[0])) return undefined;
  const rows = Array.from(value, rowOf);
  if (!rows.every((row) => row !== undefined)) return undefined;
  // A table with a caption is shown whole, and without a description of its columns.
  const areResults = value.every((item) => fieldsOf(item) !== item);
  const isCaptioned = areResults && rows.length <= MOST_RESULTS_IN_FULL;
  return { ...toTable(rows), ...(isCaptioned && { caption: counted(rows.length, "result") }) };
}
