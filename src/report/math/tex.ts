/**
 * A model's syntax as TeX, with its sums and indices as they were written. A formula is a list of
 * pieces that are each valid alone, so that a line can end after any of them.
 */
import type { Call, Comparison, Loop, Reference, Syntax } from "../../model/algebra/syntax";
import { escapeLatex, GREEK } from "../document/latex";

export type Pieces = readonly string[];

/** In letters: what fits on a phone's line, and so may be set as one piece. */
const WIDEST_PIECE = 26;

const RELATIONS: Readonly<Record<string, string>> = { "<=": "\\le", ">=": "\\ge", "!=": "\\ne" };
/** In a group of its own, a sign is not spaced as a subtraction. */
const MINUS = "{-}";
const OPERATORS = new Set(["exp", "log", "min", "max"]);

function isShort(pieces: Pieces): boolean {
  return pieces.join("").replace(/\\[a-z]+|\\,|[{}^_ ]/g, "").length <= WIDEST_PIECE;
}

export function fused(pieces: Pieces): Pieces {
  return isShort(pieces) ? [pieces.join("")] : pieces;
}

export function prefixed(before: string, [first, ...rest]: Pieces): Pieces {
  return [before + first, ...rest];
}

function suffixed(pieces: Pieces, after: string): Pieces {
  return [...pieces.slice(0, -1), pieces[pieces.length - 1] + after];
}

function fenced(pieces: Pieces, open = "(", close = ")"): Pieces {
  const isTall = /\\frac|\\sum/.test(pieces[0]);
  // A bar that is not marked as left or right is spaced like a relation.
  const stretches = pieces.length === 1 && (isTall || open === "|");
  const [left, right] = stretches ? [`\\left${open}`, `\\right${close}`] : [open, close];
  return suffixed(prefixed(left, pieces), right);
}

export function words(text: string): string {
  return `\\textrm{${escapeLatex(text)}}`;
}

/** A letter or a Greek one, or nothing for any other word. */
function letter(word: string): string | undefined {
  return /^[a-zA-Z]$/.test(word) ? word : GREEK.includes(word) ? `\\${word} ` : undefined;
}

function member(text: string): string {
  return /^\d+$/.test(text) ? text : (letter(text) ?? words(text));
}

/** `x1`, `rho` and `w_a` become symbols. Longer names stay words. */
export function symbol(name: string, indices: readonly string[] = []): string {
  const [, stem = name, ending] =
    /^([a-zA-Z]+)(?:_(?=[a-zA-Z\d])|(?=\d))([a-zA-Z\d]+)$/.exec(name) ?? [];
  const base = letter(stem);
  const below = [...(base && ending ? [member(ending)] : []), ...indices];
  return (base ?? words(name)) + (below.length > 0 ? `_{${below.join(",")}}` : "");
}

function reference({ name, subscripts }: Reference): string {
  const indices = subscripts.map(({ text, index }) => {
    if (!index) return member(text);
    return symbol(index.name) + (index.shift > 0 ? `+${index.shift}` : index.shift || "");
  });
  return symbol(name, indices);
}

export function numeral(value: number): string {
  const [digits, power] = String(value).split("e");
  if (power === undefined) return digits.replace("Infinity", "\\infty ");
  return `${digits === "1" ? "" : `${digits}\\times `}10^{${Number(power)}}`;
}

/** The empty group makes TeX space an operator that opens a piece as one between two terms. */
export function between(operator: string): string {
  return `{}${RELATIONS[operator] ?? operator} `;
}

/** What a loop runs over, and its conditions. */
function clauses({ binders, conditions }: Loop): string[] {
  return [
    ...binders.map(({ index, set }) => `${index ? `${symbol(index)}\\in ` : ""}${reference(set)}`),
    ...conditions.map(({ left, operator, right }) =>
      [...expression(left), between(operator), ...expression(right)].join(""),
    ),
  ];
}

/** "for f ∈ foods", after a formula that is repeated. */
export function forEach(loop: Loop): Pieces {
  const all = clauses(loop).map((clause, k, { length }) => clause + (k < length - 1 ? ",\\ " : ""));
  return all.length > 0 ? prefixed(`\\quad${words("for ")}`, all) : [];
}

/** Whether a term reaches as far to the right as it can, as a sum over a set does. */
function isOpenEnded(node: Syntax): boolean {
  return node.kind === "call" && node.loop.binders.length > 0;
}

function grouped(node: Syntax, isNeeded: boolean): Pieces {
  return isNeeded ? fenced(expression(node)) : expression(node);
}

