import { expect, test } from "vitest";
import { evaluate } from "../../src/model/expression";
import { ModelFunction } from "../../src/model/function";
import { parseSpec } from "../../src/model/parsed";
import { generator, times } from "../support/random-models.mjs";
import { difference, expectClose } from "./support";

const unknowns = { a: { min: 0, max: 9 }, b: { min: 0, max: 9 } };
const parse = (f: string) =>
  parseSpec({ variables: { x: {}, y: {} }, unknowns, objectives: { f } }).objectives[0].expression;
const PLAIN = { centre: [0, 0], scale: [1, 1] };
const functionOf = (text: string, frame = PLAIN) => new ModelFunction(parse(text), frame);

function expectExactDerivatives(text: string) {
  const frame = { centre: [1.5, 0.5], scale: [0.5, 2] };
  const [z, theta, multiplier] = [[-0.4, 0.15], [0.7, 1.6], 3];
  const f = functionOf(text, frame);
  const bound = f.at(theta, multiplier);
  const direct = evaluate(parse(text), [1.3, 0.8], theta);
  expectClose([bound.value(z)], [multiplier * direct], 1e-11);
  const mixed = times(2, () => [0, 0]);
  bound.addMixed(z, 1, mixed);
  const found = [bound.gradient(z), bound.denseHessian(z), bound.unknownGradient(z), ...mixed];
  const both = (g: (at: number[]) => number[], at: number[]) =>
    [0, 1].flatMap((k) => difference(g, at, k));
  const wanted = [
    both((at) => [bound.value(at)], z),
    both((at) => bound.gradient(at), z),
    both((at) => [f.at(at, multiplier).value(z)], theta),
    both((at) => f.at(at, multiplier).gradient(z), theta),
  ];
  expectClose(found.flat(), wanted.flat(), 1e-5);
}

test.each([
  "3*x - y/4 + 2",
  "a*x + b",
  "(x - a*y + b)^2",
  "(x + 1)*(y - x)*a/b",
  "(x*y)^1 + (x + y)^0",
  "exp(a)*x^2 + sqrt(a*b)*y + a^b",
  "x*(1 + 0.15*(x/b)^4)",
  "(y - x)^3 + (y - x)^-2",
  "a*(x^5 + y*x)/b",
  "x^a + b^y + x^y + 2^x",
  "x/y - a/(x + b)",
  "log(exp(a*x) + exp(y))",
  "sqrt(x^2 + b*y^2)",
  "x*log(x/y)",
])("the derivatives of %s agree with finite differences", expectExactDerivatives);

test("so do those of 200 random expressions", () => {
  const { integer } = generator(1);
  // Every form is positive, so every composition is defined.
  const forms = ["(# + #)", "#*#", "#/(#)", "(#)^2", "sqrt(#)", "log(1 + #)", "exp(-#)", "(#)^a"];
  const draw = (depth: number): string =>
    depth === 0
      ? ["x", "y", "a", "b", "0.9"][integer(0, 4)]
      : forms[integer(0, forms.length - 1)].replaceAll("#", () => draw(integer(0, depth - 1)));
  for (let k = 0; k < 200; k++) expectExactDerivatives(`${draw(4)} - ${draw(3)}`);
});

test("powers have their limits as derivatives at zero", () => {
  const f = functionOf("x^5 + x^2.5 + y^a").at([2, 0]);
  expect([f.gradient([0, 0]), f.denseHessian([0, 0])]).toEqual([
    [0, 0],
    [0, 0, 0, 2],
  ]);
});

test("a square far from the origin loses no digits", () => {
  const f = functionOf("(x - 1e9)^2", { centre: [1e9, 0], scale: [1, 1] });
  expect(f.at([]).value([0.001, 0])).toBeCloseTo(1e-6, 18);
});

test.each([
  ["exp(a)*x + y/b", 1],
  ["(x + y)^2 - x^2 - y^2 - 2*x*y + x", 1],
  ["0.3*x^2 - 0.1*x^2 - 0.2*x^2", 1],
  ["a*x*y", 2],
  ["x^3", Infinity],
  ["x^a", Infinity],
  ["1/x", Infinity],
])("%s has degree %d", (text, degree) => {
  expect(functionOf(text).degree).toBe(degree);
});
