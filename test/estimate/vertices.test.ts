import { describe, expect, it } from "vitest";
import { bootstrap, fit, identify, risk } from "../../src";
import { Random } from "../../src/support/random";
import { workshop } from "./models";
import { largestError } from "./reference";

const truth = { wood: 8, hours: 9 };
/** The efficient vertices of x1 + 2*x2 <= 8 and 3*x1 + x2 <= 9. */
const VERTICES = [
  [0, 4],
  [2, 3],
  [3, 0],
];

function clouds(seed: number, sd = 0.1) {
  const random = new Random(seed, "clouds");
  return Array.from({ length: 600 }, (_, row) => {
    const [x1, x2] = VERTICES[row % 3].map((x) => random.normal(x, sd));
    return { x1, x2 };
  });
}

describe.each([0, 1, 2])("rows around a linear model's vertices, seed %i,", (seed) => {
  it("do not push its constraints outwards", async () => {
    const rows = clouds(seed);
    const { estimate, loss, undetermined } = await fit(workshop, rows);
    // Four standard errors. The faces' loss is least about 0.15 further out.
    expect(largestError(estimate, truth)).toBeLessThan(0.06);
    expect(undetermined).toEqual([]);
    expect(loss).toBeCloseTo(await risk(workshop, rows, { unknowns: estimate }), 9);
  });

  it("give ranges and intervals around that estimate", async () => {
    const result = await fit(workshop, clouds(seed));
    const { ranges, identifiable } = await identify(result);
    const { unknowns } = await bootstrap(result, { replicates: 20, workers: 1 });
    expect(identifiable).toBe(true);
    for (const [name, value] of Object.entries(truth)) {
      expect(ranges[name][0]).toBeLessThan(value);
      expect(ranges[name][1]).toBeGreaterThan(value);
      expect(unknowns[name][0]).toBeLessThan(result.estimate[name]);
      expect(unknowns[name][1]).toBeGreaterThan(result.estimate[name]);
    }
  });
});

it("finds vertices without noise, and among outliers", async () => {
  expect(largestError((await fit(workshop, clouds(0, 0))).estimate, truth)).toBeLessThan(1e-6);
  const spoilt = clouds(0).map((row, i) => (i % 20 === 0 ? { x1: i / 10, x2: 30 - i / 7 } : row));
  const { estimate } = await fit(workshop, spoilt, { robust: true });
  expect(largestError(estimate, truth)).toBeLessThan(0.06);
});
