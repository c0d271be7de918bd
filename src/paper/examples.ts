/** The worked examples of the paper's sections 1 and 4.2, which have no population. */
import type { Model } from "../model/spec";
import { range } from "../support/vector";

const SIGNED = { min: -1, max: 1 };
const TERM = { min: -20, max: 20 };
const REGION = {
  variables: { x1: { min: 0 }, x2: { min: 0 } },
  constraints: ["3*x1 - x2 <= 6", "x2 <= 3"],
};

/** Figure 1. Its constraints are the edges OA, OB and AB. */
const triangle: Model = {
  variables: { x1: {}, x2: {} },
  unknowns: { c11: SIGNED, c12: SIGNED, c21: SIGNED, c22: SIGNED },
  objectives: { f1: "c11*x1 + c12*x2", f2: "c21*x1 + c22*x2" },
  constraints: ["6*x1 + x2 >= 0", "x1 + 6*x2 >= 0", "x1 + x2 <= 1"],
};

/** They cover the outer halves of OA and OB evenly. */
const onEdges = [
  [-0.2, 1.2],
  [1.2, -0.2],
].flatMap(([x1, x2]) =>
  range(21).map((i) => ({ x1: (0.5 + i / 40) * x1, x2: (0.5 + i / 40) * x2 })),
);

/** Example 4.10, with its linear terms as unknowns. */
const first: Model = {
  ...REGION,
  unknowns: { a1: TERM, b1: TERM, a2: TERM, b2: TERM },
  objectives: { f1: "x1^2 + 2*x2^2 + a1*x1 + b1*x2", f2: "2*x1^2 + x2^2 + a2*x1 + b2*x2" },
};

/** Example 4.11. The paper prints c = 19, and solves it with c = 18. */
const second: Model = {
  ...REGION,
  unknowns: { c: TERM },
  objectives: { f1: "7*x1^2 + 11*x2^2 + c*x1", f2: "12*x1^2 + 6*x2^2 - 72*x1 - 60*x2" },
};

export const examples = {
  triangle: { model: triangle, decisions: onEdges },
  twins: { first, unknowns: { a1: 6, b1: 2, a2: -12, b2: -10 }, second },
};
