// Overrides a notebook's parameters by papermill's convention: a cell of new declarations, tagged
// `injected-parameters`, follows the cell tagged `parameters`.
import type { BindingName, Expression, VariableDeclaration } from "@tslab/typescript-for-tslab";
import { InputError, listNames, quote } from "../../src/support/errors";
import { parseCell, ts } from "../tslab/typescript";
import { type Cell, hasTag, type Notebook } from "./notebook";

const INJECTED = "injected-parameters";

function namesIn(binding: BindingName): string[] {
  if (ts.isIdentifier(binding)) return [binding.text];
  return binding.elements.flatMap((each) => (ts.isBindingElement(each) ? namesIn(each.name) : []));
}

function declarationsIn(code: string): Map<string, VariableDeclaration> {
  const declarations = parseCell(code)
    .statements.filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations);
  return new Map(declarations.flatMap((each) => namesIn(each.name).map((name) => [name, each])));
}

/** The type of a default that is written out as a number, text or truth value. */
function typeOf(value: Expression | undefined): "number" | "string" | "boolean" | undefined {
  if (!value) return undefined;
  if (ts.isStringLiteralLike(value)) return "string";
  if (ts.isNumericLiteral(ts.isPrefixUnaryExpression(value) ? value.operand : value)) {
    return "number";
  }
  return /^(true|false)$/.test(value.getText()) ? "boolean" : undefined;
}

/** The same for a declared type, which counts where the default is computed or missing. */
function typeNamed(annotation: string | undefined): ReturnType<typeof typeOf> {
  return (["number", "string", "boolean"] as const).find((type) => type === annotation);
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** The code for a value as it was typed, or undefined if that is not of the wanted type. */
function literal(text: string, type: ReturnType<typeof typeOf>): string | undefined {
  const number = text.trim() === "" ? NaN : Number(text);
  if (type === "string") return JSON.stringify(text);
  if (type === "number") return Number.isNaN(number) ? undefined : String(number);
  if (type === "boolean") return /^(true|false)$/i.test(text) ? text.toLowerCase() : undefined;
  if (Number.isFinite(number)) return String(number);
  return isJson(text) ? text.trim() : JSON.stringify(text);
}

function redeclare(path: string, old: VariableDeclaration, name: string, text: string): string {
  const isWhole = ts.isIdentifier(old.name);
  // An annotation may allow more than the default's type, and the compiler checks it.
  const annotation = isWhole && old.type ? `: ${old.type.getText()}` : "";
  const type = isWhole ? (typeOf(old.initializer) ?? typeNamed(old.type?.getText())) : undefined;
  const value = literal(text, type) ?? (annotation ? literal(text, undefined) : undefined);
  if (value === undefined) {
    const wanted = type === "number" ? "a number" : "true or false";
    throw new InputError(`${path}: the parameter ${name} is ${quote(text)}. Give ${wanted}.`);
  }
  const keyword = old.parent.flags & ts.NodeFlags.Const ? "const" : "let";
  return `${keyword} ${name}${annotation} = ${value};`;
}

/** The notebook with these values, in place of any that an earlier run has put in. */
export function withParameters(
  path: string,
  notebook: Notebook,
  values: ReadonlyMap<string, string>,
): Notebook {
  const cells = notebook.cells.filter((cell) => !hasTag(cell, INJECTED));
  const index = cells.findIndex((cell) => cell.cell_type === "code" && hasTag(cell, "parameters"));
  if (index < 0) {
    throw new InputError(
      `${path} has no cell tagged "parameters". Give that tag to the cell that declares ` +
        `${listNames([...values.keys()])}.`,
    );
  }
  const declared = declarationsIn(cells[index].source);
  const lines = Array.from(values, ([name, text]) => {
    const old = declared.get(name);
    if (old) return redeclare(path, old, name, text);
    throw new InputError(
      `${path} has no parameter ${quote(name)} (parameters: ${listNames([...declared.keys()])}). ` +
        'Correct the name, or declare it in the cell tagged "parameters".',
    );
  });
  let id = INJECTED;
  for (let n = 2; cells.some((cell) => cell.id === id); n++) id = `${INJECTED}-${n}`;
  const metadata = { tags: [INJECTED] };
  const injected: Cell = { cell_type: "code", id, metadata, source: lines.join("\n") };
  return { ...notebook, cells: cells.toSpliced(index + 1, 0, injected) };
}
