/** Models unlike the paper's, each with its solution in closed form where a test needs one. */
import type { Model } from "../../src";
import { problems } from "../../src/paper";

/** The efficient set is the segment from (a, 0) to (0, b): weight w gives (w a, (1 - w) b). */
export const segment = {
  variables: { x1: {}, x2: {} },
  unknowns: { a: { min: 0.5, max: 5 }, b: { min: 0.5, max: 5 } },
  objectives: { f1: "(x1 - a)^2 + x2^2", f2: "x1^2 + (x2 - b)^2" },
} satisfies Model;

/** The efficient set is the arc of radius sqrt(area), whose ends the objectives fix. */
export const arc = {
  variables: { x1: {}, x2: {} },
  unknowns: { area: { min: 1, max: 9 } },
  objectives: { f1: { maximize: "x1" }, f2: { maximize: "x2" } },
  constraints: ["x1^2 + x2^2 <= area"],
} satisfies Model;

/** At wood = 8 and hours = 9 the efficient set is the path (0, 4), (2, 3), (3, 0). */
export const workshop = {
  variables: { x1: { min: 0 }, x2: { min: 0 } },
  unknowns: { wood: { min: 4, max: 14 }, hours: { min: 4, max: 14 } },
  objectives: { f1: { maximize: "x1" }, f2: { maximize: "x2" } },
  constraints: ["x1 + 2*x2 <= wood", "3*x1 + x2 <= hours"],
} satisfies Model;

/** The identifiable half of section 6.2.1. */
export const ceiling = {
  ...problems.rightHandSide.model,
  unknowns: { b2: { min: -8, max: -1 } },
  constraints: ["-x2 >= b2"],
} satisfies Model;

/** Section 6.2's problem with nothing unknown. */
export const known = {
  ...ceiling,
  unknowns: {},
  constraints: ["-3*x1 + x2 >= -6", "x2 <= 3"],
} satisfies Model;
