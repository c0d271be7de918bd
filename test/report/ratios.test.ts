import { expect, test } from "vitest";
import { charts, fit, type FitResult } from "../../src";
import { toText } from "../../src/report/document/blocks";
import { fitSummary } from "../../src/report/summaries/fit-summary";
import { ratiosOf } from "../../src/report/facts/ratios";
import { threeGoals, timesObjective } from "../diagnose/unequal";
import { texts } from "./drawn";

const rows = await threeGoals.rows(300);
const unequal = timesObjective(timesObjective(threeGoals.model, "a", 1e12), "b", 1e6);
const result = await fit(unequal, rows);

test.each(["mixture", "nearest"] as const)(
  "the median ratios are those of the population: %s",
  (method) => {
    const ratios = ratiosOf({
      ...result,
      preferences: { ...result.preferences, method },
    } as FitResult)!;
    expect(ratios.reference).toBe("c");
    expect(Math.abs(ratios.others.get("a")!.median / 0.75e-12 - 1)).toBeLessThan(0.12);
    expect(Math.abs(ratios.others.get("b")!.median / 0.75e-6 - 1)).toBeLessThan(0.12);
  },
);

test("a summary gives very unequal weights as ratios, and not as one and zero", () => {
  const text = toText(fitSummary(result));
  expect(text).toMatch(
    /For a weight of 1 on c, the median person puts [\d.]+e-7 on b, [\d.]+e-13 on a/,
  );
  expect(text).toMatch(/a ÷ c +[\d.]+e-13/);
  expect(text).toMatch(/c +the rest/);
  expect(text).not.toMatch(/[01]\.000\b/);
});

test("a chart draws each ratio on an axis of its own size", async () => {
  const drawn = await texts(charts.preferences(result));
  expect(drawn).toEqual(
    expect.arrayContaining(["Weight on a ÷ on c", "1e-12", "Weight on b ÷ on c", "1e-6"]),
  );
});

test("weights of like sizes stay shares of one", async () => {
  expect(ratiosOf(await fit(threeGoals.model, rows))).toBeUndefined();
});
