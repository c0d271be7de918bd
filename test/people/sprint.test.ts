/** The unguarded Newton steps that nearly all rows take, each starting from the row before. */
import { expect, test } from "vitest";
import { RowSolver } from "../../src/forward/row-solver";
import { parseModel } from "../../src/model/define";
import { generator } from "../support/random-models.mjs";
import { randomPanel } from "../support/random-panels.mjs";
import { zooCase } from "../support/zoo/zoo.mjs";
import { sharing, split } from "./sharing";

test("they find the closed form, however far the last optimum lies", () => {
  const { uniform } = generator(0);
  const solver = new RowSolver(parseModel(sharing), true);
  for (let trial = 0; trial < 2000; trial++) {
    const [rho, weight] = [uniform(-2, 0.95), 1 / (1 + Math.exp(uniform(-6, 6)))];
    const budget = { max_self: uniform(1, 100), max_other: uniform(1, 100) };
    const x = solver.decide([rho], Object.values(budget), [weight, 1 - weight]);
    const { self, other } = split(weight, rho, budget);
    expect(Math.hypot(x[0] - self, x[1] - other)).toBeLessThan(1e-5);
  }
});

test.each([1, 2, 4, 5, 7, 8])("they agree with a second solver on random model %i", (seed) => {
  const { model, truth, rows, exact, weights } = randomPanel(seed);
  const parsed = parseModel(model);
  const solver = new RowSolver(parsed, true);
  rows.forEach((row, i) => {
    const inputs = parsed.inputNames.map((name) => row[name]);
    const x = solver.decide(Object.values(truth), inputs, Object.values(weights[row.id]));
    parsed.variableNames.forEach((name, j) => {
      expect(Math.abs(x[j] - exact[i][name])).toBeLessThan(1e-4 * (1 + Math.abs(exact[i][name])));
    });
  });
});

test.each([
  ["repeats one", "coal + gas + oil + biomass = demand"],
  ["is a multiple of one", "0.3*(coal + gas + oil + biomass) = 0.3*demand"],
  ["is met wherever one is", "0.7*(coal + gas + oil + biomass) >= 0.7*demand"],
])("a constraint that %s changes no decision", (_, constraint) => {
  const { model, truth, choices } = zooCase("hourlyDispatch", { rows: 1000 });
  const constraints = [...model.constraints, constraint];
  const solver = new RowSolver(parseModel({ ...model, constraints }), true);
  const misses = choices.map(({ weights, inputs, decision }) => {
    const x = solver.decide([truth.gas_price], [inputs.demand], weights);
    return Math.hypot(...x.map((output, j) => output - decision[j]));
  });
  expect(Math.max(...misses)).toBeLessThan(1e-4);
});
