import { expect, test } from "vitest";
import { solve } from "../../src/forward/solve";
import { defineModel } from "../../src/model/define";
import { problems } from "../../src/paper/problems";
import { SolverError } from "../../src/support/errors";
import { expectClose, POSITIVE, refusal, withObjective } from "../model/support";

const decisionOf = (model: any, weights: any = [1, 1], unknowns?: any) =>
  Object.values(solve(model, { weights, unknowns }).decision);
const paper = (name: keyof typeof problems) => {
  const model = defineModel(problems[name].model);
  return (w: number) => decisionOf(model, [w, 1 - w], problems[name].population.unknowns);
};

test.each(["rightHandSide", "objectiveTerms"] as const)("%s follows its closed form", (name) => {
  const at = paper(name);
  // Ninetieths include both ends and the three bends, where the active set is degenerate.
  for (const w of [2 / 7, ...Array.from({ length: 91 }, (_, k) => k / 90)]) {
    const x2 = Math.min(3, Math.max(0, (5 - 6 * w) / (1 + w)));
    expectClose(at(w), [Math.max(0, (6 - 9 * w) / (2 - w)), x2]);
  }
});

test("the portfolio of section 6.3 is the one computed independently", () => {
  const at = paper("portfolio");
  expectClose(at(0.5), [0.0934, 0.152, 0, 0, 0.3271, 0.4275, 0, 0], 5e-5);
  expect(at(0.22).slice(6)).toEqual([0, 0]);
  expect(Math.max(...at(0.2).slice(6))).toBeGreaterThan(0);
  expectClose(at(1), [0, 0, 0, 0, 0, 1, 0, 0]);
});

test("the flows of section 6.4 are those computed independently, and hardly move", () => {
  const at = paper("network");
  const flows = [1842.95, 2247.24, 657.05, 1909.81, 1252.76, 657.05, 1252.76];
  flows.forEach((flow, j) => expect(at(0.5)[j]).toBeCloseTo(flow, 2));
  const [low, high] = [at(0.3), at(0.7)];
  expect(Math.max(...low.map((flow, j) => Math.abs(flow - high[j])))).toBeLessThan(1);
});

test("a result is labelled, with scaled weights and objectives as written", () => {
  const model = {
    variables: { x: { min: 0 } },
    objectives: { gain: { maximize: "6*x" }, cost: { minimize: "x^2" } },
  };
  const result = solve(model, { weights: { cost: 3, gain: 1 } });
  expect(result).toEqual({
    kind: "solution",
    status: "optimal",
    weights: { gain: 0.25, cost: 0.75 },
    decision: { x: expect.closeTo(1, 9) },
    objectives: { gain: expect.closeTo(6, 9), cost: expect.closeTo(1, 9) },
    kktResidual: expect.closeTo(0, 9),
  });
});

test.each([
  ["-log(x) - log(y)", {}, [(1 + Math.sqrt(3)) / 2, 1 + Math.sqrt(6) / 2]],
  ["sqrt(x^2 + y^2)", {}, [1 - 0.5 / Math.sqrt(5), 2 - 1 / Math.sqrt(5)]],
  ["(x - y)^4", {}, [1.25, 1.75]],
  ["x^1.5", {}, [((Math.sqrt(18.25) - 1.5) / 4) ** 2, 2]],
  ["x^5 + 0.8*y^5", { variables: POSITIVE, constraints: ["x = y - 1"] }, [0, 1]],
  ["0", { constraints: ["x^2 + y^2 <= 1"] }, [1 / Math.sqrt(5), 2 / Math.sqrt(5)]],
  ["4*y", { constraints: ["exp(x) <= y"] }, [0, 1]],
  ["exp(x)", { variables: { x: { min: 3, max: 3 }, y: {} } }, [3, 2]],
  ["exp(x)", { variables: POSITIVE, constraints: ["x + y <= 0"] }, [0, 0]],
  ["exp(x - y)", { constraints: ["x = y", "2*x = 2*y", "x + y = 1", "1 = 1"] }, [0.5, 0.5]],
])("%s with %j has its known optimum", (f, rest, wanted) => {
  expectClose(decisionOf(withObjective(f, rest)), wanted, 1e-7);
});

