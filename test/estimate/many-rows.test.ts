import { expect, test } from "vitest";
import { Panel } from "../../src/estimate/data/panel";
import { refineOnAll } from "../../src/estimate/search/many-rows";
import { oneStandardError, refine } from "../../src/estimate/search/refine";
import { prepare } from "../../src/estimate/setup";
import { simulate } from "../../src/index";
import { parseModel } from "../../src/model/define";
import { problems } from "../../src/paper/problems";
import { Random } from "../../src/support/random";
import { Task } from "../../src/support/task";

test("many rows take fewer passes to within a fifth of a standard error of the least loss", async () => {
  const { model, population } = problems.portfolio;
  const noise = { kind: "normal", sd: 0.01 } as const;
  const table = await simulate(model, { ...population, noise, rows: 20_000, seed: 0 });
  const { problem, response, rows } = prepare(parseModel(model), table, {});
  // What counts as many goes by the finalists' sample.
  const eager = Object.create(response, { sampleSizes: { value: { finalists: 100 } } });
  const passes = [];
  eager.distance = (some, options, task) => {
    const loss = response.distance(some, options, task);
    const evaluate = (positions) => {
      if (some === rows) passes[passes.length - 1]++;
      return loss.evaluate(positions);
    };
    return { evaluate };
  };
  const start = problem.space.positions(Object.values(population.unknowns).map((r) => 1.03 * r));
  const run = (descent, precision) => {
    passes.push(0);
    const options = { cutoff: Infinity, iterations: 50, expected: 0.03, precision };
    return descent(eager, rows, start, { ...options, random: new Random(0) }, new Task());
  };
  const [{ end }, full] = [await run(refineOnAll, 0.03), await run(refine, 0.03)];
  expect(passes[0]).toBeLessThan(passes[1]);
  const { loss } = await full.loss.evaluate(end.positions);
  const unit = problem.space.size * oneStandardError(problem, rows) * loss;
  expect(end.status).toBe("converged");
  expect(Math.abs(loss - full.end.loss)).toBeLessThan(0.2 ** 2 * unit);
  expect(Math.abs(end.loss - loss)).toBeLessThan(0.3 * unit);
});

test("a panel's extent covers every block of rows, and passes over empty cells", () => {
  const columns = [new Float64Array(5000).fill(1), new Float64Array(5000).fill(NaN)];
  [columns[0][2048], columns[0][4999], columns[1][4999]] = [-3, 7, 4];
  const { extent, radius, coverage } = new Panel({ columns, centre: [1, 0], scale: [2, 1] });
  expect(extent.columns).toEqual([
    { count: 5000, total: 1, squares: 13, least: -3, most: 7, leastRow: 2048, mostRow: 4999 },
    { count: 1, total: 4, squares: 16, least: 4, most: 4, leastRow: 4999, mostRow: 4999 },
  ]);
  expect([radius, coverage]).toEqual([10, 0.5001]);
});
