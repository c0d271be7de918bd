import highlighter from "highlight.js/lib/core";
import bash from "highlight.js/lib/languages/bash";
import json from "highlight.js/lib/languages/json";
import typescript from "highlight.js/lib/languages/typescript";
import { escapeHtml } from "../../../src/report/document/html";

highlighter.registerLanguage("bash", bash);
highlighter.registerLanguage("json", json);
highlighter.registerLanguage("typescript", typescript);
highlighter.registerAliases(["js", "javascript"], { languageName: "typescript" });

export const CODE_STYLE = `
.hljs-keyword, .hljs-literal { color: #a4166b; }
.hljs-string, .hljs-regexp { color: #0a5c36; }
.hljs-number, .hljs-built_in { color: #0550ae; }
.hljs-title { color: #6639ba; }
.hljs-subst { color: var(--ink); }
.hljs-comment { color: var(--faint); font-style: italic; }`;

/** Code as HTML, coloured if the language is known. */
export function highlight(code: string, language: string): string {
  if (!highlighter.getLanguage(language)) return escapeHtml(code);
  return highlighter.highlight(code, { language, ignoreIllegals: true }).value;
}
