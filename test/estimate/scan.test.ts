import { expect, test } from "vitest";
import { fit } from "../../src";
import { generator, times } from "../support/random-models.mjs";

test("a model too large for random starts leaves the basin of its bounds' centre", async () => {
  // a³ - 3a has a local minimum at that centre, and comes down to the rows' -8.125 only at -2.5.
  const model = {
    sets: { rest: times(300, (i) => `r${i}`) },
    variables: { x: {}, y: {}, "z[rest]": { observed: false } },
    unknowns: { a: { min: -3, max: 5 } },
    objectives: {
      first: "(x - (a^3 - 3*a))^2 + y^2 + sum(i in rest: z[i]^2)",
      second: "(x - (a^3 - 3*a))^2 + (y - 1)^2",
    },
  };
  const { normal } = generator(0);
  const rows = times(8, () => ({ x: -8.125 + 0.01 * normal(), y: 0.5 + 0.01 * normal() }));
  const { estimate, warnings } = await fit(model, rows);
  expect(estimate.a).toBeCloseTo(-2.5, 2);
  expect(warnings.join()).not.toContain("starts disagree");
});
