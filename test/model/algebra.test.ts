import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { assignments } from "../../src/cli/values";
import { fit } from "../../src/fit/fit";
import { simulate } from "../../src/forward/simulation/simulate";
import { solve } from "../../src/forward/solve";
import { fromTable } from "../../src/model/algebra/from-table";
import { ModelColumns } from "../../src/model/columns";
import { defineModel, parseModel } from "../../src/model/define";
import { inputColumns } from "../../src/model/inputs";
import { countsOf } from "../../src/model/outline";
import { type Table, toTable } from "../../src/support/table";
import { expectClose, refusal } from "./support";

const DIET = {
  sets: { foods: ["oats", "brown rice", "eggs"] },
  constants: { price: { oats: 0.4, "brown rice": 1, eggs: 1.3 }, budget: 12 },
  variables: { "x[foods]": { min: 0 } },
  unknowns: { "usual[foods]": { min: 0, max: 5 } },
  objectives: {
    cost: "sum(f in foods: price[f]*x[f])",
    habit: "sum(f in foods: (x[f] - usual[f])^2)",
  },
  constraints: ["spend: sum(f in foods: price[f]*x[f]) <= budget", "cap[f in foods]: x[f] <= 4"],
};
const USUAL = { "usual[oats]": 5, "usual[brown rice]": 2, "usual[eggs]": 3 };
const diet = (change: object): any => ({ ...DIET, ...change });
const cost = (text: string) => diet({ objectives: { cost: text } });
const constants = (more: object) => diet({ constants: { ...DIET.constants, ...more } });

test("a diet has its closed form, its members' names, and stays as it was written", () => {
  const model = defineModel(DIET);
  expect(model).toEqual(DIET);
  const { decision } = solve(model, { weights: [1, 1], unknowns: USUAL });
  expect(Object.keys(decision)).toEqual(["x[oats]", "x[brown rice]", "x[eggs]"]);
  expectClose(Object.values(decision), [4, 2 - 1 / 2, 3 - 1.3 / 2]);
  expect(countsOf(model)).toMatchObject({ variables: 3, unknowns: 3, constraints: 4 });
});

test("stocks carry over between periods, with indexed inputs, objectives and bounds", () => {
  const model = defineModel({
    sets: { periods: { from: 1, to: 3 }, ends: ["first", "last"] },
    constants: { "room[periods]": [9, 1, 9], when: { first: 1, last: 3 } },
    inputs: { "need[periods]": { min: 0 } },
    variables: {
      "make[t in periods]": { max: "10 - t" },
      "stock[periods]": { min: 0, max: "room" },
    },
    objectives: { "cost[e in ends]": "sum(t in periods if t >= when[e]: 2^t*make[t])" },
    constraints: [
      "stock[1] = make[1] - need[1]",
      "carry[t in periods if t > 1]: stock[t] = stock[t-1] + make[t] - need[t]",
    ],
  });
  const inputs = { "need[1]": 2, "need[2]": 8, "need[3]": 4 };
  const { decision, objectives } = solve(model, { weights: [1, 1], inputs });
  expectClose(Object.values(decision), [9, 2, 3, 7, 1, 0]);
  expect(Object.keys(objectives)).toEqual(["cost[first]", "cost[last]"]);
  expectClose(Object.values(objectives), [50, 24]);
  const schema = JSON.parse(readFileSync("docs/model.schema.json", "utf8"));
  for (const each of [model, DIET])
    expect(new Ajv({ allowUnionTypes: true }).validate(schema, each)).toBe(true);
});

test("a family indexes names that are declared one by one, and a set may depend on an index", () => {
  const model = defineModel({
    sets: { links: ["a", "b"], routes: [1, 2], using: { a: [1, 2], b: [2] } },
    families: { "flow[routes]": ["direct", "detour"], toll: { a: "t", b: 3 } },
    variables: { direct: { min: 1 }, detour: { min: 2 } },
    unknowns: { t: { min: 0, max: 9 } },
    objectives: { paid: "sum(l in links, r in using[l]: toll[l]*flow[r])" },
  });
  expect(solve(model, { unknowns: { t: 5 } }).objectives.paid).toBeCloseTo(5 * 3 + 3 * 2, 9);
});

