import { createRequire } from "node:module";
import type Katex from "katex";

let katex: typeof Katex | undefined;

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
  return inside && `<math displaystyle="true">${inside}</math>`;
}
