/**
 * Recursive descent over: sum, product, sign, power, atom. No word is reserved here: `sum` is a
 * function only before a parenthesis, and `in`, `if` and `and` count only where no name could stand.
 */
import { quote } from "../../support/errors";
import { limits } from "../../support/limits";
import { FUNCTION_NAMES } from "../expression";
import {
  type Binder,
  type Call,
  type Comparison,
  type Condition,
  type Heading,
  type Loop,
  NAME,
  ONCE,
  type Reference,
  type Source,
  type Subscript,
  type Syntax,
} from "./syntax";
import { Tokens } from "./tokens";

const RELATIONS = ["<=", ">=", "="];
const TESTS = [...RELATIONS, "<", ">", "!="];
/** A constraint's name, if a colon follows it or its brackets. */
const LABEL = /^[\p{L}\p{M}\p{N}_\s-]*(?=(?:\[(?:[^[\]]|\[[^[\]]*\])*\]\s*)?:)/u;

export const TOO_DEEP = [
  `the expression is nested more than ${limits.expressionDepth} deep`,
  "Remove parentheses, or write it as a sum of simpler terms.",
] as const;

class Parser extends Tokens {
  private nesting = 0;

  expression(): Syntax {
    const result = this.sum();
    this.finish("Only constraints and restrictions compare two sides.");
    return result;
  }

  comparison(): Pick<Comparison, "sides" | "operators"> {
    const sides = [this.sum()];
    if (this.token === "") this.fail("there is no comparison", "Join two sides with <=, >= or =.");
    if (!RELATIONS.includes(this.token)) this.finish("");
    const operators = [this.next()];
    sides.push(this.sum());
    if (this.token === operators[0] && this.token !== "=") {
      operators.push(this.next());
      sides.push(this.sum());
    }
    this.finish("Write a <= x <= b, or make each comparison a constraint of its own.");
    return { sides, operators };
  }

  /** The brackets of a heading, if it has any. */
  indices(needsIndex: boolean): Loop {
    if (!this.accept("[")) return ONCE;
    const loop = this.loop(needsIndex);
    this.expect("]", "Close the bracket.");
    return loop;
  }

  private finish(afterComparison: string): void {
    if (this.token === "") return;
    if (RELATIONS.includes(this.token)) this.unexpected(afterComparison);
    this.unexpected(this.hint ?? "Put an operator (+ - * / ^) between terms: 2*x.");
  }

  private loop(needsIndex: boolean): Loop {
    const binders = [this.binder(needsIndex)];
    while (this.accept(",")) binders.push(this.binder(needsIndex));
    const conditions = this.accept("if") ? [this.condition()] : [];
    while (conditions.length > 0 && this.accept("and")) conditions.push(this.condition());
    if (conditions.length > 0 && (this.token === "or" || TESTS.includes(this.token))) {
      this.unexpected('Join conditions with "and": t > 1 and t < 9. For "or", declare a set.');
    }
    return { binders, conditions };
  }

  private binder(needsIndex: boolean): Binder {
    const at = this.start;
    const remedy = 'Write an index and the name of one of the "sets": f in foods.';
    if (!NAME.test(this.token)) this.unexpected(remedy);
    if (this.peek() !== "in") {
      if (needsIndex) this.fail(`${quote(this.token)} is not an index with its set`, remedy);
      return { at, set: this.reference() };
    }
    const index = this.next();
    this.next();
    if (!NAME.test(this.token)) this.unexpected(remedy);
    return { at, index, set: this.reference() };
  }

  private condition(): Condition {
    const left = this.sum();
    if (this.token === "in") this.unexpected("Let the index run over that set instead.");
    if (!TESTS.includes(this.token)) this.unexpected(`Compare with one of: ${TESTS.join(" ")}.`);
    return { left, operator: this.next(), right: this.sum() };
  }

  private sum(): Syntax {
    return this.chain("sum", "+", "-", () => this.product());
  }

  private product(): Syntax {
    return this.chain("product", "*", "/", () => this.signed());
  }

