import { expect, test } from "vitest";
import { denseRow } from "../../src/solvers/program";
import { solveQp } from "../../src/solvers/qp";
import { expectClose } from "../model/support";
import { times } from "../support/random-models.mjs";
import {
  gapByHighs,
  gradientAt,
  hessianOf,
  KINDS,
  type Program,
  randomProgram,
  runHighs,
  statusByHighs,
  violationAt,
} from "./reference.mjs";

const COUNT = Number(process.env.IMOP_RANDOM_PROGRAMS ?? 60);

function solved(program: Program, hint?: any): any {
  const rows = program.rows.map(({ a, bound, equality }) => denseRow(a, bound, equality));
  return solveQp({ ...program, rows, hessian: hessianOf(program).flat() }, hint);
}

function expectOptimal(program: Program, { status, x }: any, seed: number) {
  expect(status, `seed ${seed}`).toBe("optimal");
  const size = 1 + Math.max(...x.map(Math.abs));
  expect(violationAt(program, x), `seed ${seed}`).toBeLessThan(1e-8 * size);
  expect(gapByHighs(program, x, gradientAt(program, x)), `seed ${seed}`).toBeLessThan(1e-6 * size);
}

test.each(KINDS)("random %s programs are solved, with and without a hint", (kind) => {
  for (let seed = 0; seed < COUNT; seed++) {
    const program = randomProgram(seed, kind);
    const optimum = solved(program);
    expectOptimal(program, optimum, seed);
    const other = { ...program, linear: program.linear.toReversed() };
    expectOptimal(other, solved(other, optimum), seed);
  }
});

test("a definite program has the solution that HiGHS finds", () => {
  // HiGHS's own quadratic solver gives up on about one of these programs in a hundred.
  const programs = times(40, (seed) => randomProgram(seed, "definite"));
  const answers = programs.map(runHighs);
  expect(answers.filter(({ status }) => status === "Optimal").length).toBeGreaterThan(35);
  answers.forEach(({ status, x }, k) => {
    if (status === "Optimal") expectClose(solved(programs[k]).x, x, 1e-5);
  });
});

test.each(["linear", "semidefinite"] as const)(
  "random %s programs are told apart as optimal, infeasible or unbounded",
  (kind) => {
    const seen = new Set();
    for (let seed = 0; seed < COUNT; seed++) {
      const program = randomProgram(seed, kind, true);
      const outcome = solved(program);
      expect(outcome.status, `seed ${seed}`).toBe(statusByHighs(program));
      if (outcome.status === "optimal") expectOptimal(program, outcome, seed);
      seen.add(outcome.status);
    }
    expect(seen.size).toBe(3);
  },
);

test("the constraints blamed for infeasibility are infeasible by themselves", () => {
  let count = 0;
  for (let seed = 0; seed < 60; seed++) {
    const program = randomProgram(seed, "definite", true);
    const { conflict } = solved(program);
    if (!conflict) continue;
    const blamed = (j: number) => conflict.includes(program.rows.length + j);
    const part = {
      ...program,
      rows: program.rows.filter((_, i) => conflict.includes(i)),
      lower: program.lower.map((bound, j) => (blamed(j) ? bound : -Infinity)),
      upper: program.upper.map((bound, j) => (blamed(j) ? bound : Infinity)),
    };
    expect(statusByHighs(part), `seed ${seed}`).toBe("infeasible");
    count++;
  }
  expect(count).toBeGreaterThan(10);
});

test("Beale's program, on which the simplex method cycles, is solved", () => {
  const rows = [
    { a: [0.25, -8, -1, 9], bound: 0, equality: false },
    { a: [0.5, -12, -0.5, 3], bound: 0, equality: false },
  ];
  const [lower, upper] = [
    [0, 0, 0, 0],
    [Infinity, Infinity, 1, Infinity],
  ];
  const { x } = solved({ factors: [], linear: [-0.75, 20, -0.5, 6], rows, lower, upper });
  expectClose(x, [1, 0, 1, 0]);
});
