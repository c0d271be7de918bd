import { expect, test } from "vitest";
import { defineModel } from "../../src/model/define";
import { generator, times } from "../support/random-models.mjs";
import { FREE, named, POSITIVE, refusal, sumText, withObjective } from "./support";

const expectAccepted = (model: any) => expect(defineModel(model)).toEqual(model);
const refused = (model: any) => refusal(() => defineModel(model));

test.each([
  "(0.1*x + 0.3*y)^2",
  "1e-12*x^2 + 1e12*y^2",
  "0.3*x^2 - 0.1*x^2 - 0.2*x^2",
  "(x - y)^4",
  "exp(x - y) + exp(x^2)",
  "1/exp(x)",
  "-log(x) - sqrt(y)",
  "x*log(x)",
  "sqrt(x^2 + y^2)",
  // Far from the origin, their second derivatives are differences of nearly equal numbers.
  "log(exp(x) + exp(y))",
  "log(1 + exp(x))",
  "1e9*log(1 + exp(x - y)) - 1e9*x",
  "sqrt(x^2)",
  "sqrt(1e-12 + (x - y)^2)",
  "log(exp(x)) - x",
])("%s is convex", (f) => expectAccepted(withObjective(f)));

test.each(["x^3", "x^2/y", "1/(x*y)", "x*log(x/y)", "-sqrt(x*y)", "-x^0.3*y^0.7", "-x/(1 + x)"])(
  "%s is convex for positive variables",
  (f) => expectAccepted(withObjective(f, { variables: POSITIVE })),
);

test.each([
  ["-x^2", FREE],
  ["x*y", FREE],
  ["x^2 + y^2 + 2.001*x*y", FREE],
  ["1e12*y^2 - 1e-12*x^2", FREE],
  ["x^3", FREE],
  ["y^3 - 2*(x/3)^1.5", POSITIVE],
  ["y^3 + 2*(x/3)^0.9", POSITIVE],
  ["x^3/-2", POSITIVE],
  ["x^4 - x^2", FREE],
  ["-exp(-x^2)", FREE],
  ["-log(1 + exp(x))", FREE],
  ["1e15 + sqrt(x)", POSITIVE],
  ["-x^0.6*y^0.6", POSITIVE],
  // A kink and two poles: the second derivative is nowhere negative.
  ["-sqrt(x^2)", FREE],
  ["1/x^2", FREE],
  ["-log(x^2)", FREE],
])("%s is not convex", (f, variables) => {
  expect(refused(withObjective(f, { variables }))).toMatch(/^Objective "f" is not convex in x/);
});

test("a maximized objective must be concave", () => {
  expectAccepted(withObjective({ maximize: "log(x) - y^2" }));
  expect(refused(withObjective({ maximize: "y^2" }))).toMatch(/"f" is maximized but not concave/);
});

test.each([
  ["x^2 + y^2 >= 1", "is not convex in x"],
  ["log(y) <= x", "is not convex in y at y = "],
  ["x^2 = y", "is a nonlinear equality"],
])("the constraint %s is named", (text, cause) => {
  const message = refused(withObjective("x", { constraints: ["exp(x) <= y", text] }));
  expect(message).toContain(`Constraint 2 ("${text}") ${cause}`);
});

test.each([
  ["x >= y^2", "x + 1 >= y^2"],
  ["x >= 0", "x >= -1"],
  ["(x - 1)^2 + y^2 <= 1", "x^2 + y^2 <= 1"],
  ["exp(-x) <= 1", "exp(-x) <= 3"],
])("x^3 is convex where %s, but not where %s", (tight, loose) => {
  expectAccepted(withObjective("x^3", { constraints: [tight] }));
  expect(refused(withObjective("x^3", { constraints: [loose] }))).toMatch(/in x at x = -/);
});

test("convexity must hold for all values of the unknowns that the restrictions allow", () => {
  const unknowns = { a: { min: 0, max: 1 }, b: { min: 0, max: 1 } };
  const f = "(a - b)*x^2";
  expect(refused(withObjective(f, { unknowns }))).toContain("in x at a = 0, b = 1");
  expectAccepted(withObjective(f, { unknowns, restrictions: ["a >= b"] }));
  expect(refused(withObjective("x^a", { unknowns, variables: POSITIVE }))).toContain("a = 0.5");
});

test("a curvature that is zero at a corner, but for rounding, is accepted", () => {
  const unknowns = { a: { min: 0, max: 0.9 }, b: { min: 0, max: 0.1 } };
  expectAccepted(withObjective("(1 - a - b)*x^2", { unknowns }));
  expectAccepted(withObjective("x^2 - a*x^2 - b*x^2", { unknowns }));
});

test("random quadratics are judged by the sign that they were built with", () => {
  const { normal, integer } = generator(1);
  for (let trial = 0; trial < 40; trial++) {
    const n = integer(2, 8);
    const square = () => `(${sumText(n, (j) => `${normal()}*x${j}`)})^2`;
    // Fewer squares than variables leave a flat direction, which any negative square bends down.
    const flat = times(integer(1, n - 1), square).join(" + ");
    const model = (f: string) => ({ variables: named(n, {}), objectives: { f, g: "x0" } });
    expectAccepted(model(flat));
    expect(refused(model(`${flat} - 0.01*${square()}`))).toContain("not convex");
  }
});

test("a chain of 12,000 coupled variables is judged without a dense matrix", () => {
  const n = 12_000;
  const chain = sumText(n - 1, (j) => `(x${n - j - 1} - x${n - j - 2})^2`);
  const model = (f: string) => ({ variables: named(n, {}), objectives: { f, g: "x0" } });
  expect(defineModel(model(chain)).objectives.f).toBe(chain);
  expect(refused(model(`${chain} - 0.01*x7^2`))).toMatch(/not convex in x0, x1, .* 11988 more/);
});