  private chain(
    kind: "sum" | "product",
    plain: string,
    inverse: string,
    operand: () => Syntax,
  ): Syntax {
    const at = this.start;
    const first = operand();
    if (this.token !== plain && this.token !== inverse) return first;
    const [operators, operands] = [[plain], [first]];
    while (this.token === plain || this.token === inverse) {
      operators.push(this.next());
      operands.push(operand());
    }
    return { kind, at, operators, operands };
  }

  private signed(): Syntax {
    if (this.nesting++ > limits.expressionDepth) this.fail(...TOO_DEEP);
    const at = this.start;
    const sign = this.token === "-" || this.token === "+" ? this.next() : "";
    const operand = sign ? this.signed() : this.power();
    this.nesting--;
    return sign === "-" ? { kind: "sum", at, operators: [sign], operands: [operand] } : operand;
  }

  private power(): Syntax {
    const base = this.atom();
    if (!this.accept("^")) return base;
    return { kind: "power", at: base.at, operators: ["", "^"], operands: [base, this.signed()] };
  }

  private atom(): Syntax {
    const { token, start: at } = this;
    if (this.accept("(")) {
      const inside = this.sum();
      this.expect(")", "Close the parenthesis.");
      return inside;
    }
    if (/^\.?\d/.test(token)) return { kind: "number", at, value: Number(this.next()) };
    if (/^["']./s.test(token)) return { kind: "member", at, text: this.next().slice(1, -1) };
    if (!NAME.test(token)) {
      const hint = token === "|" ? this.hint : undefined;
      this.unexpected(hint ?? "A number, a name or a parenthesis belongs here.");
    }
    const isCall = this.peek() === "(" || FUNCTION_NAMES.some((name) => name === token);
    return isCall ? this.call() : this.reference();
  }

  private call(): Call {
    const [at, name] = [this.start, this.next()];
    this.expect("(", "Put the function's argument in parentheses.");
    const loop = NAME.test(this.token) && this.peek() === "in" ? this.loop(true) : ONCE;
    if (loop !== ONCE && !this.accept(":")) {
      this.unexpected("Put a colon after the set: sum(f in foods: x[f]).");
    }
    const operands = [this.sum()];
    while (loop === ONCE && this.accept(",")) operands.push(this.sum());
    if (this.token === ",") {
      this.unexpected(
        "One term follows the colon. Put others outside, and write decimals with a point.",
      );
    }
    this.expect(")", "Close the parenthesis.");
    return { kind: "call", at, name, loop, operands };
  }

  private reference(): Reference {
    const [at, name] = [this.start, this.next()];
    const subscripts: Subscript[] = [];
    if (this.token === "[") {
      do subscripts.push(this.subscript());
      while ((this.token as string) === ",");
      if (!this.accept("]")) {
        this.unexpected("Close the bracket. Put a member with brackets or commas in quotes.");
      }
    }
    return { kind: "reference", at, name, subscripts };
  }
}

export function parseExpression(source: Source): Syntax {
  return new Parser(source).expression();
}

/** The name that a constraint or restriction begins with. It is empty if there is none. */
export function labelOf(text: string): string {
  return LABEL.exec(text)?.[0].trim() ?? "";
}

export function parseComparison(source: Source): Comparison {
  const label = LABEL.exec(source.text)?.[0];
  const parser = new Parser(source, label?.length);
  const loop = label === undefined ? ONCE : parser.indices(true);
  if (label !== undefined) parser.expect(":", "Put a colon after the constraint's name.");
  return { name: labelOf(source.text), loop, ...parser.comparison() };
}

/** The key of a declaration. */
export function parseHeading(source: Source): Heading {
  const bracket = source.text.indexOf("[");
  if (bracket < 0) return { name: source.text, loop: ONCE };
  const parser = new Parser(source, bracket);
  const loop = parser.indices(false);
  if (parser.token !== "") parser.unexpected("Write all sets in one pair of brackets: x[a, b].");
  return { name: source.text.slice(0, bracket), loop };
}
