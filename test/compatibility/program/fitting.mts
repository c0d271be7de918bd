/** Models, fits, diagnostics and reports. All decisions are simulated. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as imop from "imop";
import type * as given from "./given.mjs";
import type * as returned from "./returned.mjs";
import { BIG_M, isFinished, isSettled, REMOVES_NOISE, usesGrid } from "./unions.mjs";

const near = (found: number, expected: number, margin: number): void =>
  assert.ok(Math.abs(found - expected) <= margin, `${found} is not near ${expected}`);

// With the weight w on "far", the decision is (w * goal, w), cut off at y = 0.8.
const model = imop.defineModel({
  name: "Near and far",
  description: "Two goals and a ceiling",
  variables: { x: { min: 0, observed: true }, y: { max: 5 } },
  unknowns: { goal: { min: 1, max: 4 } },
  objectives: { near: { minimize: "x^2 + y^2" }, far: { maximize: "-(x - goal)^2 - (y - 1)^2" } },
  constraints: ["y <= 0.8"],
  restrictions: ["goal <= 3.5"],
});
type V = "x" | "y";
type O = "near" | "far";
const unknowns = { goal: 2 };
const task: given.TaskOptions = {
  signal: new AbortController().signal,
  onProgress: ({ stage, fraction }) => assert.ok(stage.length >= 0 && fraction <= 1),
};

const solution: returned.SolveResult<V, O> = imop.solve(model, {
  weights: { near: 1, far: 1 },
  unknowns,
});
near(solution.decision.x, 1, 1e-8);
assert.throws(() => imop.solve(model, { weights: [1, 1] }), imop.InputError);
assert.equal(new imop.SolverError("stuck").name, "SolverError");
const truth: returned.Frontier<V, O> = await imop.frontier(model, { unknowns, grid: 5, ...task });
const grid: number[][] = imop.weightGrid(2, 5);
grid.forEach(([first], k) => near(truth.points[k].weights.near, first, 1e-12));

const simulated: given.Table = await imop.simulate(model, {
  rows: 40,
  unknowns,
  weights: {
    kind: "mixture",
    parts: [{ kind: "uniform" }, { kind: "normal", mean: 0.5, sd: 0.2 }],
  },
  noise: { kind: "truncated-normal", sd: 0.01, limit: 0.03 },
  includeWeights: true,
  seed: 1,
  ...task,
});
const records: Record<string, number | string>[] = imop
  .toRecords(simulated)
  .map((row, i) => ({ ...row, name: `row ${i}`, town: i % 2 === 0 ? "A" : "B" }));
await imop.writeTable("rows.csv", imop.toTable(records, "Rows"));
const reading: given.ReadOptions = {
  delimiter: ",",
  decimal: ".",
  headerRow: 1,
  encoding: "utf-8",
};
const rows: given.Table = await imop.readDecisions("rows.csv", reading);
assert.equal(await imop.hausdorffSemiDistance([{ x: 0 }, { x: 3 }], [{ x: 1 }], task), 2);

const result = await imop.fit(model, rows, { id: "name", group: "town", ...task });
const released: returned.FitResult<V, "goal", O> = result;
near(released.estimate.goal, 2, 0.1);
assert.ok(isFinished(result.status) && !usesGrid(result.method));
assert.ok(result.preferences.method in REMOVES_NOISE);
assert.equal(result.preferences.groups?.length, 2);
assert.equal(result.rows.denoised.x.length, 40);
// @ts-expect-error The model's names still reach the result.
assert.equal(result.estimate.gaol, undefined);
assert.deepEqual(
  (await imop.fit(result.model, result.data, result.options)).estimate,
  result.estimate,
);

const admm = {
  iterations: 2,
  rho: 1,
  tolerance: 0.01,
  subproblem: "descent",
  timeLimit: 30,
} as const;
const settings: given.FitSettings<V, "goal", O>[] = [
  { method: "auto", robust: true, iterations: 50, seed: 2, noiseScale: { x: 2, y: 1 } },
  { method: "auto", knownWeights: { far: "weight_far" }, emphasis: 2 },
  { method: "auto", knownWeights: { far: { min: "weight_far" } } },
  { method: "clustering", ...admm, update: "admm", admmIterations: 5, restarts: 2, start: "kkt" },
  { method: "admm", ...admm, groupSize: 10, workers: 1, start: unknowns },
];
for (const options of settings) {
  const { method, estimate } = await imop.fit(model, rows, options);
  assert.equal(usesGrid(method), options.method !== "auto");
  near(estimate.goal, 2, 0.2);
}
const exact = await imop.fit(model, [{ x: 1, y: 0.5 }], { method: "exact", grid: 3 });
assert.ok(exact.certificate && exact.certificate.bigM in BIG_M);
near(exact.estimate.goal, 2, 0.05);

const identification = await imop.identify(result, task);
const ranges: returned.Identification<"goal"> = identification;
assert.ok(ranges.identifiable && isSettled(identification.verdicts.goal));
const test: returned.IdentifiabilityTest<"goal"> = await imop.testIdentifiability(model, {
  unknowns,
  points: 20,
  seed: 1,
});
near(test.witness.goal, 2, 0.05);
const bootstrap = await imop.bootstrap(result, { replicates: 39, level: 0.9, seed: 1, workers: 1 });
const intervals: returned.BootstrapResult<"goal", O> = bootstrap;
assert.ok(intervals.unknowns.goal[0] < intervals.unknowns.goal[1]);
const scored: returned.Score = await imop.score(result, records, task);
assert.equal(scored.rows.rowCount, 40);
const loss: number = await imop.risk(model, rows, { unknowns, grid: 5 });
assert.ok(loss > scored.loss);
const sizes: given.BoundInput = {
  loss,
  rows: 40,
  grid: 5,
  decisionRadius: 3,
  observationRadius: 3,
};
assert.ok(imop.generalizationBound({ ...sizes, delta: 0.1 }) > loss);

const { charts } = imop;
const plot: given.PlotOptions = {
  title: "A line",
  x: "x",
  y: "y",
  series: [{ name: "Line", mark: "line", points: grid }],
};
const drawn: returned.Chart[] = [
  charts.efficientSet(result, { truth, variables: ["x", "y"] }),
  charts.frontier(result, { truth }),
  charts.frontier(truth),
  charts.preferences(result),
  charts.residuals(result),
  charts.profiles(identification, { unknowns: ["goal"] }),
  charts.trace(result),
  charts.plot(plot),
];
assert.ok(drawn.every(({ $schema }) => $schema.includes("vega-lite")));
await imop.saveChart("chart.json", drawn[0]);
await imop.show(solution);
const report: imop.ReportOptions = {
  identification,
  bootstrap,
  title: "Kept",
  command: "imop fit",
  ...task,
};
await imop.writeReport("report.html", result, report);
assert.match(readFileSync("report.html", "utf8"), /<title>Kept/);
await imop.saveResult("saved.json", result);
const loaded: returned.FitResult = await imop.loadResult("saved.json");
assert.deepEqual(loaded.estimate, result.estimate);
