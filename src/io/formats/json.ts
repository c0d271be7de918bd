import { InputError, quote } from "../../support/errors";
import type { Task } from "../../support/task";

type Container = unknown[] | Record<string, unknown>;

const DEEPEST = 100;
const COMMENT = /\/\/[^\r\n]*|\/\*[^]*?\*\//y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;
const WORD = /(?:true|false|null|NaN|-?Infinity)\b/y;
const TOKEN = /[^\s,:[\]{}]{1,40}|[^]/y;
const WORDS: Readonly<Record<string, unknown>> = { true: true, false: false, null: null };

/**
 * JSON.parse keeps the last of two equal keys, does not always say where it failed, and cannot be
 * interrupted. This parser also takes what editors and Python add: comments, final commas, NaN.
 */
class Parser {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly name: string,
    private readonly holds: "model" | "table",
  ) {}

  async values(task: Task): Promise<unknown[]> {
    const values: unknown[] = [];
    const open: Container[] = [];
    for (let steps = 1; open.length > 0 || this.peek() !== ""; steps++) {
      if (steps % 8192 === 0) {
        task.report(`Reading ${this.name}`, this.at / this.text.length);
        await task.pause();
      }
      const parent = open.at(-1);
      if (parent && this.peek() === closer(parent)) {
        this.at++;
        open.pop();
        this.separator(open.at(-1));
        continue;
      }
      if (!parent && values.length > 0 && this.holds === "model") this.expected("the end");
      const value = this.member(parent ?? values);
      if (typeof value !== "object" || value === null) this.separator(parent);
      else if (open.push(value as Container) > DEEPEST) {
        this.fail(`brackets are nested more than ${DEEPEST} deep. Check that it is the right file`);
      }
    }
    return values;
  }

  private member(parent: Container): unknown {
    if (Array.isArray(parent)) return parent[parent.push(this.value()) - 1];
    if (this.peek() !== '"') this.expected('a name in double quotes or "}"');
    const start = this.at;
    const key = this.string();
    if (Object.hasOwn(parent, key)) {
      this.fail(`${quote(key)} is given twice. Rename or remove one of the two`, start);
    }
    if (key === "__proto__") {
      if (this.holds === "model") this.fail('"__proto__" cannot be a name. Choose another', start);
      // Assigning to this name would set the prototype unless the property exists.
      Object.defineProperty(parent, key, { enumerable: true, writable: true });
    }
    if (this.peek() !== ":") this.expected('":"');
    this.at++;
    return (parent[key] = this.value());
  }

  /** A whole scalar, or an empty container whose members follow. */
  private value(): unknown {
    const next = this.peek();
    if (next === '"') return this.string();
    if (next === "[" || next === "{") {
      this.at++;
      return next === "[" ? [] : {};
    }
    const digits = this.match(NUMBER);
    if (digits !== undefined) {
      const value = Number(digits);
      const longId = this.holds === "table" && Math.abs(value) >= 2 ** 53 && /^\d+$/.test(digits);
      return longId ? digits : value;
    }
    const word = this.match(WORD) ?? this.expected("a number, text in double quotes or a bracket");
    return word in WORDS ? WORDS[word] : Number(word);
  }

  private string(): string {
    const { text, at: start } = this;
    let escaped = false;
    let at = start + 1;
    for (let code = text.charCodeAt(at); code !== 34; code = text.charCodeAt(++at)) {
      if (!(code >= 32 || code === 9)) {
        this.fail('the text that starts here is not closed. End it with " on the same line');
      }
      if (code !== 92) continue;
      escaped = true;
      at++;
    }
    this.at = at + 1;
    if (!escaped) return text.slice(start + 1, at);
    try {
      return JSON.parse(text.slice(start, at + 1).replaceAll("\t", "\\t")) as string;
    } catch {
      return this.fail("the text has a stray backslash. Write a backslash as \\\\", start);
    }
  }

  private separator(parent: Container | undefined): void {
    if (!parent) return;
    const next = this.peek();
    if (next === ",") this.at++;
    else if (next !== closer(parent)) this.expected(`"," or "${closer(parent)}"`);
  }

  /** The next character that is neither blank nor in a comment; empty at the end. */
  private peek(): string {
    for (;;) {
      const code = this.text.charCodeAt(this.at);
      if (code <= 32 || code === 0xa0) this.at++;
      else if (code !== 47 || this.match(COMMENT) === undefined) return this.text.charAt(this.at);
    }
  }

  private match(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.at);
    if (!pattern.test(this.text)) return undefined;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  private expected(what: string): never {
    const start = this.at;
    const token = this.match(TOKEN);
    const found = token === undefined ? "the file ends" : `found ${quote(token)}`;
    return this.fail(`expected ${what}, but ${found}. Correct the JSON there`, start);
  }

  private fail(problem: string, at = this.at): never {
    let [line, lineStart] = [1, 0];
    for (const found of this.text.slice(0, at).matchAll(/\r\n?|\n/g)) {
      [line, lineStart] = [line + 1, found.index + found[0].length];
    }
    throw new InputError(`${this.name}, line ${line}, column ${at - lineStart + 1}: ${problem}.`);
  }
}

function closer(container: Container): string {
  return Array.isArray(container) ? "]" : "}";
}

/** The values in the text: none if it is empty, several for a table in JSON Lines. */
export function parseJson(
  text: string,
  name: string,
  holds: "model" | "table",
  task: Task,
): Promise<unknown[]> {
  return new Parser(text, name, holds).values(task);
}
