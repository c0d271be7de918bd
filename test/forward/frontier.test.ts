import { expect, test } from "vitest";
import { frontier } from "../../src/forward/sets/frontier";
import { solve } from "../../src/forward/solve";
import { weightGrid } from "../../src/forward/weights";
import { defineModel } from "../../src/model/define";
import { problems } from "../../src/paper/problems";
import { refusal } from "../io/files";
import { expectClose, POSITIVE, withObjective } from "../model/support";
import { dot } from "../solvers/reference.mjs";
import { times } from "../support/random-models.mjs";

const decisions = async (model: any, options?: any) =>
  (await frontier(model, options)).points.map(({ decision }) => Object.values(decision));
const minus = (a: number[], b: number[]) => a.map((value, j) => value - b[j]);
const distanceToPoints = (x: number[], points: number[][]) =>
  Math.min(...points.map((point) => Math.hypot(...minus(x, point))));

function distanceToLine(x: number[], line: number[][]): number {
  const nearest = line.slice(1).map((end, k) => {
    const chord = minus(end, line[k]);
    const share = Math.min(1, Math.max(0, dot(minus(x, line[k]), chord) / dot(chord, chord) || 0));
    return line[k].map((value, j) => value + share * chord[j]);
  });
  return distanceToPoints(x, nearest);
}

const closedForm = (w: number) => [
  Math.max(0, (6 - 9 * w) / (2 - w)),
  Math.min(3, Math.max(0, (5 - 6 * w) / (1 + w))),
];
const { model: twoGoals, population } = problems.rightHandSide;
const { unknowns } = population;

test("the frontier of section 6.2 lies on the closed form, in order, and cuts no corner", async () => {
  const { points } = await frontier(twoGoals, { unknowns });
  const line = points.map(({ decision }) => [decision.x1, decision.x2]);
  points.forEach(({ weights, objectives }, k) => {
    const [x1, x2] = closedForm(weights.f1);
    expectClose([...line[k], objectives.f1], [x1, x2, 0.5 * x1 ** 2 + x2 ** 2 + 3 * x1 + x2]);
    expect(weights.f1).toBeGreaterThan(points[k - 1]?.weights.f1 ?? -1);
  });
  for (let k = 0; k <= 630; k++)
    expect(distanceToLine(closedForm(k / 630), line)).toBeLessThan(3e-3);
});

test("a grid gives the decisions at its weights", async () => {
  const wanted = times(11, (k) => closedForm(k / 10));
  expectClose((await decisions(twoGoals, { unknowns, grid: 11 })).flat(), wanted.flat());
});

test("a smooth frontier follows its quarter circle from end to end", async () => {
  const objectives = { f: "-x", g: "-y" };
  const line = await decisions({
    variables: POSITIVE,
    objectives,
    constraints: ["x^2 + y^2 <= 1"],
  });
  for (const point of line) expect(Math.hypot(...point)).toBeCloseTo(1, 7);
  for (const angle of times(91, (k) => (k * Math.PI) / 180)) {
    expect(distanceToLine([Math.cos(angle), Math.sin(angle)], line)).toBeLessThan(0.01);
  }
});

test("a linear frontier visits every efficient vertex and nothing else", async () => {
  const constraints = ["x + 3*y <= 12", "x + y <= 6", "3*x + y <= 14"];
  const line = await decisions({
    variables: POSITIVE,
    objectives: { f: "-x", g: "-y" },
    constraints,
  });
  const vertices = [
    [0, 4],
    [3, 3],
    [4, 2],
    [14 / 3, 0],
  ];
  for (const vertex of vertices) expect(distanceToPoints(vertex, line)).toBeLessThan(1e-8);
  for (const point of line) expect(distanceToPoints(point, vertices)).toBeLessThan(1e-8);
});

test("the frontier of section 6.1 covers both efficient faces", async () => {
  const { model, population } = problems.linearObjectives;
  const points = await decisions(model, { unknowns: population.unknowns });
  const slacks = points.map((x) => [5 - dot([1, 1, 1], x), 9 - dot([1, 1, 3], x)]);
  for (const slack of slacks) expect(Math.min(...slack)).toBeCloseTo(0, 6);
  for (const face of [0, 1]) {
    expect(slacks.filter((slack) => slack[1 - face] > 0.01).length).toBeGreaterThan(100);
  }
});

