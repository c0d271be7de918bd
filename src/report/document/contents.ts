/** A page's table of contents, and the links to its sections. */

/** A page with fewer sections is seen at a glance. */
const FEWEST_SECTIONS = 2;

export const CONTENTS_STYLE = `
nav { margin: 1.5rem 0; padding: 0.6rem 1rem; font-size: 0.9rem; border-radius: 6px;
  background: var(--wash); }
nav ol { margin: 0.2rem 0 0; padding: 0; list-style: none; columns: 3 9rem; }
nav li { margin: 0; padding: 0.15rem 0; line-height: 1.35; break-inside: avoid; }
nav li.inner { padding-left: 1em; }
h2, h3 { padding-right: 1.1em; }
nav a, a.section { text-decoration: none; }
a.section { position: absolute; margin-left: 0.2em; font-weight: 400; color: var(--faint); opacity: 0.35; }
a.section::after { content: "#"; }
:hover > a.section, a.section:focus { opacity: 1; }
@media screen and (min-width: 1400px) {
  nav { position: fixed; top: 1rem; left: calc(50% - 43rem); width: 13.5rem; max-height: 90vh;
    overflow-y: auto; }
}
@media print { nav, a.section { display: none; } }`;

/** Where the contents stand, unless a section begins before it. */
export const CONTENTS_HERE = "<!--contents-->";

const HEADING = /<h([23]) id="([^"]*)">(.*?)<\/h\1>/gs;

/**
 * Gives each `<h2 id>` and `<h3 id>` of `body` a link to itself, and lists them before the first.
 * An id that repeats gets a number.
 */
export function withContents(body: string): string {
  const taken = new Set<string>();
  const entries: string[] = [];
  const link = (_heading: string, level: string, wanted: string, words: string): string => {
    let id = wanted;
    for (let n = 2; id === "" || taken.has(id); n++) id = `${wanted}-${n}`;
    taken.add(id);
    const href = `href="#${id.replaceAll("%", "%25")}"`;
    const label = words.replace(/<\/?a\b[^>]*>/g, "");
    entries.push(`<li${level === "3" ? ' class="inner"' : ""}><a ${href}>${label}</a></li>`);
    const anchor = `<a class="section" ${href} aria-label="Link to this section"></a>`;
    return `<h${level} id="${id}">${words}${anchor}</h${level}>`;
  };
  const linked = body.replace(HEADING, link);
  if (entries.length < FEWEST_SECTIONS) return linked;
  const places = [body.search(HEADING), body.indexOf(CONTENTS_HERE)];
  const first = Math.min(...places.filter((place) => place >= 0));
  const list = `<strong>Contents</strong><ol>${entries.join("")}</ol>`;
  return `${linked.slice(0, first)}<nav aria-label="Contents">${list}</nav>\n${linked.slice(first)}`;
}
