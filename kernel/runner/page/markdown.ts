import { readFileSync } from "node:fs";
import { extname, resolve } from "node:path";
import formulas from "@vscode/markdown-it-katex";
import markdownIt from "markdown-it";
import { escapeHtml } from "../../../src/report/document/html";
import { type Cell, joined } from "../notebook";
import type { Bundle } from "../../protocol/wire";
import { highlight } from "./code";

const IMAGE_TYPES = new Map([
  [".svg", "image/svg+xml"],
  [".png", "image/png"],
  [".jpg", "image/jpeg"],
  [".jpeg", "image/jpeg"],
  [".gif", "image/gif"],
  [".webp", "image/webp"],
]);

/** As Jupyter reads them. A faulty formula shows as its source, in red. */
const FORMULAS = { enableBareBlocks: true, throwOnError: false, strict: "ignore" };

/** An address that does not start from the notebook's folder. */
const ABSOLUTE = /^([a-z][a-z\d+.-]*:|\/)/i;

/** A bundle's picture as a data URL, if it has one. */
export function pictureOf(bundle: Bundle): string | undefined {
  for (const type of IMAGE_TYPES.values()) {
    const data = joined(bundle[type]);
    if (data === undefined) continue;
    const isText = type === "image/svg+xml" && data.includes("<");
    return `data:${type};base64,${isText ? Buffer.from(data).toString("base64") : data}`;
  }
  return undefined;
}

/** An image as a data URL. Undefined for one that is missing, or on the network. */
function embedded(
  address: string,
  folder: string,
  attachments: Cell["attachments"],
): string | undefined {
  if (address.startsWith("data:")) return address;
  try {
    const name = decodeURIComponent(address);
    const attached = /^attachment:(.*)/.exec(name)?.[1];
    if (attached) return pictureOf(attachments?.[attached] ?? {});
    const type = IMAGE_TYPES.get(extname(name).toLowerCase());
    if (!type || ABSOLUTE.test(name)) return undefined;
    return `data:${type};base64,${readFileSync(resolve(folder, name), "base64")}`;
  } catch {
    return undefined;
  }
}

/** Leaves out `<!-- comments -->`, as Jupyter does: their author does not expect them to be read. */
function hideComments(markdown: ReturnType<typeof markdownIt>): void {
  const endOf = (text: string, start: number): number | undefined => {
    const end = text.startsWith("<!--", start) ? text.indexOf("-->", start) : -1;
    return end < 0 ? undefined : end + "-->".length;
  };
  markdown.inline.ruler.before("html_inline", "comment", (state) => {
    const end = endOf(state.src, state.pos);
    if (end === undefined || end > state.posMax) return false;
    state.pos = end;
    return true;
  });
  // A comment that starts a line may hold empty lines and headings, so it is taken whole.
  markdown.block.ruler.before(
    "html_block",
    "comment",
    (state, first, limit, isTrial) => {
      const end = endOf(state.src, state.bMarks[first] + state.tShift[first]);
      if (end === undefined) return false;
      const last = state.eMarks.findIndex((mark) => mark >= end);
      if (last >= limit) return false;
      if (isTrial) return true;
      state.line = last + 1;
      const content = state.src.slice(end, state.eMarks[last]).trim();
      if (content === "") return true;
      state.push("paragraph_open", "p", 1);
      Object.assign(state.push("inline", "", 0), { content, children: [] });
      state.push("paragraph_close", "p", -1);
      return true;
    },
    { alt: ["paragraph"] },
  );
}

/** Markdown as HTML that needs no other file. HTML tags in it stay text. */
export function renderMarkdown(
  source: string,
  folder: string,
  attachments?: Cell["attachments"],
): string {
  const markdown = markdownIt({ html: false, highlight });
  markdown.use(formulas, FORMULAS).use(hideComments);
  const { rules } = markdown.renderer;
  rules.link_open = (tokens, index, options, _env, renderer) => {
    const address = String(tokens[index].attrGet("href"));
    if (!ABSOLUTE.test(address)) {
      tokens[index].attrSet("href", address.replace(/^([^#?]*)\.ipynb(?=$|[#?])/i, "$1.html"));
    }
    return renderer.renderToken(tokens, index, options);
  };
  rules.heading_open = (tokens, index, options, _env, renderer) => {
    // Jupyter's anchors, so that one link to a section serves in both places.
    const words = (tokens[index + 1].children ?? []).map((token) => token.content).join("");
    tokens[index].attrSet("id", words.replaceAll(" ", "-"));
    return renderer.renderToken(tokens, index, options);
  };
  rules.image = (tokens, index) => {
    const address = String(tokens[index].attrGet("src"));
    const data = embedded(address, folder, attachments);
    const text = escapeHtml(tokens[index].content);
    if (data) return `<img src="${escapeHtml(data)}" alt="${text}">`;
    return `<a href="${escapeHtml(address)}">${text || escapeHtml(address)}</a>`;
  };
  return markdown.render(source);
}
