import loadHighs from "highs";
import { expect, test } from "vitest";
import { score } from "../../src/diagnose/checks/score";
import { fit } from "../../src/fit/fit";
import { frontier } from "../../src/forward/sets/frontier";
import { simulate } from "../../src/forward/simulation/simulate";
import { solve } from "../../src/forward/solve";
import { defineModel } from "../../src/model/define";
import { SolverError } from "../../src/support/errors";
import { toRecords } from "../../src/support/table";
import { generator, times } from "../support/random-models.mjs";
import { expectClose, refusal, sumText, withObjective } from "./support";

const best = (f: any, rest: object = {}) =>
  solve({ variables: { x: {}, y: {} }, objectives: { f }, ...rest } as any);
const shrunk = (move: number, by: number) => Math.sign(move) * Math.max(Math.abs(move) - by, 0);

test.each([
  ["abs(x - 3) + abs(y + 1)", [], [3, -1, 0]],
  ["max(x, 2 - x, 0) + max(y^2, (y - 2)^2)", [], [1, 1, 2]],
  [{ maximize: "min(x, 2*y)" }, ["x + y <= 3"], [2, 1, 2]],
  [{ maximize: "log(min(x, 2*y))" }, ["x + y <= 3"], [2, 1, Math.LN2]],
  ["max(abs(x - 4), abs(y))", ["x - y <= 2"], [3, 1, 1]],
  ["max(0, 3 - x)^2 + x + abs(y - 1)^2", [], [2.5, 1, 2.75]],
  ["abs(x - 1)^3 + 3*x + exp(abs(y))", [], [0, 0, 2]],
  ["(x - 3)^2 + (y - 1)^2", ["abs(x) + abs(y) <= 1"], [1, 0, 5]],
  ["(x - 3)^2 + (y - 1)^2", ["abs(x) + abs(y) <= 9", "min(x, y) >= 0"], [3, 1, 0]],
  ["(x - 3)^2 + (y - 4)^2", ["norm(x, y) <= 1"], [0.6, 0.8, 16]],
  ["max(norm(x, y), norm(x - 6, y - 8), norm(x - 3, y - 3))", [], [3, 4, 5]],
  ["y + 0.5*x", ["norm(x, 0*y) <= y"], [0, 0, 0]],
  ["2*norm(x - y, x + y - 2) + x", [], [1, 1, 1]],
  ["5*norm(x, 4) - 3*x + norm(y)", [], [3, 0, 16]],
  ["norm(max(0, 3 - x), max(0, 4 - y))", ["x <= 0", "y <= 0"], [0, 0, 5]],
  ["(x - abs(-2))^2 + (y - min(4, norm(3, 4)))^2", [], [2, 4, 0]],
])("%j with %j has its closed form", (f, constraints, wanted) => {
  const { decision, objectives } = best(f, { constraints });
  expectClose([...Object.values(decision), objectives.f], wanted);
});

const TURNOVER = defineModel({
  sets: { assets: ["a", "b", "c"] },
  constants: { "aim[assets]": [3, -1, 0.5] },
  variables: { "x[assets]": {} },
  unknowns: { "held[assets]": { min: -2, max: 2 } },
  objectives: {
    miss: "sum(i in assets: (x[i] - aim[i])^2)/2",
    turnover: "sum(i in assets: abs(x[i] - held[i]))",
  },
});
const HELD = { "held[a]": 1, "held[b]": 0.2, "held[c]": 0 };
const traded = (w: number) => [1 + shrunk(2, w), 0.2 + shrunk(-1.2, w), shrunk(0.5, w)];

test("a turnover cost shrinks each trade, and no helper shows anywhere", async () => {
  const names = ["x[a]", "x[b]", "x[c]"];
  for (const w of [0, 0.3, 0.5, 1.5, 4]) {
    const { decision, objectives } = solve(TURNOVER, { weights: [1, w], unknowns: HELD });
    expectClose(Object.values(decision), traded(w), 1e-14);
    expectClose([objectives.turnover], [shrunk(2, w) + shrunk(1.2, w) + shrunk(0.5, w)]);
  }
  const rows = toRecords(
    await simulate(TURNOVER, { rows: 20, unknowns: HELD, includeWeights: true }),
  );
  for (const row of rows as any[]) {
    expect(Object.keys(row)).toEqual([...names, "weight_miss", "weight_turnover"]);
    expectClose(
      names.map((name) => row[name]),
      traded(row.weight_turnover / row.weight_miss),
    );
  }
  for (const { decision, weights } of (await frontier(TURNOVER, { unknowns: HELD })).points) {
    expect(Object.keys(decision)).toEqual(names);
    expectClose(Object.values(decision), traded(weights.turnover / weights.miss), 1e-7);
  }
});