test.each(["Ben's (large)", "a, b", "x[1]", "made in China", "__proto__", "2 eggs", "f", "米"])(
  "%j can be a member",
  (member) => {
    const model = defineModel({
      ...fromTable([{ name: member, aim: 3 }], { set: "all" }),
      variables: { "x[all]": {} },
      objectives: { miss: "sum(f in all: (x[f] - aim[f])^2)" },
      constraints: [`x["${member}"] <= 2`],
    });
    expect(solve(model).decision).toEqual({ [`x[${member}]`]: 2 });
  },
);

test("constraints keep their names, and a contradiction is told in them", () => {
  const constraints = [...DIET.constraints, "daily eggs: 5 <= x[eggs] <= 6", "x[brown rice] >= 0"];
  const model = diet({
    constraints: [...constraints, "[f in foods if f = 'oats']: 9 >= x[f] >= 1"],
  });
  expect(parseModel(model).constraints.map(({ name }) => name)).toEqual([
    ...["spend", "cap[oats]", "cap[brown rice]", "cap[eggs]"],
    ...["daily eggs (lower)", "daily eggs (upper)", "x[brown rice] >= 0"],
    expect.stringMatching(/for f = "oats" \(upper\)$/),
    expect.stringMatching(/for f = "oats" \(lower\)$/),
  ]);
  const message = refusal(() => solve(model, { weights: [1, 1], unknowns: USUAL }));
  expect(message).toContain('Constraint "cap[eggs]"');
  expect(message).toContain('Constraint "daily eggs (lower)"');
});

test("the new words are still names, and an objective's name is still any text", () => {
  const words = ["sum", "in", "abs", "min", "max", "norm", "if", "and", "for"];
  const model = defineModel({
    variables: Object.fromEntries(words.map((word) => [word, {}])),
    objectives: { "cost[EUR]": words.map((word, k) => `(${word} - ${k})^2`).join(" + ") },
    constraints: ["sum + in >= -1", "exp(in - max) <= 9", "min - max <= abs*(2)"],
  });
  const { decision, objectives } = solve(model);
  expectClose(Object.values(decision), [...words.keys()]);
  expect(Object.keys(objectives)).toEqual(["cost[EUR]"]);
  const mixed = { sets: { in: [1, 2] }, variables: { sum: { min: 1 } } };
  expect(
    solve({ ...mixed, objectives: { f: "sum(if in in if if > 1: if*sum)" } }).objectives.f,
  ).toBe(2);
});

