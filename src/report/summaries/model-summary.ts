/** A model as it was written, in text and as mathematics. */
import { parseComparison, parseExpression, parseHeading } from "../../model/algebra/parse";
import type { Loop, Source } from "../../model/algebra/syntax";
import { countsOf } from "../../model/outline";
import type { Bound, Model, ObjectiveSpec, SetSpec } from "../../model/spec";
import { InputError } from "../../support/errors";
import { type Block, type Formula, paragraph, title } from "../document/blocks";
import { counted, formatCount } from "../format";
import * as tex from "../math/tex";

/** In a notebook: the lines of a section, and the entries of a set or a constant. */
const MOST_SHOWN = 12;
/** Characters. Nobody reads a longer expression, and set as mathematics it is twenty times larger. */
const LONGEST_TYPESET = 8000;

const sourceOf = (text: string): Source => ({ text, place: "The model" });

/** The whole text, typeset unless it is too long or has a fault for `defineModel` to report. */
function formula(text: string, typeset: () => Omit<Formula, "text">): Formula {
  if (text.length > LONGEST_TYPESET) return { text };
  try {
    return { text, ...typeset() };
  } catch (error) {
    if (error instanceof InputError) return { text };
    throw error;
  }
}

function objectiveFormula([key, spec]: [string, ObjectiveSpec]): Formula {
  const [[sense, text]] = Object.entries(typeof spec === "string" ? { minimize: spec } : spec);
  return formula(`${key}: ${sense} ${text}`, () => {
    const { name, loop } = parseHeading(sourceOf(key));
    const pieces = tex.expression(parseExpression(sourceOf(text)));
    return { label: `${name}: ${sense}`, tex: [...pieces, ...tex.forEach(loop)] };
  });
}

function comparisonFormula(text: string): Formula {
  return formula(text, () => {
    const comparison = parseComparison(sourceOf(text));
    return { label: comparison.name && `${comparison.name}:`, tex: tex.comparison(comparison) };
  });
}

interface Declaration {
  readonly min?: Bound;
  readonly max?: Bound;
  readonly observed?: boolean;
  readonly per?: "person";
}

/** `x[foods]` names no index, so it is given the first of i, j, ... that is free. */
function withIndices(loop: Loop, text: string): Loop {
  const used = new Set(text.match(/[\p{L}\p{N}_]+/gu));
  const free = [..."ijklmn"].filter((letter) => !used.has(letter));
  const binders = loop.binders.map((each) => ({ ...each, index: each.index ?? free.shift() }));
  return { ...loop, binders };
}

function boundsFormula([key, { min, max, observed, per }]: [string, Declaration]): Formula {
  const note = observed === false ? " (not observed)" : per ? " (one for each person)" : "";
  const chain = <T>(name: T, bound: (value: Bound, operator?: string) => T, free: T): T[] => {
    if (min === undefined) return [name, max === undefined ? free : bound(max, "<=")];
    return max === undefined ? [name, bound(min, ">=")] : [bound(min), name, bound(max, "<=")];
  };
  const isBetween = min !== undefined && max !== undefined;
  const plain = chain(isBetween ? `<= ${key}` : key, (value, op) => `${op ?? ""} ${value}`, "free");
  const text = plain.join(" ").trim() + note;
  return formula(text, () => {
    const heading = parseHeading(sourceOf(key));
    const loop = withIndices(heading.loop, text);
    const indices = loop.binders.map(({ index = "" }) => tex.symbol(index));
    const name = (isBetween ? tex.between("<=") : "") + tex.symbol(heading.name, indices);
    const bound = (value: Bound, operator?: string): tex.Pieces =>
      tex.prefixed(
        operator ? tex.between(operator) : "",
        tex.expression(parseExpression(sourceOf(String(value)))),
      );
    const pieces = tex.fused(chain<tex.Pieces>([name], bound, [tex.words(" free")]).flat());
    return { tex: [...pieces, ...tex.forEach(loop), ...(note ? [tex.words(note)] : [])] };
  });
}

function dataText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  const entries = Object.entries(value);
  const parts = entries.slice(0, MOST_SHOWN).map(([member, entry]) => {
    const text = typeof entry === "object" ? `(${dataText(entry)})` : String(entry);
    return Array.isArray(value) ? text : `${member} ${text}`;
  });
  const rest = entries.length - parts.length;
  return parts.join(", ") + (rest > 0 ? ` and ${formatCount(rest)} more` : "");
}

function dataFormula([name, value]: [string, unknown]): Formula {
  return { text: `${name}: ${dataText(value)}` };
}

function setFormula([name, set]: [string, SetSpec]): Formula {
  const isRange = "from" in set && typeof set.from === "number";
  return dataFormula([name, isRange ? `${set.from} to ${set.to}` : set]);
}

function sizesOf(model: Model): string {
  const counts = countsOf(model);
  return [
    ...(counts.inputs > 0 ? [counted(counts.inputs, "input")] : []),
    counted(counts.variables, "variable"),
    counted(counts.objectives, "objective"),
    counted(counts.constraints, "constraint"),
    counted(counts.unknowns, "unknown"),
  ].join(", ");
}

/** Each section has its first `most` lines. No line is cut short. */
export function modelSummary(model: Model, most = MOST_SHOWN): Block[] {
  function section<T>(
    heading: string,
    all: readonly T[],
    line: (item: T) => Formula,
    flows = false,
  ): Block[] {
    if (all.length === 0) return [];
    const formulas = all.slice(0, most).map(line);
    if (all.length > most) formulas.push({ text: `… and ${formatCount(all.length - most)} more` });
    return [{ kind: "formulas", heading, formulas, flows }];
  }
  return [
    title(`${model.name ?? "Model"}: ${sizesOf(model)}`),
    ...(model.description ? [paragraph(model.description)] : []),
    ...section("Objectives", Object.entries(model.objectives), objectiveFormula),
    ...section("Constraints", model.constraints ?? [], comparisonFormula),
    ...section("Inputs", Object.entries(model.inputs ?? {}), boundsFormula, true),
    ...section("Variables", Object.entries(model.variables), boundsFormula, true),
    ...section("Unknowns", Object.entries(model.unknowns ?? {}), boundsFormula, true),
    ...section("Restrictions", model.restrictions ?? [], comparisonFormula),
    ...section("Sets", Object.entries(model.sets ?? {}), setFormula),
    ...section("Constants", Object.entries(model.constants ?? {}), dataFormula),
    ...section("Families", Object.entries(model.families ?? {}), dataFormula),
  ];
}
