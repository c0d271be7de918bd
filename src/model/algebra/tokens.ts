import { quote } from "../../support/errors";
import { faultAt, type Source, type Subscript } from "./syntax";

const WORD = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_]*`;
const QUOTED = `"[^"]*"|'[^']*'`;
const TOKEN = new RegExp(
  String.raw`\s*((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|${WORD}|${QUOTED}|[<>=!]=|\*\*|[^]|$)`,
  "uy",
);
const SUBSCRIPT = new RegExp(String.raw`\s*(?:(${QUOTED})|([^,[\]]*))`, "uy");
const INDEX = new RegExp(String.raw`^(${WORD})(?:\s*([+−–-])\s*(\d+))?$`, "u");
const SPELLINGS = new Map(
  Object.entries({
    "−": "-",
    "–": "-",
    "×": "*",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "==": "=",
  }),
);
const HINTS = new Map(
  Object.entries({
    "**": "Write powers with ^.",
    "<": "Write <= instead: strict inequalities have no optimum.",
    ">": "Write >= instead: strict inequalities have no optimum.",
    ",": "Write decimals with a point.",
    ")": "It closes no parenthesis.",
    "[": "Write all indices in one pair of brackets, after a name: Q[i,j].",
    "|": "Write an absolute value as abs(x), and a length as norm(x, y).",
    ":": "A colon follows the sets of a sum, or a constraint's name, which has only letters, digits, underscores, hyphens and spaces.",
    in: "An index comes first in its function: max(0, max(i in set: x[i])).",
    for: "Write the index first: sum(f in foods: x[f]), or cap[f in foods]: x[f] <= 4.",
  }),
);

/** Reads a text from left to right. At its end, the token is empty. */
export class Tokens {
  token = "";
  start = 0;
  private end = 0;

  constructor(
    readonly source: Source,
    from = 0,
  ) {
    this.moveTo(from);
  }

  /** Moves on, and returns the token that it leaves. */
  next(): string {
    const current = this.token;
    this.moveTo(this.end);
    return current;
  }

  /** The token after this one. */
  peek(): string {
    TOKEN.lastIndex = this.end;
    return TOKEN.exec(this.source.text)?.[1] ?? "";
  }

  accept(token: string): boolean {
    const found = this.token === token;
    if (found) this.next();
    return found;
  }

  expect(token: string, remedy: string): void {
    if (!this.accept(token)) this.unexpected(this.hint ?? remedy);
  }

  /** What somebody who wrote this token out of place is likely to need. */
  get hint(): string | undefined {
    return HINTS.get(this.token);
  }

  /** Reads what follows this bracket or comma as it stands, for a member may be any text. */
  subscript(): Subscript {
    SUBSCRIPT.lastIndex = this.end;
    const [, quoted, bare = ""] = SUBSCRIPT.exec(this.source.text) ?? [];
    const end = SUBSCRIPT.lastIndex;
    const at = end - (quoted ?? bare).length;
    this.moveTo(end);
    if (quoted) return { at, text: quoted.slice(1, -1) };
    const text = bare.trimEnd();
    if (text === "") this.unexpected("An index or a member belongs here.");
    const [, name, sign, size = 0] = INDEX.exec(text) ?? [];
    return name ? { at, text, index: { name, shift: sign === "+" ? +size : -size } } : { at, text };
  }

  fail(cause: string, remedy: string): never {
    throw faultAt(this.source, this.start, cause, remedy);
  }

  unexpected(remedy: string): never {
    const found = this.token === "" ? "end of the expression" : quote(this.token);
    this.fail(`syntax error, unexpected ${found}`, remedy);
  }

  private moveTo(position: number): void {
    TOKEN.lastIndex = position;
    const token = TOKEN.exec(this.source.text)?.[1] ?? "";
    this.end = TOKEN.lastIndex;
    this.start = this.end - token.length;
    this.token = SPELLINGS.get(token) ?? token;
  }
}
