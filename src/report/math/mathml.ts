import { createRequire } from "node:module";
import type Katex from "katex";

let katex: typeof Katex | undefined;

/** For each element whose layout carries meaning, the signs that stand before its children. */
const SIGNS: Readonly<Record<string, readonly (string | undefined)[]>> = {
  msub: [undefined, "_"],
  munder: [undefined, "_"],
  msup: [undefined, "^"],
  msubsup: [undefined, "_", "^"],
  mfrac: ["", "/"],
  msqrt: ["√"],
};

const TAG = /<(\/?)(\w+)[^>]*?(\/?)>/g;

function hidden(text: string): string {
  return text && `<mtext style="display:none">${text}</mtext>`;
}

/** One name or number needs no parentheses. */
function withSign(sign: string, child: string): string {
  const isAtom = /^[\p{L}\p{N}.]+$/u.test(child.replace(TAG, ""));
  const [open, close] = isAtom ? ["", ""] : ["(", ")"];
  return `<mrow>${hidden(sign + open)}${child}${hidden(close)}</mrow>`;
}

/**
 * JupyterLab strips MathML from a notebook that is not yet trusted, and keeps its text. With these
 * signs, which are seen only then, that text reads x_1^2 and not x12.
 */
function withHiddenSigns(markup: string): string {
  const open = [{ name: "", start: 0, children: 0 }];
  let [result, done] = ["", 0];
  for (const { 0: tag, 1: closes, 2: name, 3: isEmpty, index } of markup.matchAll(TAG)) {
    result += markup.slice(done, index);
    done = index + tag.length;
    if (!closes) open.push({ name, start: result.length, children: 0 });
    result += tag;
    if (!closes && !isEmpty) continue;
    const [parent, { start }] = open.slice(-2);
    open.pop();
    const sign = SIGNS[parent.name]?.[parent.children++];
    if (sign !== undefined) result = result.slice(0, start) + withSign(sign, result.slice(start));
  }
  return result;
}

/**
 * TeX as MathML, which a browser sets by itself: in a notebook, an output can bring no fonts.
 * Undefined if KaTeX cannot set it, as when a name has a rare accent.
 */
export function mathml(tex: string): string | undefined {
  // Loaded on first use, since the command prints only text.
  katex ??= createRequire(__filename)("katex") as typeof Katex;
  const markup = katex.renderToString(tex, {
    output: "mathml",
    displayMode: true,
    strict: "ignore",
    throwOnError: false,
  });
  const [, inside] = /<semantics>(.*)<annotation /s.exec(markup) ?? [];
  return inside && `<math displaystyle="true">${withHiddenSigns(inside)}</math>`;
}
