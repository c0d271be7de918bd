/** Recursive descent over: sum, product, sign, power, atom. */
import { InputError, listNames, quote } from "../support/errors";
import { checkLimit, limits } from "../support/limits";
import {
  binary,
  call,
  constant,
  coupledPairs,
  type Expression,
  FUNCTION_NAMES,
  negated,
  sumOf,
} from "./expression";

export type Scope = ReadonlyMap<string, Expression>;

/** `expression <= 0`, or `expression = 0`. */
export interface Relation {
  readonly expression: Expression;
  readonly equality: boolean;
}

export const NAME = /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u;

const TOKEN =
  /\s*((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[\p{L}_][\p{L}\p{M}\p{N}_]*|[<>=]=|\*\*|[^]|$)/uy;
const SPELLINGS = new Map(
  Object.entries({ "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "==": "=" }),
);
const RELATIONS = ["<=", ">=", "="];
const HINTS = new Map(
  Object.entries({
    "**": "Write powers with ^.",
    "<": "Write <= instead: strict inequalities have no optimum.",
    ">": "Write >= instead: strict inequalities have no optimum.",
    ",": "Write decimals with a point.",
    ")": "It closes no parenthesis.",
  }),
);

class Parser {
  private token = "";
  private start = 0;
  private end = 0;
  private nesting = 0;

  constructor(
    private readonly text: string,
    private readonly scope: Scope,
    private readonly place: string,
  ) {
    this.next();
  }

  expression(): Expression {
    const result = this.sum();
    this.finish("Only constraints and restrictions compare two sides.");
    return this.withinLimit(result);
  }

  relation(): Relation {
    const left = this.sum();
    if (this.token === "") this.fail("there is no comparison", "Join two sides with <=, >= or =.");
    if (!RELATIONS.includes(this.token)) this.finish("");
    const relation = this.next();
    const right = this.sum();
    this.finish("Write each comparison as a constraint of its own.");
    const terms = relation === ">=" ? [right, negated(left)] : [left, negated(right)];
    return { expression: this.withinLimit(this.checked(sumOf(terms))), equality: relation === "=" };
  }

  /** Second derivatives take memory and time for each pair, however short the text is. */
  private withinLimit(node: Expression): Expression {
    checkLimit(
      "coupledPairs",
      coupledPairs(node),
      `pairs of variables in the nonlinear terms of ${this.place}`,
      "Set a new variable equal to each long sum, in a constraint, and use it in the sum's place.",
    );
    return node;
  }

  /** Moves on, and returns the token that it leaves. */
  private next(): string {
    const current = this.token;
    TOKEN.lastIndex = this.end;
    const token = TOKEN.exec(this.text)?.[1] ?? "";
    this.end = TOKEN.lastIndex;
    this.start = this.end - token.length;
    this.token = SPELLINGS.get(token) ?? token;
    return current;
  }

  private fail(cause: string, remedy: string): never {
    const from = Math.max(0, this.start - 25);
    const excerpt = quote((from > 0 ? "..." : "") + this.text.slice(from, this.start + 25));
    throw new InputError(
      `${this.place}, at character ${this.start + 1} of ${excerpt}: ${cause}. ${remedy}`,
    );
  }

  private unexpected(remedy: string): never {
    const found = this.token === "" ? "end of the expression" : quote(this.token);
    this.fail(`syntax error, unexpected ${found}`, remedy);
  }

  private finish(afterComparison: string): void {
    if (this.token === "") return;
    if (RELATIONS.includes(this.token)) this.unexpected(afterComparison);
    this.unexpected(HINTS.get(this.token) ?? "Put an operator (+ - * / ^) between terms: 2*x.");
  }

  private checkDepth(depth: number): void {
    if (depth <= limits.expressionDepth) return;
    this.fail(
      `the expression is nested more than ${limits.expressionDepth} deep`,
      "Remove parentheses, or write it as a sum of simpler terms.",
    );
  }

  private checked(node: Expression): Expression {
    this.checkDepth(node.depth);
    const byZero = node.op === "/" && node.right.op === "number" && node.right.value === 0;
    if (byZero || (node.op === "number" && !Number.isFinite(node.value))) {
      this.fail(
        "the value is not a finite number",
        "Look for a division by zero, an overflow, or a root or logarithm of a negative number.",
      );
    }
    return node;
  }

  private sum(): Expression {
    const terms = [this.product()];
    while (this.token === "+" || this.token === "-") {
      terms.push(this.next() === "+" ? this.product() : negated(this.product()));
    }
    return this.checked(sumOf(terms));
  }

  private product(): Expression {
    let result = this.signed();
    while (this.token === "*" || this.token === "/") {
      result = this.checked(binary(this.next() === "*" ? "*" : "/", result, this.signed()));
    }
    return result;
  }

  private signed(): Expression {
    this.checkDepth(this.nesting++);
    const sign = this.token === "-" || this.token === "+" ? this.next() : "";
    const operand = sign ? this.signed() : this.power();
    this.nesting--;
    return sign === "-" ? negated(operand) : operand;
  }

  private power(): Expression {
    const base = this.atom();
    if (this.token !== "^") return base;
    this.next();
    return this.checked(binary("^", base, this.signed()));
  }

  private atom(): Expression {
    const { token } = this;
    if (token === "(") return this.parenthesized();
    if (/^\.?\d/.test(token)) return this.checked(constant(Number(this.next())));
    const name = FUNCTION_NAMES.find((each) => each === token);
    if (name) {
      this.next();
      return this.checked(call(name, this.parenthesized()));
    }
    if (!NAME.test(token)) this.unexpected("A number, a name or a parenthesis belongs here.");
    const known = this.scope.get(token);
    if (known) {
      this.next();
      return known;
    }
    if (this.text.slice(this.end).trimStart().startsWith("(")) {
      this.fail(`undefined function ${quote(token)}`, `Use one of: ${listNames(FUNCTION_NAMES)}.`);
    }
    this.fail(
      `undefined name ${quote(token)}`,
      `Declare it in "variables", "unknowns" or "inputs", or use one of: ${listNames([...this.scope.keys()])}.`,
    );
  }

  private parenthesized(): Expression {
    this.expect("(", "Put the function's argument in parentheses.");
    const inside = this.sum();
    this.expect(")", "Close the parenthesis.");
    return inside;
  }

  private expect(token: string, remedy: string): void {
    if (this.token !== token) this.unexpected(HINTS.get(this.token) ?? remedy);
    this.next();
  }
}

/** `place` opens every message, and reads like `Objective "cost"`. */
export function parseExpression(text: string, scope: Scope, place: string): Expression {
  return new Parser(text, scope, place).expression();
}

export function parseRelation(text: string, scope: Scope, place: string): Relation {
  return new Parser(text, scope, place).relation();
}
