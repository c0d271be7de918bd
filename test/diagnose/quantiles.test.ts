import { expect, test } from "vitest";
import { normalQuantile, studentQuantile } from "../../src/support/statistics";

const SHARES = [1e-9, 0.001, 0.3, 0.6, 0.975, 0.99995];

/** The area under `density` from 0 to `end`, by Simpson's rule. */
function area(density: (x: number) => number, end: number): number {
  let total = density(0) + density(end);
  for (let i = 1; i < 2000; i++) total += (i % 2 ? 4 : 2) * density((end * i) / 2000);
  return (total * end) / 6000;
}

test.each(SHARES)("the normal quantile of %d has that area below it", (share) => {
  const density = (x: number) => Math.exp(-(x ** 2) / 2) / Math.sqrt(2 * Math.PI);
  expect(0.5 + area(density, normalQuantile(share))).toBeCloseTo(share, 11);
});

test.each(SHARES)("Student's quantile of %d meets its closed forms and its limit", (share) => {
  const cauchy = -1 / Math.tan(Math.PI * share);
  expect(studentQuantile(share, 1) / cauchy).toBeCloseTo(1, 9);
  const two = (2 * share - 1) / Math.sqrt(2 * share * (1 - share));
  expect(studentQuantile(share, 2) / two).toBeCloseTo(1, 9);
  expect(studentQuantile(share, 3e8) / normalQuantile(share)).toBeCloseTo(1, 3);
});

test("degrees of freedom need not be whole", () => {
  // With t = sqrt(v) tan(u), Student's density is proportional to cos(u)^(v - 1).
  const density = (u: number) => Math.cos(u) ** 1.5;
  const end = Math.atan(studentQuantile(0.975, 2.5) / Math.sqrt(2.5));
  expect(area(density, end) / area(density, Math.PI / 2)).toBeCloseTo(0.95, 7);
  expect(studentQuantile(0.5, 7)).toBe(0);
});