test("a fit finds where the kinks are", async () => {
  const noise = { kind: "normal", sd: 0.01 } as const;
  const rows = await simulate(TURNOVER, { rows: 100, unknowns: HELD, noise });
  const result = await fit(TURNOVER, rows);
  expectClose(Object.values(result.estimate), Object.values(HELD), 0.02);
  expect(Object.keys(result.rows.denoised)).toEqual(["x[a]", "x[b]", "x[c]"]);
  expect((await score(result, rows)).loss).toBeCloseTo(result.loss, 5);
});

test("CVaR over scenarios, under a limit on turnover, agrees with HiGHS", async () => {
  const highs = await loadHighs();
  for (let seed = 0; seed < 5; seed++) {
    const { normal, uniform } = generator(seed);
    const [n, count, w] = [5, 40, uniform(0.1, 0.9)];
    const R = times(count, () => times(n, (j) => 0.02 * j + (0.02 + 0.04 * j) * normal()));
    const model = defineModel({
      sets: { assets: { from: 1, to: n }, cases: { from: 1, to: count } },
      constants: { "R[cases, assets]": R },
      variables: { "x[assets]": { min: 0 }, level: {} },
      objectives: {
        gain: { maximize: "sum(s in cases, j in assets: R[s,j]*x[j])/40" },
        cvar: "level + sum(s in cases: max(0, -sum(j in assets: R[s,j]*x[j]) - level))/4",
      },
      constraints: ["sum(j in assets: x[j]) = 1", "sum(j in assets: abs(x[j] - 0.2)) <= 0.7"],
    });
    const term = (c: number, name: string) => `${c < 0 ? "-" : "+"} ${Math.abs(c)} ${name}`;
    const mean = (j: number) => R.reduce((total, row) => total + row[j] / count, 0);
    const reference: any = highs.solve(`Minimize
      ${times(n, (j) => term((w - 1) * mean(j), `x${j}`)).join(" ")} + ${w} v + ${sumText(count, (s) => `${w / 4} z${s}`)}
      Subject To
      ${R.map((row, s) => `z${s} + v ${row.map((r, j) => term(r, `x${j}`)).join(" ")} >= 0`).join("\n")}
      ${times(n, (j) => `x${j} - b${j} + s${j} = 0.2`).join("\n")}
      ${sumText(n, (j) => `b${j} + s${j}`)} <= 0.7
      ${sumText(n, (j) => `x${j}`)} = 1
      Bounds
      v free
      End`);
    const { decision, objectives } = solve(model, { weights: [1 - w, w] });
    expectClose([w * objectives.cvar - (1 - w) * objectives.gain], [reference.ObjectiveValue]);
    expectClose(
      Object.values(decision).slice(0, n),
      times(n, (j) => reference.Columns[`x${j}`].Primal),
      1e-7,
    );
  }
});

test.each([1e-4, 1, 1e6])(
  "a Weber point at the scale %d is Fermat's, or the heavy town",
  (size) => {
    const model = defineModel({
      sets: { towns: [1, 2, 3], axes: ["east", "north"] },
      constants: {
        size,
        "at[towns, axes]": [
          [0, 0],
          [2, 0],
          [1, Math.sqrt(3)],
        ],
      },
      variables: { "x[axes]": {} },
      objectives: { "way[t in towns]": "norm(k in axes: x[k] - size*at[t,k])" },
    });
    const place = (weights: number[]) =>
      Object.values(solve(model, { weights }).decision).map((x) => x / size);
    expectClose(place([1, 1, 1]), [1, 1 / Math.sqrt(3)], 1e-12);
    // Two unit pulls at 60 degrees add up to the root of 3.
    expectClose(place([1.733, 1, 1]), [0, 0], 1e-9);
    expectClose(place([1, 1.733, 1]), [2, 0], 1e-9);
    expectClose(place([1, 1, 1.73]), [1, 0.865 / Math.sqrt(1 - 0.865 ** 2)], 1e-9);
  },
);

test("a norm in large units does not blunt one in small units", () => {
  const variables = { x: {}, y: {}, u: {}, v: {} };
  const far = "norm(u - 1e10, v - 1e10)";
  const shrinking = best(`(x - 0.3)^2 + (y - 0.4)^2 + 0.1*norm(x, y) + ${far}`, { variables });
  expectClose([shrinking.decision.x, shrinking.decision.y], [0.27, 0.36]);
  const inBall = best(`${far} - 3*x - 4*y`, { variables, constraints: ["norm(x, y) <= 0.05"] });
  expectClose([inBall.decision.x, inBall.decision.y], [0.03, 0.04]);
});

