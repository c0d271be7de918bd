import { CONTENTS_STYLE, withContents } from "./contents";

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** Makes text safe between tags and inside quoted attributes. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

/** Pages get passed around, so the browser too is told to run nothing and to fetch nothing. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:";

const STYLE = `
:root { color-scheme: light; --ink: #1c2128; --faint: #57606a; --rule: #d0d7de; --wash: #f6f8fa; }
* { box-sizing: border-box; }
body { margin: 0; color: var(--ink); background: #fff;
  font: 16px/1.6 system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif; }
main { max-width: 58rem; margin: 0 auto; padding: 2.5rem 1.25rem 4rem; overflow-wrap: break-word; }
h1, h2, h3, h4 { line-height: 1.25; margin: 1.8em 0 0.6em; }
h1 { font-size: 2rem; margin-top: 0; }
h2 { font-size: 1.4rem; padding-bottom: 0.25em; border-bottom: 1px solid var(--rule); }
h3 { font-size: 1.15rem; }
a { color: #0b5cad; }
code, pre { font-family: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace; }
code { font-size: 0.875em; padding: 0.1em 0.3em; border-radius: 4px; background: var(--wash); }
pre { font-size: 0.82rem; line-height: 1.5; padding: 0.75rem 1rem; border-radius: 6px;
  background: var(--wash); overflow-x: auto; }
pre code { font-size: inherit; padding: 0; background: none; }
blockquote { margin: 1em 0; padding: 0 1em; color: var(--faint); border-left: 3px solid var(--rule); }
table { margin: 1em 0; border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
caption { padding-bottom: 0.4em; text-align: left; font-weight: 600; }
th, td { padding: 0.3em 0.6em; text-align: left; vertical-align: top; border-bottom: 1px solid var(--rule); }
thead th { border-bottom: 2px solid var(--faint); vertical-align: bottom; }
figure { margin: 1.25em 0; }
figcaption { font-size: 0.9rem; color: var(--faint); }
img { max-width: 100%; height: auto; }
summary { cursor: pointer; }
details { margin: 1em 0; }
math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", "DejaVu Math TeX Gyre", math; }
/* The shadows at its edges show only while there is more to scroll to. */
.scroll, .formulas { overflow: auto hidden; padding-bottom: 0.3em;
  background: linear-gradient(to right, #fff 40%, #fff0) left / 2.5rem 100% no-repeat local,
    linear-gradient(to left, #fff 40%, #fff0) right / 2.5rem 100% no-repeat local,
    linear-gradient(to right, #0003, #0000) left / 0.7rem 100% no-repeat,
    linear-gradient(to left, #0003, #0000) right / 0.7rem 100% no-repeat; }
.scroll { margin: 1em 0; }
.scroll > table { margin: 0; }
.grid td { white-space: nowrap; }
@media screen and (max-width: 720px) {
  main { padding: 1.25rem 0.875rem 3rem; }
  h1 { font-size: 1.6rem; }
  ul, ol { padding-left: 1.25rem; }
  pre { font-size: 0.76rem; padding: 0.6rem; }
  table { font-size: 0.82rem; }
  th, td { padding: 0.3em 0.4em; }
  .cards, .cards tbody, .cards tr { display: block; }
  .cards thead, .cards td:empty { display: none; }
  .cards tr { padding: 0.4em 0; border-bottom: 1px solid var(--rule); }
  .cards td { display: grid; grid-template-columns: 8.5em minmax(0, 1fr); gap: 0.6em; padding: 0;
    border: 0; text-align: left !important; }
  .cards td:first-child { font-weight: 600; }
  .cards td::before { content: attr(data-label); font-weight: 400; color: var(--faint); }
}
@page { margin: 18mm; }
@media print {
  body { font-size: 10.5pt; }
  main { max-width: none; padding: 0; }
  a { color: inherit; }
  pre { white-space: pre-wrap; font-size: 8pt; }
  table { font-size: 8.5pt; }
  table.grid { font-size: 7.5pt; }
  .grid th, .grid td { padding: 0.3em; }
  .scroll, .formulas { overflow: visible; background: none; }
  h1, h2, h3, h4, .formulas > p, p:has(> strong:only-child):not([style]) { break-after: avoid; }
  figure, svg, tr, table:not(:has(tr:nth-child(12))) { break-inside: avoid; }
}`;

/** A whole page that needs no other file. `title` is text; `bodyHtml` and `extraCss` are trusted. */
export function page(title: string, bodyHtml: string, extraCss = ""): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title>
<style>${STYLE}${CONTENTS_STYLE}
${extraCss}</style>
</head>
<body>
<main>
${withContents(bodyHtml)}
</main>
</body>
</html>
`;
}
