import { readFileSync } from "node:fs";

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
