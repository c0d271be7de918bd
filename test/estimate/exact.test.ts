import { afterEach, describe, expect, it, vi } from "vitest";
import { fit, InputError, type Model } from "../../src";
import { Incumbent } from "../../src/estimate/methods/grid/exact/incumbent";
import { problems } from "../../src/paper";
import { segment, workshop } from "./models";
import { bruteForce, evenly, gridLoss, mean, pointsOf, sample, squaredDistance } from "./reference";

const { rightHandSide, objectiveTerms } = problems;
/** Ample, so that a busy machine changes no status. */
const exact = { method: "exact", timeLimit: 170 } as const;

afterEach(() => vi.restoreAllMocks());

/** Multistart descent finds these optima by itself, and would hide a bound that is too high. */
function withoutMultistart() {
  vi.spyOn(Incumbent.prototype, "search").mockImplementation(function (this: Incumbent) {
    return this.tryNear([0.02, 0.02]);
  });
}

describe("on section 6.2.1 with six weights", () => {
  async function expectGlobalOptimum(rows: number, seed: number) {
    const data = await sample(rightHandSide, rows, { seed });
    const points = pointsOf(data);
    const least = bruteForce((b) => gridLoss(points, 6, b)).loss;
    const result = await fit(rightHandSide.model, data, { ...exact, grid: 6 });
    expect(result.status).toBe("optimal");
    expect(result.loss / least).toBeCloseTo(1, 3);
    expect(result.loss / gridLoss(points, 6, result.estimate)).toBeCloseTo(1, 5);
    expect(result.certificate?.bigM).toBe("derived");
    expect(result.certificate?.gap).toBeLessThanOrEqual(0.001);
    expect(result.certificate?.lowerBound).toBeLessThanOrEqual(least * (1 + 1e-6));
    const bounds = result.trace.map(({ lowerBound }) => Number(lowerBound));
    expect(bounds).toEqual(bounds.toSorted((a, b) => a - b));
    return { result, least };
  }

  it.each([
    [5, 0],
    [10, 1],
    [10, 2],
    [10, 3],
  ])("matches brute force on %i rows, seed %i", async (rows, seed) => {
    await expectGlobalOptimum(rows, seed);
  });

  it("reaches the optimum by branching alone, from a poor start", async () => {
    withoutMultistart();
    const { result, least } = await expectGlobalOptimum(5, 0);
    expect(result.trace[0].loss).toBeGreaterThan(1.1 * least);
  });

  it("gives a true bound, and says so, when time runs out", async () => {
    const data = await sample(rightHandSide, 60);
    const points = pointsOf(data);
    const result = await fit(rightHandSide.model, data, { ...exact, grid: 11, timeLimit: 1 });
    const { lowerBound, gap } = result.certificate!;
    expect(result.status).toBe("time-limit");
    expect(lowerBound).toBeLessThanOrEqual(bruteForce((b) => gridLoss(points, 11, b)).loss);
    expect(gap).toBeCloseTo(1 - lowerBound / result.loss, 6);
    expect(gap).toBeGreaterThan(0.001);
    expect(result.loss / gridLoss(points, 11, result.estimate)).toBeCloseTo(1, 5);
    expect(result.warnings.join()).toMatch(/time limit was reached.*gap to the lower bound/);
  });
});

describe("with unknown objective terms", () => {
  it("makes two weights' decisions the best two means of the rows", async () => {
    const points = [
      [0.2, 0.4],
      [0.4, 0.9],
      [1.9, 2.4],
      [2.3, 2.7],
    ];
    const records = points.map(([x1, x2]) => ({ x1, x2 }));
    const result = await fit(objectiveTerms.model, records, { ...exact, grid: 2 });
    const twoMeans =
      (squaredDistance(points[0], points[1]) + squaredDistance(points[2], points[3])) / 8;
    expect(result.status).toBe("optimal");
    expect(result.loss).toBeCloseTo(twoMeans, 5);
    expect(result.loss).toBeCloseTo(gridLoss(points, 2, result.estimate), 6);
    expect(result.certificate?.lowerBound).toBeLessThanOrEqual(twoMeans + 1e-9);
  });

  it("matches least squares over every assignment, and owns up to assumed big-M values", async () => {
    const data = await sample({ model: segment, population: { unknowns: { a: 2, b: 3 } } }, 5, {
      noise: { kind: "normal", sd: 0.2 },
    });
    const points = pointsOf(data);
    const slope = (us: number[], j: number) =>
      Math.min(
        Math.max(mean(us.map((u, i) => u * points[i][j])) / (mean(us.map((u) => u * u)) || 1), 0.5),
        5,
      );
    const losses = Array.from({ length: 3 ** 5 }, (_, code) => {
      const ws = points.map((_, i) => (Math.floor(code / 3 ** i) % 3) / 2);
      const [a, b] = [
        slope(ws, 0),
        slope(
          ws.map((w) => 1 - w),
          1,
        ),
      ];
      return mean(ws.map((w, i) => squaredDistance(points[i], [w * a, (1 - w) * b])));
    });
    const result = await fit(segment, data, { ...exact, grid: 3 });
    expect(result.status).toBe("optimal");
    expect(result.loss / Math.min(...losses)).toBeCloseTo(1, 3);
    expect(result.certificate?.bigM).toBe("checked");
    expect(result.warnings.join()).toContain("big-M");
  });
});

it("recovers a linear model's right-hand sides from its vertices", async () => {
  const vertices = [
    { x1: 0, x2: 4 },
    { x1: 2, x2: 3 },
    { x1: 3, x2: 0 },
  ];
  const { status, estimate, loss } = await fit(workshop, vertices, { ...exact, grid: 3 });
  expect(status).toBe("optimal");
  expect(estimate.wood).toBeCloseTo(8, 4);
  expect(estimate.hours).toBeCloseTo(9, 4);
  expect(loss).toBeLessThan(1e-8);
});

describe("refuses", () => {
  const records = evenly(3).map((w) => ({ x1: 1 + w, x2: 2 - w }));
  const objective = (cost: string) => ({ objectives: { cost, f2: segment.objectives.f2 } });

  it.each<[string, Partial<Model>, RegExp]>([
    ["an exponential", objective("exp(x1) + x2^2 - a*x1"), /cost.*neither linear nor quadratic/],
    ["an unknown curvature", objective("a*x1^2 + x2^2"), /cost.*unknown in a quadratic term/],
    [
      "a product of unknowns",
      objective("x1^2 + x2^2 - a*b*x1"),
      /cost.*not linear in its unknowns/,
    ],
    ["a round constraint", { constraints: ["x1^2 + x2^2 <= 9"] }, /x1\^2 \+ x2\^2.*is not linear/],
    ["an unknown coefficient", { constraints: ["a*x1 <= 9"] }, /a\*x1.*unknown in a coefficient/],
    [
      "a root of an unknown",
      { constraints: ["x1 <= sqrt(a)"] },
      /sqrt.*not linear in its unknowns/,
    ],
  ])("%s, by name", async (_, change, message) => {
    const failure = fit({ ...segment, ...change } as Model, records, exact);
    await expect(failure).rejects.toThrow(InputError);
    await expect(failure).rejects.toThrow(message);
  });

  it("more binary variables than it could ever branch on", async () => {
    const data = await sample(rightHandSide, 2001);
    await expect(fit(rightHandSide.model, data, { ...exact, grid: 100 })).rejects.toThrow(
      /2001 rows on a grid of 100.*"auto"/,
    );
  });
});
