import { expect, test, vi } from "vitest";
import { Panel } from "../../src/estimate/data/panel";
import { sampleRows } from "../../src/estimate/data/summary";
import { LIKELIHOOD } from "../../src/estimate/likelihood/settings";
import { grownWith } from "../../src/estimate/response";
import { refineOnAll } from "../../src/estimate/search/many-rows";
import { oneStandardError, refine } from "../../src/estimate/search/refine";
import { prepare } from "../../src/estimate/setup";
import { forSecondLook, isSampleNarrower } from "../../src/fit/choice";
import { fit, simulate } from "../../src/index";
import { parseModel } from "../../src/model/define";
import { problems } from "../../src/paper/problems";
import { Random } from "../../src/support/random";
import { evenIndices, quantile } from "../../src/support/statistics";
import { type Progress, runTask, Task } from "../../src/support/task";
import { generator } from "../support/random-models.mjs";

const { model, population } = problems.portfolio;

/** Optimal portfolios in turn, each with noise of its own. */
async function manyPortfolios(count: number) {
  const exact = await simulate(model, { ...population, noise: undefined, rows: 3000, seed: 0 });
  const { normal } = generator(0);
  const columns = exact.columns.map(({ name, numbers }) => ({
    name,
    numbers: new Float64Array(count).map((_, row) => numbers[row % 3000] + 0.01 * normal()),
  }));
  return prepare(parseModel(model), { ...exact, rowCount: count, columns }, {});
}

test("many rows take fewer passes to within a fifth of a standard error of the least loss", async () => {
  const { problem, response, rows } = await manyPortfolios(100_000);
  const sample = sampleRows(rows, response.sampleSizes.finalists, new Random(0));
  let passes = 0;
  const counting = Object.create(response);
  counting.distance = (some, options, task) => {
    const loss = response.distance(some, options, task);
    return {
      evaluate: (positions) => ((passes += Number(some === rows)), loss.evaluate(positions)),
    };
  };
  const start = problem.space.positions(Object.values(population.unknowns).map((r) => 1.01 * r));
  const options = { cutoff: Infinity, iterations: 50, expected: 0.03, precision: 0.03 };
  const { end } = await refineOnAll(counting, { rows, sample }, start, options, new Task());
  const fewer = passes;
  const full = await refine(counting, rows, start, options, new Task());
  expect(fewer).toBeLessThan(passes - fewer);
  const { loss } = await full.loss.evaluate(end.positions);
  const unit = problem.space.size * oneStandardError(problem, rows) * loss;
  expect(end.status).toBe("converged");
  expect(Math.abs(loss - full.end.loss)).toBeLessThan(0.2 ** 2 * unit);
  expect(Math.abs(end.loss - loss)).toBeLessThan(0.3 * unit);
});

test("the sample that the bias is simulated on grows with the rows, up to a limit", () => {
  const sizes = { finalists: 1000, quickTest: 1, profiles: 1 };
  const grown = [50_000, 1e6, 2e7].map((count) => grownWith({ count } as Panel, sizes).finalists);
  expect(grown).toEqual([1000, 20_000, 100_000]);
});

test("the likelihood's sample is taken only where its intervals would be narrower", () => {
  // A quarter of the rows doubles an interval, and so does a bias of two half-widths.
  expect(isSampleNarrower(400_000, [1.9, 0], [1, 0])).toBe(false);
  expect(isSampleNarrower(400_000, [-2.1, 0], [1, 0])).toBe(true);
  expect(isSampleNarrower(400_000, [3, 0.5], [1, 1])).toBe(false);
  expect(isSampleNarrower(100_000, [0], [1])).toBe(true);
});

test("a bias that would set most rows aside is simulated again, on a tenth of them", () => {
  const lookedAt = (count: number, bias: number) => {
    const rows = { count, counted: count } as Panel;
    const sampleSizes = grownWith(rows, { finalists: 1000, quickTest: 1, profiles: 1 });
    const uncertainty = { suspects: [], margins: [1], biases: [bias] };
    const fitted = forSecondLook({ rows, response: { sampleSizes } } as never, uncertainty);
    return fitted?.response.sampleSizes.finalists;
  };
  expect(lookedAt(400_000, 3)).toBe(40_000);
  for (const [count, bias] of [
    [400_000, 1],
    [100_000, 3],
    [1e7, 100],
  ])
    expect(lookedAt(count, bias)).toBeUndefined();
});

test("a likelihood on a sample of the rows says so", async () => {
  const { model, population } = problems.objectiveTerms;
  const decisions = await simulate(model, { ...population, rows: 300, seed: 0 });
  const warningsWith = async (mostRows: number) => {
    const spy = vi.spyOn(LIKELIHOOD, "mostRows", "get").mockReturnValue(mostRows as never);
    const options = {
      method: "likelihood",
      noiseModel: { kind: "additive", sizes: "one" },
    } as const;
    const { warnings } = await fit(model, decisions, options).finally(() => spy.mockRestore());
    return warnings.join();
  };
  expect(await warningsWith(200)).toContain("rest on a random 200 of the 300 rows");
  expect(await warningsWith(300)).not.toContain("rest on");
});

test("work that cannot count its steps reports by the clock, and never says that it is done", async () => {
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => 1000 * now);
  const reports: Progress[] = [];
  await runTask("Work", { onProgress: (progress) => reports.push(progress) }, (task) =>
    task.byClock("passing", 200, async () => {
      for (now of [4, 100, 400, 4000]) await task.pause();
    }),
  ).finally(() => clock.mockRestore());
  expect(reports[1]).toEqual({ stage: "passing", fraction: 0.02, secondsLeft: 196 });
  const fractions = reports.map(({ fraction }) => Number(fraction.toFixed(3)));
  expect(fractions).toEqual([0, 0.02, 0.5, 0.971, 0.998]);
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

test("a quantile of many values is the sorted ones', even where a sample misleads", () => {
  const { normal } = generator(0);
  const count = 100_001;
  const [noisy, tied] = [
    new Float64Array(count).map(normal),
    new Float64Array(count).map((_, i) => i % 3),
  ];
  const sampled = new Set(evenIndices(count, 10_000));
  const misleading = noisy.map((value, i) => value + 9 * Number(sampled.has(i)));
  for (const values of [noisy, tied, misleading]) {
    const sorted = values.toSorted();
    for (const rank of [0, 25_000, 50_000, 100_000])
      expect(quantile(values, rank / 100_000)).toBe(sorted[rank]);
  }
});
