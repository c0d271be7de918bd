import fc from "fast-check";
import { expect, test } from "vitest";
import { parseExpression } from "../../src/model/algebra/parse";
import type { Syntax } from "../../src/model/algebra/syntax";
import type { FormulasBlock } from "../../src/report/document/blocks";
import { toHtml } from "../../src/report/document/markup";
import { mathml } from "../../src/report/math/mathml";
import { expression } from "../../src/report/math/tex";
import { modelSummary } from "../../src/report/summaries/model-summary";
import { range } from "../../src/support/vector";
import { textsIn } from "./drawn";

const parsed = (text: string) => parseExpression({ text, place: "Test" });
const tidy = (pieces: readonly string[] = []) => pieces.join("").replace(/\{\}|\\textrm|\s/g, "");

test.each([
  ["0.5*x1^2 - 6*x1*x2", "0.5\\,x_{1}^{2}-6\\,x_{1}\\,x_{2}"],
  ["self^rho/rho", "\\frac{{self}^{\\rho}}{\\rho}"],
  ["2*3*price*x", "2\\cdot3\\,{price}\\cdotx"],
  ["-(a + b) - (-c)", "{-}(a+b)-({-}c)"],
  ["x^(-t/365)", "x^{{-}t/365}"],
  ["1e-7*sqrt(x)", "10^{-7}\\,\\sqrt{x}"],
  ["sum(t in T if t > 1: x[t] - x[t-1])", "\\sum_{\\substack{t\\inT,\\\\t>1}}(x_{t}-x_{t-1})"],
  ["sum(i in n: x[i])*y", "\\left(\\sum_{i\\inn}x_{i}\\right)\\cdoty"],
  ["y*sum(i in n: x[i])*2", "y\\cdot\\left(\\sum_{i\\inn}x_{i}\\right)\\cdot2"],
  ["sum(i in n: x[i])^2", "\\left(\\sum_{i\\inn}x_{i}\\right)^{2}"],
])("%s is set as written", (text, tex) => {
  expect(tidy(expression(parsed(text)))).toBe(tex);
});

/** Reads TeX back into the model's language, innermost braces first. */
function asText(tex: string): string {
  let text = tex
    .replace(/\\textrm\{\\textasciicircum\{\}\}/g, "^")
    .replace(/\{\}|\\left|\\right/g, "")
    .replaceAll("{-}", "-")
    .replace(/\\,|\\cdot/g, "*");
  for (let before = ""; before !== text;) {
    before = text;
    text = text
      .replace(/\\frac\{([^{}]*)\}\{([^{}]*)\}/g, "(($1)/($2))")
      .replace(/\\textrm\{([^{}]*)\}/g, "$1")
      .replace(/(\^|\\sqrt)\{([^{}]*)\}/g, "$1($2)");
  }
  return text.replaceAll("\\", "");
}

function valueOf(node: Syntax): number {
  if (node.kind === "number") return node.value;
  if (node.kind === "reference") return { x: 1.3, y: 0.7, longer: 1.9 }[node.name]!;
  const { operators, operands, name } = node as any;
  const values: number[] = operands.map(valueOf);
  if (node.kind === "call") return Math[name as "sqrt"](values[0]);
  if (node.kind === "power") return values[0] ** values[1];
  if (node.kind === "sum")
    return values.reduce((a, b, k) => (operators[k] === "+" ? a + b : a - b), 0);
  return values.reduce((a, b, k) => (operators[k] === "*" ? a * b : a / b), 1);
}

test("a random expression keeps its value, and each of its pieces is valid TeX", () => {
  const { text } = fc.letrec<{ text: string }>((tie) => ({
    text: fc.oneof(
      { maxDepth: 5, depthSize: "xlarge" },
      fc.constantFrom("x", "y", "longer", "2", "1.5"),
      fc.tuple(fc.constantFrom("", "-", "sqrt", "log"), tie("text")).map(([f, a]) => `${f}(${a})`),
      {
        weight: 3,
        arbitrary: fc
          .tuple(tie("text"), fc.constantFrom(..."+-*/^"), tie("text"))
          .map((p) => p.join("")),
      },
    ),
  }));
  let compared = 0;
  for (const sample of fc.sample(text, { seed: 1, numRuns: 400 })) {
    const pieces = expression(parsed(sample));
    for (const piece of pieces) expect(mathml(piece)).toMatch(/^<math[^>]*><m/);
    const value = valueOf(parsed(sample));
    if (!(Math.abs(value) < 1e6)) continue;
    expect(valueOf(parsed(asText(pieces.join("")))), sample).toBeCloseTo(value, 6);
    compared++;
  }
  expect(compared).toBeGreaterThan(200);
});

test("a long expression is whole, in pieces that fit a phone, even under a root or a fraction", () => {
  const sum = range(40)
    .map((j) => `${j + 2}*x${j}`)
    .join(" + ");
  for (const text of [sum, `(${sum})^2`, `sqrt(${sum})`, `1/(${sum})`, `2^(${sum})`]) {
    const pieces = expression(parsed(text));
    expect(pieces.join("").match(/x_/g)).toHaveLength(40);
    for (const piece of pieces) expect(textsIn(mathml(piece)!).join("").length).toBeLessThan(40);
  }
});

test("an indexed model keeps its sums, its labels and its sets", () => {
  const blocks = modelSummary({
    sets: { foods: ["oats", "<b>$1 & {more}\\"] },
    variables: { "x[foods]": { min: 0 } },
    objectives: { cost: { maximize: "sum(f in foods: x[f])" } },
    constraints: ["cap[f in foods]: x[f] <= 4", "x['<b>$1 & {more}\\'] >= 1"],
  }).filter((block): block is FormulasBlock => block.kind === "formulas");
  const [cost, cap, , bounds] = blocks.flatMap(({ formulas }) => formulas);
  expect([cost, cap, bounds].map(({ label, tex }) => [label, tidy(tex)])).toEqual([
    ["cost: maximize", "\\sum_{f\\in{foods}}x_{f}"],
    ["cap:", "x_{f}\\le4\\quad{for}f\\in{foods}"],
    [undefined, "x_{i}\\ge0\\quad{for}i\\in{foods}"],
  ]);
  const html = toHtml(blocks);
  expect(html).not.toContain("<b>");
  expect(
    textsIn(html.match(/<math.*<\/math>/g)!.join(""))
      .join("")
      .replace(/\s/g, " "),
  ).toContain("<b>$1 & {more}\\");
});

test("an objective with a fault is shown as it was typed", () => {
  const html = toHtml(modelSummary({ variables: { x: {} }, objectives: { f: "2x +" } }));
  expect(textsIn(html)).toContain("f: minimize 2x +");
});

test("so is a name that cannot be typeset", () => {
  const html = toHtml(
    modelSummary({ variables: { "a\u0353": {} }, objectives: { f: "a\u0353^2" } }),
  );
  expect(textsIn(html)).toContain("f: minimize a\u0353^2");
});

test.each([
  ["x1^2 + x2", "x_1^2+x_2"],
  ["(a + b)/c^(k - 1)", "(a+b)/(c^(k−1))"],
  ["sqrt(x + 1)", "√(x+1)"],
  ["sum(i in n, j in n: x[i,j])", "∑_(i∈n,j∈n)x_(i,j)"],
])("%s still reads rightly where its tags are stripped", (text, plain) => {
  const markup = expression(parsed(text)).map(mathml).join("");
  expect(markup.replace(/<[^>]*>/g, "")).toBe(plain);
});
