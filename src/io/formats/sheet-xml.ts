/** A worksheet's XML, where the library that reads it would fail, or lose a cell or the layout. */
import { UNSAVED_FORMULA } from "../table/column";
import type { Layout } from "../table/layout";

export function columnNumber(letters: string): number {
  return [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0);
}

function columnLetters(number: number): string {
  if (number === 0) return "";
  return (
    columnLetters(Math.floor((number - 1) / 26)) + String.fromCharCode(65 + ((number - 1) % 26))
  );
}

/** Addresses are optional: a row or a cell without one follows the one before it. */
function withAddresses(xml: string): string {
  if (!/<(?:\w+:)?(?:c|row)(?=[\s/>])(?![^<>]*\sr=)/.test(xml)) return xml;
  let [row, column] = [0, 0];
  return xml.replace(/(<(?:\w+:)?(c|row))(?=[\s/>])([^<>]*>)/g, (tag, start, kind, rest) => {
    const [, letters, digits] = /\sr=["']([A-Z]*)(\d+)/.exec(rest) ?? [];
    if (kind === "row") [row, column] = [digits ? Number(digits) : row + 1, 0];
    else column = letters ? columnNumber(letters) : column + 1;
    return digits ? tag : `${start} r="${columnLetters(column)}${row}"${rest}`;
  });
}

const FORMULA_CELL =
  /<((?:\w+:)?)c( [^<>]*[^/<>])>\s*(<\1f\b(?:[^<>]*\/>|[^<>]*>[^<]*<\/\1f>))(.*?)<\/\1c>/gs;

/** Programs that write formulas do not compute them. They leave no value, or 0 in every one. */
function withUnsavedFormulas(xml: string, awaitsCalculation: boolean): string {
  const valueIn = (rest: string): string | undefined =>
    /<(?:\w+:)?(?:v|t)\b[^<>/]*>([^<]+)/.exec(rest)?.[1];
  const zerosStandIn =
    awaitsCalculation &&
    [...xml.matchAll(FORMULA_CELL)].every((match) => valueIn(match[4]) === "0");
  return xml.replace(FORMULA_CELL, (cell, prefix, attributes, _, rest) => {
    const isEmptyText = /\bt="str"/.test(attributes) && rest.trim() !== "";
    if (!zerosStandIn && (valueIn(rest) !== undefined || isEmptyText)) return cell;
    const address = /\sr="(\w+)"/.exec(attributes)?.[1];
    const value = `<${prefix}v>${UNSAVED_FORMULA}${address}</${prefix}v>`;
    return `<${prefix}c r="${address}" t="str">${value}</${prefix}c>`;
  });
}

/** `awaitsCalculation` says that the workbook asks to be computed when it is opened. */
export function readableSheet(xml: string, awaitsCalculation: boolean): string {
  // The reader would give #DIV/0! as an empty cell, which here means "not observed".
  const shown = withAddresses(xml).replace(/(<(?:\w+:)?c [^<>]*?\bt=)"e"/g, '$1"str"');
  return /<(?:\w+:)?f\b/.test(shown) ? withUnsavedFormulas(shown, awaitsCalculation) : shown;
}

function tagsOf(xml: string, name: string): string[] {
  return xml.match(new RegExp(`<(?:\\w+:)?${name}\\s(?:[^<>"]|"[^<"]*")*>`, "g")) ?? [];
}

function attribute(tag: string, name: string): string {
  return new RegExp(`\\s${name}=(["'])(.*?)\\1`).exec(tag)?.[2] ?? "";
}

/** The path of each sheet in the archive, in the order of the workbook. */
export function sheetPaths(workbook: string, relations: string): string[] {
  const targets = new Map(
    tagsOf(relations, "Relationship").map((tag) => [
      attribute(tag, "Id"),
      attribute(tag, "Target"),
    ]),
  );
  return tagsOf(workbook, "sheet").map((tag) => {
    const target = targets.get(attribute(tag, "\\w+:id")) ?? "";
    return target.startsWith("/") ? target.slice(1) : `xl/${target}`;
  });
}

/** Of a sheet whose rows have their addresses. */
export function layoutOf(xml: string): Layout {
  const hidden = tagsOf(xml, "row")
    .filter((tag) => /\shidden=["'](1|true)/.test(tag))
    .map((tag) => Number(attribute(tag, "r")));
  const merges = new Map<number, { column: number; bottom: number }[]>();
  for (const tag of tagsOf(xml, "mergeCell")) {
    const [, letters, top, bottom] =
      /^([A-Z]+)(\d+):[A-Z]+(\d+)$/.exec(attribute(tag, "ref")) ?? [];
    if (top === bottom) continue;
    const starting = merges.get(Number(top)) ?? [];
    starting.push({ column: columnNumber(letters) - 1, bottom: Number(bottom) });
    merges.set(Number(top), starting);
  }
  return { hidden: new Set(hidden), merges };
}