test.each([
  ["x", [0, 2]],
  ["(x - 3)^2", [3, 2]],
  ["exp(x)", [0, 2]],
  ["(x + y - 1)^2", [0, 1]],
  ["1", [1, 2]],
  ["(x - 3)^4", [3, 2]],
])("among the many minima of %s, a zero weight takes the efficient one", (f, wanted) => {
  expectClose(decisionOf(withObjective(f, { variables: POSITIVE }), [1, 0]), wanted, 1e-5);
});

test.each([1e6, 1e9, 1e15, 1e30])("bounds of ±%d are as good as none", (far) => {
  const variables = { x: { min: -far, max: far }, y: { min: -far, max: far } };
  const constraints = ["x + y <= 1"];
  expectClose(decisionOf(withObjective("x^2 + y^2", { variables, constraints })), [0.25, 0.75]);
  expectClose(decisionOf(withObjective("exp(x) - x", { variables, constraints })), [0, 1]);
  const box = { x: { min: 0, max: far }, y: { min: 0, max: far } };
  const linear = { variables: box, objectives: { f: "x", g: "y" } };
  expectClose(decisionOf({ ...linear, constraints: ["x + 2*y >= 3", "2*x + y >= 3"] }), [1, 1]);
});

test.each([
  ["exp(x)", "-5*x", 1000, Math.log(5)],
  ["exp(x)", "-5*x", 5000, Math.log(5)],
  ["x^6", "-6*x", 1e4, 1],
  ["exp(x - 9)", "exp(5 - x)", 1000, 7],
  ["exp(x)", "0", 1000, 0],
])("%s against %s is not mistaken for flat because it is steep near %d", (f, g, max, wanted) => {
  const model = { variables: { x: { min: 0, max } }, objectives: { f, g } };
  expectClose(decisionOf(model), [wanted], 1e-4);
});

test.each([
  ["exp(x) <= 5", 100, Math.log(5)],
  ["exp(x) <= 5", 1000, Math.log(5)],
  ["x^6 <= 64", 1e4, 2],
])("%s holds although it is steep near %d", (constraint, max, wanted) => {
  const model = { variables: { x: { min: 0, max } }, objectives: { f: "-x", g: "-2*x" } };
  expectClose(decisionOf({ ...model, constraints: [constraint] }), [wanted], 1e-4);
});

test("optima within rounding of a bound where the slope is infinite are found", () => {
  const variables = { ...POSITIVE, z: { min: 0 } };
  const objectives = { f: "x*log(x) + y*log(y) + z*log(z)", g: "y + 2*z" };
  const entropy = defineModel({ variables, objectives, constraints: ["x + y + z = 1"] });
  const roots = defineModel({
    variables: POSITIVE,
    objectives: { f: { maximize: "sqrt(x)" }, g: { maximize: "sqrt(y)" } },
    constraints: ["x + y <= 1"],
  });
  for (let w = 1; w > 1e-9; w /= 1.7) {
    const shares = [0, 1, 2].map((cost) => Math.exp(-cost / w));
    const total = shares[0] + shares[1] + shares[2];
    expectClose(
      decisionOf(entropy, [w, 1]),
      shares.map((share) => share / total),
      1e-7,
    );
    expectClose(decisionOf(roots, [w, 1]), [w ** 2 / (1 + w ** 2), 1 / (1 + w ** 2)], 1e-7);
  }
  expect(solve(entropy, { weights: [0, 1] }).objectives.f).toBeCloseTo(0, 7);
});

test("a far bound still counts where it is reached", () => {
  const variables = { x: { min: 0, max: 1e12 }, y: { min: 0, max: 1e12 } };
  const model = { variables, objectives: { f: "-x", g: "-y" }, constraints: ["x + y >= 1"] };
  expect(decisionOf(model)).toEqual([1e12, 1e12]);
});

