/**
 * A small barrier method that shares nothing with the library's solvers (Boyd and Vandenberghe,
 * Convex Optimization, section 11.3). A function maps x to its `value`, `gradient` and `hessian`.
 */
import { times } from "./random-models.mjs";

/** A centred point's value is within the barrier's weight, per constraint, of the optimum. */
const BARRIER_WEIGHTS = times(11, (k) => 10 ** -k);
/** A point is centred when the squared Newton decrement is this share of the barrier's weight. */
const CENTRED = 1e-6;
/** Below this share Newton's full step is safe, and rounding would hide its gain. */
const NEAR_CENTRE = 1e-2;
/** Armijo's share of the promised gain that a step must give. */
const SUFFICIENT_GAIN = 0.1;
/** Centring takes about ten steps, so this many means that it has failed. */
const MOST_STEPS = 500;

export const dot = (a, b) => a.reduce((total, value, j) => total + value * b[j], 0);

/** Gaussian elimination. The matrix is positive definite, so it needs no pivoting. */
function solveDefinite(matrix, side) {
  const rows = matrix.map((row, i) => [...row, side[i]]);
  for (const [k, pivot] of rows.entries()) {
    for (const row of rows.filter((other) => other !== pivot)) {
      const factor = row[k] / pivot[k];
      for (let j = k; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  }
  return rows.map((row, k) => row.at(-1) / row[k]);
}

/** The objective less `weight` times the logarithm of each slack; undefined outside the set. */
function penalized({ objective, constraints }, weight, x) {
  const parts = constraints.map((constraint) => constraint(x));
  if (!parts.every(({ value }) => value < 0)) return undefined;
  const total = objective(x);
  for (const { value, gradient, hessian } of parts) {
    total.value -= weight * Math.log(-value);
    gradient.forEach((slope, i) => {
      total.gradient[i] -= (weight * slope) / value;
      gradient.forEach((other, j) => {
        total.hessian[i][j] += weight * ((slope * other) / value ** 2 - hessian[i][j] / value);
      });
    });
  }
  return total;
}

function centre(program, weight, start) {
  let [x, here] = [start, penalized(program, weight, start)];
  for (let steps = 0, length = 1; here && steps < MOST_STEPS; steps++) {
    const ascent = solveDefinite(here.hessian, here.gradient);
    const decrement = dot(ascent, here.gradient);
    if (Math.abs(decrement) <= CENTRED * weight) return x;
    const next = x.map((value, j) => value - length * ascent[j]);
    const there = penalized(program, weight, next);
    const gains = there?.value <= here.value - SUFFICIENT_GAIN * length * decrement;
    if (gains || (there && decrement <= NEAR_CENTRE * weight)) [x, here, length] = [next, there, 1];
    else length /= 2;
  }
  throw new Error(`The barrier method found no centre at weight ${weight}.`);
}

/** Minimizes a convex `objective` where all `constraints` are at most 0, from a point inside. */
export function minimize(program, inside) {
  return BARRIER_WEIGHTS.reduce((x, weight) => centre(program, weight, x), inside);
}
