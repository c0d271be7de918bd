import { readFileSync } from "node:fs";
import katex from "katex";
import type { MarkdownIt, StateBlock, StateInline } from "markdown-it";

/** `$$...$$`, or `$...$` by Pandoc's rule, under which "$5 and $10" is not a formula. */
const INLINE = /\$\$((?:\\.|[^\\$])+)\$\$|\$(?!\s)((?:\\.|[^\\$])+)(?<!\s)\$(?!\d)/sy;
const BLOCK = /^(?:\$\$((?:\\.|[^\\$])+)\$\$|(\\begin\{([a-z]+\*?)\}.*\\end\{\3\}))\s*$/s;

function formula(tex: string, displayMode: boolean): string {
  // A faulty formula shows as its source, in red.
  return katex.renderToString(tex, { displayMode, throwOnError: false, strict: "ignore" });
}

function inlineRule(state: StateInline, silent: boolean): boolean {
  INLINE.lastIndex = state.pos;
  const match = INLINE.exec(state.src);
  if (!match || INLINE.lastIndex > state.posMax) return false;
  state.pos = INLINE.lastIndex;
  if (!silent) {
    state.push(match[1] ? "display_formula" : "formula", "", 0).content = match[1] ?? match[2];
  }
  return true;
}

/** Claims a formula's lines before one that starts with "+" or "-" is taken for a list. */
function blockRule(state: StateBlock, first: number, end: number, silent: boolean): boolean {
  const start = state.bMarks[first] + state.tShift[first];
  if (!["$$", "\\begin{"].some((opening) => state.src.startsWith(opening, start))) return false;
  for (let last = first; last < end && !state.isEmpty(last); last++) {
    const match = BLOCK.exec(state.getLines(first, last + 1, state.blkIndent, false).trim());
    if (!match) continue;
    if (silent) return true;
    state.push("display_formula", "", 0).content = match[1] ?? match[2];
    state.line = last + 1;
    return true;
  }
  return false;
}

/** Teaches a Markdown parser the formulas that Jupyter reads. */
export function addFormulas(markdown: MarkdownIt): void {
  markdown.inline.ruler.after("escape", "formula", inlineRule);
  markdown.block.ruler.before("fence", "formula", blockRule, { alt: ["paragraph"] });
  markdown.renderer.rules.formula = (tokens, index) => formula(tokens[index].content, false);
  markdown.renderer.rules.display_formula = (tokens, index) => formula(tokens[index].content, true);
}

/** The classes that call for each of the fonts that most pages can do without. */
const RARE_FONTS: readonly [font: RegExp, classes: RegExp][] = [
  [/AMS/, /amsrm|mathbb|textbb/],
  [/Caligraphic/, /mathcal/],
  [/Fraktur/, /frak/],
  [/SansSerif/, /sf\b/],
  [/Script/, /mathscr|textscr/],
  [/Typewriter/, /mathtt|texttt/],
  [/Bold/, /bf\b|bold/],
  [/Main-.*Italic/, /mathit|textit/],
];

/** KaTeX's style sheet with the fonts that `html` needs embedded, or nothing if it has no formula. */
export function formulaStyle(html: string): string {
  if (!html.includes('class="katex')) return "";
  const classes = [...new Set(html.match(/class="[^"]*"/g))].join();
  const read = (file: string): Buffer => readFileSync(require.resolve(`katex/dist/${file}`));
  const embed = (rule: string): string => {
    const file = /fonts\/[\w-]+\.woff2/.exec(rule)?.[0];
    if (!file || RARE_FONTS.some(([font, uses]) => font.test(file) && !uses.test(classes)))
      return "";
    const source = `src:url(data:font/woff2;base64,${read(file).toString("base64")})`;
    return rule.replace(/src:[^;}]+/, source);
  };
  const style = read("katex.min.css").toString();
  return `${style.replace(/@font-face\{[^}]*\}/g, embed)}
.katex { font-size: 1.1em; }
.katex-display { overflow: auto hidden; padding: 0.2em 0; }`;
}
