/** Random models, written as text and solved through `solve`, with HiGHS as the judge. */
import { expect, test } from "vitest";
import { solve } from "../../src/forward/solve";
import { expectClose, refusal } from "../model/support";
import {
  dot,
  gapByHighs,
  gradientAt,
  KINDS,
  optimumByHighs,
  randomProgram,
  statusByHighs,
  violationAt,
} from "../solvers/reference.mjs";
import { generator, times } from "../support/random-models.mjs";

type Program = ReturnType<typeof randomProgram>;

const COUNT = Number(process.env.IMOP_RANDOM_PROGRAMS ?? 30);
/** The last three are hard: an equality that inequalities imply, and two sets with no interior. */
const SEEDS = [...times(COUNT, (seed) => seed), 357, 307, 381];

/** In units where each variable is `unit` times its old value, plus `shift`. */
function writer(unit = 1, shift = 0) {
  const form = (a: number[]) => a.map((c, j) => `${c}*(x${j} - ${shift})/${unit}`).join(" + ");
  const objective = ({ factors, linear }: Program) =>
    [...factors.map((f) => `(${form(f)})^2`), form(linear)].join(" + ");
  const bound = (key: string, x: number) => (Number.isFinite(x) ? { [key]: unit * x + shift } : {});
  const model = ({ rows, lower, upper }: Program, f: string, g: string, more: string[] = []) => ({
    variables: Object.fromEntries(
      lower.map((low, j) => [`x${j}`, { ...bound("min", low), ...bound("max", upper[j]) }]),
    ),
    objectives: { f, g },
    constraints: rows.map((r) => `${form(r.a)} ${r.equality ? "=" : "<="} ${r.bound}`).concat(more),
  });
  return { form, objective, model };
}

const { form, objective, model } = writer();
const decisionOf = (model: any, weights: number[]) =>
  Object.values(solve(model, { weights }).decision);

function expectOptimal(set: Program, x: number[], gradient: number[], seed: number) {
  const size = 1 + Math.max(...x.map(Math.abs));
  expect(violationAt(set, x), `seed ${seed}`).toBeLessThan(1e-7 * size);
  const slope = 1 + Math.max(...gradient.map(Math.abs));
  expect(gapByHighs(set, x, gradient), `seed ${seed}`).toBeLessThan(1e-6 * size * slope);
}

test.each(KINDS)("%s models get the optimum, or are called infeasible or unbounded", (kind) => {
  for (const seed of SEEDS) {
    const program = randomProgram(seed, kind, seed % 4 < 2);
    const second = program.linear.toReversed();
    const call = () => decisionOf(model(program, objective(program), form(second)), [1, 3]);
    const weighted = { ...program, linear: program.linear.map((c, j) => c + 3 * second[j]) };
    const status = statusByHighs(weighted);
    if (status === "optimal") expectOptimal(program, call(), gradientAt(weighted, call()), seed);
    else expect(refusal(call), `seed ${seed}`).toContain(`The model is ${status}`);
  }
});

test.each(["linear", "semidefinite"] as const)(
  "with a zero weight, a %s model gets the optimum that is best for the other objective",
  (kind) => {
    for (const seed of SEEDS) {
      const base = randomProgram(seed, kind);
      // Variables without a cost make ties.
      const program = { ...base, linear: base.linear.map((c, j) => (j % 3 === 0 ? c : 0)) };
      const second = base.linear.toReversed();
      const x = decisionOf(model(program, objective(program), form(second)), [1, 0]);
      expectOptimal(program, x, gradientAt(program, x), seed);
      // All optima of a convex quadratic share the values of its factors and its linear part.
      const ties = [...program.factors, program.linear].flatMap((a) =>
        [a, a.map((c) => -c)].map((a) => ({ a, bound: dot(a, x) + 1e-7, equality: false })),
      );
      const gap = gapByHighs({ ...program, rows: [...program.rows, ...ties] }, x, second);
      expect(gap, `seed ${seed}`).toBeLessThan(1e-3);
    }
  },
);

