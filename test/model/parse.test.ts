import fc from "fast-check";
import { expect, test } from "vitest";
import { defineModel } from "../../src/model/define";
import { evaluate } from "../../src/model/expression";
import { parseSpec } from "../../src/model/parsed";
import { InputError } from "../../src/support/errors";
import { refusal, withObjective } from "./support";

const names = { variables: { x: {}, y: {} }, unknowns: { e: { min: 0, max: 9 } } };
const parse = (f: string) => parseSpec({ ...names, objectives: { f } }).objectives[0].expression;
const parseRelation = (text: string) =>
  parseSpec({ ...names, objectives: { f: "x" }, constraints: [text] }).constraints[0];
/** At x = 3, y = 2 and e = 5. */
const valueOf = (text: string) => evaluate(parse(text), [3, 2], [5]);

test.each([
  ["1 + x*y", 7],
  ["(1 + x)*y", 8],
  ["x - y - 1", 0],
  ["12/x/y", 2],
  ["12/x*y", 8],
  ["-x^2", -9],
  ["-2^2", -4],
  ["(-x)^2", 9],
  ["y^x^y", 512],
  ["y^-1", 0.5],
  ["y^-y^2", 1 / 16],
  ["y^-1*x", 1.5],
  ["x*-y", -6],
  ["x - -y", 5],
  ["+-+x", -3],
  ["x^0", 1],
  ["1.5e-3", 0.0015],
  ["1E+2 + .5 + 2.", 102.5],
  ["2e-1-e", -4.8],
  ["2*e-1", 9],
  ["010", 10],
  ["-sqrt(x + 1)^3", -8],
  ["log(exp(y))", 2],
  [" x\t+\r\ny\u00a0", 5],
  ["x × y − 2·e", -4],
  ["x × y – 2·e", -4],
])("%j is %d", (text, value) => {
  expect(valueOf(text)).toBeCloseTo(value, 12);
});

test.each([
  ["x <= y", 1, false],
  ["x ≤ y", 1, false],
  ["x >= y + e", 4, false],
  ["x≥-y", -5, false],
  ["x = y", 1, true],
  ["x == y", 1, true],
])("%j exceeds its limit by %d", (text, excess, equality) => {
  const relation = parseRelation(text);
  expect([evaluate(relation.expression, [3, 2], [5]), relation.equality]).toEqual([
    excess,
    equality,
  ]);
});

test.each([
  ["", /character 1 .*unexpected end/],
  ["x +", /character 4 .*unexpected end/],
  ["x + * y", /character 5 .*unexpected "\*"/],
  ["2x", /character 2 .*Put an operator/],
  ["x(y)", /Put an operator/],
  ["x**2", /Write powers with \^/],
  ["0,5*x", /decimals with a point/],
  ["1.2.3", /unexpected "\.3"/],
  ["(x + y", /Close the parenthesis/],
  ["x + y)", /closes no parenthesis/],
  ["exp x", /argument in parentheses/],
  ["x <= 1", /Only constraints/],
  ["x + z", /character 5 .*undefined name "z".*x, y, e/],
  ["toString", /undefined name "toString"/],
  ["Infinity", /undefined name "Infinity"/],
  ["sin (x)", /undefined function "sin".*exp, log, sqrt/],
  ["x + 😀", /unexpected "😀"/],
  ["x/(1 - 1)", /not a finite number/],
  ["1e999*x", /not a finite number/],
  ["log(0) + x", /not a finite number/],
  ["(-8)^0.5", /not a finite number/],
])("%j is refused with its cause", (text, message) => {
  expect(refusal(() => parse(text))).toMatch(message);
});

test.each([
  ["x + y", /no comparison/],
  ["x < 1", /Write <= instead/],
  ["x > 1", /Write >= instead/],
  ["0 <= x >= 1", /a constraint of its own/],
  ["x = y = 1", /a constraint of its own/],
  ["0 <= x <= y <= 1", /a constraint of its own/],
  ["x <=", /unexpected end/],
  ["x != 1", /unexpected "!="/],
])("the relation %j is refused with its cause", (text, message) => {
  expect(refusal(() => parseRelation(text))).toMatch(message);
});

test("a sum of 100,000 terms is read, and an error at its end gets a short message", () => {
  const text = "2*x - y + ".repeat(50_000);
  expect(valueOf(`${text}e`)).toBe(200_005);
  const message = refusal(() => parse(`${text}z`));
  expect(message).toContain("character 500001");
  expect(message.length).toBeLessThan(250);
});

