import { describe, expect, it } from "vitest";
import {
  fit,
  identify,
  type Identification,
  type Model,
  simulate,
  testIdentifiability,
  toRecords,
} from "../../src";
import { problems, published } from "../../src/paper";
import { ceiling, known, segment } from "../estimate/models";
import {
  decisionAt,
  evenly,
  gridLoss,
  pointsOf,
  sample,
  squaredDistance,
} from "../estimate/reference";

const { rightHandSide, portfolio, linearObjectives } = problems;
const noise = { kind: "normal", sd: 0.05 } as const;

function expectRangesToHold({ ranges }: Identification, truth: Record<string, number>) {
  for (const [name, value] of Object.entries(truth)) {
    expect(ranges[name][0], name).toBeLessThanOrEqual(value);
    expect(ranges[name][1], name).toBeGreaterThanOrEqual(value);
  }
}

describe.each([0, 1, 2])("seed %i", (seed) => {
  it("finds section 6.2.1's b1 open below and b2 narrow", async () => {
    const data = await sample(rightHandSide, 150, { seed });
    const result = await fit(rightHandSide.model, data, { method: "distance" });
    const found = await identify(result);
    expect(result.undetermined).toEqual(["b1"]);
    expect(result.warnings.join()).toContain("do not determine b1");
    expect(found.identifiable).toBe(false);
    expect(found.verdicts).toEqual({ b1: "open below", b2: "narrow" });
    expect(found.ranges.b1[0]).toBe(-8);
    expect(found.ranges.b2[1] - found.ranges.b2[0]).toBeLessThan(0.2);
    expectRangesToHold(found, rightHandSide.population.unknowns);
    expect(found.witness.b1).toBeCloseTo(-8, 3);
    expect(found.findings[0]).toMatch(/b1 is open below.*press against.*-3\*x1 \+ x2 >= b1/);
    // The range ends where the loss, with the other unknown refitted, reaches the threshold.
    const points = pointsOf(data);
    for (const b2 of found.ranges.b2) {
      const least = Math.min(
        ...evenly(9, -6.4, -5.6).map((b1) => gridLoss(points, 600, { b1, b2 })),
      );
      expect((least - result.loss) / (found.threshold - result.loss)).toBeCloseTo(1, 0);
    }
  });

  it("finds section 6.3 not identifiable when nobody holds securities 7 and 8", async () => {
    const all = toRecords(await sample(portfolio, 100, { seed }));
    const result = await fit(
      portfolio.model,
      all.filter(({ x7, x8 }) => x7 === 0 && x8 === 0),
    );
    const found = await identify(result);
    expect(found.identifiable).toBe(false);

    expect(result.undetermined.length).toBeGreaterThan(0);
    expect(found.jointlyFlat.flat()).toEqual(expect.arrayContaining(["r2", "r3", "r5"]));
    expect(found.findings.join()).toMatch(/No decision moves .*x7.*x8/);
    expectRangesToHold(found, portfolio.population.unknowns);
  });

  it("passes an identifiable model", async () => {
    const truth = { a: 2, b: 3 };
    const result = await fit(
      segment,
      await simulate(segment, { unknowns: truth, rows: 200, noise, seed }),
    );
    const found = await identify(result);
    expect(result.warnings).toEqual([]);
    expect(found).toMatchObject({ identifiable: true, zTest: 0, jointlyFlat: [] });
    expect(found.verdicts).toEqual({ a: "narrow", b: "narrow" });
    expectRangesToHold(found, truth);
  });
});

it("names unknowns that only matter as a sum, one that does not matter, and a fixed one", async () => {
  const model: Model = {
    ...segment,
    unknowns: {
      a: { min: 0, max: 5 },
      extra: { min: 0, max: 1 },
      b: { min: 3, max: 3 },
      cap: { min: 10, max: 20 },
    },
    objectives: { ...segment.objectives, f1: "(x1 - a - extra)^2 + x2^2" },
    constraints: ["x1 <= cap"],
  };
  const data = await simulate(segment, { unknowns: { a: 2, b: 3 }, rows: 200, noise });
  const found = await identify(await fit(model, data));
  expect(found.verdicts).toEqual({ a: "flat", extra: "open", b: "fixed", cap: "open" });
  expect(found.jointlyFlat).toEqual([["a", "extra"]]);
  expect(found.ranges.a[0]).toBeCloseTo(1, 1);
  expect(found.ranges.a[1]).toBeCloseTo(2, 1);
  expect(found.ranges.b).toEqual([3, 3]);
});

