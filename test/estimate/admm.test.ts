import { describe, expect, it } from "vitest";
import { fit } from "../../src";
import { problems } from "../../src/paper";
import { segment } from "./models";
import { bruteForce, gridLoss, largestError, pointsOf, sample } from "./reference";

const { rightHandSide } = problems;
const { model } = rightHandSide;
const admm = { method: "admm", grid: 6 } as const;

it("gives the same result on two workers as on one", async () => {
  const data = await sample(rightHandSide, 15);
  const options = { ...admm, start: "zero", iterations: 8 } as const;
  const serial = await fit(model, data, options);
  const parallel = await fit(model, data, { ...options, workers: 2 });
  expect(serial.trace).toHaveLength(8);
  expect({ ...parallel, options: serial.options }).toEqual(serial);
});

it.each([0, 1, 2])(
  "traces true losses and stops at the first small residuals, seed %i",
  async (seed) => {
    const data = await sample(rightHandSide, 10, { seed });
    const points = pointsOf(data);
    const tolerance = 0.01;
    const { trace, status, loss, estimate } = await fit(model, data, {
      ...admm,
      start: "zero",
      tolerance,
    });
    const small = trace.map(
      (step) => Math.max(step.primalResidual!, step.dualResidual!) < tolerance,
    );
    expect(small.slice(0, -1)).not.toContain(true);
    expect(status).toBe(small.at(-1) ? "converged" : "iteration-limit");
    expect(trace.at(-1)?.estimate).toEqual([estimate.b1, estimate.b2]);
    expect(loss).toBeCloseTo(gridLoss(points, 6, estimate), 6);
    let before = [0, 0];
    for (const step of trace) {
      const [b1, b2] = step.estimate;
      expect(Math.max(Math.abs(b1 + 4.5), Math.abs(b2 + 4.5))).toBeLessThanOrEqual(3.5);
      expect(step.loss).toBeCloseTo(gridLoss(points, 6, { b1, b2 }), 6);
      // The paper's dual residual: rho, times the root of the number of groups, times the move.
      const move = Math.hypot(b1 - before[0], b2 - before[1]);
      expect(step.dualResidual).toBeCloseTo(0.5 * Math.sqrt(5) * move, 8);
      before = [b1, b2];
    }
  },
);

it("says when the iterations ran out", async () => {
  const data = await sample(rightHandSide, 10);
  const result = await fit(model, data, { ...admm, start: "zero", iterations: 2 });
  expect(result.status).toBe("iteration-limit");
  expect(result.trace).toHaveLength(2);
  expect(result.warnings.join()).toContain("iteration limit");
});

it("converges to least squares where known weights make the problem convex", async () => {
  const records = [
    { w: 1, x1: 2.2, x2: 0.1 },
    { w: 0.5, x1: 0.9, x2: 1.4 },
    { w: 0, x1: 0.1, x2: 3.1 },
  ];
  const options = { ...admm, grid: 3, groupSize: 1, knownWeights: { f1: "w" }, tolerance: 1e-4 };
  const { status, estimate } = await fit(segment, records, { ...options, start: "zero" });
  expect(status).toBe("converged");
  expect(largestError(estimate, { a: (2.2 + 0.45) / 1.25, b: (3.1 + 0.7) / 1.25 })).toBeLessThan(
    2e-3,
  );
});

it("keeps every iterate within the restrictions", async () => {
  const data = await sample({ model: segment, population: { unknowns: { a: 2, b: 3 } } }, 6);
  const restricted = { ...segment, restrictions: ["a + 2*b = 7"] };
  const { trace } = await fit(restricted, data, { ...admm, start: "zero", iterations: 5 });
  expect(trace.length).toBeGreaterThan(1);
  for (const { estimate } of trace) expect(estimate[0] + 2 * estimate[1]).toBeCloseTo(7, 7);
});

/** With one group, the first iterate is the solution of that group's subproblem. */
describe("a subproblem", () => {
  const starts = [
    { b1: 0, b2: 0 },
    { b1: -7, b2: -6 },
    { b1: -3, b2: -4 },
  ];

  async function excessOf(subproblem: "descent" | "exact", seed: number) {
    const data = await sample(rightHandSide, 2, { seed });
    const [points, start] = [pointsOf(data), starts[seed % 3]];
    const value = (b: { b1: number; b2: number }) =>
      2 * gridLoss(points, 6, b) + 0.25 * ((b.b1 - start.b1) ** 2 + (b.b2 - start.b2) ** 2);
    const { estimate } = await fit(model, data, { ...admm, subproblem, start, iterations: 1 });
    return value({ b1: estimate.b1, b2: estimate.b2 }) / bruteForce(value).loss - 1;
  }

  it("is solved globally by descent, in 30 cases", async () => {
    const excesses = [];
    for (let seed = 0; seed < 30; seed++)
      excesses.push({ seed, excess: await excessOf("descent", seed) });
    expect(excesses.filter(({ excess }) => !(Math.abs(excess) < 1e-3))).toEqual([]);
  });

  it.each([0, 1, 2])("has the same optimum by exact, case %i", async (seed) => {
    expect(Math.abs(await excessOf("exact", seed))).toBeLessThan(1e-3);
  });
});