test.each([
  ["parentheses", (n: number) => `${"(".repeat(n)}x${")".repeat(n)}`, 3],
  ["signs", (n: number) => `${"-".repeat(n)}x`, 3],
  ["calls", (n: number) => `${"sqrt(".repeat(n)}x${")".repeat(n)}`, 1],
  ["powers", (n: number) => `x${"^1".repeat(n)}`, 3],
  ["factors", (n: number) => `x${"*1".repeat(n)}`, 3],
])("%s go 200 deep and no deeper", (_, nested, value) => {
  expect(valueOf(nested(200))).toBeCloseTo(value, 12);
  for (const depth of [201, 100_000]) {
    expect(refusal(() => parse(nested(depth)))).toContain("nested more than 200 deep");
  }
});

test("a random tree, written with the fewest parentheses, has the tree's value", () => {
  // Levels: 0 a sum, 1 a product, 2 a sign, 3 a power, 4 an atom.
  type Written = { text: string; level: number; value: number };
  const at = (level: number, part: Written) => (part.level < level ? `(${part.text})` : part.text);
  const rules: ((a: Written, b: Written) => Written)[] = [
    (a, b) => ({ text: `${a.text} + ${at(1, b)}`, level: 0, value: a.value + b.value }),
    (a, b) => ({ text: `${a.text}-${at(1, b)}`, level: 0, value: a.value - b.value }),
    (a, b) => ({ text: `${at(1, a)}*${at(2, b)}`, level: 1, value: a.value * b.value }),
    (a, b) => ({ text: `${at(1, a)} / ${at(2, b)}`, level: 1, value: a.value / b.value }),
    (a) => ({ text: `-${at(2, a)}`, level: 2, value: -a.value }),
    (a, b) => ({ text: `${at(4, a)}^${at(2, b)}`, level: 3, value: a.value ** b.value }),
    (a) => ({ text: `exp(${a.text})`, level: 4, value: Math.exp(a.value) }),
  ];
  const atoms = Object.entries({ x: 3, y: 2, e: 5, "0.5": 0.5, "2e0": 2, "1.25": 1.25 });
  const leaf = fc.constantFrom(...atoms).map(([text, value]) => ({ text, level: 4, value }));
  const tree = (depth: number): fc.Arbitrary<Written> => {
    if (depth === 0) return leaf;
    const part = fc.oneof(leaf, { arbitrary: tree(depth - 1), weight: 3 });
    return fc
      .tuple(fc.constantFrom(...rules), part, part)
      .map(([rule, a, b]) => rule(a, b))
      .filter(({ value }) => Number.isFinite(value));
  };
  const agrees = ({ text, value }: Written) => void expect(valueOf(text) + 0).toBe(value + 0);
  fc.assert(fc.property(tree(4), agrees), { seed: 1, numRuns: 1000 });
});

test("any text gives a model or a short InputError that names its place", () => {
  const tokens = "x y a 0 2 .5 1e308 + - * / ^ ( ) exp( log( sqrt( <= >= = , é".split(" ");
  const soup = fc.array(fc.constantFrom(...tokens), { maxLength: 12 }).map((all) => all.join(""));
  const operand = fc.constantFrom("x", "-y", "a", "0", "2", "1e200", "log(x)", "(x-a)", "exp(y)");
  const wellFormed = fc
    .array(fc.tuple(operand, fc.constantFrom(..."+-*/^")), { minLength: 1, maxLength: 5 })
    .map((pairs) => pairs.flat().slice(0, -1).join(""));
  const texts = fc.oneof(fc.string({ unit: "binary" }), soup, wellFormed);
  const unknowns = { a: { min: -1, max: 1 } };
  const places = [
    (text: string) => withObjective(text, { unknowns }),
    (text: string) => withObjective("x", { unknowns, constraints: [`${text} <= 1`] }),
    (text: string) => withObjective("x", { unknowns, restrictions: [`${text} <= 1`] }),
  ];
  const isClear = (text: string, place: (text: string) => any) => {
    let outcome;
    try {
      outcome = defineModel(place(text));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      const start = /^(Objective "f"|Constraint 1|Restriction 1|The restrictions)[^\n]{10,500}$/;
      return void expect((error as Error).message).toMatch(start);
    }
    expect(outcome).toEqual(place(text));
  };
  fc.assert(fc.property(texts, fc.constantFrom(...places), isClear), { seed: 1, numRuns: 1500 });
});
