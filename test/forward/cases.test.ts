/** Models that once got a confident wrong answer, and other models of their kinds. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { frontier } from "../../src/forward/sets/frontier";
import { simulate } from "../../src/forward/simulation/simulate";
import { solve } from "../../src/forward/solve";
import { SolverError } from "../../src/support/errors";
import { refusal } from "../model/support";
import { times } from "../support/random-models.mjs";

const caseOf = (name: string) =>
  JSON.parse(readFileSync(new URL(`../cases/solve/${name}.json`, import.meta.url), "utf8"));
const modelOf = (variables: any, f: string, g: string, ...constraints: string[]) => ({
  variables,
  objectives: { f, g },
  constraints,
});
const decisionOf = (model: any, weights = [1, 1], unknowns?: any) =>
  Object.values(solve(model, { weights, unknowns }).decision);
const decisionsOf = async (model: any) =>
  (await frontier(model)).points.map(({ decision }) => Object.values(decision));

/** Each entry is within this share of its own size. */
function expectDigits(found: number[], wanted: number[], share = 1e-8) {
  expect(found.length).toBe(wanted.length);
  wanted.forEach((value, j) =>
    expect(Math.abs(found[j] - value), `${found} against ${wanted}`).toBeLessThanOrEqual(
      share * Math.abs(value),
    ),
  );
}

const FREE = { x: {}, y: {} };
const POSITIVE = { x: { min: 0 }, y: { min: 0 } };

test.each([
  ["wrong-reciprocal", [0.9, 0.1], [300]],
  ["wrong-reciprocal", [1, 1], [120]],
  ["unbounded-epsilon-bound", [1, 1], [1000]],
  ["unbounded-tiny-sides", [1, 1], [10, 10, 10]],
  ["infeasible-degenerate", [1, 1], [0.05, 0, 0.891111, 0]],
  ["unverified-equalities", [1, 1], [0.2, 600]],
  ["unverified-lp", [1, 1], [0.000424389, 0.598476, 709114.05, 9.69648]],
])("%s at the weights %j has its optimum", (name, weights, wanted) => {
  expectDigits(decisionOf(caseOf(name), weights), wanted, 1e-6);
});

test("the frontier and the simulated rows of wrong-reciprocal follow the closed form", async () => {
  const model = caseOf("wrong-reciprocal");
  const best = (order: number, hold: number) => Math.max(120, 100 * Math.sqrt(order / hold));
  const { points, warnings } = await frontier(model);
  expect(warnings).toEqual([]);
  expect(Math.max(...points.map(({ decision }) => decision.x))).toBeGreaterThan(1000);
  for (const { weights, decision } of points)
    expectDigits([decision.x], [best(weights.order, weights.hold)]);
  const { columns } = await simulate(model, { rows: 50, includeWeights: true });
  const [x, order, hold] = columns.map(({ numbers }) => [...numbers]);
  expectDigits(
    x,
    order.map((w, row) => best(w, hold[row])),
  );
});

test("slow-dense-lp has the same optimum on either side of 300 variables", () => {
  const model = caseOf("slow-dense-lp");
  const idle = Object.fromEntries(times(4, (k) => [`idle${k}`, { min: 0, max: 1 }]));
  const wider = { ...model, variables: { ...model.variables, ...idle } };
  const [below, above] = [model, wider].map((each) => solve(each, { weights: [1, 1] }));
  expectDigits(Object.values(below.objectives), Object.values(above.objectives));
  expect(below.kktResidual).toBeLessThan(1e-12);
});

