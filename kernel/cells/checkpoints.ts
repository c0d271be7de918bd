// A loop that waits now and then never blocks the thread, so nothing can cut it off from outside.
// Instead, each call of an async function notes the stops so far, and throws at its next `await`
// or turn of a loop if there has been another:
//
//   async function f() { for (;;) await g(); }
//   async function f() { const check = watch(); for (;;) { check(); check(await g()); } }
import type { ConciseBody, Expression, Node, SourceFile } from "@tslab/typescript-for-tslab";
import type { Statement, TransformerFactory } from "@tslab/typescript-for-tslab";
import { ts } from "../tslab/typescript";

/** The name under which translated code expects a `Watch`. */
export const WATCH = "__imopWatch";
const CHECK = "__imopCheck";

/** Returns a function that passes a value on, or throws if there has been a stop in between. */
export type Watch = () => <T>(value: T) => T;

const { factory } = ts;

function call(name: string, ...values: Expression[]): Expression {
  return factory.createCallExpression(factory.createIdentifier(name), undefined, values);
}

function startWatching(): Statement {
  const check = factory.createVariableDeclaration(CHECK, undefined, undefined, call(WATCH));
  const list = factory.createVariableDeclarationList([check], ts.NodeFlags.Const);
  return factory.createVariableStatement(undefined, list);
}

function watched(body: ConciseBody): ConciseBody {
  const statements = ts.isBlock(body) ? body.statements : [factory.createReturnStatement(body)];
  return factory.createBlock([startWatching(), ...statements], true);
}

export const addCheckpoints: TransformerFactory<SourceFile> = (context) => (file) => {
  let waits = 0;

  /** Outside async functions, and in generators, whose call may rightly outlast many stops. */
  const unwatched = (node: Node): Node => {
    const flags = ts.isFunctionLike(node) ? ts.getCombinedModifierFlags(node) : 0;
    const { body, asteriskToken } = node as { body?: ConciseBody; asteriskToken?: Node };
    if (!(flags & ts.ModifierFlags.Async) || !body || asteriskToken) {
      return ts.visitEachChild(node, unwatched, context);
    }
    const outer = waits;
    const child = (each: Node): Node =>
      each === body ? watched(visit(body) as ConciseBody) : unwatched(each);
    const changed = ts.visitEachChild(node, child, context);
    waits = outer;
    return changed;
  };

  const visit = (node: Node): Node => {
    if (ts.isFunctionLike(node)) return unwatched(node);
    if (ts.isAwaitExpression(node)) {
      waits++;
      return call(CHECK, ts.visitEachChild(node, visit, context));
    }
    if (!ts.isIterationStatement(node, false)) return ts.visitEachChild(node, visit, context);
    const before = waits;
    if (ts.isForOfStatement(node) && node.awaitModifier) waits++;
    const loop = ts.visitEachChild(node, visit, context);
    if (waits === before) return loop;
    // The loop's own body may catch what an `await` throws.
    const body = factory.createBlock([
      factory.createExpressionStatement(call(CHECK)),
      loop.statement,
    ]);
    return ts.visitEachChild(loop, (each) => (each === loop.statement ? body : each), context);
  };

  const { statements } = ts.visitEachChild(file, visit, context);
  return factory.updateSourceFile(file, [startWatching(), ...statements]);
};
