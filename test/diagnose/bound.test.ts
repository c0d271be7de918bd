import { expect, it } from "vitest";
import { generalizationBound, hausdorffSemiDistance } from "../../src";

const input = { loss: 0.5, rows: 100, grid: 6, decisionRadius: 2, observationRadius: 3 };

it("computes Theorem 3.26's bound", () => {
  // 2K(B² + 2BR) = 192 and (B + R)² = 25. At delta = e⁻² the root of log(1/delta)/2 is 1.
  expect(generalizationBound({ ...input, delta: Math.exp(-2) })).toBeCloseTo(0.5 + 21.7, 12);
  expect(generalizationBound(input)).toBeCloseTo(0.5 + 19.2 + 2.5 * 1.2238734, 6);
});

it.each([
  [{ rows: 0 }, /rows is 0/],
  [{ delta: 0 }, /delta is 0/],
  [{ decisionRadius: undefined }, /decisionRadius is undefined/],
  [{ radius: 1 }, /"radius" is not among/],
])("names the fault in %j", (change, message) => {
  expect(() => generalizationBound({ ...input, ...change } as never)).toThrow(message);
});

it("measures the Hausdorff semi-distance one way, matching columns by name", async () => {
  const few = [
    { x: 0, y: 0 },
    { x: 1, y: 0 },
  ];
  const more = [
    { y: 0, x: 0 },
    { y: 0, x: 1 },
    { y: 4, x: 4 },
  ];
  expect(await hausdorffSemiDistance(few, more)).toBe(0);
  expect(await hausdorffSemiDistance(more, few)).toBeCloseTo(5, 12);
  await expect(hausdorffSemiDistance(few, [{ x: 0 }])).rejects.toThrow(/no column.*"y"/);
  await expect(hausdorffSemiDistance(few, [{ x: 0, y: null }])).rejects.toThrow(/empty cells/);
});
