import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { formulaStyle } from "../../kernel/runner/page/formula-style";
import { renderMarkdown } from "../../kernel/runner/page/markdown";
import { notebookPage } from "../../kernel/runner/page/notebook-page";
import { chartToSvg } from "../../src/report/pictures/svg";
import { chart, scratchFolder } from "./support";

const render = (source: string) => renderMarkdown(source, ".");

describe("Markdown", () => {
  test.each([
    ["$a_1 * b_2 * c$", ["a_1 * b_2 * c"]],
    ["So $$x$$ and $y$.", ["x", "y"]],
    ["Take\n$$\na\n+ b\n$$\nthen", ["a\n+ b"]],
    ["\\begin{align}\na\n- b\n\\end{align}", ["\\begin{align}\na\n- b\n\\end{align}"]],
    ["| $w$ |\n| - |\n| 1 |", ["w"]],
    ["From $5 to $10", []],
    ["`$x$` and \\$y\\$", []],
  ])("formulas in %j", (source, formulas) => {
    const found = render(source).matchAll(/<annotation[^>]*>([^<]*)/g);
    expect(Array.from(found, (match) => match[1].trim())).toEqual(formulas);
  });

  test.each([
    ["other.ipynb", "other.html"],
    ["../a/b.ipynb#Part", "../a/b.html#Part"],
    ["https://example.org/b.ipynb", "https://example.org/b.ipynb"],
    ["data/rows.csv", "data/rows.csv"],
  ])("a link to %s goes to %s", (from, to) => {
    expect(render(`[x](${from})`)).toContain(`href="${to}"`);
  });

  test.each([
    ["a<!-- hidden -->b", "<p>ab</p>\n"],
    ["a\n<!-- hidden\n\n# hidden\n--> b\n\nc", "<p>a</p>\n<p>b</p>\n<p>c</p>\n"],
    ["`<!-- code -->`", "<p><code>&lt;!-- code --&gt;</code></p>\n"],
    ["<!-- open", "<p>&lt;!-- open</p>\n"],
  ])("comments are left out of %j", (source, html) => expect(render(source)).toBe(html));

  test("local and attached images are embedded, and remote ones become links", () => {
    const folder = scratchFolder();
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, "a b.png"), "abc");
    const source = "![](a%20b.png) ![](attachment:c.png) ![far](https://example.org/d.png)";
    expect(renderMarkdown(source, folder, { "c.png": { "image/png": "ZGVm" } })).toBe(
      '<p><img src="data:image/png;base64,YWJj" alt=""> <img src="data:image/png;base64,ZGVm" alt=""> ' +
        '<a href="https://example.org/d.png">far</a></p>\n',
    );
  });

  test("a page carries only the fonts that it needs", () => {
    const style = (source: string) => formulaStyle(render(source));
    expect(style("No formula")).toBe("");
    expect(style("$x$")).not.toMatch(/url\((?!data:)|@font-face\{[^}]*KaTeX_AMS/);
    expect(style("$\\mathbb R$")).toMatch(/@font-face\{[^}]*KaTeX_AMS[^}]*url\(data:/);
  });
});

test("tags in prose, code and output stay text", async () => {
  const source = "<script>alert(1)</script>";
  const common = { id: "a", metadata: {}, source };
  const outputs = [
    { output_type: "stream", name: "stdout", text: source },
    { output_type: "display_data", metadata: {}, data: { "text/plain": source } },
  ] as const;
  const cells = [
    {
      ...common,
      cell_type: "markdown",
      source: `# ${source}\n\n$\\text{${source}}$ $\\no{${source}$`,
    },
    { ...common, cell_type: "raw" },
    { ...common, cell_type: "code", outputs },
  ] as const;
  const html = await notebookPage({ cells, metadata: {} }, "name", ".");
  expect(html).not.toContain("<script");
  expect(html).toContain("<title>&lt;script&gt;");
});

describe("code on a page", () => {
  const cell = (source: string, ...tags: string[]) => {
    const outputs = [{ output_type: "stream", name: "stdout", text: `from ${source}` }] as const;
    return { cell_type: "code", id: source, metadata: { tags }, source, outputs } as const;
  };
  const cells = [cell("shown"), cell("hidden", "hide-input"), cell("removed", "remove-cell")];
  const pageOf = (foldCode?: boolean) =>
    notebookPage({ cells, metadata: {} }, "", ".", { foldCode });
  const opened = (html: string) => html.match(/<details[^>]*>/g)!.map((tag) => / open/.test(tag));

  test("hide-input folds a cell's code and keeps its output, and remove-cell leaves no trace", async () => {
    expect(opened(await pageOf())).toEqual([true, false]);
    expect(await pageOf()).toContain("from hidden");
    expect(await pageOf()).not.toContain("removed");
  });

  test("foldCode folds all of it", async () => {
    expect(opened(await pageOf(true))).toEqual([false, false]);
  });
});

test("a page lists its sections, and headings that repeat get links of their own", async () => {
  const source = "# Title\n\nIntro\n\n## Data\n\n### The [5% rule](a.html)\n\n## Data";
  const cells = [{ cell_type: "markdown", id: "a", metadata: {}, source }] as const;
  const html = await notebookPage({ cells, metadata: {} }, "name", ".");
  const contents = /Intro<\/p>\s*(<nav.*<\/nav>)\s*<h2/.exec(html)![1];
  expect(
    Array.from(contents.matchAll(/href="([^"]*)">([^<]*)/g), (match) => match.slice(1)),
  ).toEqual([
    ["#Data", "Data"],
    ["#The-5%25-rule", "The 5% rule"],
    ["#Data-2", "Data"],
  ]);
  expect(html).toContain('<h2 id="Data-2">Data<a class="section" href="#Data-2"');
});

describe("charts as SVG", () => {
  const idsOf = (svg: string) => Array.from(svg.matchAll(/ id="([^"]+)"/g), (match) => match[1]);

  test("the same chart gives the same text, random numbers included", async () => {
    const jittered = { ...chart, transform: [{ calculate: "random()", as: "x" }] };
    expect(await chartToSvg(jittered)).toBe(await chartToSvg(jittered));
  });

  test("two charts share no id, and every reference has its target", async () => {
    const [one, two] = [await chartToSvg(chart), await chartToSvg({ ...chart, width: 100 })];
    const references = Array.from(one.matchAll(/url\(#([^)]+)\)/g), (match) => match[1]);
    expect(new Set(references)).toEqual(new Set(idsOf(one)));
    expect(new Set([...idsOf(one), ...idsOf(two)]).size).toBe(4);
  });

  test("labels stay as they are written", async () => {
    const svg = await chartToSvg({ ...chart, title: '<b> id="a" x="0.12345"', description: '"><' });
    expect(svg).toContain('&lt;b&gt; id="a" x="0.12345"');
    expect(svg).toContain('aria-label="&quot;&gt;&lt;"');
  });

  test("data are never loaded from elsewhere", async () => {
    const drawn = chartToSvg({ ...chart, data: { url: "package.json" } });
    await expect(drawn).rejects.toThrow('it refers to "package.json"');
  });
});
