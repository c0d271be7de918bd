import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import MarkdownIt from "markdown-it";
import { root } from "../kernel/support";

const markdownIn = (folder: string) =>
  readdirSync(join(root, folder))
    .filter((name) => name.endsWith(".md"))
    .map((name) => join(folder, name));

/** The README and the pages under docs, relative to the root. */
export const pages = [...markdownIn("."), ...markdownIn("docs")];

const tokensOf = (path: string) => new MarkdownIt().parse(readFileSync(path, "utf8"), {});

export function snippetsOf(page: string) {
  return tokensOf(join(root, page))
    .filter(({ type, info }) => type === "fence" && /^(ts|typescript)\b/.test(info))
    .map(({ content, map }) => ({ page, line: map![0] + 1, code: content }));
}

/** The targets of links and images. */
export function linksOf(page: string): string[] {
  return tokensOf(join(root, page))
    .flatMap(({ children }) => children ?? [])
    .flatMap((token) => token.attrGet("href") ?? token.attrGet("src") ?? [])
    .map((target) => decodeURI(String(target)));
}

/** The anchors that GitHub gives to a file's headings. */
export function anchorsOf(path: string): string[] {
  return tokensOf(path)
    .filter((_, i, tokens) => tokens[i - 1]?.type === "heading_open")
    .map(({ children }) => children!.map(({ content }) => content).join(""))
    .map((text) =>
      text
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, "")
        .replaceAll(" ", "-"),
    );
}
