import { expect, test } from "vitest";
import { NormalEquations } from "../../src/estimate/losses/criterion";
import { descendFrom } from "../../src/estimate/search/descent";

const box = { rows: [], lower: [0, 0], upper: [1, 1] };
const options = { iterations: 200, tolerance: 1e-9, leeway: 1e-6 };

/** A criterion from a function's value and gradient, with a curvature of one. */
const criterionOf = (at) => ({
  evaluate: async (positions) => {
    const { loss, gradient } = at(positions) ?? {};
    if (loss === undefined) return undefined;
    const normal = new NormalEquations(2);
    normal.add(
      [
        [1, 0],
        [0, 1],
      ],
      gradient.map((slope) => -slope / 2),
      1,
    );
    return { positions, loss, normal: () => normal };
  },
});

test("a descent whose steps all fail has stalled", async () => {
  const wrongSlope = criterionOf(([x, y]) => ({ loss: 1 + x + y, gradient: [-1, -1] }));
  const end = await descendFrom(wrongSlope, box, [0.5, 0.5], options);
  expect(end).toMatchObject({ status: "stalled", positions: [0.5, 0.5], blockedAt: undefined });
});

test("one that runs into values with no solution says where", async () => {
  const walled = criterionOf(([x]) => (x > 0.6 ? undefined : { loss: 2 - x, gradient: [-1, 0] }));
  const end = (await descendFrom(walled, box, [0.5, 0.5], options))!;
  expect(end.status).toBe("stalled");
  expect(end.positions[0]).toBeCloseTo(0.6, 6);
  expect(end.blockedAt![0]).toBeGreaterThan(0.6);
});

test("one that meets a kink follows it to the minimum", async () => {
  const valley = criterionOf(([x, y]) => ({
    loss: 1 + Math.abs(x - 0.3) + (y - 0.8) ** 2,
    gradient: [x > 0.3 ? 1 : -1, 2 * (y - 0.8)],
  }));
  const end = (await descendFrom(valley, box, [0.31, 0.1], options))!;
  expect(end.status).toBe("converged");
  expect(end.loss).toBeCloseTo(1, 5);
});
