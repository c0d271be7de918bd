/**
 * Small degenerate linear and quadratic programs, judged by HiGHS. Each is drawn in whole numbers,
 * where HiGHS is reliable, and given to `solve` with its variables, rows and objective rescaled.
 */
import imop from "../../dist/src/index.js";
import { dot, gapByHighs, gradientAt, statusByHighs, violationAt } from "../solvers/reference.mjs";
import { generator, times } from "../support/random-models.mjs";
import { atMost } from "./support.mjs";

/** The most that a constraint may be missed by, or the objective be above its least, in whole numbers. */
const TOLERANCE = 1e-6;
/** One refusal in so many programs is allowed. */
const PROGRAMS_PER_REFUSAL = 1000;
/** The scales run from 10^-k to 10^k, for these k in turn. */
const DECADES = [0, 2, 4, 7];

/** Many rows through one point, some repeated or added up from others, and a few that break it. */
function wholeProgram(seed) {
  const { uniform, integer } = generator(seed);
  const n = integer(2, uniform() < 0.1 ? 30 : 9);
  const density = Math.min(uniform(0.3, 1), 6 / n);
  const vector = (most) => times(n, () => (uniform() < density ? integer(-most, most) : 0));
  const point = times(n, () => (uniform() < 0.4 ? 0 : integer(-2, 5)));
  const through = (a, equality) => {
    const slack = equality || uniform() < 0.6 ? 0 : integer(1, 5);
    return { a, equality, bound: dot(a, point) + slack - (uniform() < 0.05 ? integer(1, 3) : 0) };
  };
  const rows = times(integer(1, 2 * n), () => through(vector(9), uniform() < 0.2));
  const any = () => rows[integer(0, rows.length - 1)];
  for (let extra = integer(0, 4); extra > 0; extra--) {
    const [first, second, factor] = [any(), any(), integer(-2, 2)];
    const a = first.a.map((c, j) => c + factor * second.a[j]);
    rows.push(uniform() < 0.4 ? first : through(a, first.equality && second.equality));
  }
  const side = (sign, open) =>
    point.map((x) => x + sign * (uniform() < open ? Infinity : integer(0, 3)));
  const factors = times(seed % 2 === 0 ? 0 : integer(1, n), () => vector(3));
  return { factors, linear: vector(9), rows, lower: side(-1, 0.3), upper: side(1, 0.7) };
}

/** The model's variable j is `units[j]` times the program's. `far` stands for a missing bound. */
function rescaled({ factors, linear, rows, lower, upper }, seed, far) {
  const { uniform } = generator(-1 - seed);
  const decades = DECADES[Math.floor(seed / 2) % DECADES.length];
  const scale = () => 10 ** uniform(-decades, decades);
  const units = linear.map(scale);
  const form = (a, factor = 1) =>
    a.flatMap((c, j) => (c === 0 ? [] : `(${(factor * c) / units[j]})*x${j}`)).join(" + ") || "0";
  const bound = (key, value, unit) => {
    if (Number.isFinite(value)) return { [key]: value * unit };
    return far ? { [key]: Math.sign(value) * far } : {};
  };
  const size = scale();
  const model = {
    variables: Object.fromEntries(
      units.map((unit, j) => [
        `x${j}`,
        { ...bound("min", lower[j], unit), ...bound("max", upper[j], unit) },
      ]),
    ),
    objectives: {
      costs: form(linear, size),
      squares: factors.map((a) => `${size}*(${form(a)})^2`).join(" + ") || "0",
    },
    constraints: rows.map(({ a, bound, equality }) => {
      const factor = scale();
      return `${form(a, factor)} ${equality ? "=" : "<="} ${factor * bound}`;
    }),
  };
  return { model, units };
}

/** "right", "refused", or what is wrong. */
function judge(program, expected, seed) {
  const far = expected !== "unbounded" && seed % 5 === 0 ? 1e30 : undefined;
  const { model, units } = rescaled(program, seed, far);
  let x;
  try {
    const { decision } = imop.solve(model, { weights: [1, 1] });
    x = Object.values(decision).map((value, j) => value / units[j]);
  } catch (error) {
    if (error instanceof imop.SolverError) return "refused";
    return error.message.startsWith(`The model is ${expected}`) ? "right" : error.message;
  }
  if (expected !== "optimal") return "called optimal";
  const violation = violationAt(program, x);
  if (violation > TOLERANCE) return `misses a constraint by ${violation}`;
  const gap = gapByHighs(program, x, gradientAt(program, x));
  return gap > TOLERANCE ? `above the optimum by up to ${gap}` : "right";
}

export function degenerate({ seeds = 2000, only, note }) {
  const kinds = { optimal: 0, infeasible: 0, unbounded: 0 };
  const verdicts = (only ?? times(seeds, (seed) => seed)).map((seed) => {
    const program = wholeProgram(seed);
    const expected = statusByHighs(program);
    const verdict = judge(program, expected, seed);
    kinds[expected]++;
    if (verdict !== "right") note(`Program ${seed}, ${expected}: ${verdict}`);
    return verdict;
  });
  const counts = Object.entries(kinds).map(([kind, count]) => `${count} ${kind}`);
  note(`HiGHS finds ${counts.join(", ")}.`);
  const refused = verdicts.filter((verdict) => verdict === "refused").length;
  const right = verdicts.filter((verdict) => verdict === "right").length;
  return [
    atMost(`Wrong, of ${verdicts.length}`, verdicts.length - right - refused, 0),
    atMost("Refused", refused, Math.floor(verdicts.length / PROGRAMS_PER_REFUSAL)),
  ];
}
