/** The default estimator beyond quadratic models. The rows come from closed forms, not from `simulate`. */
import { describe, expect, it } from "vitest";
import { fit, type Model } from "../../src";
import { problems } from "../../src/paper";
import { Random } from "../../src/support/random";
import { arc, workshop } from "./models";
import { evenly, largestError, type Point, sample } from "./reference";

interface Case {
  name: string;
  model: Model;
  truth: Record<string, number>;
  /** A point of the efficient set, for each number from 0 to 1. */
  path: (u: number) => Point;
}

const CASES: Case[] = [
  {
    name: "a linear model's right-hand sides",
    model: workshop,
    truth: { wood: 8, hours: 9 },
    path: (u) => [3 * u, Math.min((8 - 3 * u) / 2, 9 - 9 * u)],
  },
  {
    name: "exponential costs",
    model: {
      variables: { x1: {}, x2: {} },
      unknowns: { p: { min: 1.5, max: 12 }, q: { min: 1.5, max: 12 } },
      objectives: { f1: "exp(x1) + exp(x2) - p*x1 - x2", f2: "exp(x1) + exp(x2) - x1 - q*x2" },
    },
    truth: { p: 4, q: 7 },
    path: (w) => [Math.log(1 + 3 * w), Math.log(7 - 6 * w)],
  },
  {
    name: "a price and a budget under logarithmic utilities",
    model: {
      variables: { x1: { min: 0.001 }, x2: { min: 0.001 } },
      unknowns: { price: { min: 0.5, max: 5 }, budget: { min: 2, max: 20 } },
      objectives: {
        f1: { maximize: "3*log(x1) + log(x2)" },
        f2: { maximize: "log(x1) + 3*log(x2)" },
      },
      constraints: ["x1 + price*x2 <= budget"],
    },
    truth: { price: 2, budget: 8 },
    path: (w) => [2 * (1 + 2 * w), 3 - 2 * w],
  },
  {
    name: "the size of a round constraint",
    model: arc,
    truth: { area: 4 },
    path: (u) => [2 * Math.cos((u * Math.PI) / 2), 2 * Math.sin((u * Math.PI) / 2)],
  },
  {
    name: "the shape of a round constraint",
    model: {
      ...arc,
      unknowns: { ...arc.unknowns, stretch: { min: 0.2, max: 8 } },
      constraints: ["x1^2 + stretch*x2^2 <= area"],
    },
    truth: { area: 4, stretch: 4 },
    path: (u) => [2 * Math.cos((u * Math.PI) / 2), Math.sin((u * Math.PI) / 2)],
  },
  {
    name: "a total that includes an unobserved variable",
    model: {
      variables: { x1: {}, x2: {}, rest: { observed: false } },
      unknowns: { total: { min: 1, max: 10 } },
      objectives: {
        f1: "exp(x1 - 2) + exp(x2) + exp(rest)",
        f2: "exp(x1) + exp(x2 - 2) + exp(rest)",
      },
      constraints: ["x1 + x2 + rest = total"],
    },
    truth: { total: 4 },
    path: (w) => {
      const shifts = [w, 1 - w].map((u) => -Math.log(u * Math.exp(-2) + 1 - u));
      return shifts.map((shift) => shift + (4 - shifts[0] - shifts[1]) / 3);
    },
  },
];

function recordsOn(path: Case["path"], sd: number, seed = 0) {
  const random = new Random(seed, "test");
  return evenly(200).map((u) => {
    const [x1, x2] = path(u).map((x) => random.normal(x, sd));
    return { x1, x2 };
  });
}

describe.each(CASES)("$name", ({ model, truth, path }) => {
  it("from exact decisions", async () => {
    const { estimate, loss, status } = await fit(model, recordsOn(path, 0));
    expect(status).toBe("converged");
    expect(largestError(estimate, truth)).toBeLessThan(2e-3);
    expect(loss).toBeLessThan(1e-8);
  });

  it.each([0, 1])("from noisy ones, seed %i", async (seed) => {
    const { estimate, loss, warnings } = await fit(model, recordsOn(path, 0.02, seed));
    for (const name in truth) expect(Math.abs(estimate[name] / truth[name] - 1)).toBeLessThan(0.04);
    // Only the noise across the curve is seen. Its mean square has a standard error of 10%.
    expect(Math.abs(loss / 0.02 ** 2 - 1)).toBeLessThan(0.35);
    expect(warnings.join()).not.toContain("may be wrong");
  });
});

it("denoises an unobserved variable too", async () => {
  const { model, path } = CASES[5];
  const records = recordsOn(path, 0);
  const { rows } = await fit(model, records);
  records.forEach(({ x1, x2 }, i) => expect(rows.denoised.rest[i]).toBeCloseTo(4 - x1 - x2, 3));
});

it.each([{}, { method: "clustering", grid: 6 }] as const)(
  "finds section 6.4's demand, and says that preferences cannot be told, with %j",
  async (options) => {
    const { network } = problems;
    const { estimate, preferences, warnings } = await fit(
      network.model,
      await sample(network, 10),
      options,
    );
    const error = Math.hypot(estimate.d13 - 2500, estimate.d24 - 3500) / Math.hypot(2500, 3500);
    expect(error).toBeLessThanOrEqual(0.002);
    expect(preferences.informative).toBe(false);
    expect(warnings.join()).toContain("preferences cannot be told");
    expect(warnings.join()).not.toContain("may be wrong");
  },
);
