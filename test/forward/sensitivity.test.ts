import { expect, test } from "vitest";
import { Instance } from "../../src/forward/instance";
import { instanceOf } from "../../src/forward/solve";
import { problems } from "../../src/paper/problems";
import { difference, expectClose, POSITIVE } from "../model/support";
import { generator, randomQuadratic } from "../support/random-models.mjs";

/** In standard units, at weights on the scaled objectives. Each difference solves afresh. */
function expectExactSensitivities(model: any, unknowns: any, weights: number[]) {
  const instance = instanceOf(model, unknowns);
  const { problem, positions } = instance;
  const solution = instance.trySolve(weights)!;
  const stateAt = (positions: number[], weights: number[]) => {
    const { x, optimum } = new Instance(problem, positions).trySolve(weights)!;
    return [...x, ...optimum.multipliers];
  };
  expect([solution.byUnknown.length, solution.byWeight.length]).toEqual([
    positions.length,
    weights.length,
  ]);
  const step = 1e-6;
  solution.byUnknown.forEach(({ x, multipliers }, k) => {
    expectClose(
      [...x, ...multipliers],
      difference((at) => stateAt(at, weights), positions, k, step),
      1e-4,
    );
  });
  solution.byWeight.forEach(({ x, multipliers }, l) => {
    expectClose(
      [...x, ...multipliers],
      difference((at) => stateAt(positions, at), weights, l, step),
      1e-4,
    );
  });
}

test("dx/dθ and dx/dw of random quadratic models agree with finite differences", () => {
  for (let seed = 0; seed < 40; seed++) {
    const { model, truth } = randomQuadratic(seed);
    const { uniform } = generator(seed + 1e6);
    const weights = Object.keys(model.objectives).map(() => uniform(0.05, 1));
    expectExactSensitivities(model, truth, weights);
  }
});

test.each(["rightHandSide", "objectiveTerms", "portfolio", "network"] as const)(
  "so do those of the paper's %s",
  (name) => {
    const { model, population } = problems[name];
    for (const w of [0.1, 0.45, 0.8])
      expectExactSensitivities(model, population.unknowns, [w, 1 - w]);
  },
);

test.each([
  ["a vertex", "-a*x - y", "-x - b*y", ["a*x + 2*y <= 4", "3*x + y <= 2*b"]],
  ["a curved constraint", "exp(-a*x)", "-log(b + y)", ["a*x^2 + y^2 <= b"]],
  ["an unknown power", "x^(1 + a) + y^5", "-b*x - sqrt(y)", []],
  ["an equality", "x*log(x/a) + y*log(y)", "(x - b)^2", ["x + a*y = b"]],
])("so do those at %s", (_, f, g, constraints) => {
  const unknowns = { a: { min: 1, max: 2 }, b: { min: 1, max: 4 } };
  const model = { variables: POSITIVE, unknowns, objectives: { f, g }, constraints };
  expectExactSensitivities(model, { a: 1.3, b: 2.1 }, [0.4, 0.6]);
});

test("the slopes along the curve, of the decision and of the margins, agree too", () => {
  const { model, population } = problems.portfolio;
  const instance = instanceOf(model, population.unknowns);
  const at = ([w]: number[]) => instance.trySolve([w, 1 - w])!;
  const solution = at([0.3]);
  const along = solution.alongCurve();
  expectClose(
    along.x,
    difference((w) => at(w).x, [0.3], 0),
    1e-6,
  );
  const finite = (list: number[]) => list.filter((_, id) => solution.margins()[id] < Infinity);
  const slopes = difference((w) => at(w).margins(), [0.3], 0);
  expectClose(finite(solution.marginSlopes(along)), finite(slopes), 1e-6);
  expectClose(finite(slopes.map((_, id) => solution.marginSlope(along, id))), finite(slopes), 1e-6);
});
