import { expect, test } from "vitest";
import { solve } from "../../src/forward/solve";
import { defineModel } from "../../src/model/define";
import { limits } from "../../src/support/limits";
import { times } from "../support/random-models.mjs";
import { named, refusal, sumText, withObjective } from "./support";

const refused = (model: any) => refusal(() => defineModel(model));
const UNIT = { min: 0, max: 1 };

test("a model comes back as a frozen copy", () => {
  const given = withObjective("x", { variables: { x: { min: 0 }, y: {} } });
  const model = defineModel(given);
  expect(model).toEqual(given);
  given.variables.x.min = 5;
  expect(model.variables.x.min).toBe(0);
  expect(Object.isFrozen(model.variables.x)).toBe(true);
});

const circular: any = {};
circular.self = circular;

test.each([
  [{ variables: undefined }, /variables is missing/],
  [{ variables: {} }, /no "variables"/],
  [{ variables: ["x", "y"] }, /variables is \["x","y"\].*one entry for each name/],
  [{ constraint: [] }, /unknown key "constraint"/],
  [{ variables: { x: { lower: 0 } } }, /variables.x has the unknown key "lower"/],
  [{ variables: { x: { min: "0" } } }, /variables.x.min is "0".*finite number/],
  [{ variables: { x: { min: NaN } } }, /variables.x.min is NaN/],
  [{ variables: { x: { min: 1n } } }, /variables.x.min is not plain JSON/],
  [{ name: circular }, /name is not plain JSON/],
  [{ constraints: [() => 1] }, /constraints.0 is a function/],
  [{ variables: { x: { min: 2, max: 1 } } }, /Variable "x" has crossed bounds: min 2 .* max 1/],
  [{ unknowns: { a: { min: 2, max: 1 } } }, /Unknown "a" has crossed bounds/],
  [{ unknowns: { a: { min: 2 } } }, /unknowns.a.max is missing/],
  [{ unknowns: { x: UNIT } }, /"x" names both/],
  [{ objectives: {} }, /has no "objectives"/],
  [{ objectives: { f: "x", g: { max: "y" } } }, /objectives.g .*"maximize"/],
  [{ objectives: { f: "x", g: "y +" } }, /^Objective "g", at character 4 .*syntax error/],
  [{ objectives: { f: "x", g: "1e200*y*1e200" } }, /^Objective "g" overflows/],
  [{ constraints: "x <= 1" }, /must be a list/],
  [{ constraints: ["x <= 1", "z <= 1"] }, /^Constraint 2, .*undefined name "z"/],
  [{ unknowns: { a: UNIT }, restrictions: ["a <= x"] }, /^Restriction 1 .*mentions a variable/],
  [{ unknowns: { a: UNIT }, restrictions: ["a^2 <= 1"] }, /^Restriction 1 .*not linear/],
  [{ unknowns: { a: UNIT }, restrictions: ["a >= 2"] }, /restrictions are infeasible/],
])("bad model %# is refused with its cause", (rest, cause) => {
  expect(refused(withObjective("x", rest))).toMatch(cause);
});

test.each([null, undefined, 3, "model.json", [[]]])("%j is no model", (model) => {
  expect(refused(model)).toMatch(/^The model is .*must be an object with "variables"/);
});

test.each(["__proto__", "a.b", "<script>", "=1+1", "two words", "1st", "exp", ""])(
  "%j is refused by name as a variable and as an unknown",
  (name) => {
    for (const part of ["variables", "unknowns"]) {
      const message = refused(withObjective("1", { [part]: Object.fromEntries([[name, UNIT]]) }));
      expect(message).toContain(`"${name}" cannot name a variable or an unknown`);
    }
  },
);

test.each(["Größe", "Gro\u0308ße", "मूल्य", "价格", "_1", "e", "constructor", "toJSON"])(
  "%j serves as a variable and as an unknown",
  (name) => {
    const objectives = { f: `(x - ${name})^2`, g: "x^2" };
    const weights = [1, 1];
    const asVariable = { variables: { x: {}, [name]: { min: 4 } }, objectives };
    expect(solve(asVariable, { weights }).decision[name]).toBe(4);
    const asUnknown = { variables: { x: {} }, unknowns: { [name]: UNIT }, objectives };
    expect(solve(asUnknown, { weights, unknowns: { [name]: 1 } }).decision.x).toBeCloseTo(0.5, 9);
    expect(refusal(() => solve(asUnknown, { weights }))).toContain(`the unknown ${name}.`);
  },
);

test.each(["a.b", "Größe", "<script>", "=1+1", "two words", "constructor"])(
  "%j stays text as the name of an objective",
  (name) => {
    const model = { variables: { x: UNIT }, objectives: { [name]: "x + 2", g: "-x" } };
    const { objectives } = solve(model, { weights: { [name]: 1, g: 0 } });
    expect(Object.entries(objectives)[0]).toEqual([name, 2]);
  },
);

test.each(["__proto__", "2", ""])("%j is refused as the name of an objective", (name) => {
  const objectives = Object.fromEntries([name, "g"].map((each) => [each, "x"]));
  expect(refused(withObjective("x", { objectives }))).toContain(
    `"${name}" cannot name an objective`,
  );
});

const withCount = {
  variables: (n: number) => ({ variables: named(n, {}) }),
  unknowns: (n: number) => ({ unknowns: named(n, UNIT, "u") }),
  objectives: (n: number) => ({ objectives: named(n, "x0", "f") }),
  constraints: (n: number) => ({ constraints: times(n, (i) => `x0 <= ${i}`) }),
  restrictions: (n: number) => ({ restrictions: times(n, (i) => `u <= ${i}`) }),
};

test.each([
  ["variables", limits.variables],
  ["unknowns", limits.unknowns],
  ["objectives", limits.objectives],
  ["constraints", limits.constraints],
  ["restrictions", limits.restrictions],
] as const)("%s are accepted in bulk, and refused beyond %d", (part, most) => {
  const base = { variables: { x0: {} }, unknowns: { u: UNIT }, objectives: { f: "x0", g: "-x0" } };
  const model = (count: number): any => ({ ...base, ...withCount[part](count) });
  // The largest limits take seconds to reach.
  const many = Math.min(most, 25_000);
  expect(Object.keys(defineModel(model(many))[part]!).length).toBe(many);
  const [found, limit] = [most + 1, most].map((count) => count.toLocaleString("en-US"));
  expect(refused(model(most + 1))).toContain(
    `Too many ${part}: ${found}, and the limit is ${limit}`,
  );
});

test.each(["(#)^2", "2*(1 + exp(#))/3", "(#)*(#)"])(
  "%s of a sum of 5,000 variables is refused before it fills the memory",
  (form) => {
    const long = sumText(5000, (j) => `x${j}`);
    const f = form.replaceAll("#", long);
    const model = { variables: named(5000, {}), objectives: { f, g: "x0" } };
    expect(refused(model)).toMatch(/pairs of variables .* Objective "f": 12,497,500, .* 2,000,000/);
  },
);

test("an objective of 100,000 terms is solved", () => {
  const f = sumText(100_000, (i) => (i % 2 === 0 ? "0.00002*x^2" : "0.00002*a*y"));
  const model = withObjective(f, { unknowns: { a: UNIT } });
  const { decision } = solve(model, { weights: [1, 1], unknowns: { a: 1 } });
  expect(decision).toEqual({ x: expect.closeTo(0.5, 8), y: expect.closeTo(1.5, 8) });
});
