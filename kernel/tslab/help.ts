// What Shift-Tab shows.
import type { CallExpression, Node, SourceFile, TypeChecker } from "@tslab/typescript-for-tslab";
import { printQuickInfo } from "tslab/dist/inspect";
import type { Converter } from "./converter";
import { parseCell, ts } from "./typescript";

/** The nodes around a position, from the outside in. Those left open reach to the cell's end. */
function nodesAround(file: SourceFile, position: number): Node[] {
  const at = Math.min(position, file.text.trimEnd().length);
  const inside = (node: Node): Node[] => {
    const child = ts.forEachChild(node, (each) =>
      each.getStart(file) <= at && at <= each.end ? each : undefined,
    );
    return child ? [child, ...inside(child)] : [];
  };
  return inside(file);
}

/** The position of the name of the innermost function within whose parentheses `position` is. */
function calleeAround(code: string, position: number): number | undefined {
  for (const node of nodesAround(parseCell(code), position).reverse()) {
    // The body of a callback is no argument.
    if (ts.isBlock(node)) return undefined;
    if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) continue;
    const isClosed = node.getLastToken()?.kind === ts.SyntaxKind.CloseParenToken;
    const isPast = isClosed && position >= node.end;
    if (node.arguments && node.arguments.pos <= position && !isPast) return node.expression.end - 1;
  }
  return undefined;
}

function declarationsOf(checker: TypeChecker, name: Node): Node[] {
  const symbol = checker.getSymbolAtLocation(name);
  const isImported = symbol && symbol.flags & ts.SymbolFlags.Alias;
  return (isImported ? checker.getAliasedSymbol(symbol) : symbol)?.declarations ?? [];
}

/** The declaration of a name as it is written, and those of the types that it mentions. */
function sourceOf(checker: TypeChecker, name: Node): string[] {
  const own = declarationsOf(checker, name);
  const found = new Set(own);
  const visit = (node: Node): void => {
    const types = ts.isTypeReferenceNode(node) ? declarationsOf(checker, node.typeName) : [];
    for (const type of types) {
      const isBuiltIn = type.getSourceFile().hasNoDefaultLib;
      if (!isBuiltIn && !ts.isTypeParameterDeclaration(type)) found.add(type);
    }
    ts.forEachChild(node, visit);
  };
  own.forEach(visit);
  return Array.from(found, (node) => node.getText().replace(/^(export |declare )+/, ""));
}

/** The signature of the call around `name`, without the type arguments, which can fill a screen. */
function signatureOf(checker: TypeChecker, name: Node): string | undefined {
  const call = ts.findAncestor(
    name,
    (node) => ts.isCallExpression(node) || ts.isNewExpression(node),
  );
  const declaration =
    call && checker.getResolvedSignature(call as CallExpression)?.getDeclaration();
  const signature = declaration && checker.getSignatureFromDeclaration(declaration);
  const flags = ts.TypeFormatFlags.NoTruncation;
  return signature && name.getText() + checker.signatureToString(signature, undefined, flags);
}

/** Describes the call around `position` and the name at it. `detailed` adds their declarations. */
export function helpAt(
  converter: Converter,
  declarations: string,
  code: string,
  position: number,
  detailed: boolean,
): string | undefined {
  const describe = (at: number | undefined, isCallee: boolean): string[] => {
    const info = at === undefined ? undefined : converter.inspect(declarations, code, at);
    if (!info?.displayParts?.length) return [];
    const { file, checker } = converter.lastCell();
    const start = file.text.length - code.length + info.textSpan.start;
    const name = nodesAround(file, start + 1).at(-1) ?? file;
    const text = isCallee ? signatureOf(checker, name) : undefined;
    const displayParts = text ? [{ text, kind: "text" }] : info.displayParts;
    const summary = printQuickInfo({ ...info, displayParts });
    return [
      summary.replace(/^\(alias\) |\nimport \S+$/gm, ""),
      ...(detailed ? sourceOf(checker, name) : []),
    ];
  };
  const parts = [...describe(calleeAround(code, position), true), ...describe(position, false)];
  return parts.length > 0 ? [...new Set(parts)].join("\n\n") : undefined;
}