test("three distances have the triangle of their centres as their efficient set", async () => {
  const objectives = { a: "x^2 + y^2", b: "(x - 1)^2 + y^2", c: "x^2 + (y - 1)^2" };
  const { points } = await frontier({ variables: { x: {}, y: {} }, objectives });
  expect(points.length).toBeGreaterThan(200);
  for (const { weights, decision } of points) {
    expectClose([decision.x, decision.y], [weights.b, weights.c]);
  }
});

test("the portfolio's line passes the solutions at weights that it did not use", async () => {
  const model = defineModel(problems.portfolio.model);
  const { unknowns } = problems.portfolio.population;
  const line = await decisions(model, { unknowns });
  for (const w of times(101, (k) => k / 100)) {
    const { decision } = solve(model, { weights: [w, 1 - w], unknowns });
    expect(distanceToLine(Object.values(decision), line)).toBeLessThan(1e-3);
  }
});

test("weights without an optimum are left out of a traced frontier, and named on a grid", async () => {
  const model = { variables: { x: {} }, objectives: { f: "x^2", g: "-x" } };
  const { points } = await frontier(model);
  expect(points.length).toBeGreaterThan(5);
  for (const { weights, decision } of points)
    expectClose([decision.x], [weights.g / 2 / weights.f]);
  expect(await refusal(() => frontier(model, { grid: 3 }))).toContain("f = 0, g = 1");
});

test.each([
  [{ f: "x", g: "-y" }, [], "unbounded"],
  [{ f: "x", g: "-y", h: "-x - y" }, [], "unbounded"],
  [{ f: "x^2", g: "-y", h: "-x - y" }, [], "unbounded"],
  [{ f: "x", g: "y" }, ["x + y <= -1"], "infeasible"],
  [{ f: "x", g: "y", h: "-x" }, ["x + y <= -1"], "infeasible"],
])("%j under %j has no frontier, being %s", async (objectives, constraints, cause) => {
  const call = () => frontier({ variables: POSITIVE, objectives, constraints });
  expect(await refusal(call)).toContain(`The model is ${cause}`);
});

test("a frontier can be aborted", async () => {
  const signal = AbortSignal.abort(new Error("stopped"));
  await expect(frontier(withObjective("x^2"), { signal })).rejects.toThrow("stopped");
});

test("the grid for two objectives is 0, 1/(K - 1), ..., 1", () => {
  expect(weightGrid(2, 5)).toEqual([0, 0.25, 0.5, 0.75, 1].map((w) => [w, 1 - w]));
  expect(weightGrid(2, 100_000).length).toBe(100_000);
});

test.each([3, 4, 6, 12])(
  "a grid for %d objectives has K distinct weights, corners included",
  (p) => {
    for (const size of [p, p + 1, 20, 21, 50, 300]) {
      const grid = weightGrid(p, size);
      expect(new Set(grid.map(String)).size).toBe(size);
      expectClose(
        grid.map((w) => w.reduce((a, b) => a + b)),
        grid.map(() => 1),
        1e-14,
      );
      expect(grid.every((w) => w.length === p && Math.min(...w) >= 0)).toBe(true);
      expect(grid.filter((w) => w.includes(1)).length).toBe(p);
    }
  },
);

test.each([
  [2, 100_001, /Too many grid weights: 100,001, and the limit is 100,000/],
  [13, 13, /Too many objectives: 13, and the limit is 12/],
  [3, 2, /grid is 2.*at least 3/],
  [2, 2.5, /whole number/],
  [1, 5, /objectives is 1/],
])("a grid for %d objectives of size %d is refused", async (p, size, cause) => {
  expect(await refusal(() => weightGrid(p, size))).toMatch(cause);
});

test("frontier keeps to the limit on grids, and to its own options", async () => {
  const model = withObjective("x^2");
  expect(await refusal(() => frontier(model, { grid: 1e9 }))).toContain("Too many grid weights");
  expect(await refusal(() => frontier(model, { grids: 5 } as any))).toContain('"grids" is not');
});