function call({ name, loop, operands }: Call): Pieces {
  const operator = name === "sum" || OPERATORS.has(name) ? `\\${name}` : words(name);
  if (loop.binders.length > 0) {
    const lines = clauses(loop);
    const below = lines.length > 1 ? `\\substack{${lines.join(",\\\\ ")}}` : lines[0];
    return prefixed(`${operator}_{${below}}`, grouped(operands[0], operands[0].kind === "sum"));
  }
  const last = operands.length - 1;
  const inside = fused(
    operands.flatMap((each, k) => suffixed(expression(each), k < last ? "," : "")),
  );
  if (name === "abs") return fenced(inside, "|", "|");
  if (name !== "sqrt") return prefixed(operator, fenced(inside));
  return inside.length === 1 ? [`\\sqrt{${inside[0]}}`] : suffixed(fenced(inside), "^{1/2}");
}

function isSymbol(node: Syntax): boolean {
  if (node.kind === "power") return isSymbol(node.operands[0]);
  return node.kind === "reference" && !symbol(node.name).startsWith("\\textrm");
}

/** Factors side by side, with a dot wherever two could be read as one, or as a function. */
function factors(nodes: readonly Syntax[]): Pieces {
  if (nodes.length === 1) return expression(nodes[0]);
  const pieces = nodes.flatMap((node, k) => {
    const isSigned = node.kind === "sum" && node.operands.length === 1;
    const isInner = k < nodes.length - 1;
    const needsGroup =
      node.kind === "sum"
        ? k > 0 || !isSigned
        : node.kind === "product" || (isInner && isOpenEnded(node));
    const own = grouped(node, needsGroup);
    if (k === 0) return own;
    const before = nodes[k - 1];
    const number =
      before.kind === "sum" && before.operands.length === 1 ? before.operands[0] : before;
    const isClear =
      number.kind === "number" ? !/^\d/.test(own[0]) : isSymbol(before) && isSymbol(node);
    return prefixed(isClear ? "\\," : between("\\cdot"), own);
  });
  return fused(pieces);
}

function product(
  operators: readonly string[],
  operands: readonly Syntax[],
  isFlat = false,
): Pieces {
  const [above, below] = ["*", "/"].map((sign) => operands.filter((_, k) => operators[k] === sign));
  if (below.length === 0) return factors(above);
  const [top, bottom] = [factors(above), factors(below)];
  if (!isFlat && top.length + bottom.length === 2) return [`\\frac{${top[0]}}{${bottom[0]}}`];
  const isAtom = below.length === 1 && ["number", "reference"].includes(below[0].kind);
  const isSum = above.length === 1 && above[0].kind === "sum" && above[0].operands.length > 1;
  const left = isSum || above.some(isOpenEnded) ? fenced(top) : top;
  return fused([...left, ...prefixed("/", isAtom ? bottom : fenced(bottom))]);
}

function power([base, exponent]: readonly Syntax[]): Pieces {
  const isAtom =
    base.kind === "reference" || (base.kind === "number" && !numeral(base.value).includes("^"));
  const low = grouped(base, !isAtom);
  // A stacked fraction in an exponent is too small to read.
  const high =
    exponent.kind === "product"
      ? product(exponent.operators, exponent.operands, true)
      : expression(exponent);
  if (high.length === 1) return suffixed(low, `^{${high[0]}}`);
  return [...low, ...prefixed(words("^"), fenced(high))];
}

function terms(operators: readonly string[], operands: readonly Syntax[]): Pieces {
  return operands.flatMap((node, k) => {
    const isPlain = k === 0 && operators[k] === "+";
    const own = grouped(node, node.kind === "sum" && !(isPlain && node.operands.length === 1));
    if (isPlain) return own;
    // After an operator, a term that opens with its own sign needs parentheses too.
    const safe = own[0].startsWith(MINUS) ? fenced(own) : own;
    return prefixed(k === 0 ? MINUS : between(operators[k]), safe);
  });
}

export function expression(node: Syntax): Pieces {
  switch (node.kind) {
    case "number":
      return [numeral(node.value)];
    case "member":
      return [words(node.text)];
    case "reference":
      return [reference(node)];
    case "call":
      return fused(call(node));
    case "sum":
      return fused(terms(node.operators, node.operands));
    case "product":
      return product(node.operators, node.operands);
    case "power":
      return power(node.operands);
  }
}

export function comparison({ sides, operators, loop }: Comparison): Pieces {
  const all = sides.flatMap((side, k) =>
    prefixed(k > 0 ? between(operators[k - 1]) : "", expression(side)),
  );
  return [...fused(all), ...forEach(loop)];
}