test("an unknown takes any given value, and its own if its bounds are equal", () => {
  const model = withObjective("(x - a)^2 + y^2", { unknowns: { a: { min: 2, max: 2 } } });
  expectClose(decisionOf(model, [1, 0]), [2, 0]);
  for (const a of [-1, 2, 3, 10]) expectClose(decisionOf(model, [1, 0], { a }), [a, 0]);
});

test("weights of any size are scaled", () => {
  for (const w of [1e308, 5e-324]) expectClose(decisionOf(withObjective("x"), [w, w]), [0.5, 2]);
});

const UNKNOWN = { unknowns: { a: { min: 1, max: 2 } } };

test.each([
  [{ weights: undefined }, /weights are missing.*f, g/],
  [{ weights: [1] }, /1 weights for 2 objectives/],
  [{ weights: [1, -1] }, /weight of g is -1/],
  [{ weights: [NaN, 1] }, /weight of f is NaN/],
  [{ weights: [0, 0] }, /All weights are zero/],
  [{ weights: { f: 1 } }, /weight of g is undefined/],
  [{ weights: { f: 1, h: 1 } }, /"h" is not among the model's objectives/],
  [{ weight: [1, 1] }, /"weight" is not among the options of solve/],
  [{ unknowns: {} }, /No value for the unknown a\./],
  [{ unknowns: null }, /"unknowns" must be an object/],
  [{ unknowns: [1] }, /"unknowns" must be an object/],
  [{ unknowns: { a: 1, b: 1 } }, /"b" is not among the model's unknowns/],
  [{ unknowns: { a: "1" } }, /Unknown a is "1"/],
  [{ unknowns: { a: -1 } }, /Objective "f" is not convex in x at a = -1/],
  [{ unknowns: { a: 0 } }, /Objective "f" has no finite value with a = 0/],
  [{ unknowns: { a: 4 } }, /Constraint 1 .* has no finite value with a = 4/],
])("the options %j are refused with their cause", (options: any, cause) => {
  const model = withObjective("x^2/a", { ...UNKNOWN, constraints: ["x <= log(3 - a)"] });
  const call = () => solve(model, { weights: [1, 1], unknowns: { a: 1 }, ...options });
  expect(refusal(call)).toMatch(cause);
});

test("an infeasible model names the constraints and bounds that conflict, and no others", () => {
  const constraints = ["y <= 5", "x + a <= 0"];
  const model = withObjective("x", { ...UNKNOWN, variables: POSITIVE, constraints });
  expect(refusal(() => decisionOf(model, [1, 1], { a: 1.5 }))).toContain(
    'infeasible with a = 1.5: these cannot all hold: Constraint 2 ("x + a <= 0"), the bounds of "x".',
  );
});

test.each([
  ["x", "y", ["1 <= 0"], /infeasible.*Constraint 1/],
  ["x", "y", ["x^2 + y^2 <= 1", "x >= 2"], /infeasible/],
  ["exp(x)", "y", ["x + y = 1", "x + y = 1.001"], /infeasible/],
  ["x", "-y", [], /unbounded at the weights f = 0.5, g = 0.5/],
  ["(x - y)^2", "-x", [], /unbounded/],
  ["-log(x)", "y", [], /unbounded/],
  ["exp(y)", "-x", ["y^2 <= x"], /unbounded/],
  ["-log(-1 - x)", "y", [], /every expression has a value/],
])("%s and %s under %j have no optimum", (f, g, constraints, cause) => {
  const model = { variables: POSITIVE, objectives: { f, g }, constraints };
  expect(refusal(() => decisionOf(model))).toMatch(cause);
});

test("an optimum at a kink is never reported in the wrong place", () => {
  const call = () => decisionOf(withObjective("10*sqrt(x^2 + y^2)"));
  expect(call).toThrow(SolverError);
  expect(call).toThrow("kink");
});
