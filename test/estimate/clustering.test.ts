import { describe, expect, it } from "vitest";
import { fit, type FitOptions, type FitResult } from "../../src";
import { type PaperProblem, problems } from "../../src/paper";
import { bruteForce, gridLoss, largestError, type Point, pointsOf, sample } from "./reference";

const { rightHandSide, objectiveTerms, portfolio } = problems;

function expectFallingTrueLosses(result: FitResult, points: Point[], grid: number) {
  const names = Object.keys(result.estimate);
  const losses = result.trace.map(({ estimate }) =>
    gridLoss(points, grid, Object.fromEntries(names.map((name, k) => [name, estimate[k]]))),
  );
  expect(losses.length).toBeGreaterThan(1);
  losses.forEach((loss, i) => {
    expect(result.trace[i].loss).toBeCloseTo(loss, 6);
    expect(loss).toBeLessThanOrEqual((losses[i - 1] ?? Infinity) + 1e-9);
  });
  expect(result.loss).toBeCloseTo(losses[losses.length - 1], 6);
  expect(result.status === "iteration-limit").toBe(result.trace.at(-1)?.reassigned !== 0);
}

describe.each([0, 1, 2])("the loss never rises, seed %i,", (seed) => {
  it.each<[FitOptions["update"], string, PaperProblem]>([
    ["descent", "right-hand sides", rightHandSide],
    ["descent", "objectives", objectiveTerms],
    ["admm", "right-hand sides", rightHandSide],
    ["admm", "objectives", objectiveTerms],
  ])("with %s updates of %s", async (update, _, problem) => {
    const data = await sample(problem, 80, { seed });
    const options = { method: "clustering", grid: 6, update, admmIterations: 15, seed } as const;
    const result = await fit(problem.model, data, options);
    expectFallingTrueLosses(result, pointsOf(data), 6);
    // With unknown objectives and so coarse a grid, the rounds end in local optima.
    if (problem === rightHandSide)
      expect(result.loss).toBeLessThan(1.1 * gridLoss(pointsOf(data), 6));
  });
});

it("never raises the loss with exact updates, and ends near the global optimum", async () => {
  const data = await sample(rightHandSide, 40);
  const points = pointsOf(data);
  const result = await fit(rightHandSide.model, data, {
    method: "clustering",
    grid: 4,
    update: "exact",
  });
  expectFallingTrueLosses(result, points, 4);
  expect(result.loss).toBeLessThan(1.02 * bruteForce((b) => gridLoss(points, 4, b)).loss);
});

describe('the start "kkt"', () => {
  it.each([0, 1, 2])("leads to the portfolio's returns, seed %i", async (seed) => {
    const data = await sample(portfolio, 300, { seed, weights: { kind: "uniform" } });
    const { estimate } = await fit(portfolio.model, data, {
      method: "clustering",
      grid: 81,
      start: "kkt",
    });
    expect(largestError(estimate, portfolio.population.unknowns)).toBeLessThan(0.005);
  });

  it("is better than zero for ADMM's first step", async () => {
    const data = await sample(objectiveTerms, 30);
    const after = async (start: "kkt" | "zero") =>
      (await fit(objectiveTerms.model, data, { method: "admm", iterations: 1, start })).loss;
    expect(await after("kkt")).toBeLessThan(await after("zero"));
  });
});