test("frontier-one-point has whole faces, and every efficient vertex", async () => {
  const model = caseOf("frontier-one-point");
  const points = await decisionsOf(model);
  const keys = new Set(points.map((x) => x.map((at) => Math.round(1e6 * at) / 1e6).join()));
  for (let high = 0; high < 4; high++) {
    for (const low of times(4, (j) => j).filter((j) => j !== high)) {
      expect(keys).toContain([0, 0, 0, 0].with(high, 2).with(low, -1).join());
    }
  }
  expect(keys.size).toBeGreaterThan(250);
  // A feasible point is efficient if no other is as good in each objective and better in their sum.
  for (const x of points.filter((_, k) => k % 10 === 0)) {
    const variables = Object.fromEntries(
      [..."abcd"].map((name, j) => [name, { max: x[j] + 1e-9 }]),
    );
    const { objectives } = solve({ ...model, variables, objectives: { sum: "a + b + c + d" } });
    expect(objectives.sum).toBeCloseTo(x[0] + x[1] + x[2] + x[3], 6);
  }
});

test("frontier-slow-cube has about 300 points", async () => {
  const { points, warnings } = await frontier(caseOf("frontier-slow-cube"));
  expect(points.length).toBeGreaterThan(250);
  expect(points.length).toBeLessThan(350);
  expect(warnings).toEqual([]);
});

test.each([1e-6, 1e-12, 1e-18])("a weight of %d has its say", (w) => {
  expectDigits(decisionOf(modelOf(POSITIVE, "x + y", "x - y", "x + y >= 1"), [1, w]), [0, 1]);
  const valley = modelOf(FREE, "(x + y - 1)^2", "(x - 5)^2 + (y - 2)^2");
  expectDigits(decisionOf(valley, [1, w]), [2, -1], 1e-5);
  const shares = modelOf(POSITIVE, "-log(x)", "-log(y)", "2*x + 4*y <= 100");
  expectDigits(decisionOf(shares, [1, w]), [50 / (1 + w), (25 * w) / (1 + w)]);
  expectDigits(decisionOf(modelOf(FREE, "-x", "-y", "x^2 + y^2 <= 1"), [1, w]), [1, w]);
  expectDigits(decisionOf(caseOf("wrong-reciprocal"), [1, w]), [100 / Math.sqrt(w)]);
  const tilted = modelOf(FREE, "x + y", "x - y", "x + y >= 1");
  expect(refusal(() => decisionOf(tilted, [1, w]))).toContain("The model is unbounded");
});

test.each([
  ["-log(y - 5)", [42.5, 5]],
  ["-log(3*y - x)", [100 / 3, 100 / 9]],
])("%s keeps its domain at a zero weight", (g, wanted) => {
  const model = modelOf(FREE, "-log(x - 10)", g, "2*x + 3*y <= 100");
  const { decision, objectives } = solve(model, { weights: [1, 0] });
  expectDigits(Object.values(decision), wanted);
  expect(Number.isFinite(objectives.g)).toBe(true);
});

test.each([1e-9, 1e6, 1e12])(
  "a variable's unit of %d, and a bound of 1e30, change nothing",
  (k) => {
    const variables = { x: { min: 0, max: 1e30 }, y: { min: 0, max: 1e30 } };
    const curved = (y: string) =>
      modelOf(variables, `-log(x) - sqrt(${y})`, `x + ${y}^2`, `x^2 + ${y}^4 <= 9`);
    expectDigits(decisionOf(curved(`(y/${k})`)), [1, k * 4 ** (-2 / 3)]);
    const ellipse = modelOf(variables, `-x*${k}`, `-y/${k}`, `(x*${k})^2 + (y/${k})^2 <= 2`);
    expectDigits(decisionOf(ellipse), [1 / k, k]);
  },
);

test("rows with their own inputs are simulated right at any size of the variables", async () => {
  const model = {
    ...modelOf(POSITIVE, "-log(x)", "-log(y)", "1e-6*x + 1e12*y <= budget"),
    inputs: { budget: { min: 1, max: 10 } },
  };
  const inputs = times(40, (row) => ({ budget: 1 + row / 5 }));
  const { columns } = await simulate(model, { inputs, includeWeights: true });
  const [budget, x, y, first, second] = columns.map(({ numbers }) => [...numbers]);
  expectDigits(
    x,
    first.map((w, row) => 1e6 * w * budget[row]),
    1e-6,
  );
  expectDigits(
    y,
    second.map((w, row) => 1e-12 * w * budget[row]),
    1e-6,
  );
});

