import type { Node } from "@tslab/typescript-for-tslab";
import { parseCell, ts } from "./typescript";

/**
 * Rewrites the two forms that tslab mistranslates when they involve an earlier cell:
 * `{ rows }` becomes `{ rows: rows }`, and `const { a: b } =` becomes `const { "a": b } =`.
 */
export function longhand(code: string): string {
  const file = parseCell(code);
  const pieces: string[] = [];
  let copied = 0;
  const replace = (node: Node, text: string): void => {
    pieces.push(code.slice(copied, node.getStart(file)), text);
    copied = node.end;
  };
  const visit = (node: Node): void => {
    if (ts.isShorthandPropertyAssignment(node) && node.name.text !== "__proto__") {
      replace(node.name, `${node.name.text}: ${node.name.text}`);
    } else if (ts.isBindingElement(node) && node.propertyName) {
      const name = node.propertyName;
      if (ts.isIdentifier(name)) replace(name, JSON.stringify(name.text));
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return pieces.join("") + code.slice(copied);
}
