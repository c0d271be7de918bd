/** Models, tables and forward results, as blocks. */
import type { Score } from "../../diagnose/findings";
import type { Frontier } from "../../forward/frontier";
import type { SolveResult } from "../../forward/solve";
import { countsOf } from "../../model/outline";
import type { Model, ObjectiveSpec, UnknownSpec, VariableSpec } from "../../model/spec";
import type { Column, Table } from "../../support/table";
import { maxAbs } from "../../support/vector";
import { type Block, code, list, paragraph, table, title } from "../document/blocks";
import { counted, formatCount, formatNumber, shortened } from "../format";

const MOST = { lines: 12, characters: 200, wholeRows: 40, headRows: 10, columns: 24 };

function section(heading: string, lines: readonly string[]): string[] {
  if (lines.length === 0) return [];
  const shown = lines.slice(0, MOST.lines).map((line) => shortened(line, MOST.characters));
  if (lines.length > shown.length)
    shown.push(`… and ${formatCount(lines.length - MOST.lines)} more`);
  return [heading, ...shown.map((line) => `  ${line}`)];
}

function bounded([name, spec]: [string, VariableSpec & Pick<UnknownSpec, "per">]): string {
  const { min, max, observed, per } = spec;
  const note = observed === false ? " (not observed)" : per ? " (one for each person)" : "";
  if (min === undefined) return (max === undefined ? `${name} free` : `${name} <= ${max}`) + note;
  return (max === undefined ? `${name} >= ${min}` : `${min} <= ${name} <= ${max}`) + note;
}

function objectiveLine([name, spec]: [string, ObjectiveSpec]): string {
  if (typeof spec === "string") return `${name}: minimize ${spec}`;
  return `${name}: ${"maximize" in spec ? `maximize ${spec.maximize}` : `minimize ${spec.minimize}`}`;
}

function dataText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  const entries = Object.entries(value).slice(0, MOST.characters);
  const parts = entries.map(([member, entry]) => {
    const text = typeof entry === "object" ? `(${dataText(entry)})` : String(entry);
    return Array.isArray(value) ? text : `${member} ${text}`;
  });
  return parts.join(", ");
}

function dataLine([name, value]: [string, unknown]): string {
  return `${name}: ${dataText(value)}`;
}

export function modelSummary(model: Model): Block[] {
  const { variables, objectives, unknowns = {}, constraints = [], restrictions = [] } = model;
  const inputs = Object.entries(model.inputs ?? {});
  const counts = countsOf(model);
  const sizes = [
    ...(counts.inputs > 0 ? [counted(counts.inputs, "input")] : []),
    counted(counts.variables, "variable"),
    counted(counts.objectives, "objective"),
    counted(counts.constraints, "constraint"),
    counted(counts.unknowns, "unknown"),
  ];
  const lines = [
    ...section("Objectives", Object.entries(objectives).map(objectiveLine)),
    ...section("Constraints", constraints),
    ...section("Inputs", inputs.map(bounded)),
    ...section("Variables", Object.entries(variables).map(bounded)),
    ...section("Unknowns", Object.entries(unknowns).map(bounded)),
    ...section("Restrictions", restrictions),
    ...section("Sets", Object.entries(model.sets ?? {}).map(dataLine)),
    ...section("Constants", Object.entries(model.constants ?? {}).map(dataLine)),
    ...section("Families", Object.entries(model.families ?? {}).map(dataLine)),
  ];
  return [
    title(`${model.name ?? "Model"}: ${sizes.join(", ")}`),
    ...(model.description ? [paragraph(model.description)] : []),
    code(lines.join("\n")),
  ];
}

function cellText({ numbers, text }: Column, row: number): string {
  const value = numbers[row];
  // A whole number may be an id, of which every digit counts.
  return text?.[row] ?? (Number.isSafeInteger(value) ? String(value) : formatNumber(value));
}

export function tableSummary({ columns, rowCount }: Table): Block[] {
  const shown = columns.slice(0, MOST.columns);
  const length = rowCount <= MOST.wholeRows ? rowCount : MOST.headRows;
  const rows = Array.from({ length }, (_, row) => shown.map((column) => cellText(column, row)));
  const header = shown.map(({ name }) => name);
  const cuts = [
    ...(length < rowCount ? [`${length} of ${counted(rowCount, "row")}`] : []),
    ...(shown.length < columns.length ? [`${shown.length} of ${columns.length} columns`] : []),
  ];
  const blocks: Block[] = [{ kind: "table", header, rows }];
  if (rowCount === 0) return [...blocks, paragraph("No rows.")];
  return cuts.length > 0 ? [...blocks, paragraph(`The first ${cuts.join(" and ")}.`)] : blocks;
}

export function solutionSummary(solution: SolveResult, most?: number): Block[] {
  const { status, weights, decision, objectives, kktResidual } = solution;
  const dust = 1e-14 * maxAbs(Object.values(decision));
  const shown = (value: number): string => formatNumber(value, Math.abs(value) / 1e5);
  const hasWeights = Object.keys(objectives).length > 1;
  const weight = (name: string): string[] => (hasWeights ? [formatNumber(weights[name])] : []);
  return [
    title(`Solution (${status}, KKT residual ${formatNumber(Number(kktResidual.toPrecision(1)))})`),
    ...table(
      ["Variable", "Value"],
      Object.entries(decision).map(([name, x]) => [name, shown(Math.abs(x) < dust ? 0 : x)]),
      most,
    ),
    ...table(
      ["Objective", ...(hasWeights ? ["Weight"] : []), "Value"],
      Object.entries(objectives).map(([name, f]) => [name, ...weight(name), shown(f)]),
    ),
  ];
}

export function frontierSummary({ points, warnings = [] }: Frontier): Block[] {
  const rows = Object.keys(points[0]?.objectives ?? {}).map((name) => {
    const values = Float64Array.from(points, ({ objectives }) => objectives[name]).sort();
    return [name, formatNumber(values[0]), formatNumber(values[values.length - 1])];
  });
  return [
    title(`Frontier of ${counted(points.length, "efficient decision")}`),
    ...table(["Objective", "Least", "Greatest"], rows),
    ...list(warnings, "warnings"),
  ];
}

export function scoreSummary({ loss, rows }: Score): Block[] {
  const distance = `mean squared distance ${formatNumber(loss)} from the model's decisions`;
  return [title(`Score of ${counted(rows.rowCount, "row")}: ${distance}`), ...tableSummary(rows)];
}