test("the width of the unknowns' bounds changes nothing", () => {
  const unknowns = { a: { min: -1e30, max: 1e30 }, b: { min: 0, max: 1e20 } };
  const model = { ...modelOf({ x: {} }, "(x - a)^2", "b*x"), unknowns };
  expectDigits(decisionOf(model, [1, 1], { a: 3.3, b: 1 }), [2.8], 1e-14);
});

test("a tiny side counts, unless it is what rounding left of a zero", () => {
  expectDigits(decisionOf(modelOf(POSITIVE, "-x", "-2*y", "x + y <= 1e-20")), [0, 1e-20]);
  const tiny = modelOf(FREE, "x", "y", "x <= 1e-15", "x >= 2e-15", "y >= 3");
  expect(refusal(() => decisionOf(tiny))).toContain("The model is infeasible");
  const residue = modelOf(POSITIVE, "x", "-y", "x = -1.8e-15", "x + y <= 30");
  expectDigits(decisionOf(residue), [0, 30]);
});

test("an infeasible smooth model names the constraints that conflict, and no others", () => {
  const balls = ["x^2 + y^2 <= 1", "y <= 7", "(x - 2.001)^2 + y^2 <= 1"];
  expect(refusal(() => decisionOf(modelOf(FREE, "x", "y", ...balls)))).toContain(
    `cannot all hold: Constraint 1 ("${balls[0]}"), Constraint 3 ("${balls[2]}").`,
  );
});

test.each([
  ["a best value that is only approached", modelOf({ x: { min: 1 } }, "1/x", "0")],
  ["a fall that follows no ray", modelOf(FREE, "-x", "0", "x^2 <= y")],
])("%s gets no verdict", (_, model) => {
  expect(() => decisionOf(model)).toThrow(SolverError);
});

test("a frontier warns of the weights that have no optimum", async () => {
  const { points, warnings } = await frontier(modelOf({ x: { min: 0 } }, "x", "-x"));
  expect(points.every(({ decision }) => decision.x === 0)).toBe(true);
  expect(warnings).toEqual([expect.stringMatching(/unbounded at \d+ of the weights.*f = /)]);
});

test("a frontier shows variables of very different sizes", async () => {
  const variables = { ...POSITIVE, z: { min: 0 } };
  const objectives = { a: "-1e-7*x", b: "-1e5*y", c: "-z" };
  const { points } = await frontier({
    variables,
    objectives,
    constraints: ["1e-7*x + 1e5*y + z <= 1"],
  });
  const shares = points.map((point) => Object.values(point.objectives).map((value) => -value));
  for (const [a, b, c] of shares) expect(a + b + c).toBeCloseTo(1, 7);
  expect(shares.filter((each) => Math.min(...each) > 0.1).length).toBeGreaterThan(100);
  const arc = await decisionsOf(modelOf(POSITIVE, "-x", "-y", "(1e-8*x)^2 + (1e6*y)^2 <= 1"));
  const angles = arc.map(([x, y]) => Math.atan2(1e-8 * x, 1e6 * y));
  expect(
    Math.max(...[...angles, Math.PI / 2].map((at, k) => at - (angles[k - 1] ?? 0))),
  ).toBeLessThan(0.2);
});

test("a linear frontier keeps its near vertices beside a far one", async () => {
  const variables = { x: { min: 0, max: 1e30 }, y: { min: 0, max: 3 } };
  expect(await decisionsOf(modelOf(variables, "x + y", "-x - 2*y"))).toEqual([
    [1e30, 3],
    [0, 3],
    [0, 0],
  ]);
});