test.each([
  [cost("sum(f in fods: x[f])"), /"cost", at character 10 .*unknown set "fods".*one of: foods/],
  [diet({ variables: { "x[fods]": {} } }), /Variable "x\[fods\]", at character 3 .*unknown set/],
  [cost("2*x[rice]"), /character 5 .*"x" has no member "rice".*"oats", "brown rice"/],
  [
    constants({ price: { oats: 1, eggs: 2 } }),
    /character 23 .*"price" has no member "brown rice" \(with f = "brown rice"\)\. Add it/,
  ],
  [cost("x[oats, eggs]"), /character 1 .*takes 1 index, but has 2\. Write x\[i\]/],
  [cost("1 + x"), /character 5 .*takes 1 index, but has none/],
  [cost("budget[oats]"), /takes no index, but has 1\. Remove the brackets/],
  [cost("x[foods]"), /That is a set.*sum\(i in foods: x\[i\]\)/],
  [cost("x(oats)"), /square brackets/],
  [cost("x[oats"), /Close the bracket/],
  [cost("sum(x[f] for f in foods)"), /Write the index first/],
  [cost("sum(f in foods, x[f])"), /character 17 .*not an index with its set/],
  [cost("sum(f in foods x[f])"), /Put a colon/],
  [cost("sum(x[oats])"), /no index.*sum\(f in foods/],
  [cost("sum(f in foods if f != 'oat': x[f])"), /character 24 .*no set has the member "oat"/],
  [cost("sum(f in foods if f != oats: x[f])"), /put it in quotes: 'oats'/],
  [cost("sum(f in foods if 0 < price[f] < 1: x[f])"), /Join conditions with "and"/],
  [cost("sum(f in foods if f = 'oats' or f = 'eggs': x[f])"), /For "or", declare a set/],
  [cost("sum(f in foods if f in foods: x[f])"), /run over that set/],
  [cost("sum(f in foods: x[f + budget])"), /index plus or minus a written number/],
  [cost("|x[oats]|"), /abs\(x\)/],
  [cost("max(0, f in foods: x[f])"), /index comes first/],
  [cost("max(f in foods: x[f], 0)"), /One term follows the colon/],
  [diet({ constraints: ["CO2 (kg): x[oats] <= 1"] }), /constraint's name, which has only letters/],
  [
    {
      sets: { A: ["a", "b"] },
      variables: { "s[i in A, j in A if i != j]": {} },
      objectives: { f: "s[a,a]" },
    },
    /"s" has no member "a" after "a"/,
  ],
  [cost("sum(f in foods: f*x[f])"), /stands for text.*f = "oats"/],
  [cost("sum(f in foods: x[f-1])"), /shifts a member that is text/],
  [cost("sum(f in foods if x[f] > 0: 1)"), /condition is not a known number/],
  [cost("sum(f in foods: x[f]/(price[f] - 1))"), /not a finite number \(with f = "brown rice"\)/],
  [cost("sum(f in foods: sum(f in foods: x[f]))"), /name of an index around it.*Rename/],
  [cost("sum(price in foods: 1)"), /name of a constant.*Rename/],
  [cost("-sum(f in foods: x[f]^2)"), /"cost" is not convex in x\[oats\]/],
  [
    { sets: { T: [1, 2] }, variables: { "x[T]": {} }, objectives: { f: "sum(t in T: x[t-1])" } },
    /no member "0" \(with t = 1\).*"if t > 1"/,
  ],
  [
    constants({ Q: { a: { a: 1, b: 2 }, b: { a: 1 } } }),
    /"Q\[b\]" has no entry for "b".*"Q\[a\]".*Add/,
  ],
  [constants({ Q: { a: { a: 1 }, b: { a: 1, c: 2 } } }), /"Q\[b\]" has an entry for "c".*Remove/],
  [constants({ Q: { a: { a: 1 }, b: 2 } }), /"Q\[b\]" is 2, but needs an entry for each/],
  [constants({ Q: { a: { a: { a: 1 } } } }), /"Q\[a,a\]" is .*at most 2/],
  [
    constants({ "Q[foods, foods]": [[1, 2, 3], [1, 2], []] }),
    /"Q\[brown rice\]" has 2 entries.*3 members/,
  ],
  [constants({ fat: [1, 2, 3] }), /"fat" is a list.*Name the sets/],
  [constants({ fat: { oats: "1" } }), /"fat\[oats\]" is "1"\. It must be a finite number/],
  [constants({ fat: undefined }), /"fat" is missing/],
  [constants({ x: 1 }), /"x" names both a constant and a variable\. Rename/],
  [constants({ foods: 1 }), /"foods" names both a set and a constant\. Rename/],
  [diet({ families: { y: { a: "z" } } }), /Family "y\[a\]" is "z".*declared name/],
  [diet({ variables: { x: {}, "x[foods]": {} } }), /"x" is declared twice as a variable/],
  [diet({ sets: { foods: ["oats", "oats"] } }), /set "foods", "oats" stands twice/],
  [diet({ sets: { foods: [1.5] } }), /sets\.foods.*whole numbers/],
  [diet({ constraints: ["a: 0 <= 1", "a: 0 <= 2"] }), /Constraints 1 and 2 are both named "a"/],
  [diet({ constraints: ["cap[foods]: 0 <= 1"] }), /Constraint "cap", at character 5 .*f in foods/],
  [
    diet({ variables: { "x[foods]": { max: "cap" } } }),
    /The max of "x\[foods\]".*undefined name "cap"/,
  ],
  [diet({ variables: { "x[foods]": { min: 1, max: "price" } } }), /"x\[oats\]" has crossed bounds/],
])("a fault is told with its place and remedy: %#", (model, message) => {
  expect(refusal(() => defineModel(model))).toMatch(message);
});

test.each([
  [{ variables: { "x[n, n]": {} } }, /variables: 10,000,000,000, and the limit is 200,000/],
  [{ unknowns: { "a[n]": { min: 0, max: 1 } } }, /unknowns: 100,000, and/],
  [{ objectives: { "f[i in n]": "x" } }, /objectives: 100,000, and/],
  [{ constraints: ["c[i in n]: 0 <= x <= i", "x <= 1"] }, /constraints: 200,001, and/],
  [{ constraints: ["c[i in n, j in n if i = j]: x <= i"] }, /as far as Constraint "c"/],
  [{ objectives: { f: "sum(i in n: sum(j in n: x))" } }, /Objective "f": 10,000,000,000, and/],
  [{ sets: { n: { from: 1, to: 1e12 } } }, /members in the set "n"/],
])("a model that would be too large is refused without being written out: %j", (part, message) => {
  const small = { sets: { n: { from: 1, to: 1e5 } }, variables: { x: {} }, objectives: { f: "x" } };
  expect(refusal(() => defineModel({ ...small, ...part }))).toMatch(message);
});

const FOODS = [
  { food: "oats", group: "grain", price: 0.4, "Protein (g)": 13 },
  { food: "brown rice", group: "grain", price: 1, "Protein (g)": 8 },
];

test("a table gives a set with a constant for each column, or with one for all", () => {
  const sets = { foods: ["oats", "brown rice"] };
  expect(fromTable(FOODS, { set: "foods" })).toEqual({
    sets,
    constants: { price: { oats: 0.4, "brown rice": 1 }, Protein_g: { oats: 13, "brown rice": 8 } },
  });
  expect(fromTable(FOODS, { set: "foods", columns: "facts", matrix: "A" })).toEqual({
    sets: { ...sets, facts: ["price", "Protein (g)"] },
    constants: {
      A: { oats: { price: 0.4, "Protein (g)": 13 }, "brown rice": { price: 1, "Protein (g)": 8 } },
    },
  });
});

test.each([
  [
    [FOODS[0], { food: "eggs", price: 2 }],
    {},
    /row 2, column "Protein \(g\)".*"eggs" is empty.*fill/,
  ],
  [[FOODS[0], { ...FOODS[1], price: "n/a" }], {}, /row 2, column "price".*"n\/a", not a number/],
  [FOODS, { key: "group" }, /row 2, column "group": "grain" stands twice/],
  [FOODS, { key: "name" }, /no column for the key "name"/],
  [[{ k: "a", "a b": 1, "a-b": 2 }], {}, /"a b", "a-b" would all be "a_b"/],
  [[{ town: "a", 2020: 1, 2021: 2 }], {}, /no first column.*"2020".*key: "town"/],
  [[], {}, /is empty/],
])("a table with a fault is refused: %#", (table, options, message) => {
  expect(refusal(() => fromTable(table, { set: "foods", ...options }))).toMatch(message);
});

test("a fit reads each member's column under any of its three names", async () => {
  const unknowns = { ...USUAL, "usual[oats]": 3 };
  const population = { rows: 40, unknowns, weights: { kind: "uniform", min: 0.1 } } as const;
  const model = defineModel(DIET);
  const rows = await simulate(model, population);
  const headers = ["x[oats]", "Brown Rice", "x_eggs"];
  const table: Table = {
    ...rows,
    columns: rows.columns.map((c, k) => ({ ...c, name: headers[k] })),
  };
  const [renamed, plain] = [await fit(model, table), await fit(model, rows)];
  expect(renamed.estimate).toEqual(plain.estimate);
  expect(Object.keys(renamed.estimate)).toEqual(Object.keys(USUAL));
  expect(renamed.loss).toBeLessThan(1e-8);
});

test("a member alone names a column only if nothing else could claim it", () => {
  const model = parseModel(diet({ inputs: { "p[foods]": {} } }));
  const column = (row: object) =>
    new ModelColumns(model, toTable([row as any])).require("x[oats]", "variable", "");
  expect(column({ oats: 1, p_oats: 2 }).name).toBe("oats");
  expect(column({ oats: 1, x_oats: 2 }).name).toBe("x_oats");
  expect(refusal(() => column({ oats: 1 }))).toMatch(/could be "x\[oats\]" or "p\[oats\]"/);
  expect(refusal(() => column({ eggs: 1 }))).toMatch(
    /no column for variable "x\[oats\]".*"x_oats"/,
  );
});

test("a table that lacks an input is not asked for the variables", () => {
  const model = parseModel(diet({ inputs: { wage: {} } }));
  const message = refusal(() => inputColumns(model, toTable([{ pay: 1 }])));
  expect(message).toMatch(/add --rename wage="ITS HEADER", or/);
});

test("the command keeps a name with two indices whole", () => {
  expect(assignments("Q[a,b]=1, x[brown rice]=2")).toEqual({ "Q[a,b]": 1, "x[brown rice]": 2 });
});
