// Later cells must reach a cell's own variables, not copies of them, or a function in the cell
// would miss their assignments. So the cell hands over a way to read and to write each one:
//
//   let n = 0; export { n };
//   share("n", () => n, (value) => n = value); let n = 0;
import type { ExportSpecifier, SourceFile } from "@tslab/typescript-for-tslab";
import type { Expression, Statement, TransformerFactory } from "@tslab/typescript-for-tslab";
import { ts } from "../tslab/typescript";

/** The name under which translated code expects a `Share`. */
export const SHARE = "__imopShare";
const VALUE = "__imopValue";

export type Share = (name: string, get: () => unknown, set: (value: unknown) => void) => void;

const { factory } = ts;

function arrow(names: readonly string[], body: Expression): Expression {
  const parameters = names.map((name) =>
    factory.createParameterDeclaration(undefined, undefined, name),
  );
  return factory.createArrowFunction(undefined, undefined, parameters, undefined, undefined, body);
}

function shared({ name, propertyName: local = name }: ExportSpecifier): Statement {
  const [target, value] = [local.text, VALUE].map((text) => factory.createIdentifier(text));
  return factory.createExpressionStatement(
    factory.createCallExpression(factory.createIdentifier(SHARE), undefined, [
      factory.createStringLiteral(name.text),
      // Only in the parsed node does the compiler recognize an imported name.
      arrow([], local),
      arrow([VALUE], factory.createAssignment(target, value)),
    ]),
  );
}

function ownExports(node: Statement): readonly ExportSpecifier[] | undefined {
  if (!ts.isExportDeclaration(node) || node.moduleSpecifier) return undefined;
  const clause = node.exportClause;
  return clause && ts.isNamedExports(clause) ? clause.elements : undefined;
}

export const shareVariables: TransformerFactory<SourceFile> = () => (file) =>
  factory.updateSourceFile(file, [
    ...file.statements.flatMap((node) => ownExports(node) ?? []).map(shared),
    ...file.statements.filter((node) => !ownExports(node)),
  ]);
