import { readFileSync } from "node:fs";
import { join } from "node:path";
import markdownIt from "markdown-it";
import { expect, test } from "vitest";
import { saveTable } from "../../src/report";
import { present } from "../../src/report/present";
import { toTable } from "../../src/support/table";
import { range } from "../../src/support/vector";
import { refusal, scratch } from "../io/files";
import { textsIn } from "./drawn";
import { madeUpIdentification, truth } from "./examples";

const { folder } = scratch();
async function saved(name: string, value: any): Promise<string> {
  await saveTable(join(folder, name), value);
  return readFileSync(join(folder, name), "utf8");
}

test("an empty list is refused", () => expect(saved("a.md", [])).rejects.toThrow("empty list"));

test("a result's table goes to LaTeX as it is shown", async () => {
  expect((await saved("a.tex", madeUpIdentification({ estimate: truth }))).split("\n")).toEqual([
    "\\begin{tabular}{lrrlr}",
    "\\toprule",
    "Unknown & Estimate & Range & Verdict & Witness \\\\",
    "\\midrule",
    "b1 & $-$6.0 & $-$8.0 to $-$5.9 & open below & $-$8.0 \\\\",
    "b2 & $-$3.00 & $-$3.10 to $-$2.90 & narrow & $-$3.00 \\\\",
    "\\bottomrule",
    "\\end{tabular}",
    "",
  ]);
});

test("text stays text in LaTeX", async () => {
  expect(await saved("b.tex", [{ name: "[1] \\input{x} 5% & $a_b^c$ #~-- ρ" }])).toContain(
    "{[}1{]} \\textbackslash{}input\\{x\\} 5\\% \\& \\$a\\_b\\textasciicircum{}c\\$ \\#\\textasciitilde{}-{}- $\\rho$ \\\\",
  );
});

test("a Markdown parser reads every cell back, however many rows there are", async () => {
  const text = "a|b *c* _d_ `e` <i>f</i> [g](h) \\ &amp;";
  const rows = range(50).map((i) => ({ [text]: text, n: i }));
  const html = markdownIt({ html: true }).render(await saved("c.MD", rows));
  const cells = textsIn(html).filter((cell) => cell.trim() !== "");
  expect(cells).toEqual([text, "n", ...range(50).flatMap((i) => [text, String(i)])]);
  expect(html).toContain('<td style="text-align:right">49');
});

test("other endings and values are refused", async () => {
  expect(await refusal(() => saved("d.csv", [{ a: 1 }]))).toContain(".tex or .md");
  expect(await refusal(() => saved("d.md", Promise.resolve([])))).toContain("Await it");
  expect(await refusal(() => saved("d.md", { a: 1 }))).toContain("a list of records");
});

test("a small table is described under it only if it was read from a file, or has gaps", () => {
  const text = (table: object) => (present(table)![0] as any).text;
  const computed = toTable([{ a: 1 }, { a: 3 }]);
  expect(text(computed)).toBe("a\n1\n3");
  expect(text({ ...computed, source: "rows.parquet" })).toContain("a: numbers, 1 to 3.");
  expect(text(toTable([{ a: 1 }, { a: null }]))).toContain("1 gap");
});

test("a wide table of words wraps in LaTeX and becomes cards on a phone; one of numbers scrolls", () => {
  const shown = (row: Record<string, string | number>) => present(toTable([row]))![0] as any;
  const words = shown({ claim: "word ".repeat(30), verdict: "reproduced" });
  expect(words.html).toMatch(/class="cards".*data-label="verdict">reproduced/);
  const shares = Array.from(words.latex.matchAll(/dimexpr([\d.]+)/g), (match: any) => +match[1]);
  expect(shares[0] + shares[1]).toBeCloseTo(0.995, 2);
  const numbers = shown(Object.fromEntries(range(9).map((c) => [`column${c}`, 1234.5])));
  expect(numbers.html).toContain('class="grid"');
});
