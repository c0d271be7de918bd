/** What the families are written with: unknowns, sums as text, and solvers that are not ours. */
import { dot, minimize } from "../barrier.mjs";

export { dot };
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** An unknown of either sign, for which the model is convex at every value. */
export const anyValue = (truth, min, max) => ({ truth, min, max });

/** An unknown that must stay above `floor` and below `ceiling`, or the model loses its sense. */
export const inside = (floor, ceiling, truth, min, max) => ({ truth, min, max, floor, ceiling });

export const positive = (truth, min, max) => inside(0, Infinity, truth, min, max);

/** The same bounds for each name, or the bounds that a function of its place gives. */
export const each = (names, bounds) =>
  Object.fromEntries(
    names.map((name, j) => [name, bounds instanceof Function ? bounds(j) : bounds]),
  );

export const sumOver = (names, term) => names.map(term).join(" + ");

/** Coefficients are numbers, or the names of unknowns. */
export const linear = (coefficients, names) =>
  names
    .flatMap((name, j) => (coefficients[j] === 0 ? [] : `${coefficients[j]}*${name}`))
    .join(" + ");

/** Puts the true value in the place of each unknown's name, in lists of any depth. */
export const atTruth = (entry, unknowns) =>
  Array.isArray(entry)
    ? entry.map((part) => atTruth(part, unknowns))
    : (unknowns[entry]?.truth ?? entry);

/** The weighted sum of some vectors. */
export const blend = (weights, vectors) =>
  vectors[0].map((_, j) => sum(vectors.map((vector, l) => weights[l] * vector[j])));

/** Halving an interval so often leaves nothing of it in double precision. */
const HALVINGS = 70;

/** The amounts at the shadow price at which they add up to `total`. They must be monotone in it. */
export function clearing(amountsAt, total, [scarce, plentiful]) {
  for (let step = 0; step < HALVINGS; step++) {
    const price = (scarce + plentiful) / 2;
    if (sum(amountsAt(price)) < total) scarce = price;
    else plentiful = price;
  }
  return amountsAt(plentiful);
}

/**
 * By the barrier method, the x >= 0 with `a x <= bound` for each of the `limits` that minimizes
 * `costs x` plus each of the `squares`, `weight (a x - target)^2`.
 */
export function leastSquares({ squares, costs, limits }, start) {
  const flat = start.map(() => start.map(() => 0));
  const hessian = start.map((_, i) =>
    blend(
      squares.map(({ weight, a }) => 2 * weight * a[i]),
      squares.map(({ a }) => a),
    ),
  );
  const slope = blend(
    [1, ...squares.map(({ weight, target }) => -2 * weight * target)],
    [costs ?? flat[0], ...squares.map(({ a }) => a)],
  );
  const objective = (x) => {
    const bent = hessian.map((row) => dot(row, x));
    return {
      value: dot(slope, x) + dot(bent, x) / 2,
      gradient: slope.map((value, j) => value + bent[j]),
      hessian: hessian.map((row) => [...row]),
    };
  };
  const signs = start.map((_, j) => ({ a: flat[0].with(j, -1), bound: 0 }));
  const constraints = [...limits, ...signs].map(({ a, bound }) => (x) => ({
    value: dot(a, x) - bound,
    gradient: a,
    hessian: flat,
  }));
  return minimize({ objective, constraints }, start);
}
