/** Random programs, and what HiGHS makes of them. */
import loadHighs from "highs";
import { generator, times } from "../support/random-models.mjs";

const highs = await loadHighs();

/**
 * @typedef {object} Program
 * @property {number[][]} factors The objective is the sum of the squares of these linear forms,
 * @property {number[]} linear plus this one.
 * @property {{ a: number[], bound: number, equality: boolean }[]} rows
 * @property {number[]} lower
 * @property {number[]} upper
 */

export const dot = (a, b) => a.reduce((sum, value, j) => sum + value * b[j], 0);

export function violationAt({ rows, lower, upper }, x) {
  return Math.max(
    ...rows.map(({ a, bound, equality }) => (equality ? Math.abs : Number)(dot(a, x) - bound)),
    ...x.flatMap((value, j) => [lower[j] - value, value - upper[j]]),
    0,
  );
}

export function hessianOf({ factors, linear }) {
  const n = linear.length;
  return times(n, (i) => times(n, (j) => factors.reduce((sum, f) => sum + 2 * f[i] * f[j], 0)));
}

export const KINDS = ["linear", "definite", "semidefinite"];

/**
 * Feasible and within a box unless `wild`. Odd seeds use small whole numbers, with repeated rows and
 * many rows through one point, so that ties and degenerate active sets are the rule.
 */
export function randomProgram(seed, kind, wild = false) {
  const { uniform, normal, integer } = generator(seed);
  const draw = seed % 2 === 1 ? () => integer(-2, 2) : normal;
  const n = integer(2, 9);
  const vector = () => times(n, draw);
  const inside = vector();
  const rank = { linear: 0, definite: n + 2, semidefinite: integer(1, n - 1) }[kind];
  const rows = times(integer(0, 2 * n), () => {
    const [a, equality] = [vector(), uniform() < 0.15];
    const slack = wild ? draw() : equality ? 0 : Math.abs(draw());
    return { a, bound: dot(a, inside) + slack, equality };
  });
  if (seed % 2 === 1) rows.push(...rows.slice(0, 2));
  const side = (sign) =>
    inside.map((x) => x + sign * (wild && uniform() < 0.6 ? Infinity : 2 * Math.abs(draw())));
  const linear = vector().map((c) => 5 * c);
  return { factors: times(rank, vector), linear, rows, lower: side(-1), upper: side(1) };
}

export function runHighs(program) {
  const { factors, linear, rows, lower, upper } = program;
  const signed = (value) => `${value < 0 ? "-" : "+"} ${Math.abs(value)}`;
  const form = (a) => a.map((c, j) => `${signed(c)} x${j}`).join(" ");
  const squares = hessianOf(program).flatMap((row, i) =>
    row.slice(0, i + 1).map((h, j) => `${signed(i === j ? h : 2 * h)} x${i} * x${j}`),
  );
  const text = [
    `Minimize\n obj: ${form(linear)} ${factors.length > 0 ? `+ [ ${squares.join(" ")} ] / 2` : ""}`,
    "Subject To",
    ...rows.map(
      ({ a, bound, equality }, i) => ` r${i}: ${form(a)} ${equality ? "=" : "<="} ${bound}`,
    ),
    "Bounds",
    ...lower.map((low, j) => ` ${low} <= x${j} <= ${upper[j]}`),
    "End",
  ];
  try {
    // Presolve calls sets infeasible that are as thin as its tolerance.
    const options = { presolve: "off", qp_iteration_limit: 10_000 };
    const answer = highs.solve(text.join("\n"), options);
    return { status: answer.Status, x: linear.map((_, j) => answer.Columns[`x${j}`]?.Primal) };
  } catch (error) {
    return { status: error.message, x: [] };
  }
}

/** Infeasibility and unboundedness are settled by linear programs, on which HiGHS is reliable. */
export function statusByHighs(program) {
  const { factors, linear, rows, lower, upper } = program;
  const feasibility = runHighs({ ...program, factors: [], linear: linear.map(() => 0) });
  if (feasibility.status === "Infeasible") return "infeasible";
  const { x: ray } = runHighs({
    factors: [],
    linear,
    rows: [...rows, ...factors.map((a) => ({ a, equality: true }))].map((r) => ({
      ...r,
      bound: 0,
    })),
    lower: lower.map((bound) => (bound > -Infinity ? 0 : -1)),
    upper: upper.map((bound) => (bound < Infinity ? 0 : 1)),
  });
  return dot(linear, ray) < -1e-7 ? "unbounded" : "optimal";
}

export function optimumByHighs(program) {
  const { status, x } = runHighs(program);
  if (status !== "Optimal") throw new Error(`HiGHS ended with: ${status}`);
  return x;
}

/**
 * How far a convex function's value at a feasible x can lie above its minimum: the most that its
 * tangent falls on the set. An open side is closed one unit from x, which keeps zero at zero.
 */
export function gapByHighs(set, x, gradient) {
  const lower = set.lower.map((bound, j) => (bound > -Infinity ? bound : x[j] - 1));
  const upper = set.upper.map((bound, j) => (bound < Infinity ? bound : x[j] + 1));
  const best = optimumByHighs({ rows: set.rows, lower, upper, factors: [], linear: gradient });
  return dot(gradient, x) - dot(gradient, best);
}

export function gradientAt(program, x) {
  return hessianOf(program).map((row, j) => dot(row, x) + program.linear[j]);
}
