import { describe, expect, it } from "vitest";
import { type Model, testIdentifiability, type Values } from "../../src";
import { proveIdentifiable } from "../../src/diagnose/identify/proof";
import { coverEfficientSet } from "../../src/forward/sets/frontier";
import { instanceOf } from "../../src/forward/solve";
import { examples, problems } from "../../src/paper";
import { testSentence } from "../../src/report/summaries/fit-summary";
import { runTask } from "../../src/support/task";
import { arc, ceiling, segment } from "../estimate/models";

/** Far more than any of these needs, so that no result depends on the machine's speed. */
const timeLimit = 120;

/** The program alone, as if the search had missed every witness. */
function bounded(model: Model, unknowns: Values) {
  const instance = instanceOf(model, unknowns);
  return runTask("Test", {}, async (task) => {
    const cover = (await coverEfficientSet(instance, 100, task)).map(({ x }) => x);
    return proveIdentifiable(instance, cover, timeLimit, task);
  });
}

describe("appendix 9.1's program", () => {
  it("proves section 4.4's example identifiable", async () => {
    const { first, unknowns } = examples.twins;
    const known = { a1: { min: 6, max: 6 }, a2: { min: -12, max: -12 } };
    const model = { ...first, unknowns: { ...first.unknowns, ...known } };
    const test = await testIdentifiability(model, { unknowns, points: 20, timeLimit });
    expect(test).toMatchObject({ zTest: 0, certificate: { proved: true } });
    expect(test.certificate?.upperBound).toBeLessThan(0.01);
    expect(testSentence(test)).toContain("with proof");
  });

  it("proves a right-hand side, and costs whatever their bounds", async () => {
    const wide = { min: 0.5, max: 5e4 };
    for (const found of [
      await bounded(ceiling, { b2: -3 }),
      await bounded({ ...segment, unknowns: { a: wide, b: wide } }, { a: 2, b: 3 }),
    ]) {
      expect(found?.proved).toBe(true);
      expect(found?.upperBound).toBeLessThan(0.05);
    }
  });

  it("leaves room for a slack constraint", async () => {
    const { model, population } = problems.rightHandSide;
    const found = await bounded(model, population.unknowns);
    expect(found?.proved).toBe(false);
    expect(found?.upperBound).toBeCloseTo(2, 2);
  });

  it("leaves room for rivals that need weights between any sampled ones", async () => {
    // The efficient set is [0, a], and any larger a keeps it efficient at other weights.
    const model = {
      variables: { x: {} },
      unknowns: { a: { min: 1, max: 2.1 } },
      objectives: { f1: "(x - a)^2", f2: "x^2" },
    };
    const found = await bounded(model, { a: 2 });
    expect(found?.proved).toBe(false);
    expect(found?.upperBound).toBeCloseTo(0.1, 3);
  });

  it("gives no certificate outside its class, or without time", async () => {
    const hidden = { ...segment, variables: { x1: {}, x2: { observed: false } } };
    expect(await bounded(arc, { area: 4 })).toBeUndefined();
    expect(await bounded(hidden, { a: 2, b: 3 })).toBeUndefined();
    const options = { unknowns: { b2: -3 }, points: 10 };
    expect(await testIdentifiability(ceiling, { ...options, timeLimit: 0 })).not.toHaveProperty(
      "certificate",
    );
    await expect(testIdentifiability(ceiling, { ...options, timeLimit: -1 })).rejects.toThrow(
      "timeLimit is -1",
    );
  });
});
