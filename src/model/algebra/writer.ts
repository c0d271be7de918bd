/** Writes a syntax tree out as an expression in single variables, unknowns, inputs and numbers. */
import { listNames, quote } from "../../support/errors";
import { limits } from "../../support/limits";
import {
  binary,
  call,
  constant,
  type Expression,
  FUNCTION_NAMES,
  kink,
  negated,
  sumOf,
} from "../expression";
import { Indices, wholeNumber } from "./indices";
import { TOO_DEEP } from "./parse";
import type { Members } from "./scope";
import { type Call, type Condition, type Loop, ONCE, type Reference, type Syntax } from "./syntax";

const FUNCTIONS = [...FUNCTION_NAMES, "sum", "abs", "max", "min", "norm"];
const OPERATOR_REMEDY = "Put an operator (+ - * / ^) between terms: 2*x.";

const ORDERS: Readonly<Record<string, (a: number, b: number) => boolean>> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

export class Writer extends Indices {
  /** The value of `make` at each turn of a loop. The list of members is reused between turns. */
  over<T>({ binders, conditions }: Loop, make: (members: Members) => T): T[] {
    const made: T[] = [];
    this.each(binders, (members) => {
      if (conditions.every((condition) => this.holds(condition))) made.push(make(members));
    });
    return made;
  }

  expression(node: Syntax): Expression {
    switch (node.kind) {
      case "number":
        return this.checked(node.at, constant(node.value));
      case "member":
        return this.fail(node.at, `${quote(node.text)} is quoted text`, "Remove the quotes.");
      case "reference":
        return this.reference(node);
      case "call":
        return this.checked(node.at, this.call(node));
      case "sum": {
        const terms = node.operands.map((operand, k) => {
          const term = this.expression(operand);
          return node.operators[k] === "-" ? negated(term) : term;
        });
        return this.checked(node.at, sumOf(terms));
      }
      default: {
        let result = this.expression(node.operands[0]);
        for (let k = 1; k < node.operands.length; k++) {
          const [operator, operand] = [node.operators[k] as "*" | "/" | "^", node.operands[k]];
          result = this.checked(operand.at, binary(operator, result, this.expression(operand)));
        }
        return result;
      }
    }
  }

  /** The value of a part that must be known as the model is read. `what` reads like "the bound". */
  number(node: Syntax, what: string, otherwise = ""): number {
    const found = this.expression(node);
    if (found.op === "number") return found.value;
    this.fail(
      node.at,
      `${what} is not a known number`,
      `Use only numbers, constants and indices${otherwise}.`,
    );
  }

  checked(at: number, node: Expression): Expression {
    if (node.depth > limits.expressionDepth) this.fail(at, ...TOO_DEEP);
    const byZero = node.op === "/" && node.right.op === "number" && node.right.value === 0;
    if (byZero || (node.op === "number" && !Number.isFinite(node.value))) {
      this.fail(
        at,
        "the value is not a finite number",
        "Look for a division by zero, an overflow, or a root or logarithm of a negative number.",
      );
    }
    return node;
  }

  private holds({ left, operator, right }: Condition): boolean {
    const what = "a side of the condition";
    if (operator in ORDERS)
      return ORDERS[operator](this.number(left, what), this.number(right, what));
    return (this.compared(left, what) === this.compared(right, what)) === (operator === "=");
  }

  /** A side of `=` or `!=`, as text. */
  private compared(side: Syntax, what: string): string {
    if (side.kind === "member") {
      if (this.scope.isMember(side.text)) return side.text;
      const remedy = "Correct its spelling, or remove the condition.";
      this.fail(side.at, `no set has the member ${quote(side.text)}`, remedy);
    }
    if (side.kind === "reference" && side.subscripts.length === 0) {
      const { at, name } = side;
      const member = this.current.get(name);
      if (member !== undefined) return member;
      if (!this.scope.kinds.has(name) && this.scope.isMember(name)) {
        this.fail(at, `${quote(name)} is a member`, `In a condition, put it in quotes: '${name}'.`);
      }
    }
    return String(this.number(side, what));
  }

  private reference(node: Reference): Expression {
    const { at, name } = node;
    const { values, sets } = this.scope;
    const known = values.get(name);
    if (known) return this.entry(node, known);
    const member = this.current.get(name);
    if (member !== undefined) {
      const value = wholeNumber(member);
      if (value !== undefined) return this.entry(node, { rank: 0, entries: constant(value) });
      const remedy = "Put it in the brackets of a name, or compare it with = or !=.";
      this.fail(at, `the index ${quote(name)} stands for text, not for a number`, remedy);
    }
    if (sets.has(name)) {
      this.fail(
        at,
        `${quote(name)} is a set`,
        `Run over it with an index: sum(i in ${name}: ...).`,
      );
    }
    const others = values.size > 0 ? `, or use one of: ${listNames([...values.keys()])}` : "";
    this.fail(
      at,
      `undefined name ${quote(name)}`,
      `Declare it in "variables", "unknowns", "inputs" or "constants"${others}.`,
    );
  }

  private call({ at, name, loop, operands }: Call): Expression {
    if (!FUNCTIONS.includes(name)) {
      if (this.scope.kinds.has(name)) {
        const isIndexed = this.scope.values.get(name)?.rank;
        const remedy = isIndexed ? `Put indices in square brackets: ${name}[i].` : OPERATOR_REMEDY;
        this.fail(at + name.length, 'syntax error, unexpected "("', remedy);
      }
      this.fail(at, `undefined function ${quote(name)}`, `Use one of: ${listNames(FUNCTIONS)}.`);
    }
    const smooth = FUNCTION_NAMES.find((each) => each === name);
    if ((smooth || name === "abs") && (loop !== ONCE || operands.length > 1)) {
      const remedy = `Write decimals with a point, and a sum as ${name}(sum(i in set: ...)).`;
      this.fail(at, `${name} takes one argument`, remedy);
    }
    if (name === "sum" && loop === ONCE) {
      this.fail(at, "the sum has no index", "Write it like sum(f in foods: x[f]).");
    }
    const terms =
      loop === ONCE
        ? operands.map((operand) => this.expression(operand))
        : this.over(loop, () => this.expression(operands[0]));
    if (smooth) return call(smooth, terms[0]);
    if (name === "sum") return sumOf(terms);
    const origin = { name, fault: this.faultAt(at) };
    if (name === "abs" || name === "norm") return kink("norm", terms, origin);
    if (terms.length === 0) this.fail(at, `${name} has no terms`, "Give its set a member.");
    if (loop === ONCE && terms.length === 1) {
      this.fail(at, `${name} has one term`, `Write ${name}(a, b), or ${name}(i in set: a[i]).`);
    }
    if (name === "max") return kink("max", terms, origin);
    return negated(kink("max", terms.map(negated), origin));
  }
}