test("a ball of radius zero is its centre, and one of negative radius is empty", async () => {
  const model = defineModel({
    inputs: { r: {} },
    variables: { x: {}, y: {} },
    objectives: { f: "x^2 + y^2" },
    constraints: ["2*norm(x - 3, y - 4) <= 2*r"],
  });
  const rows = toRecords(await simulate(model, { inputs: [0, 1e-12, 1, 0].map((r) => ({ r })) }));
  for (const { r, x, y } of rows as any[]) expectClose([x, y], [3 - 0.6 * r, 4 - 0.8 * r], 1e-8);
  expect(refusal(() => solve(model, { inputs: { r: -1e-6 } }))).toMatch(/infeasible/);
});

test("with inputs, a fit recovers the price of a norm and of a kink in the unknowns", async () => {
  const model = defineModel({
    inputs: { p: {}, q: {} },
    variables: { x: {}, y: {} },
    unknowns: { fee: { min: 0, max: 3 }, floor: { min: -1, max: 1 } },
    objectives: { f: "((x - max(p, floor))^2 + (y - q)^2)/2 + fee*norm(x - 1, y)" },
  });
  const { uniform } = generator(1);
  const inputs = times(60, () => ({ p: uniform(-2, 3), q: uniform(-2, 2) }));
  const rows = await simulate(model, { inputs, unknowns: { fee: 1.2, floor: -0.5 } });
  const shares = (toRecords(rows) as any[]).map(({ p, q, x, y }) => {
    const reach = Math.max(p, -0.5) - 1;
    const share = Math.max(0, 1 - 1.2 / Math.hypot(reach, q));
    expectClose([x, y], [1 + share * reach, share * q]);
    return share;
  });
  expect(shares).toContain(0);
  expectClose(Object.values((await fit(model, rows)).estimate), [1.2, -0.5], 1e-4);
});

test.each([
  [
    "x^2 - max(x, y)",
    {},
    /"f", at character 7 .*max makes the model non-convex.*what you minimize/,
  ],
  [{ maximize: "max(x, y)" }, {}, /character 1 .*max makes the model non-convex/],
  ["min(x, y)", {}, /min makes .*what you maximize or on the greater side/],
  ["-norm(x, y)", {}, /character 2 .*norm makes/],
  ["x", { constraints: ["out: norm(x, y) >= 1"] }, /Constraint "out" is not convex in x, y/],
  ["abs(abs(x) - 1)", {}, /character 5 .*abs makes/],
  ["(abs(x) - 1)^2", {}, /character 2 .*abs makes/],
  ["max(x, -y^2)", {}, /"f" is not convex in y/],
  ["sqrt(abs(x))", {}, /"f" is not convex in abs\(\.\.\.\)/],
  ["1/min(x, y)", { variables: { x: { min: 1 }, y: { min: 1 } } }, /not convex in min/],
  ["a*abs(x)", { unknowns: { a: { min: -1, max: 1 } } }, /non-convex here, at a = -1/],
  [
    "abs(x)",
    { constraints: ["far: abs(x) >= 1"] },
    /Constraint "far", at character 6 .*lesser side/,
  ],
  ["x", { constraints: ["max(x, y) = 1"] }, /Constraint 1, .*cannot stand in an equality/],
  ["sum(i in I: (1.5 - i)*abs(x - i))", { sets: { I: [1, 2] } }, /character 23 .*\(with i = 2\)/],
  ["max(i in I: x)", { sets: { I: [] } }, /max has no terms/],
  ["max(x)", {}, /Write max\(a, b\)/],
  ["abs(x, y)", {}, /abs takes one argument/],
])("%j with %j is refused with the place and the remedy", (f, rest, message) => {
  expect(refusal(() => defineModel(withObjective(f, rest)))).toMatch(message);
});

test("a factor that turns negative is caught at the values and in the row where it does", async () => {
  const variables = { x: { min: -1, max: 1 } };
  const byUnknown = {
    variables,
    unknowns: { a: { min: 0, max: 1 } },
    objectives: { f: "a*abs(x)" },
  };
  expect(refusal(() => solve(byUnknown, { unknowns: { a: -1 } }))).toMatch(/abs makes/);
  const byRow = { variables, inputs: { p: {}, q: {} }, objectives: { f: "x" } };
  const inputs = times(50, (row) => ({ p: row + 1, q: row === 17 ? 19 : row }));
  const model = { ...byRow, constraints: ["(p - q)*abs(x) <= 0.5"] };
  await expect(simulate(model, { inputs })).rejects.toThrow(/row 18, .*abs makes/);
});

test("a dip too narrow for the convexity check gives no answer, not a wrong one", () => {
  const f = "(abs(x - 700) - 1e-3)^2 + (x - 700)^2 + y^2";
  expect(() => best(f)).toThrow(SolverError);
});

test("a contradiction names only what was written", () => {
  const constraints = ["near: abs(x) + max(y, 0) <= 1", "far: x >= 2"];
  expect(refusal(() => best("x", { constraints }))).toMatch(
    /hold: Constraint "near", Constraint "far"\. Loosen/,
  );
});