test.each([
  [1e-4, 0],
  [1e6, 0],
  [1, 1e6],
])("units do not matter: variables times %d, plus %d", (unit, shift) => {
  const other = writer(unit, shift);
  for (let seed = 0; seed < COUNT; seed += 2) {
    const program = randomProgram(seed, "definite");
    const f = `1e6*(${other.objective(program)})`;
    const x = decisionOf(other.model(program, f, other.form(program.linear)), [1e-6, 1]);
    const wanted = decisionOf(model(program, objective(program), form(program.linear)), [1, 1]);
    expectClose(
      x.map((value) => (value - shift) / unit),
      wanted,
      1e-6,
    );
  }
});

/** Convex functions of a linear form u, with their derivatives. `low` is below every feasible u. */
const SHAPES: [(u: string, low: number) => string, (u: number, low: number) => number][] = [
  [(u) => `exp((${u})/3)`, (u) => Math.exp(u / 3) / 3],
  [(u) => `log(1 + exp(${u}))`, (u) => 1 / (1 + Math.exp(-u))],
  [(u) => `sqrt(1 + (${u})^2)`, (u) => u / Math.hypot(1, u)],
  [(u, low) => `-log(${u} - ${low})`, (u, low) => -1 / (u - low)],
  [(u, low) => `((${u} - ${low})/5)^5`, (u, low) => ((u - low) / 5) ** 4],
];

function randomSmooth(seed: number) {
  const set = randomProgram(seed, "linear");
  const { normal, integer } = generator(seed + 1e6);
  const terms = times(integer(1, 4), () => {
    const a = set.lower.map(() => normal());
    const low =
      dot(
        a,
        a.map((c, j) => (c > 0 ? set.lower : set.upper)[j]),
      ) - 0.1;
    return { a, low, shape: SHAPES[integer(0, SHAPES.length - 1)] };
  });
  const text = terms.map(({ a, low, shape }) => shape[0](form(a), low)).join(" + ");
  const gradient = (x: number[]) =>
    x.map((_, j) =>
      terms.reduce(
        (sum, { a, low, shape }) => sum + a[j] * shape[1](dot(a, x), low),
        0.2 * set.linear[j],
      ),
    );
  return { set, text, gradient };
}

test("smooth models with exp, log, roots and fifth powers get the optimum", () => {
  for (const seed of SEEDS) {
    const { set, text, gradient } = randomSmooth(seed);
    const x = decisionOf(model(set, text, form(set.linear)), [1, 0.2]);
    expectOptimal(set, x, gradient(x), seed);
  }
});

test("so do smooth models inside a ball", () => {
  let binding = 0;
  for (const seed of SEEDS) {
    const { set, text, gradient } = randomSmooth(seed);
    const centre = optimumByHighs({ ...set, linear: set.linear.map((c) => -c) });
    const ball = `${centre.map((c, j) => `(x${j} - ${c})^2`).join(" + ")} <= 1`;
    const x = decisionOf(model(set, text, form(set.linear), [ball]), [1, 0.2]);
    const a = x.map((value, j) => value - centre[j]);
    expect(dot(a, a), `seed ${seed}`).toBeLessThan(1 + 1e-7);
    // The ball lies behind each of its tangents.
    const tangent = { a, bound: dot(a, centre) + Math.hypot(...a), equality: false };
    expectOptimal({ ...set, rows: [...set.rows, tangent] }, x, gradient(x), seed);
    if (dot(a, a) > 1 - 1e-7) binding++;
  }
  expect(binding).toBeGreaterThan(COUNT / 2);
});

test.each(["linear", "semidefinite"] as const)("a sparse %s model of 320 variables", (kind) => {
  const { uniform, integer } = generator(1);
  const n = 320;
  const sparse = () => {
    const used = times(4, () => integer(0, n - 1));
    return times(n, (j) => (used.includes(j) ? uniform(0.5, 2) : 0));
  };
  const program: Program = {
    factors: times(kind === "linear" ? 0 : 60, sparse),
    linear: times(n, () => uniform(-3, 1)),
    rows: times(100, (i) => ({ a: sparse(), bound: 1, equality: i < 10 })),
    lower: times(n, () => 0),
    upper: times(n, () => 2),
  };
  const written = JSON.stringify(model(program, objective(program), "x0"));
  const x = decisionOf(JSON.parse(written.replaceAll(/ \+ 0\*\(x\d+ - 0\)\/1/g, "")), [1, 1]);
  const weighted = { ...program, linear: program.linear.with(0, program.linear[0] + 1) };
  expectOptimal(program, x, gradientAt(weighted, x), 1);
});
