import fc from "fast-check";
import { expect, test } from "vitest";
import {
  roundedBound,
  roundedOutwards,
  roundedWithError,
  roundedWithin,
} from "../../src/support/rounding";

test.each([
  [1.23456, 1.0812, 1.4111, "1.23", "1.08", "1.42"],
  [-3.00004, -3.0481, -2.9612, "-3.000", "-3.049", "-2.961"],
  [1842.95, 1511.2, 2203.9, "1840", "1510", "2210"],
  [-0.00002, -0.0512, 0.0488, "0.000", "-0.052", "0.049"],
  [0.0312, 0.00123, 52.1, "0.031", "0.0012", "53"],
  [0.3141, -2, 0.95, "0.3", "-2.0", "0.95"],
  [1e-17, 0, 1, "0.00", "0.00", "1.00"],
  [-6, -8.000000000000002, -5.9, "-6.0", "-8.0", "-5.9"],
  [2.345e-7, 2.1234e-7, 2.5678e-7, "2.35e-7", "2.12e-7", "2.57e-7"],
  [2.5, 2.5, 2.5, "2.5", "2.5", "2.5"],
  [3.14159, 1.23456, Infinity, "3.142", "1.234", "Infinity"],
])("%d in [%d, %d] is %s, from %s to %s", (value, low, high, ...texts) => {
  expect([roundedWithin(value, [low, high]), ...roundedOutwards([low, high])]).toEqual(texts);
});

test("a rounded interval holds the exact one and its figure, and is at most a tenth wider", () => {
  const share = fc.integer({ min: 0, max: 1e9 }).map((n) => n / 1e9);
  const power = (min: number, max: number) => fc.integer({ min, max }).map((n) => 10 ** n);
  const holds = (a: number, b: number, c: number, size: number, narrowness: number) => {
    const [low, width] = [(2 * a - 1) * size, (0.1 + b) * size * narrowness];
    const [from, to] = roundedOutwards([low, low + width]).map(Number);
    const figure = Number(roundedWithin(low + c * width, [low, low + width]));
    const slack = 1e-13 * size + 1e-9 * width;
    expect(from).toBeLessThanOrEqual(Math.min(low + slack, figure + slack));
    expect(to).toBeGreaterThanOrEqual(Math.max(low + width - slack, figure - slack));
    expect(to - from).toBeLessThanOrEqual(1.1001 * width);
  };
  fc.assert(fc.property(share, share, share, power(-20, 20), power(-8, 1), holds), {
    seed: 1,
    numRuns: 2000,
  });
});

test("a figure is cut to its standard error", () => {
  expect(roundedWithError(0.11149, 0.0123)).toEqual(["0.111", "0.012"]);
  expect(roundedWithError(5.4321, 0.0996)).toEqual(["5.43", "0.10"]);
  expect(roundedWithError(18429.5, 1234)).toEqual(["18400", "1200"]);
});

test("a proven bound stays true", () => {
  expect([0.49996, 0.5, 0, 1200].map((x) => roundedBound(x, "lower", 4))).toEqual([
    "0.4999",
    "0.5",
    "0",
    "1200",
  ]);
  expect([5.21e-4, 2e-11].map((x) => roundedBound(x, "upper", 2))).toEqual(["0.00053", "2e-11"]);
});
