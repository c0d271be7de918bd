/** What the studies share. A study returns rows of: measure, figure, target, whether it is met. */
import { problems } from "../../dist/src/paper/problems.js";
import { figure } from "../bench/print.mjs";

export const atMost = (measure, value, limit) => [
  measure,
  figure(value),
  `at most ${figure(limit)}`,
  value <= limit,
];

export const within = (measure, value, expected, margin) => [
  measure,
  figure(value, 5),
  `${figure(expected, 5)} ± ${figure(margin)}`,
  Math.abs(value - expected) <= margin,
];

export const between = (measure, count, total, least, most = total) => [
  measure,
  `${count} of ${total}`,
  least === total ? "all" : most === total ? `at least ${least}` : `${least} to ${most}`,
  count >= least && count <= most,
];

/** The results of `run` for the seeds 0 to count - 1. */
export async function overSeeds(count, run) {
  const results = [];
  for (let seed = 0; seed < count; seed++) results.push(await run(seed));
  return results;
}

const normal = (sd) => ({ kind: "normal", sd });

/** Models whose data determine every unknown, one for each kind of efficient set. */
export const identifiable = {
  "section 6.2 with b1 known": {
    model: {
      ...problems.rightHandSide.model,
      unknowns: { b2: { min: -8, max: -1 } },
      constraints: ["-3*x1 + x2 >= -6", "-x2 >= b2"],
    },
    population: { unknowns: { b2: -3 }, noise: normal(0.05) },
  },
  "three assets": {
    model: {
      variables: { a: { min: 0 }, b: { min: 0 }, c: { min: 0 } },
      unknowns: { r: { min: 0, max: 0.3 } },
      objectives: {
        return: { maximize: "0.04*a + r*b + 0.14*c" },
        risk: "0.04*a^2 + 0.09*b^2 + 0.16*c^2 + 0.02*a*b + 0.04*b*c",
      },
      constraints: ["a + b + c = 1"],
    },
    population: {
      unknowns: { r: 0.1 },
      weights: { kind: "uniform", min: 0.3, max: 0.7 },
      noise: normal(0.01),
    },
  },
  "three goals under a budget": {
    model: {
      variables: { w: {}, x: {}, y: {}, z: {} },
      unknowns: { goal: { min: 0, max: 6 }, budget: { min: 0, max: 6 } },
      objectives: {
        f1: "(w - 4)^2 + x^2 + y^2 + 2*(z - 1)^2",
        f2: "w^2 + 2*(x - goal)^2 + y^2 + (z - 2)^2",
        f3: "2*w^2 + x^2 + (y - 4)^2 + z^2",
      },
      constraints: ["w + x + y + z <= budget"],
    },
    population: {
      unknowns: { goal: 3, budget: 2 },
      weights: { kind: "uniform", min: 0.1 },
      noise: normal(0.03),
    },
  },
};