it("has nothing to question in a model without unknowns", async () => {
  const found = await identify(await fit(known, await sample(rightHandSide, 20)));
  expect(found).toMatchObject({ identifiable: true, zTest: 0, ranges: {} });
});

it("asks for a result that has been awaited", async () => {
  await expect(identify(Promise.resolve({}) as never)).rejects.toThrow(/await it/);
});

describe("Algorithm 1", () => {
  /** The weights with which the three negated cost vectors add up to `normal`, by Cramer's rule. */
  function combination(costs: number[][], normal: number[]): number[] {
    const det = ([a, b, c]: number[][]) =>
      [0, 1, 2].reduce(
        (total, i) =>
          total + a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]),
        0,
      );
    return costs.map((_, l) => -det(costs.with(l, normal)) / det(costs));
  }

  it("reaches the paper's statistic on section 6.1, with a witness that keeps both faces", async () => {
    const unknowns = published.test61.estimate;
    const [names, papers] = [Object.keys(unknowns), Object.values(unknowns)];
    const { zTest, witness } = await testIdentifiability(linearObjectives.model, { unknowns });
    const values = names.map((name) => (witness as Record<string, number>)[name]);
    const costs = [0, 3, 6].map((from) => values.slice(from, from + 3));
    expect(zTest).toBeGreaterThanOrEqual(4.3089);
    expect(zTest).toBeCloseTo(
      values.reduce((total, c, k) => total + Math.abs(c - papers[k]), 0),
      9,
    );
    expect(Math.max(...values)).toBeLessThanOrEqual(0);
    for (const [c1, c2, c3] of costs) expect(c1 + c2 + c3).toBeCloseTo(-1, 7);
    // A face is efficient when its outward normal is a positive combination.
    expect(Math.min(...combination(costs, [1, 1, 1]))).toBeGreaterThan(0);
    expect(Math.min(...combination(costs, [1, 1, 3]))).toBeGreaterThan(0);
  });

  it("moves section 6.2.1's b1 to its bound, which changes no decision", async () => {
    const { zTest, witness } = await testIdentifiability(rightHandSide.model, {
      unknowns: { b1: -6, b2: -3 },
    });
    expect(zTest).toBeCloseTo(2, 3);
    for (const w of evenly(11))
      expect(squaredDistance(decisionAt(w, witness), decisionAt(w))).toBeLessThan(1e-9);
  });

  it("finds no witness where the efficient set fixes the unknowns", async () => {
    const searched = async (model: Model, unknowns: Record<string, number>) =>
      (await testIdentifiability(model, { unknowns, timeLimit: 0 })).zTest;
    expect(await searched(ceiling, { b2: -3 })).toBe(0);
    expect(await searched(segment, { a: 2, b: 3 })).toBe(0);
  });
});

it("nearly always warns in a fit that section 6.2.2's costs lie in a long, curved valley", async () => {
  const { objectiveTerms } = problems;
  let warned = 0;
  for (let seed = 0; seed < 10; seed++) {
    const data = await sample(objectiveTerms, 1000, { seed });
    const { undetermined, intervals } = await fit(objectiveTerms.model, data);
    if (undetermined.length > 0) warned++;
    expectRangesToHold({ ranges: intervals }, objectiveTerms.population.unknowns);
  }
  expect(warned).toBeGreaterThanOrEqual(8);
});

it("keeps ranges within the bounds, to the last digit", async () => {
  const result = await fit(linearObjectives.model, await sample(linearObjectives, 200));
  const ends = Object.values((await identify(result)).ranges).flat();
  expect([Math.min(...ends), Math.max(...ends)]).toEqual([-1, 0]);
});
